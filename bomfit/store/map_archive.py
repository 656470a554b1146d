"""map-<model>.npz: the arrays that a map was drawn from, so that a stored run can be drawn again."""

import io
import zipfile
from pathlib import Path

import numpy as np

from bomfit.astrometry.reading import read_bytes
from bomfit.core.arrays import Floats
from bomfit.core.errors import InputError
from bomfit.records.outcome import MapPanel, PoleMap, Raster
from bomfit.records.results import Result
from bomfit.records.tabular.columns import data_label

_PANELS = ("sky", "zoom")


def archive_bytes(pole_map: PoleMap, result: Result) -> bytes:
    """The file's content: each panel's arrays, the strengths, and the result that they belong to."""
    arrays: dict = {"fingerprint": result.fingerprint, "data": data_label(result.simulated)}
    for name, panel in zip(_PANELS, pole_map.panels(), strict=True):
        arrays |= {f"{name}_{field}": values for field, values in panel.raster._asdict().items()}
        arrays[f"{name}_credibility"] = panel.credibility
    content = io.BytesIO()
    np.savez(content, **arrays, strengths=pole_map.strengths)
    return content.getvalue()


def read_archive(path: Path, result: Result) -> tuple[tuple[MapPanel, MapPanel], Floats] | None:
    """The panels and the strengths. None if there is no file, or it is left over from another run.

    Raises InputError if it is damaged.
    """
    if not path.exists():
        return None
    try:
        with zipfile.ZipFile(io.BytesIO(read_bytes(path))) as archive:

            def array(name: str) -> Floats:
                return np.lib.format.read_array(io.BytesIO(archive.read(f"{name}.npy")), allow_pickle=False)

            if str(array("fingerprint")) != result.fingerprint:
                return None
            sky, zoom = (
                MapPanel(
                    Raster(*(array(f"{p}_{field}") for field in Raster._fields)), array(f"{p}_credibility")
                )
                for p in _PANELS
            )
            return (sky, zoom), array("strengths")
    except (zipfile.BadZipFile, KeyError, ValueError, EOFError) as error:
        raise InputError(f"{path} is damaged ({error}). Delete it, or fit again.") from error
