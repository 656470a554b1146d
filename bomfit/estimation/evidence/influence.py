"""The verdict's tests without each of many groups of observations, from one factorisation.

Every shared offset is an unknown with a prior, so the rows of the problem are independent. With all of them
as Q R, the loss of the rows q takes q^T q from the normal matrix of Q. The offsets are then fitted away.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bomfit.core.arrays import Floats, Ints
from bomfit.estimation.evidence.detection import Test, run_stack_of_tests, run_tests
from bomfit.estimation.evidence.shared_errors import SharedErrors
from bomfit.estimation.evidence.whitening import Offset
from bomfit.estimation.linear import LinearSystem

_RESHAPING = 0.5  # a loss of more of any information changes what noise can gain from a pole
_MOST_RETESTED = 6


class _Station(NamedTuple):
    """One station's part of Q. The rows of its observations come first, in pairs, then its priors'."""

    observations: Ints
    own: Floats
    """The columns of the offsets that only this station has."""
    rest: Floats
    """The columns of the offsets that stations share, and then those of the system."""


def tests_without_each(
    errors: SharedErrors, rows: Floats, system: LinearSystem, groups: Sequence[Ints]
) -> list[list[Test]]:
    """For each group, every test without it, the most significant first.

    `system` is that of the weighted `rows`. A group holds observations in use, all from one station.
    """
    factors, leverage = factors_without_each(errors, rows, groups)
    values = 1 + errors.problem.measurements.is_optical
    n_values = errors.problem.n_values - np.array([values[group].sum() for group in groups])
    tests = run_stack_of_tests(system, factors, n_values)
    weakest_first = np.argsort([-found[0].probability for found in tests])
    for index in weakest_first[leverage[weakest_first] > _RESHAPING][:_MOST_RETESTED]:
        tests[index] = run_tests(replace(system, factor=factors[index]), int(n_values[index]))
    return tests


def factors_without_each(errors: SharedErrors, rows: Floats, groups: Sequence[Ints]) -> tuple[Floats, Floats]:
    """`errors.factor` without each group, and the largest share of any information that each group holds."""
    stations, whole = _factorise(errors, errors.reweighted(rows))
    size, station_of = len(whole), np.unique(errors.problem.station[errors.problem.used])
    lost = np.array(
        [
            _information(stations[np.searchsorted(station_of, errors.problem.station[group[0]])], group, size)
            for group in groups
        ]
    )
    shares, axes = np.linalg.eigh(lost)
    root = np.sqrt(np.clip(1 - shares, 1e-14, 1))[:, :, None] * axes.swapaxes(1, 2)
    return np.linalg.qr(root, mode="r") @ whole, shares[:, -1]


def _factorise(errors: SharedErrors, rows: Floats) -> tuple[list[_Station], Floats]:
    """Each station's part of Q, in the order of their names, and the block of R that is the system's."""
    problem, size = errors.problem, rows.shape[-1]
    used = np.flatnonzero(problem.used)
    crossed = np.concatenate([*_columns(errors.crossed, used), rows[used]], axis=2)
    parts = []
    for name in np.unique(problem.station[used]):
        ours = problem.station[used] == name
        scale = np.repeat(1 / errors.inflation[used[ours]], 2)[:, None]
        offsets = scale * np.concatenate([*_columns(errors.nested, used[ours])], axis=2).reshape(
            len(scale), -1
        )
        own = np.linalg.qr(np.vstack([offsets, np.eye(offsets.shape[1])])).Q
        rest = np.pad(scale * crossed[ours].reshape(len(scale), -1), ((0, offsets.shape[1]), (0, 0)))
        parts.append(_Station(used[ours], own, rest - own @ (own.T @ rest)))
    width = crossed.shape[-1]
    priors = np.diag(1.0 * (np.arange(width) < width - size))
    basis, factor = np.linalg.qr(np.vstack([*(part.rest for part in parts), priors]))
    blocks = np.split(basis, np.cumsum([len(part.rest) for part in parts]))
    return [p._replace(rest=block) for p, block in zip(parts, blocks, strict=False)], factor[-size:, -size:]


def _columns(offsets: Sequence[Offset], observations: Ints) -> Iterator[Floats]:
    """For each kind of offset, shape (observations, 2, unknowns): the effect of each group's offsets."""
    for offset in offsets:
        labels, group = np.unique(offset.group[observations], return_inverse=True)
        columns = np.zeros((len(group), 2, len(labels), offset.effect.shape[2]))
        columns[np.arange(len(group)), :, group] = offset.effect[observations]
        yield columns.reshape(len(group), 2, -1)


def _information(station: _Station, group: Ints, size: int) -> Floats:
    """What the system's normal matrix loses with these observations, once the offsets have been refitted."""
    if len(group) == len(station.observations):  # its own offsets go with it
        shared, ours = station.rest[:, :-size], station.rest[:, -size:]
        overlap = shared.T @ ours
        return ours.T @ ours + overlap.T @ np.linalg.solve(np.eye(len(overlap)) - shared.T @ shared, overlap)
    places = (2 * np.searchsorted(station.observations, group)[:, None] + np.arange(2)).ravel()
    offsets = np.hstack([station.own[places], station.rest[places, :-size]])
    ours = station.rest[places, -size:]
    return ours.T @ np.linalg.solve(np.eye(len(places)) - offsets @ offsets.T, ours)
