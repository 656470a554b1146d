"""Stored results back in Python: one run as its outcome, and a folder of them as a table."""

from typing import TYPE_CHECKING, Any

from bomfit.api.arguments import Place, path_of
from bomfit.records.batches import StoredObject
from bomfit.records.outcome import Outcome
from bomfit.records.tabular.columns import to_frame
from bomfit.records.tabular.of_result import batch_columns, summary_of
from bomfit.store.reading import load_outcome
from bomfit.store.results_folder import ResultsFolder

if TYPE_CHECKING:
    import pandas as pd


def load(folder: Place) -> Outcome:
    """Read the outcome of an earlier fit.

    Its tables have the digits of the CSV files. Its figures are those of the fit if the folder was written
    with plots. Otherwise a map lacks its credible regions, and says so.

    Parameters
    ----------
    folder
        The object's folder of results, or the result.json in it.

    Returns
    -------
    Outcome
        The same kind of object as `fit` returns.

    Raises
    ------
    InputError
        If the folder holds no result, or a damaged one.
    """
    return load_outcome(path_of("folder", folder))


def load_batch(folder: Place) -> "pd.DataFrame":
    """Tabulate a folder of results: each object's verdict, accelerations and pole.

    Parameters
    ----------
    folder
        The `out` of a batch, or of several fits.

    Returns
    -------
    pandas.DataFrame
        A row for each object. One that could not be fitted has a `status`, a `message` and no numbers.

    Raises
    ------
    InputError
        If there is no such folder.
    """
    path = path_of("folder", folder)
    return batch_frame([row_of(stored) for _, stored in ResultsFolder(path)])


def row_of(stored: StoredObject) -> dict[str, Any]:
    """One object's row. A stale result, which the last batch failed to replace, gives no numbers."""
    row = {"object": stored.name, "message": stored.cause}
    if stored.result and not stored.stale:
        return row | {"status": "fitted"} | summary_of(stored.result)
    return row | {"status": "stale" if stored.stale else stored.data}


def batch_frame(rows: list[dict[str, Any]]) -> "pd.DataFrame":
    """The rows as a DataFrame, indexed by the object's name."""
    return to_frame(batch_columns(rows), None).set_index("object")
