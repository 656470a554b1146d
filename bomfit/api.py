"""The Python API: what `bomfit fit` does, in one call."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from bomfit.catalogue import lookup
from bomfit.config import Config, load_config
from bomfit.cores import available_cores
from bomfit.outcome import Outcome
from bomfit.pipeline.analysis import analyse
from bomfit.pipeline.dataset import prepare
from bomfit.pipeline.inputs import Sources, find_inputs
from bomfit.report.folder import render, result_folder, write_folder

Place = str | os.PathLike[str]


def fit(
    designation: str,
    *,
    config: Place | None = None,
    data: Place | None = None,
    astrometry: Place | Sequence[Place] = (),
    orbit: Place | None = None,
    offline: bool = False,
    out: Place | None = None,
    plots: bool = True,
    **settings: Any,
) -> Outcome:
    """Fit one object. The arguments are the options of `bomfit fit`, and `settings` the keys of a config.

    Files are written only if `out` is given. Raises a BomfitError whose message names the cause.
    """
    entry = lookup(designation)
    chosen = (load_config(_path(config)) if config else Config()).settings_for(entry, settings)
    folder = result_folder(_path(out), entry.name) if out else None
    files = [astrometry] if isinstance(astrometry, str | os.PathLike) else astrometry
    sources = Sources(
        _path(data) if data else None, [*map(_path, files)], _path(orbit) if orbit else None, offline
    )
    inputs = find_inputs(entry, chosen, sources, lambda message: print(message, file=sys.stderr))
    outcome = analyse(prepare(entry, chosen, inputs), available_cores())
    if folder:
        write_folder(folder, render(outcome, plots))
    return outcome


def _path(place: Place) -> Path:
    return Path(place).expanduser()
