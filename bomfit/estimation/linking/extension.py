"""Extending a fit outwards from some of the observations, until it holds all that it can."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from bomfit.core.arrays import Floats, Mask, length
from bomfit.core.errors import FitError, PropagationError
from bomfit.dynamics.propagation import Orbit
from bomfit.estimation.apparitions import (
    apparition_numbers,
    date_range,
    lone_positions,
)
from bomfit.estimation.linking.arcs import FORCE_PRIORS_AU_DAY2, Arc
from bomfit.estimation.linking.budget import Budget, BudgetSpentError
from bomfit.estimation.linking.outlook import Outlook
from bomfit.estimation.problem import Evaluation, Problem

_PREDICTABLE_ARCSEC = 600.0
_SEARCH_SIGMAS = np.linspace(-5, 5, 41)
_MAX_SETBACKS = 6
_SHARE_FOR_ONE_TRY = 0.6  # of the budget, so that a mistyped year leaves some for the rest


class Extension:
    """One arc, as it takes in the other observations."""

    def __init__(self, problem: Problem, seed: Arc, budget: Budget) -> None:
        self.problem, self.arc, self.budget = problem, seed, budget
        self.apparition = apparition_numbers(problem.measurements.days_tdb)
        self.lone = lone_positions(problem)
        self.waiting = ~seed.rows & problem.measurements.is_optical
        self.doubtful = np.zeros_like(self.waiting)
        """Passed over, until a longer arc can judge them again."""
        self.arcs_first, self.skipped = True, np.zeros_like(self.waiting)
        """Lone positions that wait until the arcs have had their turn."""
        self.setbacks: list[int] = []

    def run(self) -> Arc:
        """The longest arc that the budget allows."""
        with suppress(BudgetSpentError):
            judged_by = None
            while self.arc is not judged_by:
                judged_by = self.arc
                self.waiting, self.doubtful = self.waiting | self.doubtful, np.zeros_like(self.doubtful)
                while self.waiting.any() and len(self.setbacks) < _MAX_SETBACKS:
                    self._step()
                    if not self.arcs_first or not (self.waiting & ~self.lone).any():
                        self.waiting, self.skipped = self.waiting | self.skipped, np.zeros_like(self.skipped)
        return self.arc

    def _step(self) -> None:
        """Take in all that the arc predicts well, or else the nearest night, or else give that up."""
        dates = date_range(self.problem.measurements.days_tdb[self.arc.rows])
        self.budget.status = f"{self.arc.used.sum()} of {len(self.problem)} observations fit, from {dates}"
        night, outlook = _nearest_night(self.problem, self.arc, self.waiting), self._look_ahead()
        start = outlook.evaluation if outlook else self.arc.evaluation
        if outlook:
            self._pass_over(self._strays(outlook))
            predictable = self.waiting & (outlook.spread_arcsec < _PREDICTABLE_ARCSEC)
            if (predictable & ~night).any() and self._extend(predictable, start, search=False):
                return
        night &= self.waiting
        if night.any():
            self._reach_for(night, start)

    def _reach_for(self, night: Mask, start: Evaluation) -> None:
        """Whole arcs go first: a short one can bend to meet a mistyped night, and would then miss the rest.

        If an arc will not link that way, the lone positions get their turn, as stepping stones to it.
        """
        is_lone = self.lone[night].all()
        if is_lone and self.arcs_first and (self.waiting & ~self.lone).any():
            self.waiting, self.skipped = self.waiting & ~night, self.skipped | night
            return
        with self.budget.share(_SHARE_FOR_ONE_TRY if is_lone or self.skipped.any() else 1):
            self._extend(night, start, search=True)
        if self.budget.is_spent:
            raise BudgetSpentError
        if not self.waiting[night].any():
            return
        if is_lone or not self.skipped.any():
            self._give_up(night)
        else:
            self.arcs_first = False

    def _look_ahead(self) -> Outlook | None:
        outside = _days_outside(self.problem, self.arc)
        span = np.ptp(self.problem.measurements.days_tdb[self.arc.rows])
        horizon = max(4 * span, 2 * outside[self.waiting].min())
        try:
            return Outlook.of(self.problem, self.arc, self.waiting & (outside <= horizon))
        except PropagationError:
            return None

    def _strays(self, outlook: Outlook) -> Mask:
        """Positions that are ruled out, unless most of a whole arc is: that may be a strong force at work."""
        far = self.waiting & outlook.ruled_out
        share = np.bincount(self.apparition, far) / np.maximum(
            1, np.bincount(self.apparition, outlook.testable)
        )
        return far & (self.lone | (share[self.apparition] < 0.5))

    def _pass_over(self, rows: Mask) -> None:
        self.waiting, self.doubtful = self.waiting & ~rows, self.doubtful | rows

    def _give_up(self, night: Mask) -> None:
        """One night may be of the wrong object. After two, give up the apparition."""
        apparition = self.apparition[night][0]
        self.waiting &= self.apparition != apparition if apparition in self.setbacks else ~night
        self.setbacks.append(apparition)

    def _extend(self, new: Mask, start: Evaluation, search: bool) -> bool:
        def starts() -> Iterator[Orbit | Evaluation]:
            yield start
            if search:
                yield from _along_the_line_of_variations(self.problem[new], self.arc)

        rows = self.arc.rows | new
        for orbit in starts():
            with suppress(FitError):
                arc = Arc.fit(self.problem, rows, new, orbit)
                # Such a force can carry an orbit to almost any one night, so it may only show the way there.
                if arc.is_active and not self.arc.is_active and self.lone[new].all():
                    arc = Arc.fit(self.problem, rows, new, arc.evaluation, may_be_active=False)
                self.arc, self.waiting = arc, self.waiting & ~new
                return True
        return False


def _days_outside(problem: Problem, arc: Arc) -> Floats:
    days = problem.measurements.days_tdb
    return np.maximum(0, np.maximum(days[arc.rows].min() - days, days - days[arc.rows].max()))


def _nearest_night(problem: Problem, arc: Arc, waiting: Mask) -> Mask:
    """It comes before a close approach has had time to bend the prediction."""
    nearest = np.where(waiting, _days_outside(problem, arc), np.inf).argmin()
    return waiting & (problem.night == problem.night[nearest])


def _along_the_line_of_variations(target: Problem, arc: Arc) -> list[Orbit]:
    """Orbits that the arc allows and that come nearest to `target`: it may be on the other side of Earth."""
    root, orbit, columns = arc.covariance_root(FORCE_PRIORS_AU_DAY2[1]), arc.orbit, arc.evaluation.columns
    days = target.measurements.days_tdb[0]
    try:
        spread = target.propagator.propagate(orbit, days, days, partials=columns).partials(days)[0, :3] @ root
    except PropagationError:
        spread = root[3:6]
    if not np.isfinite(spread).all():
        return []
    steps = _SEARCH_SIGMAS[:, None] * (root @ np.linalg.svd(spread).Vh[0])
    trials = [orbit.moved_by(step, columns) for step in steps]
    miss = np.pad(target.propagator.map(lambda t: _miss_arcsec(target, t), trials), 1, constant_values=np.inf)
    dips = np.flatnonzero((miss[1:-1] < miss[:-2]) & (miss[1:-1] <= miss[2:]))
    return [trials[i] for i in dips[np.argsort(miss[1:-1][dips])][:3]]


def _miss_arcsec(target: Problem, orbit: Orbit) -> float:
    try:
        trajectory = target.propagator.propagate(orbit, *target.measurements.span_days_tdb)
    except PropagationError:
        return np.inf
    return float(np.median(length(target.measurements.compare(trajectory).residuals)))
