"""The formats that an orbit can be exported in, and the choice between them."""

import warnings
from collections.abc import Callable, Collection
from typing import NamedTuple

from bomfit.core.errors import InputError
from bomfit.core.warnings import CodedWarning
from bomfit.pipeline.follow_up.chosen_fit import ChosenFit, ResultSource, choose_fit
from bomfit.report.export import ecsv, horizons, mpcorb, sbdb
from bomfit.report.export.losses import JPL_PARAMETERS


class Format(NamedTuple):
    write: Callable[[ChosenFit], tuple[str, list[CodedWarning]]]
    """Gives the file's text, and the warnings that go with it."""
    parameters: Collection[str] | None
    """Those of the forces that the format's readers know, or None for all."""


FORMATS = {
    "sbdb": Format(sbdb.write, JPL_PARAMETERS),
    "mpcorb": Format(mpcorb.write, ()),
    "horizons": Format(horizons.write, JPL_PARAMETERS),
    "ecsv": Format(ecsv.write, None),
}


def export(result: ResultSource, format: str, model: str | None = None) -> str:
    """Write a fitted orbit for another program.

    What the format cannot hold is issued as a Python warning, and so are the fit's own warnings.

    Parameters
    ----------
    result
        The outcome of a fit, its result, or the path of a result.json or its folder.
    format
        "sbdb", "mpcorb", "horizons" or "ecsv".
    model
        The model whose orbit is written. The default is the best of those that the format can hold.

    Returns
    -------
    str
        The text of the file.

    Raises
    ------
    InputError
        If the format is unknown, or the result has no such fit.
    """
    _, text, issued = exported(result, format, model)
    for warning in issued:
        warnings.warn(warning, stacklevel=2)
    return text


def exported(
    result: ResultSource, format: str, model: str | None
) -> tuple[ChosenFit, str, list[CodedWarning]]:
    """Export an orbit. Returns the fit that was chosen, the text and the warnings."""
    if not isinstance(format, str) or format not in FORMATS:
        raise InputError(f"{format!r} is not a format. Choose from {', '.join(FORMATS)}.")
    chosen = choose_fit(result, model, FORMATS[format].parameters)
    return chosen, *FORMATS[format].write(chosen)
