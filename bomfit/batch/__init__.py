"""Many objects, on local processes or a Dask cluster. docs/batch.md describes it."""
