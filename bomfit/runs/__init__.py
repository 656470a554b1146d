"""Many objects, on local processes or a Dask cluster: the workers, one runner, and the batch."""
