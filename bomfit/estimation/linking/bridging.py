"""First guesses for sparse observations, of which no one spell is long enough to lead to the next.

Two positions, and the distance at each, fix an orbit about the Sun for each number of turns between them.
We search the two distances for the orbits that also pass near the other positions (Herget's method).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple, Self

import numpy as np

from bomfit.core.arrays import Floats, Ints, Mask, dot, length
from bomfit.core.constants import LIGHT_AU_DAY
from bomfit.core.frames import icrf_from_ecliptic
from bomfit.dynamics.ephemeris import MajorBody
from bomfit.dynamics.propagation import Orbit
from bomfit.estimation.apparitions import APPARITION_GAP_DAYS
from bomfit.estimation.linking.initial_orbit import FASTEST_AU_DAY, NIGHT_GAP_DAYS, Guess, storable
from bomfit.estimation.linking.two_body import lambert_velocity, positions_after
from bomfit.measurement.comparison import Measurements

_LOG_DISTANCES_AU = np.log(
    [*np.geomspace(0.03, 0.5, 5), *np.geomspace(0.75, 6, 12), *np.geomspace(9, 100, 5)]
)
_SHORTEST_PERIOD_DAYS = 300.0
_SHORTEST_SPAN_DAYS = 14.0
_SPELL_DAYS, _NIGHTS_OF_A_FULL_SPELL, _POSITIONS_OF_A_FULL_SPELL = 40.0, 7, 100
_MOST_TURNS = 10
_MOST_NIGHTS = 16
_MOST_PAIRS = 8
_STARTS_PER_BRANCH = 3
_MOST_STARTS = 40
_ROUNDS = 10
_MOST_GUESSES = 3
_NUDGE = 1e-6
_NORTH = icrf_from_ecliptic(np.array([0.0, 0.0, 1.0]))

# What the planets do to an orbit that is pinned at two times: at first it strays steadily, and then no more.
_ARCSEC = np.radians(1 / 3600)
_NOISE_ARCSEC, _STRAY_ARCSEC_DAY, _FULL_STRAY_AFTER_DAYS = 1.0, 1.5, 1000.0
_NEAR_TOLERANCES = 6.0
_RIVAL_COST = 8.0


class _Trials(NamedTuple):
    """Orbits between two positions. Each array has a row for each."""

    log_distances: Floats
    """From the observer, at the first position and at the second."""
    turns: Ints
    is_second: Mask
    pole: Floats

    def take(self, rows: Ints) -> "_Trials":
        return _Trials(*(column[rows] for column in self))  # type: ignore[arg-type]


@dataclass(frozen=True)
class _Bridge:
    """Two anchoring positions, as indices of `measurements`."""

    measurements: Measurements
    anchors: list[int]
    observer: Floats
    """Heliocentric, for each measurement."""
    tolerance: Floats
    """How far each position may lie from the best orbit about the Sun alone, in radians."""

    @classmethod
    def of(cls, measurements: Measurements, anchors: list[int]) -> Self:
        days, observers = measurements.days_tdb, measurements.observers
        away = np.abs(days[:, None] - days[anchors]).min(axis=1)
        stray = (
            _STRAY_ARCSEC_DAY
            * away
            * np.minimum(1, np.maximum(away, np.ptp(days[anchors])) / _FULL_STRAY_AFTER_DAYS)
        )
        # Near an anchor the orbit is held by it, so the anchor's own error counts too.
        return cls(
            measurements, anchors, observers.position - observers.sun, _ARCSEC * (_NOISE_ARCSEC + stray)
        )

    def states(self, trials: _Trials) -> tuple[Floats, Floats, Floats]:
        """Each orbit's time, heliocentric position and velocity as the light of the first anchor left it."""
        distances = np.exp(trials.log_distances)
        ends = self.observer[self.anchors] + distances[:, :, None] * self.measurements.direction[self.anchors]
        days = self.measurements.days_tdb[self.anchors] - distances / LIGHT_AU_DAY
        flight = days[:, 1] - days[:, 0]
        velocity = lambert_velocity(
            ends[:, 0], ends[:, 1], flight, trials.turns, trials.is_second, trials.pole
        )
        return days[:, 0], ends[:, 0], np.where(length(velocity)[:, None] < FASTEST_AU_DAY, velocity, np.nan)

    def misses(self, trials: _Trials, rows: Ints) -> Floats:
        """The offsets of these positions from each orbit in units of their tolerance, shape (N, rows, 3)."""
        epoch, position, velocity = self.states(trials)
        days, (first, second) = self.measurements.days_tdb, self.anchors
        # The light time is that at the nearer anchor. Its error is within the tolerance.
        nearer = (np.abs(days[rows] - days[second]) < np.abs(days[rows] - days[first])).astype(int)
        elapsed = days[rows] - epoch[:, None] - np.exp(trials.log_distances)[:, nearer] / LIGHT_AU_DAY
        sight = positions_after(position, velocity, elapsed) - self.observer[rows]
        return (sight / length(sight)[:, :, None] - self.measurements.direction[rows]) / self.tolerance[
            rows, None
        ]


