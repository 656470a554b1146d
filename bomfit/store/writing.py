"""An outcome as files, and those files as the object's folder of results."""

import gc
import os
import threading
from collections.abc import Callable, Container, Mapping
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from re import Pattern

import msgspec

from bomfit.core.designations import folder_name
from bomfit.core.errors import InputError
from bomfit.core.files import explaining_failure, require_replaceable
from bomfit.records.outcome import Outcome
from bomfit.records.results import RESULT_FILE
from bomfit.report.tables.csv_files import omissions_csv, raster_csv, residuals_csv
from bomfit.store import names
from bomfit.store.current import key_of, mark_as_fitted_since
from bomfit.store.map_archive import archive_bytes
from bomfit.store.stale import retire_summaries
from bomfit.store.swapping import replacing_files

_Job = Callable[[], dict[str, bytes]]
Meanwhile = Callable[[_Job], AbstractContextManager[_Job]]
_ONE_PLOT_AT_A_TIME = threading.Lock()  # matplotlib is not safe with threads


def render(outcome: Outcome, plots: bool, meanwhile: Meanwhile = nullcontext) -> dict[str, bytes]:
    """The content of each file of an object's folder, by name. A worker returns these, and needs no disk.

    `meanwhile` may do a job on another core. The maps are half of the work, and are given to it.
    """
    if not plots:
        return _tables(outcome)
    others = {names.EVIDENCE_PLOT, names.RESIDUALS_PLOT}
    of_maps = set(names.plot_subjects(outcome.result)) - others
    with meanwhile(lambda: _map_archives(outcome) | plot_files(outcome, of_maps)) as map_files:
        evidence = {names.EVIDENCE: msgspec.json.encode(outcome.evidence())} if outcome.evidence else {}
        files = _tables(outcome) | evidence | plot_files(outcome, others) | map_files()
    return files | {names.PAGE: _page(outcome, files)}


def _tables(outcome: Outcome) -> dict[str, bytes]:
    simulated = outcome.result.simulated
    files = {
        RESULT_FILE: outcome.result.to_json(),
        names.RESIDUALS: residuals_csv(outcome.residuals, simulated),
    }
    for model, pole_map in outcome.maps.items():
        has_axis = bool(outcome.result.models[model].pole)
        files[names.RASTER.format(model)] = raster_csv(
            pole_map.raster, simulated, "c0" if has_axis else "phi"
        )
        if has_axis:
            files[names.LEAVE_OUT.format(model)] = omissions_csv(pole_map.omissions, simulated)
    return files


def _map_archives(outcome: Outcome) -> dict[str, bytes]:
    """`bomfit.load` needs these arrays to draw the maps again."""
    return {
        names.MAP_ARCHIVE.format(model): archive_bytes(pole_map, outcome.result)
        for model, pole_map in outcome.maps.items()
        if not pole_map.from_raster
    }


def _page(outcome: Outcome, files: Mapping[str, bytes]) -> bytes:
    from bomfit.report.html.fit_page.page import Picture, fit_page  # only now: a plain fit needs no Jinja2

    subjects = names.plot_subjects(outcome.result)
    pictures = {name: Picture(subject, files[name]) for name, subject in subjects.items() if name in files}
    maps = {model: pictures[names.MAP_PLOT.format(model)] for model in outcome.maps}
    return fit_page(outcome, pictures.get(names.EVIDENCE_PLOT), pictures.get(names.COMPARISON_PLOT), maps)


def plot_files(outcome: Outcome, only: Container[str] | None = None) -> dict[str, bytes]:
    """Every plot of a fit, or `only` those named, as the content of a PNG file, by the file's name."""
    from bomfit.report.plots.images import png_files  # only now: matplotlib is slow to import
    from bomfit.store.figures import figure_calls

    with _ONE_PLOT_AT_A_TIME:
        calls = figure_calls(outcome).items()
        return png_files((name, draw()) for name, draw in calls if only is None or name in only)


def result_folder(out: Path, name: str) -> Path:
    """Where an object's result will go. Call it before the fit, so that no work is lost.

    Raises InputError if that cannot be written, or holds something other than a result, such as data.
    """
    folder = out / folder_name(name)
    require_replaceable(folder)
    with explaining_failure(folder):
        held_one = (folder / RESULT_FILE).exists() or (out / names.STALE_FOLDER / folder.name).exists()
        # An empty file is no data. It may be the log that the shell has just opened for this command.
        if folder.is_dir() and not held_one and any(path.lstat().st_size for path in folder.iterdir()):
            raise InputError(f"{folder} holds other files, and no result to replace. Choose another --out.")
    return folder


class RealResultError(InputError):
    """A SIMULATED result would take the place of a real one."""


def protect_real_result(folder: Path, simulated: bool) -> None:
    """Raises RealResultError if the coming result is SIMULATED and the one in `folder` is not."""
    if simulated and key_of(folder / RESULT_FILE, "simulated") is False:
        raise RealResultError(
            f"{folder} holds a result from real data, which a SIMULATED fit may not replace. "
            "Choose another --out."
        )


def write_folder(folder: Path, files: Mapping[str, bytes], ours: Pattern[str] = names.FIT_FILES) -> list[str]:
    """Replace an earlier result, whole or not at all. Only files whose names match `ours` are touched.

    Returns the names of the tables beside the folder that this has made stale, and has set aside.
    """
    result, earlier = files[RESULT_FILE], folder / RESULT_FILE
    with replacing_files(folder, ours) as draft:
        protect_real_result(folder, key_of(result, "simulated"))
        for name, content in files.items():
            (draft / name).write_bytes(content)
        is_same = os.access(earlier, os.R_OK) and earlier.read_bytes() == result
        return [] if is_same else retire_summaries(folder.parent)


def store_fit(folder: Path, outcome: Outcome, plots: bool, meanwhile: Meanwhile = nullcontext) -> list[str]:
    """Write the folder of a fit that is no part of a batch. Returns the tables that were set aside."""
    stale = write_folder(folder, render(outcome, plots, meanwhile))
    mark_as_fitted_since(folder)
    return stale


def files_of(outcome: Outcome, plots: bool) -> dict[str, bytes]:
    """`render`, for a worker that draws hundreds of figures. Each is a cycle that holds megabytes."""
    files = render(outcome, plots)
    if plots:
        gc.collect()
    return files
