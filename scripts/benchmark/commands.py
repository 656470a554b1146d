"""Other commands

Whole processes on real astrometry, without plots. The time of the pole statistics is taken
inside a run, and includes the raster. With no orbit, the time includes finding one.
Each fit here is timed once, so these times are rougher than the medians beside GRSS and Find_Orb.
"""

import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from bomfit.core.processors import available_cores
from bomfit.estimation.least_squares import fit_model
from bomfit.estimation.poles.sky_search import search_sky
from bomfit.forces.models import Model
from bomfit.pipeline.analysis import evidence_of, settled
from bomfit.pipeline.pole_study import study_pole
from scripts.benchmark.stopwatch import BOMFIT, cost, fit, in_turn
from scripts.validation.common import SHARED, Figure, below, real

_REAL = SHARED / "objects"
_WITHOUT_ORBIT = ("2010RF12", "2003RM", "1I", "2024YR4", "2008TC3", "1862")


def figures() -> Iterator[Figure]:
    with TemporaryDirectory() as scratch:
        yield from _rf12(Path(scratch))
        yield from _others(Path(scratch))


def _rf12(out: Path) -> Iterator[Figure]:
    yield below("`bomfit --help`, s", in_turn([[BOMFIT, "--help"]], 5)[0].seconds, 0.3)
    yield below("2010 RF12: posterior, false-alarm probability and leaving out, s", _statistics_seconds(), 1)
    fine = cost(fit("2010RF12", _REAL, out, "--no-plots", "--step=0.1"))
    ours = f"{fine.seconds:.1f} s, {fine.megabytes:.0f} MB"
    yield Figure("2010 RF12 with a 0.1 degree raster", ours, "1000 MB", fine.megabytes < 1000)


def _statistics_seconds() -> float:
    dataset = real("2010 RF12")
    problem, reference = settled(dataset, available_cores(), print)
    sky = search_sky(problem, fit_model(problem, Model.parse("bom"), reference.evaluation), {})
    began = time.perf_counter()
    study_pole(
        evidence_of(dataset, problem, reference), sky, {}, dataset.settings, lambda model, done, total: None
    )
    return time.perf_counter() - began


def _others(out: Path) -> Iterator[Figure]:
    eros = cost(fit("433", _REAL, out, "--no-plots", "--models=gravity"))
    ours, met = f"{eros.seconds:.1f} s, {eros.megabytes:.0f} MB", eros.seconds < 30 and eros.megabytes < 1000
    yield Figure("(433) Eros under gravity, 17,020 observations", ours, "30 s, 1000 MB", met)
    for name in _WITHOUT_ORBIT:
        command = fit(name, _REAL, out, "--no-plots", "--astrometry", _REAL / name / "mpc.obs")
        yield below(f"{name} with no orbit, s", cost(command).seconds, 60)
