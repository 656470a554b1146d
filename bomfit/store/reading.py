"""One object's folder of results, as the outcome that was written to it."""

from functools import partial
from pathlib import Path

import msgspec

from bomfit.astrometry.reading import read_bytes
from bomfit.core.deferred import Deferred
from bomfit.core.errors import InputError
from bomfit.records.evidence import EvidenceDetails
from bomfit.records.outcome import Outcome, PoleMap
from bomfit.records.results import RESULT_FILE, Result, read_result
from bomfit.store.map_archive import read_archive
from bomfit.store.names import EVIDENCE, LEAVE_OUT, MAP_ARCHIVE, RASTER, RESIDUALS
from bomfit.store.rough_maps import rough_panels, rough_strengths
from bomfit.store.stored_csv import read_omissions, read_raster, read_residuals


def load_outcome(path: Path) -> Outcome:
    """Read an object's folder, named by itself or its result.json. Raises InputError for a bad file."""
    if not (path / RESULT_FILE).exists() and (inner := min(path.glob(f"[!.]*/{RESULT_FILE}"), default=None)):
        raise InputError(
            f"{path} holds a folder for each object. Name one, such as {inner.parent}, "
            "or use bomfit.load_batch for a table of them all."
        )
    result, folder = read_result(path), path if path.is_dir() else path.parent
    residuals = read_residuals(folder / RESIDUALS, result)
    maps = {name: _map(folder, result, name) for name in result.mapped_models}
    return Outcome(result, residuals, maps, _evidence(folder / EVIDENCE, result))


def _evidence(path: Path, result: Result) -> Deferred[EvidenceDetails] | None:
    """None if there is no file, or it is left over from another run. Raises InputError if it is damaged."""
    if not path.exists():
        return None
    try:
        details = msgspec.json.decode(read_bytes(path), type=EvidenceDetails)
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise InputError(f"{path} is damaged ({error}). Delete it, or fit again.") from error
    if details.fingerprint != result.fingerprint:
        return None
    if not details.belongs_to(result):
        raise InputError(f"{path} is damaged (it does not match {RESULT_FILE}). Delete it, or fit again.")
    return Deferred(None, details)


def _map(folder: Path, result: Result, model: str) -> PoleMap:
    fit = result.models[model]
    raster = read_raster(folder / RASTER.format(model), result.settings.step_deg, fit.sunlight is not None)
    omissions = read_omissions(folder / LEAVE_OUT.format(model)) if fit.pole else []
    if drawn_from := read_archive(folder / MAP_ARCHIVE.format(model), result):
        panels, strengths = drawn_from
        return PoleMap(raster, Deferred(None, panels), omissions, strengths)
    interval = fit.sunlight.phi_interval if fit.sunlight else fit.pole and fit.pole.c0_interval
    assert interval, "a model that has a map has one"
    panels_on_use = partial(rough_panels, raster, fit)
    return PoleMap(raster, panels_on_use, omissions, rough_strengths(interval), from_raster=True)
