"""A robust fit to part of the observations, with no more force than they need."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from bomfit.core.arrays import Floats, Ints, Mask
from bomfit.core.errors import FitError
from bomfit.dynamics.propagation import Orbit
from bomfit.estimation.apparitions import FEWEST_TO_LINK, apparition_numbers
from bomfit.estimation.least_squares import NotConvergedError, fit_model
from bomfit.estimation.problem import Evaluation, Problem
from bomfit.forces.models import ANY_FORCE

FORCE_PRIORS_AU_DAY2 = (1e-12, 1e-9, 1e-6)
"""The sizes of the Yarkovsky effect, of a dark comet's acceleration, and of an active comet's."""

_FAR_CHI2 = 25.0
_CLOSE_ENOUGH_SIGMAS = 3.0
_MAX_ROUNDS = 4


@dataclass(frozen=True)
class Arc:
    """An orbit, with the observations that it has taken in so far."""

    rows: Mask
    """Of the whole problem."""
    problem: Problem
    """Those rows alone, less any gross outliers."""
    evaluation: Evaluation

    @property
    def orbit(self) -> Orbit:
        return self.evaluation.orbit

    @property
    def used(self) -> Mask:
        """The rows of the whole problem that the fit rests on."""
        used = np.zeros_like(self.rows)
        used[self.rows] = self.problem.used
        return used

    @property
    def is_active(self) -> bool:
        """Whether the fit needed the force of an active comet."""
        return self.problem.force_prior > FORCE_PRIORS_AU_DAY2[1]

    @property
    def least_chi2(self) -> float:
        """What chi2 would be if the fit, which stops when it is near enough, went on to the end."""
        return self.problem.linearise(self.evaluation).floor

    def covariance_root(self, force_prior: float = 0.0) -> Floats:
        """L with L L^T the covariance of the state and the force, given at least this much freedom."""
        problem = replace(self.problem, force_prior=max(force_prior, self.problem.force_prior))
        system = problem.linearise(self.evaluation)
        return np.nan_to_num(system.covariance_root(np.eye(len(system.leverage))), posinf=0, neginf=0)

    @classmethod
    def fit(
        cls, whole: Problem, rows: Mask, new: Mask, start: Orbit | Evaluation, may_be_active: bool = True
    ) -> Self:
        """Fit these rows of the problem, with the weakest force that will do.

        Raises FitError unless every apparition among them fits, and its `new` observations too.
        """
        problem = whole[rows]
        groups = _groups(whole, rows, new)
        priors = FORCE_PRIORS_AU_DAY2[: 3 if may_be_active and new.sum() >= FEWEST_TO_LINK else 2]
        evaluation = problem.evaluate(start) if isinstance(start, Orbit) else problem.evaluate_again(start)
        force = np.abs(evaluation.orbit.values(evaluation.columns)).max()
        for prior in [*(p for p in priors[:-1] if force < 3 * p), priors[-1]]:
            problem, evaluation = _fit_robustly(replace(problem, force_prior=prior), evaluation, groups)
            if _typical_chi2(problem, evaluation, groups).max() < _FAR_CHI2:
                return cls(rows, problem, evaluation)
        raise FitError("no orbit fits them")


def _groups(whole: Problem, rows: Mask, new: Mask) -> Ints:
    """Observations that an orbit would miss together. Strays join the biggest group of their kind."""
    optical, new = whole.measurements.is_optical[rows], new[rows]
    groups = np.where(optical, 2 + 2 * apparition_numbers(whole.measurements.days_tdb)[rows] + new, 0)
    sizes = np.bincount(groups[optical], minlength=1)
    for kind in (optical & new, optical & ~new):
        if kind.any():
            groups[kind & (sizes[groups] < FEWEST_TO_LINK)] = np.bincount(groups[kind]).argmax()
    return groups


def _typical_chi2(problem: Problem, evaluation: Evaluation, groups: Ints) -> Floats:
    """For each observation, the median of its group. Radar, group 0, waits until the orbit is found."""
    chi2, sizes = problem.chi2_of_each(evaluation), np.bincount(groups)
    ordered = chi2[np.lexsort((chi2, groups))]
    first, size = (np.cumsum(sizes) - sizes)[groups], sizes[groups]
    return np.where(groups > 0, (ordered[first + (size - 1) // 2] + ordered[first + size // 2]) / 2, 0.0)


def _fit_robustly(problem: Problem, evaluation: Evaluation, groups: Ints) -> tuple[Problem, Evaluation]:
    """An observation is set aside only when it is far from its own group, which pulls however far it is."""
    for _ in range(_MAX_ROUNDS):
        earlier, problem = evaluation, problem.weighted_at(evaluation)
        limit = _FAR_CHI2 * np.maximum(1, _typical_chi2(problem, evaluation, groups))
        problem = problem.using((groups > 0) & (problem.chi2_of_each(evaluation) <= limit))
        try:
            fit = fit_model(
                problem, ANY_FORCE, evaluation, tolerance_sigmas=_CLOSE_ENOUGH_SIGMAS, max_passes=25
            )
        except NotConvergedError as failure:
            return problem, failure.best
        except np.linalg.LinAlgError as error:
            raise FitError("the trial orbit is so wild that its residuals are not finite") from error
        evaluation = fit.evaluation
        if evaluation is earlier:
            break
    return problem, evaluation
