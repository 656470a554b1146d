"""First guesses at an orbit: from someone else's solution, or from the observations alone."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bomfit.core.arrays import Floats, Mask, dot, length
from bomfit.core.constants import GM_SUN, JD_J2000, LIGHT_AU_DAY
from bomfit.core.errors import PropagationError
from bomfit.core.orbit import StartingOrbit, state_from_elements
from bomfit.dynamics.ephemeris import MajorBody
from bomfit.dynamics.propagation import Orbit, Propagator
from bomfit.estimation.apparitions import apparition_numbers
from bomfit.estimation.problem import Problem
from bomfit.forces.models import STANDARD_COLUMNS
from bomfit.measurement.comparison import Measurements

FASTEST_AU_DAY = 0.4
"""700 km/s, more than the escape speed from the Sun's surface."""

NIGHT_GAP_DAYS = 0.3

_NEAR_ARCSEC = 100.0
_WINDOWS_DAYS = (12.0, 2.0, 40.0, 0.3)
_DISTANCES_AU = np.geomspace(1e-4, 100, 150)
_MOST_IN_A_SCAN = 60


class Guess(NamedTuple):
    """An orbit to start a fit from."""

    orbit: Orbit
    rows: Mask
    """The observations that it should be close to."""


def orbit_of(start: StartingOrbit, propagator: Propagator) -> Orbit:
    """Someone else's heliocentric elements as a barycentric state, with their force."""
    epoch = start.epoch_jd_tdb - JD_J2000
    sun = propagator.ephemeris.states(MajorBody.SUN, epoch)[0]
    state = sun + state_from_elements(start.elements, start.epoch_jd_tdb)
    return Orbit(epoch, state, start.accelerations)


def guess_from_orbit(problem: Problem, start: StartingOrbit) -> Guess:
    """A starting orbit, with the apparitions that it comes close to. Raises PropagationError.

    Its epoch is moved to the best observed of them, where a fit is most nearly linear.
    """
    propagator, orbit = replace(problem.propagator, law=start.law), orbit_of(start, problem.propagator)
    days, optical = problem.measurements.days_tdb, problem.measurements.is_optical
    apparition = apparition_numbers(days)
    try:
        trajectory = propagator.propagate(orbit, *problem.measurements.span_days_tdb)
    except PropagationError:  # a rough orbit can hit Earth on the way to a later apparition
        optical = optical & (
            apparition == apparition[optical][np.abs(days[optical] - orbit.epoch_days_tdb).argmin()]
        )
        trajectory = propagator.propagate(orbit, *problem.measurements[optical].span_days_tdb)
    miss = length(problem.measurements[optical].compare(trajectory).residuals)
    medians = {n: np.median(miss[apparition[optical] == n]) for n in np.unique(apparition[optical])}
    close = [n for n, median in medians.items() if median <= max(_NEAR_ARCSEC, min(medians.values()))]
    rows = np.isin(apparition, close)
    epoch = storable(np.median(days[apparition == np.bincount(apparition[rows]).argmax()]))
    to_our_law = start.law(start.elements.q_au) / problem.propagator.law(start.elements.q_au)
    force = {
        name: float(to_our_law * value)
        for name, value in start.accelerations.items()
        if name in STANDARD_COLUMNS
    }
    return Guess(Orbit(epoch, trajectory.states(epoch)[0], force), rows)


def guesses_from_observations(problem: Problem) -> Iterator[list[Guess]]:
    """For each of a few well observed spells, the orbits that pass through it, which may be several."""
    for rows in _windows(problem):
        indices = np.flatnonzero(rows)
        sample = indices[np.unique(np.linspace(0, len(indices) - 1, _MOST_IN_A_SCAN).astype(int))]
        yield [Guess(orbit, rows) for orbit in _scan_distance(problem.measurements[sample])]


def _windows(problem: Problem) -> Iterator[Mask]:
    """The spells with the most nights, of several lengths: near Earth, only a short one is simple enough."""
    days, open_rows = problem.measurements.days_tdb, problem.measurements.is_optical.copy()
    nights_so_far = np.cumsum(np.diff(days, prepend=-np.inf) > NIGHT_GAP_DAYS)
    tried = set()
    for _ in range(2):
        for span in _WINDOWS_DAYS:
            ends = np.searchsorted(days, days + span, side="right") - 1
            score = np.minimum(nights_so_far[ends] - nights_so_far, 8) + (ends - np.arange(len(days))) / len(
                days
            )
            first = np.argmax(np.where(open_rows, score, -1))
            rows = problem.measurements.is_optical & (days >= days[first]) & (days <= days[ends[first]])
            if len(np.unique(days[rows])) >= 3 and rows.tobytes() not in tried:
                tried.add(rows.tobytes())
                yield rows
        open_rows &= np.abs(days - days[first]) > 2 * max(_WINDOWS_DAYS)


def _scan_distance(window: Measurements) -> list[Orbit]:
    """Given the distance at one time, the lines of sight fix the velocity linearly. Try every distance."""
    observers, pivot = window.observers, int(np.abs(window.days_tdb - window.days_tdb.mean()).argmin())
    epoch = window.days_tdb[pivot]
    sun = window.ephemeris.states(MajorBody.SUN, storable(epoch))[0]
    position = (observers.position - observers.sun)[pivot] + _DISTANCES_AU[:, None] * window.direction[pivot]
    f, g = _lagrange_coefficients(length(position), window.days_tdb - epoch)

    coasting = f[:, :, None] * position[:, None] - (observers.position - observers.sun)
    design = (g[:, :, None, None] * window.east_north).reshape(len(position), -1, 3)
    target = -dot(window.east_north, coasting[:, :, None]).reshape(len(position), -1, 1)
    velocity = (np.linalg.pinv(design) @ target)[:, :, 0]

    sight = coasting + g[:, :, None] * velocity[:, None]
    miss = length(sight / length(sight)[:, :, None] - window.direction).mean(axis=1)
    miss = np.pad(np.where(length(velocity) < FASTEST_AU_DAY, miss, np.inf), 1, constant_values=np.inf)
    dips = np.flatnonzero((miss[1:-1] < miss[:-2]) & (miss[1:-1] <= miss[2:]))
    position += velocity * (_DISTANCES_AU[:, None] / LIGHT_AU_DAY + storable(epoch) - epoch)
    return [
        Orbit(storable(epoch), sun + np.append(position[i], velocity[i]))
        for i in dips[np.argsort(miss[1:-1][dips])][:3]
    ]


def _lagrange_coefficients(r_au: Floats, elapsed_days: Floats) -> tuple[Floats, Floats]:
    """Position = f r0 + g v0, for a Sun that pulls as it does at the distance `r_au`."""
    rate = np.sqrt(GM_SUN / r_au**3)[:, None]
    return np.cos(rate * elapsed_days), np.sin(rate * elapsed_days) / rate


def storable(days_tdb: float) -> float:
    """An epoch that loses nothing when a result stores it as a Julian date."""
    return float(np.floor(days_tdb * 4096) / 4096)
