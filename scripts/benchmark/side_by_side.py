"""Beside GRSS, Find_Orb, the paper's method and the floor

bomfit's time is that of the whole command on real astrometry: the verdict with its odds, the default models,
and the 1 degree rasters with their statistics. It draws nothing, unless the row says so. GRSS 4.6.0 makes one
fit of A1, A2 and A3 to the same optical positions, with analytic partials. Find_Orb's `fo` finds and fits one
orbit under gravity alone, from the 80-column files, and bomfit is then given only those files too. Each is a
whole process.

`--exact` is timed on 64 random nodes, on all cores, and scaled to the 32,580. A bare pass is one integration
over the arc by unmodified ASSIST, with six variational particles and its fastest step control. All take
turns, and each time is the median of five.
"""

import shutil
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from bomfit.core.constants import JD_J2000
from bomfit.core.processors import available_cores
from bomfit.estimation.least_squares import fit_model
from bomfit.estimation.poles.raster import raster_poles, refit_nodes
from bomfit.estimation.poles.sky_search import search_sky
from bomfit.forces.models import Model
from bomfit.pipeline.analysis import settled
from bomfit.pipeline.loading.dataset import Dataset
from bomfit.pipeline.set_up import problem_of
from scripts.benchmark import floor, peer, stopwatch
from scripts.validation.common import SHARED, Figure, real

_OBJECTS = {"2010 RF12": "2010RF12", "2003 RM": "2003RM", "Apophis": "99942"}
_SHARE_OF_GRSS = {"2010RF12": 0.35, "2003RM": 0.41, "99942": 0.48}
_SHARE_WITH_PLOTS = {"2010RF12": 0.6}
_SHARE_OF_FIND_ORB = 0.5
_ROUNDS, _SAMPLE = 5, 64


def figures() -> Iterator[Figure]:
    for label, name in _OBJECTS.items():
        with TemporaryDirectory() as scratch:
            for figure in _compare(name, Path(scratch)):
                yield figure._replace(quantity=f"{label}: {figure.quantity}")


def _compare(name: str, scratch: Path) -> Iterator[Figure]:
    dataset, files = real(name), sorted((SHARED / "objects" / name).glob("*.obs"))
    drawing = stopwatch.fit(name, SHARED / "objects", scratch / "out")
    plain = [*drawing, "--no-plots"]
    unaided = [*plain, *(f"--astrometry={file}" for file in files)]
    commands = [plain, drawing, unaided, _grss_command(dataset, scratch), _find_orb_command(files, scratch)]
    exact_seconds = _exact_timer(dataset)
    rounds = [
        [
            *(stopwatch.cost(c).seconds if c else 0 for c in commands),
            exact_seconds(),
            _bare_pass_seconds(dataset),
        ]
        for _ in range(_ROUNDS)
    ]
    seconds, with_plots, without_orbit, grss, find_orb, exact, bare = np.median(rounds, axis=0).tolist()
    megabytes = stopwatch.cost(plain).megabytes
    whole = f"{seconds:.2f} s, {megabytes:.0f} MB"
    yield Figure("the whole command", whole, "5 s, 600 MB", seconds < 5 and megabytes < 600)
    yield _share("over GRSS's one fit", seconds, grss, _SHARE_OF_GRSS[name])
    yield _share(
        "with its figures and page, over GRSS's one fit", with_plots, grss, _SHARE_WITH_PLOTS.get(name)
    )
    yield _share("with no starting orbit, over Find_Orb's fit", without_orbit, find_orb, _SHARE_OF_FIND_ORB)
    yield Figure("in bare passes", f"{seconds / bare:.1f} of {bare:.3f} s", "", True)
    yield Figure("times as fast as `--exact`", f"{exact / seconds:.0f} ({exact:.0f} s)", "", True)


def _share(quantity: str, seconds: float, theirs: float, most: float | None) -> Figure:
    if not theirs:
        return Figure(quantity, "not measured: that program is not installed", "", True)
    ours = f"{seconds / theirs:.2f} of {theirs:.1f} s"
    return Figure(quantity, ours, f"at most {most}" if most else "", not most or seconds / theirs <= most)


def _find_orb_command(files: list[Path], scratch: Path) -> stopwatch.Command | None:
    """None unless `fo` is on the path. It gets a home of its own, which a first, untimed run fills."""
    if not (program := shutil.which("fo")):
        return None
    (joined := scratch / "all.obs").write_bytes(b"".join(file.read_bytes() for file in files))
    command: stopwatch.Command = [
        "env",
        f"HOME={scratch}",
        program,
        joined,
        "-i",
    ]  # -i forgets earlier orbits
    stopwatch.cost(command)
    return command


def _grss_command(dataset: Dataset, scratch: Path) -> stopwatch.Command | None:
    astrometry, (orbit,) = (
        [Path(file.name) for file in dataset.hashes if file.role == role] for role in ("astrometry", "orbit")
    )
    return peer.command(astrometry, orbit, scratch)


def _bare_pass_seconds(dataset: Dataset) -> float:
    assert dataset.start, "each of these objects has JPL's orbit"
    first, last = (days + JD_J2000 for days in problem_of(dataset).measurements.span_days_tdb)
    return floor.bare_pass_seconds(dataset.start, first, last)


def _exact_timer(dataset: Dataset) -> Callable[[], float]:
    """Each call refits a new sample of nodes, and gives the time that the whole raster would take."""
    problem, reference = settled(dataset, available_cores(), print)
    surface = search_sky(problem, fit_model(problem, Model.parse("bom"), reference.evaluation), {}).surface
    poles, random = raster_poles(1.0), np.random.default_rng(0)

    def seconds() -> float:
        began = time.perf_counter()
        refit_nodes(problem, surface, random.choice(poles, _SAMPLE, replace=False))
        return (time.perf_counter() - began) * len(poles) / _SAMPLE

    return seconds
