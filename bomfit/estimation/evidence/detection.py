"""Is there any acceleration? A few fixed tests against gravity, and the price of trying them all."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import repeat
from typing import NamedTuple

import numpy as np

from bomfit.core.arrays import Floats, Ints, dot
from bomfit.core.tensors import symmetric_square
from bomfit.estimation.evidence.significance import best_gains
from bomfit.estimation.linear import LinearSystem
from bomfit.estimation.poles.pole_problem import PoleProblem
from bomfit.forces.models import DETECTION_MODELS, Model, matrix_basis

_DIRECTIONS = 1000
_PROBLEMS_AT_ONCE = 16
_TABLED = (0, 1, 2, 4, 7, 10, 15, 20, 30, 45, 70)  # gains between which the log of a tail is nearly straight


class Test(NamedTuple):
    """One model against the same without its pole, or else against gravity."""

    model: Model
    delta_chi2: float
    probability: float
    """That noise alone gains as much, had this been the only test."""

    @property
    def false_alarm_probability(self) -> float:
        """The probability that noise alone does as well in any of the tests (Sidak's bound)."""
        if self.probability >= 1:
            return 1.0
        return -math.expm1(len(DETECTION_MODELS) * math.log1p(-self.probability))


def run_tests(system: LinearSystem, n_values: int, gravity_chi2: float = np.inf) -> list[Test]:
    """Every test of `DETECTION_MODELS`, the most significant first.

    `gravity_chi2` is that of gravity's full fit. The gains are counted from it, if the first order is worse.
    """
    return _ranked(run_test(system, model, n_values, gravity_chi2) for model in DETECTION_MODELS)


def run_stack_of_tests(whole: LinearSystem, factors: Floats, n_values: Ints) -> list[list[Test]]:
    """`run_tests` for each of many factors that differ little from that of `whole`.

    What noise gains from a pole is taken from `whole`, and is not drawn again for each.
    """
    stack, floors = replace(whole, factor=factors), factors[:, -1, -1] ** 2
    (matrices, targets), by_model = stack.force_problem(), []
    null_chi2 = floors + dot(targets, targets)
    for model in DETECTION_MODELS:
        rest = stack.unexplained_by(model)
        misfit, shares, tail = dot(rest, targets[:, None]), np.ones(1), len(model.parameter_names)
        if model.has_pole:
            problem = whole.pole_problem(model)
            misfit = _after_best_pole(problem, rest @ matrices @ matrix_basis(whole.columns), misfit)
            _, shares, tail = _gain_and_noise_shares(problem)
        freedom = (n_values - 6 - len(model.parameter_names)).tolist()
        pairs = zip(null_chi2, floors + dot(misfit, misfit), freedom, strict=True)
        gains = np.array([_scaled_gain(null, chi2, free) if free > 0 else 0.0 for null, chi2, free in pairs])
        by_model.append(map(Test, repeat(model), gains.tolist(), _tails(gains, shares, tail).tolist()))
    return [*map(_ranked, zip(*by_model, strict=True))]


def _ranked(tests: Iterable[Test]) -> list[Test]:
    return sorted(
        tests, key=lambda test: (test.probability, len(test.model.parameter_names) - test.delta_chi2)
    )


def _after_best_pole(whole: PoleProblem, matrices: Floats, targets: Floats) -> Floats:
    """The misfit that the best of the poles that `whole` surveys leaves in each of a stack of problems."""
    entries = symmetric_square(whole.sky_cells(strips=45, turn=0.1).poles).T
    misfits = []
    for first in range(0, len(matrices), _PROBLEMS_AT_ONCE):
        some = slice(first, first + _PROBLEMS_AT_ONCE)
        signals, target = matrices[some] @ entries, targets[some]
        squares = np.maximum(np.einsum("gip,gip->gp", signals, signals), 1e-300)
        c0 = np.maximum((target[:, None] @ signals)[:, 0], 0) / squares
        each, best = np.arange(len(target)), (c0**2 * squares).argmax(axis=1)
        misfits.append(target - c0[each, best, None] * signals[each, :, best])
    return np.vstack(misfits)


def _tails(gains: Floats, shares: Floats, freedom: int) -> Floats:
    """For each gain, the mean of `chi2_tail(gain / shares)`. Many shares get a table, and interpolation."""
    if len(shares) == 1:
        return chi2_tail(gains / shares, freedom)
    nodes = np.unique(
        np.quantile(gains, np.linspace(0, 1, 12)).tolist() + [g for g in _TABLED if g < gains.max()]
    )
    tails = [max(float(chi2_tail(gain / shares, freedom).mean()), 1e-300) for gain in nodes]
    return np.exp(np.interp(gains, nodes, np.log(tails)))


def run_test(system: LinearSystem, model: Model, n_values: int, gravity_chi2: float = np.inf) -> Test:
    """Test one model, to first order. `n_values` counts the measured values behind `system`."""
    freedom = n_values - 6 - len(model.parameter_names)
    if freedom < 1:
        return Test(model, 0.0, 1.0)
    if model.has_pole:
        return _pole_test(system, model, freedom, gravity_chi2)
    target = system.force_problem()[1]
    rest = system.unexplained_by(model) @ target
    null_chi2 = min(system.floor + float(target @ target), gravity_chi2)
    gain = _scaled_gain(null_chi2, system.floor + float(rest @ rest), freedom)
    return Test(model, gain, float(chi2_tail(np.array([gain]), len(model.parameter_names))[0]))


def chi2_tail(chi2: Floats, freedom: int) -> Floats:
    """The probability of exceeding each chi2. scipy has it too, and takes longer to import than a fit."""
    half, odd = np.minimum(chi2, 2000) / 2, freedom % 2 / 2
    series = sum(half ** (k + odd) / math.gamma(k + odd + 1) for k in range(freedom // 2))
    return np.exp(-half) * series + (np.array([math.erfc(x) for x in np.sqrt(half)]) if odd else 0)


def _pole_test(system: LinearSystem, model: Model, freedom: int, gravity_chi2: float) -> Test:
    problem = system.pole_problem(model)
    raw_gain, shares, dimensions = _gain_and_noise_shares(problem)
    gain = _scaled_gain(min(problem.null_chi2, gravity_chi2), problem.null_chi2 - raw_gain, freedom)
    return Test(model, gain, float(chi2_tail(gain / shares, dimensions).mean()))


def _gain_and_noise_shares(problem: PoleProblem) -> tuple[float, Floats, int]:
    """The best pole's gain, the shares of noise's chi2 that it would gain, and that noise's dimensions.

    A share depends only on the noise's direction. So only directions are drawn, and their lengths are
    integrated exactly, which reaches any probability.
    """
    span = np.linalg.svd(problem.matrix, full_matrices=False).U  # noise outside it helps no pole
    noise = np.random.default_rng(0).standard_normal((_DIRECTIONS, span.shape[1]))
    gains = best_gains(problem, np.vstack([problem.target, noise @ span.T]), polish=False)
    return float(gains[0]), np.maximum(gains[1:] / dot(noise, noise), 1e-12), span.shape[1]


def _scaled_gain(null_chi2: float, chi2: float, freedom: int) -> float:
    """Twice the log of the likelihood ratio, if the sigmas may all be too small, but never too large."""

    def deviance(value: float) -> float:
        return value if value <= freedom else freedom * (1 + math.log(value / freedom))

    return float(max(0, deviance(null_chi2) - deviance(chi2)))
