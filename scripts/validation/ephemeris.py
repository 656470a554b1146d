"""The ephemeris

Real arcs are fitted up to a date, with no debiasing, and all their later positions are compared with the
default ephemeris, outliers included. Each main-belt control is cut where a third of its apparitions are left.
Sizes are medians of the ellipse's semimajor axis at those positions. `gravity` is that model's own ellipse,
with independent errors. The positions of one apparition share one error of the prediction, so an arc counts
as only a few trials.

JPL's solution 25 for 2010 RF12 is compared with Horizons at the times and places of its 349 observations.
The error is counted in units of 0.01 arcsec or 1 km, whichever is more.
"""

import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

import bomfit
from bomfit.core.arrays import Floats, length
from bomfit.core.constants import ARCSEC_PER_RAD, AU_KM, JD_J2000
from bomfit.core.frames import direction
from bomfit.core.timescales import iso_time
from bomfit.estimation.apparitions import apparition_numbers
from bomfit.estimation.linking.initial_orbit import orbit_of
from bomfit.estimation.prediction.family import OrbitFamily
from bomfit.estimation.prediction.first_order import FirstOrder
from bomfit.estimation.prediction.sightings import Cloning, Views, sightings
from bomfit.measurement.observers import Observers
from bomfit.pipeline.analysis import analyse
from bomfit.pipeline.follow_up.predicting import Choices, ephemeris_of
from bomfit.pipeline.follow_up.schedule import Schedule
from bomfit.pipeline.loading.dataset import Dataset
from bomfit.pipeline.set_up import propagator_of
from bomfit.records.ephemeris import AGREES_WITHIN_SIGMAS
from bomfit.records.results import Result
from scripts.validation.common import SHARED, Figure, below, dataset_in, on_all_cores, placed, real
from scripts.validation.controls import control, main_belt, put_control

_CUTS = {
    "2003 RM": (2003, 2008, 2013, 2018),
    "2010 RF12": (2010, 2011),
    "99942": (2005, 2008, 2013),
    "1862": (1982, 1998, 2007),
}
_NAMES = {"99942": "Apophis", "1862": "Apollo"}
_CLONES = 200


class _Trial(NamedTuple):
    """One arc's later measurements against its ephemeris."""

    result: Result
    is_optical: np.ndarray
    sigmas: Floats
    major_arcsec: Floats
    sigmas_of_gravity: Floats
    major_of_gravity_arcsec: Floats


def figures() -> Iterator[Figure]:
    yield below("2010 RF12: largest error against Horizons", error_against_horizons(), 1)
    cases = [(name, year) for name, years in _CUTS.items() for year in years]
    trials = dict(zip(cases, on_all_cores(real_trial, cases), strict=True))
    for (name, year), trial in trials.items():
        yield _share(f"{_NAMES.get(name, name)} to {year} (`{trial.result.finding}`)", [trial])
    belt = on_all_cores(_belt_trial, list(main_belt()))
    yield _share(f"{len(belt)} main-belt controls", belt)
    worst = min(np.mean(trial.sigmas <= AGREES_WITHIN_SIGMAS) for trial in belt)
    yield Figure("The lowest share of any one of them", f"{worst:.1%}", "", True)
    for (name, year), trial in trials.items():
        if len(echoes := trial.sigmas[~trial.is_optical]):
            quantity = f"{_NAMES.get(name, name)} to {year}: worst of {len(echoes)} later echoes, sigmas"
            yield below(quantity, echoes.max(), AGREES_WITHIN_SIGMAS)
    stand_in = placed("gas-and-sunlight/2010VL65", until="2010-12-31", models=["gravity"])
    yield _share("SIMULATED 2010 VL65 to 2010, by clones", [_trial(stand_in)])
    yield below("2010 RF12: 1,000 times over 20 years, CPU seconds", _seconds_for_1000(), 2)


def _share(case: str, trials: list[_Trial]) -> Figure:
    sigmas, major, of_gravity, major_of_gravity = (
        np.concatenate([getattr(trial, name)[trial.is_optical] for trial in trials])
        for name in ("sigmas", "major_arcsec", "sigmas_of_gravity", "major_of_gravity_arcsec")
    )
    share, gravity_share = (np.mean(values <= AGREES_WITHIN_SIGMAS) for values in (sigmas, of_gravity))
    size, gravity_size = (f"{float(f'{np.median(each):.2g}'):g}" for each in (major, major_of_gravity))
    ours = f'{share:.1%}, in {size}" (`gravity`: {gravity_share:.1%}, in {gravity_size}")'
    quantity = f"{case}: share of {len(sigmas)} later positions within {AGREES_WITHIN_SIGMAS} sigmas"
    return Figure(quantity, ours, "95% or more", bool(share >= 0.95))


def real_trial(case: tuple[str, int]) -> _Trial:
    return _trial(real(case[0], until=f"{case[1]}-12-31", models=["gravity"]))


def _belt_trial(name: str) -> _Trial:
    table = control(name).table
    apparition = apparition_numbers(table.mjd_utc)
    last_mjd = table.day_mjd[apparition <= 2 * apparition.max() // 3].max()
    with TemporaryDirectory() as data:
        put_control(Path(data), name)
        return _trial(dataset_in(Path(data), name, until=iso_time(last_mjd, 0)[:10], models=["gravity"]))


def _trial(dataset: Dataset) -> _Trial:
    result = analyse(dataset).result
    table = dataset.table[np.char.startswith(dataset.weights.left_out, "after ") & ~dataset.table.superseded]
    later = Schedule(table, np.full((len(table), 3), np.nan), is_astrometry=True)
    numbers = []
    for model in (None, "gravity"):
        ephemeris = ephemeris_of(result, later, Choices(model, clones=_CLONES))
        assert ephemeris.agreement, "astrometry was given"
        numbers += [ephemeris.agreement.sigmas, ephemeris.track.prediction.ellipse()[0]]
    placed_rows = np.isfinite(numbers[0])  # the controls' file lacks the places of spacecraft
    return _Trial(result, table.is_optical[placed_rows], *(values[placed_rows] for values in numbers))


def error_against_horizons() -> float:
    horizons, dataset = np.loadtxt(SHARED / "truth/2010RF12-horizons-at-observations.txt"), real("2010 RF12")
    assert dataset.start, "the folder has JPL's solution"
    days, place, unused = horizons[:, 0] - JD_J2000, horizons[:, 4:7], np.zeros((len(horizons), 3))
    propagator = propagator_of(dataset.settings)
    family = OrbitFamily(orbit_of(dataset.start, propagator), (), np.zeros((6, 1)))
    observers = Observers(days, place, unused, horizons[:, 7:10], unused, unused, unused)
    linear = FirstOrder.of(family, propagator, (days.min() - 1, days.max()))
    sight = sightings(linear, Views(observers, np.full(len(days), np.nan)), Cloning()).sight
    miss_rad = length(sight.direction - direction(horizons[:, 18], horizons[:, 19]))
    return float(np.max(miss_rad / np.maximum(0.01 / ARCSEC_PER_RAD, 1 / (AU_KM * sight.distance_au))))


def _seconds_for_1000() -> float:
    result = analyse(real("2010 RF12", models=["gravity"])).result
    started = time.process_time()
    ephemeris = bomfit.ephemeris(result, station="568", start="2023-01-01", end="2042-12-20", step="7.3d")
    assert len(ephemeris.table) == 1000 and not ephemeris.cloud
    return time.process_time() - started
