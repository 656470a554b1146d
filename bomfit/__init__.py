"""Orbit determination and spin-pole maps for dark comets.

The names in `__all__` are the public API. The submodules are not, and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bomfit.core.errors import BomfitError, FitError, InputError, ServiceError
from bomfit.core.version import __version__ as __version__

if TYPE_CHECKING:
    from bomfit.api.batches import fit_batch
    from bomfit.api.ephemerides import ephemeris
    from bomfit.api.fetching import fetch
    from bomfit.api.fitting import fit
    from bomfit.api.forecasting import forecast
    from bomfit.api.simulating import simulate
    from bomfit.api.stored import load, load_batch
    from bomfit.pipeline.follow_up.clones import to_rebound
    from bomfit.records.results import read_result
    from bomfit.report.export.formats import export
    from bomfit.report.plots.ephemeris import ephemeris_figure
    from bomfit.report.plots.images import (
        evidence_figure,
        forecast_figure,
        gas_or_sunlight_figure,
        map_figure,
        paper_figure,
        residuals_figure,
    )

# None may be the name of a submodule, such as `batch`: importing that would put it in the function's place.
__all__ = [
    "BomfitError",
    "FitError",
    "InputError",
    "ServiceError",
    "ephemeris",
    "ephemeris_figure",
    "evidence_figure",
    "export",
    "fetch",
    "fit",
    "fit_batch",
    "forecast",
    "forecast_figure",
    "gas_or_sunlight_figure",
    "load",
    "load_batch",
    "map_figure",
    "paper_figure",
    "read_result",
    "residuals_figure",
    "simulate",
    "to_rebound",
]

_LOADED_ON_USE = {
    "fit": "bomfit.api.fitting",
    "fit_batch": "bomfit.api.batches",
    "fetch": "bomfit.api.fetching",
    "ephemeris": "bomfit.api.ephemerides",
    "ephemeris_figure": "bomfit.report.plots.ephemeris",
    "forecast": "bomfit.api.forecasting",
    "simulate": "bomfit.api.simulating",
    "load": "bomfit.api.stored",
    "load_batch": "bomfit.api.stored",
    "export": "bomfit.report.export.formats",
    "to_rebound": "bomfit.pipeline.follow_up.clones",
    "read_result": "bomfit.records.results",
    "evidence_figure": "bomfit.report.plots.images",
    "paper_figure": "bomfit.report.plots.images",
    "forecast_figure": "bomfit.report.plots.images",
    "gas_or_sunlight_figure": "bomfit.report.plots.images",
    "map_figure": "bomfit.report.plots.images",
    "residuals_figure": "bomfit.report.plots.images",
}


def __getattr__(name: str) -> Any:
    if name not in _LOADED_ON_USE:
        raise AttributeError(f"module 'bomfit' has no attribute {name!r}")
    return getattr(import_module(_LOADED_ON_USE[name]), name)


def __dir__() -> list[str]:
    """For a notebook's tab completion, which would miss the names that are loaded on use."""
    return sorted({*globals(), *__all__})