def is_sparse(measurements: Measurements) -> bool:
    """Whether the observations span weeks or more, and are too few for one spell to be a safe start.

    A spell can give a wrong orbit, which only many more nights or a later apparition would rule out.
    A few nights with very many positions are full too: they are a close approach, which no bridge crosses.
    """
    days = measurements.days_tdb[measurements.is_optical]
    nights = days[np.diff(days, prepend=-np.inf) > NIGHT_GAP_DAYS]
    has_full_spell = (
        _most_in_a_spell(nights) >= _NIGHTS_OF_A_FULL_SPELL
        or _most_in_a_spell(days) >= _POSITIONS_OF_A_FULL_SPELL
    )
    is_one_short_season = (
        len(nights) <= _MOST_NIGHTS and np.diff(nights, prepend=nights[0]).max() < APPARITION_GAP_DAYS
    )
    return bool(np.ptp(days) > _SHORTEST_SPAN_DAYS and (is_one_short_season or not has_full_spell))


def _most_in_a_spell(days: Floats) -> int:
    """The most of these times, which are in order, that one spell holds."""
    return int(np.max(np.searchsorted(days, days + _SPELL_DAYS) - np.arange(len(days))))


def guesses_across_gaps(measurements: Measurements) -> Iterator[list[Guess]]:
    """For each of a few pairs of nights, the orbits through both that come near most other positions."""
    firsts, lasts = _nights(measurements)
    sample = np.union1d(firsts, lasts)
    for anchors in _pairs(measurements.days_tdb, firsts, lasts):
        with np.errstate(all="ignore"):
            guesses = _search(_Bridge.of(measurements, anchors), np.setdiff1d(sample, anchors))
        yield guesses


def _nights(measurements: Measurements) -> tuple[Ints, Ints]:
    """The first and the last position of each night, or of as many nights as are needed."""
    rows = np.flatnonzero(measurements.is_optical)
    begins = np.flatnonzero(np.diff(measurements.days_tdb[rows], prepend=-np.inf) > NIGHT_GAP_DAYS)
    chosen = np.unique(np.linspace(0, len(begins) - 1, _MOST_NIGHTS).round().astype(int))
    return rows[begins][chosen], rows[np.append(begins[1:], len(rows)) - 1][chosen]


def _pairs(days: Floats, firsts: Ints, lasts: Ints) -> Iterator[list[int]]:
    """The best are close in time, and each has other positions within weeks that show its motion.

    No night is used again until the others have had a turn, since it may be wrong.
    """
    sample = days[np.union1d(firsts, lasts)]
    apart = np.abs(days[firsts, None] - sample)
    baseline = np.where(apart < APPARITION_GAP_DAYS, apart, 0).max(axis=1)
    worth = np.log(0.01 + np.minimum(baseline, 10))
    gaps = {(i, j): days[firsts[j]] - days[firsts[i]] for i, j in combinations(range(len(firsts)), 2)}
    # Within one spell, two nights say no more than its own first orbit does.
    wide = min(APPARITION_GAP_DAYS, np.ptp(sample) / 2)
    scores = {
        pair: worth[list(pair)].sum() - 2 * np.log(500 + gap) for pair, gap in gaps.items() if gap >= wide
    }
    for _ in range(min(_MOST_PAIRS, len(scores))):
        best = max(scores, key=scores.__getitem__)
        yield [int(firsts[best[0]]), int(lasts[best[1]])]
        del scores[best]
        for pair in scores:
            alike = np.abs(days[firsts[list(pair)]] - days[firsts[list(best)]]) < wide
            scores[pair] -= 4 * alike.all() + len({*pair} & {*best})


def _search(bridge: _Bridge, rows: Ints) -> list[Guess]:
    if not len(rows):
        return []
    nearest = rows[np.argsort(bridge.tolerance[rows], kind="stable")]
    # The grid is too coarse for positions that are years away, so the nearest choose where to start.
    near = nearest[: max(2, min(6, np.sum(bridge.tolerance[rows] < 100 * _ARCSEC)))]
    trials = _refined(bridge, _starts(bridge, near), near)
    trials = _refined(bridge, trials, rows)
    costs = np.nan_to_num(np.log1p(length(bridge.misses(trials, rows)) ** 2).sum(axis=1), nan=np.inf)
    guesses: list[Guess] = []
    seen: list[Floats] = []
    for index in np.argsort(costs, kind="stable"):
        if len(guesses) == _MOST_GUESSES or not costs[index] < costs.min() + _RIVAL_COST:
            break
        key = np.append(trials.log_distances[index], trials.turns[index])
        if not any(np.abs(key - other).max() < 0.02 for other in seen):
            seen.append(key)
            guesses += _guess(bridge, trials.take(index[None]))
    return guesses


