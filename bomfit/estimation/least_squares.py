"""The full nonlinear fit of one model: Gauss-Newton, damped when it has to be."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from bomfit.core.arrays import Floats, length
from bomfit.core.errors import FitError, PropagationError
from bomfit.estimation.linear import LinearSystem, Solution, tangents
from bomfit.estimation.problem import Evaluation, Problem
from bomfit.forces.models import Model
from bomfit.measurement.comparison import Measurements

CONVERGED_SIGMAS = 0.03
"""A step this short is the last, and is taken without another integration."""

# In a curved valley a good step often raises chi2 and the next one mends it, so we wait before damping.
_PATIENCE = 3
_PASSES_WITHOUT_HOPE = 6
_NOISE_SIGMAS = 5.0
_DAMPINGS = tuple(1e-12 * 2.0**n for n in range(50))


class Spread(NamedTuple):
    """Roots L of two covariances L L^T. They share their columns, so they also give the correlations."""

    of_unknowns: Floats
    """The state, then the columns of the fit's linear system."""
    of_parameters: Floats
    """The state, then the model's parameters."""


@dataclass(frozen=True)
class Fit:
    """One model's best orbit, with its errors."""

    model: Model
    solution: Solution
    evaluation: Evaluation
    """The last integration, within `CONVERGED_SIGMAS` of the solution."""
    system: LinearSystem
    spread: Spread | None = None
    """The errors, if they are a posterior's and not the linear ones."""
    held_fit: "Fit | None" = None
    """For a model with nonlinear parameters: the same fit with those held, which is linear."""

    @property
    def chi2(self) -> float:
        return self.solution.chi2

    @cached_property
    def tangents(self) -> Floats:
        return tangents(self.model, self.solution.values, self.system.columns)

    @cached_property
    def linear_covariance_root(self) -> Floats:
        """L with L L^T the covariance of the state and the parameters, from the curvature of chi2."""
        return self.system.covariance_root(self.tangents)

    @property
    def covariance_root(self) -> Floats:
        """L with L L^T the covariance of the state and the model's parameters."""
        return self.spread.of_parameters if self.spread else self.linear_covariance_root

    @property
    def unknowns_root(self) -> Floats:
        """L with L L^T the covariance of the state and the force's coefficients. Predictions need it."""
        return self.spread.of_unknowns if self.spread else self.tangents @ self.linear_covariance_root

    def residuals(self, others: Measurements | None = None) -> Floats:
        """The residuals at the solution, of the problem's measurements or of `others` within their span."""
        comparison = (
            self.evaluation.comparison if others is None else others.compare(self.evaluation.trajectory)
        )
        return comparison.residuals - comparison.partials @ self.system.step_to(self.solution.orbit)


class NotConvergedError(FitError):
    """A fit ran out of passes. `best` is the lowest point that it reached."""

    def __init__(self, best: Evaluation) -> None:
        super().__init__("the fit did not converge")
        self.best = best


class _Point(NamedTuple):
    evaluation: Evaluation
    system: LinearSystem
    jet: Floats | None


def fit_model(
    problem: Problem,
    model: Model,
    start: Evaluation,
    *,
    near_jet: Floats | None = None,
    tolerance_sigmas: float = CONVERGED_SIGMAS,
    max_passes: int = 40,
    hopeless_chi2: float = np.inf,
) -> Fit:
    """Fit a model by full integrations. Raises FitError. `start` may be another model's solution: its
    partials give the first step.

    A step is no longer than `reach`, which grows after a success. A step that raises chi2 is a strike, and is
    followed up by steps no longer than the first. After too many, we go back to the best point and try a
    quarter of that first step. A fit that is slow to converge stops while it aims above `hopeless_chi2`.
    """
    start = problem.with_columns(start, model.columns)
    here = best = _Point(start, problem.linearise(start), near_jet)
    best_chi2 = here.system.chi2 if model.can_make(start.orbit.force) else np.inf
    reach, strikes, first_reach = np.inf, 0, 0.0
    for passes in range(max_passes):
        solution = here.system.solve(model, here.jet)
        fit = Fit(model, solution, here.evaluation, here.system)
        sigmas = here.system.sigmas_to(solution.orbit) / _slack(problem, solution.chi2)
        if sigmas < tolerance_sigmas or (strikes and sigmas < _NOISE_SIGMAS and _moves_no_unknown(fit)):
            return fit
        if passes >= _PASSES_WITHOUT_HOPE and solution.chi2 > hopeless_chi2:
            break
        if strikes == 0:
            solution = _within(reach, here.system, model, solution)
            first_reach = _scaled_length(here.system, solution)
        else:
            solution = _within(min(reach, first_reach), here.system, model, solution)
        trial = _try(problem, solution, start.columns)
        if trial and trial.system.chi2 < best_chi2:
            here = best = trial
            best_chi2, strikes, reach = trial.system.chi2, 0, reach * (2 if strikes else 4)
        elif trial and strikes < _PATIENCE:
            here, strikes = trial, strikes + 1
        else:
            here, strikes, reach = best, 0, first_reach / 4
    raise NotConvergedError(best.evaluation)


def _slack(problem: Problem, chi2: float) -> float:
    """Where a model misses by many sigmas, its formal sigmas are too fine a measure of convergence."""
    return max(1.0, np.sqrt(chi2 / problem.n_values))


def _moves_no_unknown(fit: Fit) -> bool:
    """Whether the last step is nothing beside each unknown's own sigma.

    Passes close to Earth magnify the integrator's rounding until it shifts the residuals by a sigma or so,
    anew in each integration. The steps then stop shrinking, although the orbit is found.
    """
    step = fit.system.step_to(fit.solution.orbit)
    return bool(np.all(np.abs(step) <= CONVERGED_SIGMAS * length(fit.tangents @ fit.covariance_root)))


def _try(problem: Problem, solution: Solution, columns: tuple[str, ...]) -> _Point | None:
    try:
        evaluation = problem.evaluate(solution.orbit, columns)
    except PropagationError:
        return None
    system = problem.linearise(evaluation)
    return _Point(evaluation, system, solution.jet) if np.isfinite(system.chi2) else None


def _within(reach: float, system: LinearSystem, model: Model, solution: Solution) -> Solution:
    """The least damped step that is no longer than `reach`."""
    if _scaled_length(system, solution) <= reach:
        return solution

    @cache
    def damped(strength: float) -> Solution:
        return system.damped(strength).solve(model, solution.jet)

    # More damping gives a shorter step, so the first that is short enough can be found by halving.
    first = bisect_left(_DAMPINGS[:-1], True, key=lambda s: _scaled_length(system, damped(s)) <= reach)
    return damped(_DAMPINGS[first])


def _scaled_length(system: LinearSystem, solution: Solution) -> float:
    return float(length(system.leverage * system.step_to(solution.orbit)))
