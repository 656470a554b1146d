"""Finding and linking orbits

Real files are fitted with no starting orbit, and again from JPL's where there is one. Each SIMULATED trial
has the times and stations of the 2010 VL65 stand-in, a random pole, a C0 between 1e-10 and 6e-10 au/d^2, and
a starting orbit fitted to the 2010 arc alone. It is right if it keeps 90% of the observations, and the true
pole and C0 lie within delta chi2 = 16.3 (99.9% for three parameters) of its best fit.

The main-belt controls are thinned to four pairs of nights, drawn at random with five seeds, where the nights
of a pair are within 20 days. A link is right if its position is within 0.01 au of the orbit that all the
object's nights give.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import compress, product
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from bomfit.astrometry.table import ObservationTable
from bomfit.config import Config
from bomfit.core.errors import FitError
from bomfit.core.frames import ra_dec_deg
from bomfit.core.orbit import Elements, StartingOrbit
from bomfit.core.warnings import CodedWarning
from bomfit.dynamics.propagation import Orbit
from bomfit.estimation.least_squares import Fit
from bomfit.estimation.problem import Problem
from bomfit.pipeline.analysis import analyse, settled
from bomfit.pipeline.loading.dataset import prepare
from bomfit.records.catalogue import lookup
from bomfit.records.results import Result
from bomfit.services.data_folder import InputFile, Inputs
from bomfit.simulation.observing import Simulation
from scripts.validation.common import (
    INDEPENDENT,
    SHARED,
    Figure,
    dataset_in,
    on_all_cores,
    real,
    result_of,
)

_OBJECT, _TRIALS = "2010 VL65", 20
_SEEDS, _PAIR_DAYS = 5, 20
_MODELS = {
    "2010 RF12": "A3",
    "2003 RM": "A2",
    "1I": "A1",
    "2024 YR4": "gravity",
    "2008 TC3": "gravity",
    "1862": "A2",
}


def figures() -> Iterator[Figure]:
    yield from from_observations_alone()
    yield thinned_controls()
    verdicts = on_all_cores(_trial_like_the_stand_in, range(_TRIALS))
    ours = ", ".join(f"{verdicts.count(verdict)} {verdict}" for verdict in ("right", "refused", "wrong"))
    met = verdicts.count("right") >= _TRIALS - 1 and "wrong" not in verdicts
    yield Figure(f"{_TRIALS} SIMULATED links of 2010 VL65", ours, "19 right, none wrong", met)


def from_observations_alone() -> Iterator[Figure]:
    for name, model in _MODELS.items():
        dataset = real(name, models=[model])
        alone = result_of(replace(dataset, start=None))
        ours = f"{alone.observations.used} of {alone.observations.read} used"
        if dataset.start is None:
            yield Figure(f"{name} with no orbit", ours, "fits", alone.models[model].fits_data)
        else:
            apart = _sigmas_apart(alone, result_of(dataset), model)
            ours += f", {apart:.1g} sigma from the fit from JPL's"
            yield Figure(f"{name} with no orbit", ours, "within 0.1 sigma", apart < 0.1)


def thinned_controls() -> Figure:
    verdicts = on_all_cores(thinned_control, product(_controls(), range(_SEEDS)))
    ours = ", ".join(f"{verdicts.count(verdict)} {verdict}" for verdict in ("right", "refused", "wrong"))
    met = verdicts.count("refused") <= 0.03 * len(verdicts) and "wrong" not in verdicts
    return Figure(
        f"{len(verdicts)} thinned main-belt arcs with no orbit", ours, "3% refused at most, none wrong", met
    )


def thinned_control(case: tuple[str, int]) -> str:
    name, seed = case
    heading, *rows = control_rows(name)
    dates = np.array(
        [row.split(",")[heading.split(",").index("obsTime")][:10] for row in rows], "datetime64[D]"
    )
    nights = np.unique(dates)
    pairs = np.flatnonzero(np.diff(nights) <= np.timedelta64(_PAIR_DAYS, "D"))
    firsts = np.random.default_rng([seed, list(_controls()).index(name)]).choice(pairs, 4, replace=False)
    kept = compress(rows, np.isin(dates, nights[[*firsts, *(firsts + 1)]]))
    try:
        problem, thinned, _ = settled_rows(name, [heading, *kept])
    except FitError:
        return "refused"
    ours = thinned.solution.orbit
    truth = problem.propagator.move_epoch(_whole_orbit(name), ours.epoch_days_tdb)
    return "right" if np.linalg.norm(ours.state[:3] - truth.state[:3]) < 0.01 else "wrong"


def control_rows(name: str) -> list[str]:
    """The heading of the main-belt controls' file, and one object's rows."""
    return _controls()[name]


def settled_rows(name: str, rows: list[str]) -> tuple[Problem, Fit, list[CodedWarning]]:
    entry, warnings = lookup(name), list[CodedWarning]()
    settings = Config({"error_model": {"debias": False}}).settings_for(entry)
    dataset = prepare(entry, settings, Inputs((InputFile(name, "\n".join([*rows, ""]).encode()),)))
    return *settled(dataset, 1, warnings.append), warnings


@cache
def _controls() -> dict[str, list[str]]:
    heading, *rows = (SHARED / "controls/main-belt.csv").read_text().splitlines()
    controls: dict[str, list[str]] = {}
    for row in rows:
        controls.setdefault(row.partition(",")[0], [heading]).append(row)
    return controls


@cache
def _whole_orbit(name: str) -> Orbit:
    return settled_rows(name, control_rows(name))[1].solution.orbit


def trial(seed: int, like: ObservationTable | None = None) -> str:
    random = np.random.default_rng(seed)
    ra_deg, dec_deg = map(float, ra_dec_deg(random.standard_normal(3)))
    truth = {"C0": random.uniform(1e-10, 6e-10), "ra_deg": ra_deg, "dec_deg": dec_deg}
    with TemporaryDirectory() as data:
        replace(Simulation.of_paper(lookup(_OBJECT), seed), truth=truth, like=like).write(Path(data))
        first_arc = dataset_in(Path(data), _OBJECT, until="2010-12-31", models=["gravity"])
        both = dataset_in(Path(data), _OBJECT, pole=(ra_deg, dec_deg))
    try:
        result = analyse(replace(both, start=_orbit_in(analyse(first_arc).result))).result
    except FitError:
        return "refused"
    if not (pole := result.models["bom"].pole) or not (given := pole.given_pole):
        return "refused"
    delta_chi2 = given.delta_chi2 + ((given.c0.value - truth["C0"]) / given.c0.sigma) ** 2
    kept = result.observations.used >= 0.9 * result.observations.read
    return "right" if kept and abs(delta_chi2) < 16.3 else "wrong"


def _trial_like_the_stand_in(seed: int) -> str:
    return trial(seed, dataset_in(INDEPENDENT / "simulated", _OBJECT).table)


def _orbit_in(result: Result) -> StartingOrbit:
    fitted = result.models["gravity"].elements
    assert fitted
    return StartingOrbit(
        fitted.epoch_jd_tdb, Elements(*(getattr(fitted, name).value for name in Elements._fields))
    )


def _sigmas_apart(a: Result, b: Result, model: str) -> float:
    pairs = [[getattr(result.models[model].elements, name) for result in (a, b)] for name in Elements._fields]
    return max(abs(one.value - other.value) / other.sigma for one, other in pairs)
