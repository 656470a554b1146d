"""Does a detection rest on one position, one night or one isolated tracklet?"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bomfit.core.arrays import Floats, Ints
from bomfit.core.constants import YEAR_DAYS
from bomfit.estimation.apparitions import apparition_numbers, date_range, night_labels
from bomfit.estimation.evidence.detection import Test, run_tests
from bomfit.estimation.evidence.shared_errors import SharedErrors
from bomfit.estimation.linear import LinearSystem
from bomfit.estimation.problem import Problem

# ESA's rule for an isolated tracklet, which cannot be told from one of another object.
_TRACKLET_DAYS, _ISOLATION_DAYS = 15.0, 5 * YEAR_DAYS
_TRIED_OF_EACH_KIND = 3
_SAFE_GAIN = 60.0  # a loss that leaves this much to first order, and half the signal, needs no closer look


class WeakLink(NamedTuple):
    """Some observations, and the most significant test without them."""

    kind: str
    label: str
    rows: Ints
    test: Test


def weak_links(errors: SharedErrors, rows: Floats, system: LinearSystem, strongest: Test) -> list[WeakLink]:
    """The losses that cost the most significance, worst first. `system` is that of the weighted `rows`.

    Every group is ranked to first order, and the tests are then run in full without each of the worst few.
    """
    problem, label_of = errors.problem, group_labeller(errors.problem)
    links: list[WeakLink] = []
    used, basis = np.flatnonzero(problem.used), _signal_basis(errors, rows, system, strongest)
    whole = float(basis[1][6] ** 2)
    for kind, groups in _groupings(problem, used):
        remaining = _gains_without_each(*basis, groups)
        for index in np.argsort(remaining)[:_TRIED_OF_EACH_KIND]:
            lost = used[groups == index]
            is_new = not any(np.array_equal(lost, link.rows) for link in links)
            if is_new and remaining[index] < min(0.8 * whole, max(_SAFE_GAIN, whole / 2)):
                test = _test_without(errors, rows, system, lost)
                links.append(WeakLink(kind, label_of(kind, lost), lost, test))
    return sorted(links, key=lambda link: (-link.test.probability, link.test.delta_chi2))


def _groupings(problem: Problem, used: Ints) -> Iterator[tuple[str, Ints]]:
    """For each kind of group, the number of the one that each used observation is in, or -1."""
    yield "position", np.arange(len(used))
    yield "night", np.unique(problem.night[used], return_inverse=True)[1]
    days = problem.measurements.days_tdb[used]
    apparition, tracklet = apparition_numbers(days), np.full(len(used), -1)
    for number in range(apparition[-1] + 1 if apparition[-1] else 0):
        own = apparition == number
        alone = np.abs(days[~own, None] - days[own][[0, -1]]).min() > _ISOLATION_DAYS
        if alone and np.ptp(days[own]) < _TRACKLET_DAYS and len(set(problem.station[used][own])) == 1:
            tracklet[own] = tracklet.max() + 1
    yield "isolated tracklet", tracklet


def _signal_basis(
    errors: SharedErrors, rows: Floats, system: LinearSystem, test: Test
) -> tuple[Floats, Floats]:
    """Orthonormal columns for the state, the best force and the residuals; the data in those columns."""
    force = system.solve(test.model).orbit.values(system.columns)
    signal = rows[:, :, 6:-1] @ np.column_stack([force, system.orbit.values(system.columns)])
    signal[:, :, 1] += rows[:, :, -1]  # the residuals under gravity alone
    ours, priors = errors.decorrelated(np.concatenate([rows[:, :, :6], signal], axis=2), errors.problem.used)
    basis, factor = np.linalg.qr(np.vstack([ours.reshape(-1, 8), priors]))
    return basis[: 2 * len(ours)].reshape(ours.shape), factor[:, -1]


def _gains_without_each(basis: Floats, data: Floats, groups: Ints) -> Floats:
    """The force's delta chi2 without each group's rows, as if those were independent of the others."""
    lost = np.zeros((groups.max() + 1, 8, 8))
    np.add.at(lost, groups[groups >= 0], (basis.swapaxes(1, 2) @ basis)[groups >= 0])
    normal = (1 + 1e-9) * np.eye(8) - lost
    inverse = np.linalg.inv(normal[:, :7, :7])[:, 6]
    return np.sum(inverse * (normal[:, :7] @ data), axis=1) ** 2 / inverse[:, 6]


def _test_without(errors: SharedErrors, rows: Floats, system: LinearSystem, lost: Ints) -> Test:
    rest = errors.problem.using(errors.problem.used & ~np.isin(np.arange(len(rows)), lost))
    if rest.n_values <= 7:
        return run_tests(system, rest.n_values)[0]  # nothing can be tested
    return run_tests(replace(system, factor=errors.factor(rows, rest.used)), rest.n_values)[0]


def group_labeller(problem: Problem) -> Callable[[str, Ints], str]:
    """A function that names a group of observations, given its kind and its rows in use.

    A station is named by its code. Any other group gets words such as "of 2011-05-30 from station T09".
    """
    pattern = "of {date} from station {station}"
    nights = night_labels(problem, pattern)

    def label(kind: str, rows: Ints) -> str:
        if kind == "night":
            return nights[problem.night[rows[0]]]
        station = str(problem.station[rows[0]])
        if kind == "station":
            return station
        return pattern.format(date=date_range(problem.measurements.days_tdb[rows]), station=station)

    return label
