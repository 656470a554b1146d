"""Beside a peer, the paper's method and the floor

bomfit's time is that of the whole command on real astrometry: three models, the 1 degree raster and the pole
statistics, without plots. GRSS 4.6.0 makes one fit of A1, A2 and A3 to the same optical positions with
analytic partials, also as a whole process. `--exact` is timed on 128 random nodes, on all cores, and scaled
to the 32,580. A bare pass is one integration over the arc by unmodified ASSIST, with six variational
particles and its fastest step control. Each time is the median of five.
"""

import statistics
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from bomfit.constants import JD_J2000
from bomfit.cores import available_cores
from bomfit.dynamics.forces import Model
from bomfit.estimation.least_squares import fit_model
from bomfit.estimation.raster import raster_poles, refit_nodes
from bomfit.estimation.sky import search_sky
from bomfit.pipeline.analysis import settled
from bomfit.pipeline.dataset import Dataset
from bomfit.pipeline.set_up import problem_of
from scripts.benchmark import floor, peer, stopwatch
from scripts.validation.common import SHARED, Figure, real

_OBJECTS = {"2010 RF12": "2010RF12", "2003 RM": "2003RM", "Apophis": "99942"}
_ROUNDS, _SAMPLE = 5, 128


def figures() -> Iterator[Figure]:
    for label, name in _OBJECTS.items():
        with TemporaryDirectory() as scratch:
            for figure in _compare(name, Path(scratch)):
                figure = figure._replace(quantity=f"{label}: {figure.quantity}")
                yield figure if name == "2010RF12" else figure._replace(wanted="", met=True)


def _compare(name: str, scratch: Path) -> Iterator[Figure]:
    dataset = real(name)
    commands = [
        stopwatch.fit(name, SHARED / "objects", scratch, "--no-plots", "--models=gravity,A1+A2+A3,bom")
    ]
    files = {
        role: [Path(f.name) for f in dataset.hashes if f.role == role] for role in ("astrometry", "orbit")
    }
    folder = SHARED / "objects" / name
    grss = peer.command(
        [folder / f.name for f in files["astrometry"]], folder / files["orbit"][0].name, scratch
    )
    ours, *theirs = stopwatch.in_turn([*commands, grss] if grss else commands, _ROUNDS)
    seconds = ours.seconds
    yield Figure(
        "the whole command",
        f"{seconds:.2f} s, {ours.megabytes:.0f} MB",
        "5 s, 600 MB",
        seconds < 5 and ours.megabytes < 600,
    )
    if theirs:
        share = seconds / theirs[0].seconds
        yield Figure("over GRSS's one fit", f"{share:.2f} of {theirs[0].seconds:.1f} s", "0.5", share <= 0.5)
    else:
        yield Figure("over GRSS's one fit", "not measured: GRSS is not installed", "", True)
    bare = _bare_pass_seconds(dataset)
    yield Figure("in bare passes", f"{seconds / bare:.1f} of {bare:.3f} s", "20", seconds <= 20 * bare)
    exact = _exact_seconds(dataset)
    yield Figure(
        "times as fast as `--exact`",
        f"{exact / seconds:.0f} ({exact:.0f} s)",
        "1000",
        exact >= 1000 * seconds,
    )


def _bare_pass_seconds(dataset: Dataset) -> float:
    assert dataset.start, "each of these objects has JPL's orbit"
    first, last = (days + JD_J2000 for days in problem_of(dataset).measurements.span_days_tdb)
    return statistics.median(floor.bare_pass_seconds(dataset.start, first, last) for _ in range(_ROUNDS))


def _exact_seconds(dataset: Dataset) -> float:
    problem, reference = settled(dataset, available_cores(), print)
    surface = search_sky(problem, fit_model(problem, Model.parse("bom"), reference.evaluation), {}).surface
    poles, seconds = raster_poles(1.0), []
    for sample in np.random.default_rng(0).choice(poles, (_ROUNDS, _SAMPLE), replace=False):
        began = time.perf_counter()
        refit_nodes(problem, surface, sample)
        seconds.append(time.perf_counter() - began)
    return statistics.median(seconds) * len(poles) / _SAMPLE
