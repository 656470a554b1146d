"""Opens our compiled code, with REBOUND's and ASSIST's beneath it.

Their Python packages are left unimported: a fit needs none of them, and they are slow to load.
"""

import ctypes
import sysconfig
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from bomfit.core.errors import BomfitError

_REINSTALL = "Reinstall bomfit, which also installs the right versions: pip install --force-reinstall."


@cache
def native() -> ctypes.CDLL:
    """bomfit's compiled library, loaded once.

    Raises BomfitError if it is missing, or was compiled for another REBOUND or ASSIST than is installed.
    """
    rebound = _open(_library_beside("rebound"), ctypes.RTLD_GLOBAL)
    assist = _open(_library_beside("assist"), ctypes.RTLD_GLOBAL)
    ours = _open(Path(__file__).with_name("_native" + sysconfig.get_config_var("EXT_SUFFIX")))
    _require("REBOUND", _text(ours, "bomfit_rebound_version"), _text(rebound, "reb_version_str"))
    _require("ASSIST", _text(ours, "bomfit_assist_version"), _text(assist, "assist_version_str"))
    if ctypes.c_size_t.in_dll(ours, "bomfit_simulation_size").value != rebound.reb_simulation_struct_size():
        raise BomfitError(f"This REBOUND was built with other options than bomfit expects. {_REINSTALL}")
    return ours


def library_versions() -> dict[str, str]:
    """The versions of REBOUND and ASSIST in use, by their lower-case names."""
    return {name: _text(native(), f"bomfit_{name}_version") for name in ("rebound", "assist")}


def assist_library() -> ctypes.CDLL:
    """ASSIST's compiled library, once `native` has checked its version."""
    native()
    return _open(_library_beside("assist"))


def import_reboundx() -> Any:
    """The package REBOUNDx, whichever folder it was built in.

    Its library looks for REBOUND's in the folder of its build, which is gone if pip reused a cached wheel.
    ASSIST's looks beside itself, and once that is loaded the system knows REBOUND's library by name.
    """
    native()
    return import_module("reboundx")


def _library_beside(package: str) -> Path:
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        raise BomfitError(f"The package {package} is not installed. {_REINSTALL}")
    return Path(spec.origin).parents[1] / f"lib{package}{sysconfig.get_config_var('EXT_SUFFIX')}"


def _open(path: Path, mode: int = ctypes.DEFAULT_MODE) -> ctypes.CDLL:
    try:
        return ctypes.CDLL(str(path), mode)
    except OSError as error:
        raise BomfitError(
            f"Cannot load {path.name}: {error}. REBOUND, ASSIST and bomfit's force hook must be "
            f"compiled for one another. {_REINSTALL}"
        ) from error


def _text(library: ctypes.CDLL, symbol: str) -> str:
    return (ctypes.c_char_p.in_dll(library, symbol).value or b"").decode()


def _require(name: str, expected: str, found: str) -> None:
    if found != expected:
        raise BomfitError(
            f"bomfit's force hook was compiled for {name} {expected}, but {found} is installed. {_REINSTALL}"
        )
