"""Settling the observations and their weights once, for every model of a run.

The fit that does so is the run's "reference": all else is worked out to first order about it. That is sound
only if its force is weak. Where the data leave a force open, least squares would follow the noise to any
size, so the reference has a prior that holds its force to the size that the data ask for.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bomfit.core.errors import FitError
from bomfit.core.warnings import CodedWarning
from bomfit.estimation.apparitions import require_linked
from bomfit.estimation.least_squares import CONVERGED_SIGMAS, Fit, fit_model
from bomfit.estimation.linear import LinearSystem
from bomfit.estimation.outliers import Rejection, select_inliers, surprise
from bomfit.estimation.problem import Evaluation, Problem
from bomfit.forces.models import ANY_FORCE, GRAVITY, OUTLIER_MODELS, Model
from bomfit.forces.outgassing import STRONGEST_COMET_AU_DAY2

_DARK_COMET_AU_DAY2 = 1e-9
_FORCE_SIZES_AU_DAY2 = np.geomspace(1e-15, STRONGEST_COMET_AU_DAY2, 19)
_COST_OF_A_FORCE = 2.0  # in chi2, as for one parameter in the AIC
_MAX_ROUNDS = 8
_ROUGH_SIGMAS = 10.0  # near enough for the first screening, which takes the rest of the way to first order


class _Candidate(NamedTuple):
    """A model for the reference, with the sigma of the prior on each of its accelerations."""

    score: float
    """Minus twice the log of the marginal likelihood, with the cost of having a force at all."""
    model: Model
    force_prior: float


def settle(
    problem: Problem, start: Evaluation, rejection: Rejection, warn: Callable[[CodedWarning], None]
) -> tuple[Problem, Fit]:
    """Reject outliers under the weakest force that the data allow.

    A real acceleration is then not taken for bad data, nor bad data for an impossible force. Returns the
    problem with its final selection and weights, and the reference fit.
    """
    problem = _with_benefit_of_doubt(problem.weighted_at(start), start, rejection)
    fit, force_prior = _fit_weakest_force(problem, start, _ROUGH_SIGMAS)
    used_before = None
    for _ in range(_MAX_ROUNDS):
        earlier, problem = fit, problem.weighted_at(fit.evaluation)
        if rejection.enabled:
            held = replace(problem, force_prior=force_prior)
            problem = problem.using(select_inliers(held, fit.model, fit.evaluation, rejection))
        fit, force_prior = _fit_weakest_force(problem, fit.evaluation)
        # After close passes each integration rounds anew and the orbit never rests, though the choice does.
        same_choice = used_before is not None and np.array_equal(problem.used, used_before)
        if fit.model == earlier.model and (same_choice or fit.evaluation is earlier.evaluation):
            break
        used_before = problem.used
    else:
        warn(
            CodedWarning(
                "outliers_unsettled",
                f"The choice of outliers was still changing after {_MAX_ROUNDS} rounds. "
                "The last one was kept.",
            )
        )
    require_linked(problem)
    return problem, _without_prior(problem, fit)


def _with_benefit_of_doubt(problem: Problem, start: Evaluation, rejection: Rejection) -> Problem:
    """Take back what linking set aside, if a dark comet's acceleration could explain it."""
    if not rejection.enabled or problem.used.all():
        return problem.using(np.ones(len(problem), dtype=bool))
    plausible = surprise(replace(problem, force_prior=_DARK_COMET_AU_DAY2), ANY_FORCE, start)
    return problem.using(problem.used | problem.protected | (plausible < rejection.recover_chi2))


def _fit_weakest_force(
    problem: Problem, start: Evaluation, tolerance_sigmas: float = CONVERGED_SIGMAS
) -> tuple[Fit, float]:
    """The fit of the best supported model that converges, and the sigma of the prior on its force."""
    system = problem.linearise(start)
    candidates = [
        _candidate(system, model, problem.n_values)
        for model in OUTLIER_MODELS
        if model is GRAVITY or problem.n_values >= 2 * (6 + len(model.parameter_names))
    ]
    for _, model, force_prior in sorted(candidates, key=lambda candidate: candidate.score):
        try:
            held = replace(problem, force_prior=force_prior)
            return fit_model(held, model, start, tolerance_sigmas=tolerance_sigmas), force_prior
        except FitError:
            continue
    raise FitError(
        "No model converged on these observations. Look for wrong ones, or give an orbit with --orbit."
    )


def _candidate(system: LinearSystem, model: Model, n_values: int) -> _Candidate:
    """The model with the size of force that makes the data most probable, to first order.

    A size pays for the room that it leaves, so a force that only follows the noise loses to a weaker one.
    """
    if model is GRAVITY:
        return _Candidate(0.0, model, np.inf)
    matrix, target = system.force_problem()
    shapes, strengths, _ = np.linalg.svd(matrix @ model.linear_basis(system.columns), full_matrices=False)
    signal_to_noise2 = (_FORCE_SIZES_AU_DAY2[:, None] * strengths) ** 2
    gains = (signal_to_noise2 / (1 + signal_to_noise2)) @ (target @ shapes) ** 2
    scores = np.log1p(signal_to_noise2).sum(axis=1) - gains / max(1, system.floor / n_values)
    best = scores.argmin()
    return _Candidate(scores[best] + _COST_OF_A_FORCE, model, float(_FORCE_SIZES_AU_DAY2[best]))


def _without_prior(problem: Problem, fit: Fit) -> Fit:
    """The same orbit, with the chi2 and the linear system of the observations alone."""
    if fit.model is GRAVITY:
        return fit
    system = problem.linearise(fit.evaluation)
    chi2 = float(np.sum(system.misfit_of(fit.solution.orbit) ** 2))
    return replace(fit, system=system, solution=fit.solution._replace(chi2=chi2))
