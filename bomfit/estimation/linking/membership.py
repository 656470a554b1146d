"""Which labels are of the same object as the observations that are known to be, judged by their orbit."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from bomfit.core.arrays import Floats, Mask
from bomfit.core.errors import FitError, PropagationError
from bomfit.core.orbit import StartingOrbit
from bomfit.estimation.linking.arcs import FORCE_PRIORS_AU_DAY2, Arc
from bomfit.estimation.linking.budget import Budget
from bomfit.estimation.linking.growth import UnlinkedError, find_arc
from bomfit.estimation.linking.outlook import Outlook
from bomfit.estimation.outliers import surprise
from bomfit.estimation.problem import Problem
from bomfit.forces.models import ANY_FORCE

_FITS_CHI2 = 8.0  # for a label's median observation, where good data have 1.4 at most
_RADAR_FITS_CHI2 = 100.0  # the orbit is from positions alone, and another object would miss by far more
_LEAST_SIGMA_ARCSEC = 0.3
_SHARP_ARCSEC = 10.0  # a wider prediction could be met by chance


def labels_that_belong(problem: Problem, own: Mask, start: StartingOrbit | None) -> set[str]:
    """The labels of the rows that are not `own`, and yet lie on the object's orbit.

    The orbit of the `own` rows settles most labels at once. The rest must link with it, as any arc must.
    """
    budget = Budget.of(problem[own])
    judge = _Judge(problem, own, start, budget)
    judge.link(set(), share=0.5)
    labels = judge.screen(set(problem.designation[~own].tolist()))
    if len(labels) > 1:  # several short arcs may link where no two of them do
        judge.link(labels, share=0.5)
        labels = judge.screen(labels - judge.members)
    while labels and not budget.is_spent:
        label, earlier = judge.nearest(labels), judge.arc
        labels.remove(label)
        judge.link({label}, share=0.5 if labels else 1)
        if judge.arc is not earlier:
            labels = judge.screen(labels)
    return judge.members


class _Judge:
    """The labels that have been accepted so far, and an orbit through as many of their rows as possible."""

    def __init__(self, problem: Problem, own: Mask, start: StartingOrbit | None, budget: Budget) -> None:
        self.problem, self.own, self.start, self.budget = problem, own, start, budget
        self.members: set[str] = set()
        self.arc: Arc | None = None

    def rows_of(self, labels: set[str]) -> Mask:
        return ~self.own & np.isin(self.problem.designation, list(labels))

    def link(self, labels: set[str], share: float) -> None:
        """Fit these labels with the known rows, within a share of the budget, and accept those that fit."""
        rows = self.own | self.rows_of(self.members | labels)
        with self.budget.share(share):
            arc = self._longest_arc(rows)
        own_so_far = self.own & (self.arc.used if self.arc else self.problem.measurements.is_optical)
        if not arc or np.sum(arc.used & self.own) <= (own_so_far.sum() / 2 if labels else 0):
            return  # if there is an orbit, it is that of something else
        with suppress(PropagationError):
            chi2 = self._chi2(arc, Outlook.of(self.problem, arc, arc.rows), arc.rows)
            fitting = {label for label in labels if self._fits(chi2, self.rows_of({label}))}
            self.members |= fitting
            if not np.any(arc.used & self.rows_of(labels - fitting)):
                self.arc = arc

    def screen(self, labels: set[str]) -> set[str]:
        """Accept the labels that the orbit predicts, and return those that it cannot rule out."""
        if not self.arc or not labels:
            return labels
        try:
            outlook = Outlook.of(self.problem, self.arc, self.rows_of(labels))
        except PropagationError:
            return labels
        chi2 = self._chi2(self.arc, outlook, self.arc.rows | self.rows_of(labels))
        chi2[outlook.spread_arcsec > _SHARP_ARCSEC] = np.inf
        undecided = set()
        for label in labels:
            rows = self.rows_of({label})
            if self._fits(chi2, rows):
                self.members.add(label)
            elif outlook.ruled_out[rows].sum() <= outlook.testable[rows].sum() / 2:
                undecided.add(label)
        return undecided

    def nearest(self, labels: set[str]) -> str:
        """The label whose observations are nearest in time to those known to be the object's."""
        days = self.problem.measurements.days_tdb
        known = days[self.own | self.rows_of(self.members)]
        after = np.searchsorted(known, days).clip(max=len(known) - 1)
        gaps = np.minimum(np.abs(known[after] - days), np.abs(known[(after - 1).clip(min=0)] - days))
        return str(self.problem.designation[np.where(self.rows_of(labels), gaps, np.inf).argmin()])

    def _longest_arc(self, rows: Mask) -> Arc | None:
        try:
            arc = find_arc(self.problem[rows], self.start, self.budget).arc
        except UnlinkedError as failure:
            arc = failure.arc
        except FitError:
            return None
        in_whole = rows.copy()
        in_whole[rows] = arc.rows
        return replace(arc, rows=in_whole)

    def _chi2(self, arc: Arc, outlook: Outlook, rows: Mask) -> Floats:
        """Each row against what the arc's other rows predict, over the scatter of the object's own."""
        problem = self.problem.using(arc.used)[rows].weighted_at(outlook.evaluation)
        problem = replace(
            problem,
            covariance=problem.covariance + _LEAST_SIGMA_ARCSEC**2 * np.eye(2),
            force_prior=max(arc.problem.force_prior, FORCE_PRIORS_AU_DAY2[1]),
        )
        chi2 = np.full(len(rows), np.inf)
        chi2[rows] = surprise(problem, ANY_FORCE, outlook.evaluation)
        return chi2 / max(1, np.median(chi2[arc.used & self.own]) / 1.4)

    def _fits(self, chi2: Floats, rows: Mask) -> bool:
        """By its better half, so that a label survives some bad positions as any observer's data must."""
        optical = rows & self.problem.measurements.is_optical
        limit, judged = (_FITS_CHI2, optical) if optical.any() else (_RADAR_FITS_CHI2, rows)
        return bool(np.mean(chi2[judged] < limit) >= 0.5)
