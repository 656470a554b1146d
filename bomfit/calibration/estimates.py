"""From the sums of many objects to a better table. The fixed table is the prior of every number."""

from dataclasses import dataclass, replace
from functools import reduce
from typing import Self

import numpy as np

from bomfit.astrometry.error_model.learned_table import ANY, OBJECT, SCATTERS, SEASON, LearnedTable
from bomfit.calibration.sums import Sums
from bomfit.core.arrays import Floats
from bomfit.estimation.evidence.sightings import numbered

PRIOR_FREEDOM = 4.0
"""A sigma's prior counts as this many errors that agree with it."""
# For each of SCATTERS, the share of the fixed table's variance that is taken to be the same for all objects.
# It is the prior of the offsets, and the rest that of the scatter, so without data they add up to the table.
_SHARE_OF_OFFSET = np.array([0, 0, 0.75, 0.97])
_FIRST_GUESS = np.array([0.5, 0.8, 0.5, 0.3])


@dataclass(frozen=True)
class Totals:
    """The `Sums` of many objects, for all rows of the table."""

    normal: Floats
    target: Floats
    squares: Floats
    freedom: Floats

    @classmethod
    def of_none(cls, rows: int) -> Self:
        sides = np.zeros((2, rows, len(SCATTERS), 2))
        return cls(np.zeros((2 * rows, 2 * rows)), np.zeros(2 * rows), *sides)

    def add(self, sums: Sums) -> None:
        """Count one more object."""
        slots = (2 * sums.rows[:, None] + (0, 1)).ravel()
        self.normal[np.ix_(slots, slots)] += sums.normal
        self.target[slots] += sums.target
        self.squares[sums.rows] += sums.squares
        self.freedom[sums.rows] += sums.freedom

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        """The totals of all the objects in `parts`."""
        return cls(**{name: reduce(np.add, (vars(part)[name] for part in parts)) for name in vars(parts[0])})


def first_guess(fixed: LearnedTable) -> LearnedTable:
    """Where the rounds begin. The fixed table is cautious, so smaller sigmas save a round or two."""
    return replace(fixed, scatter=fixed.scatter * _FIRST_GUESS[:, None])


def improved(table: LearnedTable, fixed: LearnedTable, totals: Totals) -> LearnedTable:
    """The next table, from the totals that were summed under `table`. The offsets are taken as exact."""
    offset, _ = _offsets(fixed, totals)
    return replace(table, offset=offset, scatter=_scatters(table, fixed, totals))


def final(table: LearnedTable, fixed: LearnedTable, totals: Totals) -> LearnedTable:
    """The last round's table. It has the offsets' uncertainties, which are needed to judge a new object."""
    offset, covariance = _offsets(fixed, totals)
    sigma = _offset_sigmas(fixed, covariance)
    return replace(table, offset=offset, offset_sigma=sigma, scatter=_scatters(table, fixed, totals))


def _scatters(table: LearnedTable, fixed: LearnedTable, totals: Totals) -> Floats:
    """Each variance is drawn towards the others of its station or catalogue, and those to the fixed table."""
    prior = fixed.scatter * np.sqrt(1 - _SHARE_OF_OFFSET)[:, None]
    squares = totals.squares * (table.scatter / prior) ** 2
    family = numbered(np.array([f"{g.station} {g.catalogue * (g.station == ANY)}" for g in table.groups]))
    level = np.array([(g.station != ANY) + (g.catalogue != ANY) for g in table.groups])
    ratios = np.ones_like(squares)
    for kind, axis in np.ndindex(ratios.shape[1:]):
        cells = np.s_[:, kind, axis]
        for pools in (level, family) if kind == OBJECT else (family, np.arange(len(family))):
            found, due = (np.bincount(pools, side[cells])[pools] for side in (squares, totals.freedom))
            ratios[cells] = (found + PRIOR_FREEDOM * ratios[cells]) / (due + PRIOR_FREEDOM)
    return prior * np.sqrt(ratios)


def _offsets(fixed: LearnedTable, totals: Totals) -> tuple[Floats, Floats]:
    """The offsets, shape (G, 2), and their covariances in RA and in Dec, shape (2, G, G)."""
    prior = np.kron(_prior_covariance(fixed), np.eye(2))
    covariance = np.linalg.solve(np.eye(len(prior)) + prior @ totals.normal, prior)
    return (covariance @ totals.target).reshape(-1, 2), np.stack(
        [covariance[::2, ::2], covariance[1::2, 1::2]]
    )


def _prior_covariance(fixed: LearnedTable) -> Floats:
    """An offset is the sum of those of all, of its catalogue and its station, and of their eras."""
    groups, parent = fixed.groups, fixed.parents
    is_station = np.array([group.station != ANY for group in groups])
    sigmas = np.nan_to_num(fixed.scatter[:, :, 0]) * np.sqrt(_SHARE_OF_OFFSET)
    of_sky = sigmas[parent] * (parent > 0)[:, None]
    parts = [
        (np.zeros(len(groups)), np.full(len(groups), sigmas[0, OBJECT])),
        (np.array([group.catalogue for group in groups]), of_sky[:, OBJECT]),
        (parent, of_sky[:, SEASON]),
        (np.array([group.station for group in groups]), sigmas[:, OBJECT] * is_station),
        (np.arange(len(groups)), sigmas[:, SEASON] * is_station),
    ]
    return np.sum([(labels[:, None] == labels) * np.outer(sigma, sigma) for labels, sigma in parts], axis=0)


def _offset_sigmas(fixed: LearnedTable, covariance: Floats) -> Floats:
    """Split the offsets' errors into what all share, what a catalogue's era shares, and each station's own.

    What some rows share is the error of their mean offset, weighted as a fit would weigh their positions.
    """
    parent = fixed.parents
    weights = np.nan_to_num(fixed.positions / fixed.usual_sigma**2)
    means = (parent == np.arange(len(parent))[:, None]) * weights
    means[0] = weights
    means = np.where(means.any(axis=1, keepdims=True), means, np.eye(len(parent)))
    means /= means.sum(axis=1, keepdims=True)
    above = np.where(parent == np.arange(len(parent)), 0, parent)
    own = means - means[above] * (np.arange(len(parent)) > 0)[:, None]
    return np.sqrt(np.maximum(np.sum(own @ covariance * own, axis=2), 0)).T
