"""Filling the data folder."""

from collections.abc import Callable, Sequence
from pathlib import Path

from bomfit.api.arguments import Place, entry_of, optional_path, say, several
from bomfit.core.designations import checked
from bomfit.core.warnings import issue
from bomfit.records.catalogue import Entry
from bomfit.services.bias_table import try_bias_table
from bomfit.services.data_folder import default_data_folder
from bomfit.services.fetching import fetch_object
from bomfit.services.provenance import read_provenance


def fetch(
    designation: str | int,
    *,
    data: Place | None = None,
    also: str | Sequence[str] = (),
    debias_table: bool = True,
) -> Path:
    """Download or refresh an object's astrometry from the MPC, and its orbit and radar from JPL.

    Anything that could not be fetched is issued as a Python warning.

    Parameters
    ----------
    designation
        The object, in any usual spelling, such as "2010 VL65", "K10V65L" or 523599.
    data
        The data folder. The default is `$BOMFIT_DATA`, or else `data`.
    also
        Other designations of the same object, whose observations are fetched too.
    debias_table
        Whether to download JPL's table of star-catalogue biases, if it is not yet in the cache.

    Returns
    -------
    Path
        The object's subfolder of the data folder.

    Raises
    ------
    InputError
        If an argument cannot be used.
    ServiceError
        If the MPC could not be reached, or sent nothing usable.
    """
    entry, others = entry_of(designation), [checked(str(name)) for name in several(also)]
    folder = fetch_entry(entry, others, optional_path("data", data), debias_table, say)
    issue(read_provenance(folder).coded_warnings())
    return folder


def fetch_entry(
    entry: Entry, others: Sequence[str], data: Path | None, debias_table: bool, say: Callable[[str], None]
) -> Path:
    """What `fetch` and `bomfit fetch` do for one object. `say` is told of the progress."""
    folder = fetch_object(data or default_data_folder(), [*entry.designations, *others], say, entry.aliases)
    if debias_table:
        try_bias_table(say)
    return folder
