"""Rejection and recovery of outliers, after Carpino, Milani and Chesley 2003."""

import numpy as np

from bomfit.core.arrays import Floats, Mask
from bomfit.estimation.linear import tangents
from bomfit.estimation.problem import Evaluation, Problem
from bomfit.forces.models import Model
from bomfit.measurement.rejection import Rejection

_MAX_PASSES = 60


def select_inliers(problem: Problem, model: Model, evaluation: Evaluation, rejection: Rejection) -> Mask:
    """Which observations to use, after rejecting and recovering until the choice repeats.

    Each pass refits to first order, which needs no integration.
    """
    used = problem.used | problem.protected
    seen: set[bytes] = set()
    while used.tobytes() not in seen and len(seen) < _MAX_PASSES:
        seen.add(used.tobytes())
        chi2 = surprise(problem.using(used), model, evaluation)
        # Few observations are given more room, and the worst go first: they drag the others with them.
        worst = chi2[used & ~problem.protected].max(initial=0)
        limit = max(rejection.reject_chi2 + 400 * 1.2 ** -float(min(used.sum(), 200)), 0.25 * worst)
        used = problem.protected | np.where(used, chi2 <= limit, chi2 < rejection.recover_chi2)
    return used


def surprise(problem: Problem, model: Model, evaluation: Evaluation) -> Floats:
    """Each observation's chi2 against what the others predict for it, allowing for their uncertainty."""
    rows, system = problem.weighted_rows(evaluation), problem.linearise(evaluation)
    solution = system.solve(model)
    residuals = rows[:, :, -1] - rows[:, :, :-1] @ system.step_to(solution.orbit)
    directions = tangents(model, solution.values, system.columns)
    spread = rows[:, :, :-1] @ (directions @ np.nan_to_num(system.covariance_root(directions)))
    # A fit follows its own observations, so their residuals vary less than the errors, and the others' more.
    sign = np.where(problem.used, -1, 1)[:, None, None]
    covariance = (1 + 1e-6) * np.eye(2) + sign * spread @ spread.swapaxes(1, 2)
    return np.sum(residuals * np.linalg.solve(covariance, residuals[:, :, None])[:, :, 0], axis=1)