def _starts(bridge: _Bridge, rows: Ints) -> _Trials:
    """The best few points of a grid of both distances, for each way of joining the anchors."""
    most_turns = min(
        _MOST_TURNS, int(np.ptp(bridge.measurements.days_tdb[bridge.anchors]) / _SHORTEST_PERIOD_DAYS)
    )
    # Only a comet or a distant object runs backwards, and it makes no whole turn.
    branches = np.array(
        [(0, 0, 1), (0, 0, -1), *((n, side, 1) for n in range(1, most_turns + 1) for side in (0, 1))]
    )
    grid = np.stack(np.meshgrid(_LOG_DISTANCES_AU, _LOG_DISTANCES_AU), axis=-1).reshape(-1, 2)
    turns, side, sense = np.repeat(branches, len(grid), axis=0).T
    trials = _Trials(np.tile(grid, (len(branches), 1)), turns, side == 1, sense[:, None] * _NORTH)
    possible = np.flatnonzero(np.isfinite(bridge.states(trials)[2][:, 0]))
    costs = np.full(len(turns), np.inf)
    costs[possible] = np.nan_to_num(
        length(bridge.misses(trials.take(possible), rows)).sum(axis=1), nan=np.inf
    )
    best = np.argsort(costs.reshape(len(branches), -1), axis=1, kind="stable")[:, :_STARTS_PER_BRANCH]
    best = (best + len(grid) * np.arange(len(branches))[:, None]).ravel()
    best = best[np.argsort(costs[best], kind="stable")][:_MOST_STARTS]
    return trials.take(best[costs[best] < 1e30])


def _refined(bridge: _Bridge, trials: _Trials, rows: Ints) -> _Trials:
    """Gauss-Newton on both distances, for all the trials at once. A step that fails is shortened."""
    count = len(trials.turns)
    tripled = trials.take(np.tile(np.arange(count), 3))
    nudges = np.repeat(_NUDGE * np.eye(3)[:, 1:], count, axis=0)
    best, best_cost = trials.log_distances, np.full(count, np.inf)
    step = np.zeros_like(best)
    for _ in range(_ROUNDS):
        here = best + step
        misses = bridge.misses(tripled._replace(log_distances=np.tile(here, (3, 1)) + nudges), rows)
        misses = misses.reshape(3, count, len(rows), 3)
        # Far misses count by their size and not its square, so that one wrong night cannot lead.
        sizes = np.sqrt(1 + dot(misses[0], misses[0]))
        better = (sizes.sum(axis=1) < best_cost) & np.isfinite(misses).all(axis=(0, 2, 3))
        slopes = (misses[1:] - misses[0]) / _NUDGE
        (a, b), (_, c) = np.einsum("inrk,jnrk,nr->ijn", slopes, slopes, 1 / sizes)
        u, v = np.einsum("inrk,nrk,nr->in", slopes, misses[0], 1 / sizes)
        full = np.column_stack([b * v - c * u, b * u - a * v]) / (a * c * (1 + 1e-9) - b**2)[:, None]
        full = np.nan_to_num(full / np.maximum(1, length(full) / 0.5)[:, None])
        best, best_cost = (
            np.where(better[:, None], here, best),
            np.where(better, sizes.sum(axis=1), best_cost),
        )
        step = np.where(better[:, None], full, step / 4)
    return trials._replace(log_distances=best)


def _guess(bridge: _Bridge, trial: _Trials) -> list[Guess]:
    """The orbit as a guess, if it comes near most of the positions around and between its anchors."""
    measurements = bridge.measurements
    days = measurements.days_tdb
    misses = length(bridge.misses(trial, np.arange(len(measurements)))[0])
    near = measurements.is_optical & (misses < _NEAR_TOLERANCES)
    first, last = days[bridge.anchors] + [-APPARITION_GAP_DAYS, APPARITION_GAP_DAYS]
    spanned = measurements.is_optical & (days > first) & (days < last)
    if near[spanned].mean() < 0.7 or len(np.unique(days[near])) < 3:
        return []
    (time,), (position,), (velocity,) = bridge.states(trial)
    epoch = storable(time)
    sun = measurements.ephemeris.states(MajorBody.SUN, epoch)[0]
    return [Guess(Orbit(epoch, sun + np.append(position + velocity * (epoch - time), velocity)), near)]
