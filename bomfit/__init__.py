"""Orbit determination and spin-pole maps for dark comets.

The names in `__all__` are the public API. The submodules are not, and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bomfit.errors import BomfitError, FitError, InputError, ServiceError

if TYPE_CHECKING:
    from bomfit.api import fit
    from bomfit.report.plots import map_figure, residuals_figure
    from bomfit.results import read_result

__version__ = "0.1.0"
__all__ = [
    "BomfitError",
    "FitError",
    "InputError",
    "ServiceError",
    "fit",
    "map_figure",
    "read_result",
    "residuals_figure",
]

_LOADED_ON_USE = {
    "fit": "bomfit.api",
    "read_result": "bomfit.results",
    "map_figure": "bomfit.report.plots",
    "residuals_figure": "bomfit.report.plots",
}


def __getattr__(name: str) -> Any:
    if name not in _LOADED_ON_USE:
        raise AttributeError(f"module 'bomfit' has no attribute {name!r}")
    return getattr(import_module(_LOADED_ON_USE[name]), name)
