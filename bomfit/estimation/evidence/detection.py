"""Is there any acceleration? A few fixed tests against gravity, and the price of trying them all."""

import math
from typing import NamedTuple

import numpy as np

from bomfit.core.arrays import Floats, dot
from bomfit.estimation.evidence.significance import best_gains
from bomfit.estimation.linear import LinearSystem
from bomfit.forces.models import DETECTION_MODELS, Model

_DIRECTIONS = 1000


class Test(NamedTuple):
    """One model against the same without its pole, or else against gravity."""

    model: Model
    delta_chi2: float
    probability: float
    """That noise alone gains as much, had this been the only test."""

    @property
    def false_alarm_probability(self) -> float:
        """That noise alone does as well in any of the tests (Sidak's bound)."""
        if self.probability >= 1:
            return 1.0
        return -math.expm1(len(DETECTION_MODELS) * math.log1p(-self.probability))


def run_tests(system: LinearSystem, n_values: int, gravity_chi2: float = np.inf) -> list[Test]:
    """Every test of `DETECTION_MODELS`, the most significant first.

    `gravity_chi2` is that of gravity's full fit. The gains are counted from it, if the first order is worse.
    """
    tests = [run_test(system, model, n_values, gravity_chi2) for model in DETECTION_MODELS]
    return sorted(
        tests, key=lambda test: (test.probability, len(test.model.parameter_names) - test.delta_chi2)
    )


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
    """The best pole gains a share of the noise's chi2 that depends only on the noise's direction.

    So only directions are drawn, and their lengths are integrated exactly, which reaches any probability.
    """
    problem = system.pole_problem(model)
    span = np.linalg.svd(problem.matrix, full_matrices=False).U  # noise outside it helps no pole
    noise = np.random.default_rng(0).standard_normal((_DIRECTIONS, span.shape[1]))
    gains = best_gains(problem, np.vstack([problem.target, noise @ span.T]), polish=False)
    gain = _scaled_gain(min(problem.null_chi2, gravity_chi2), problem.null_chi2 - gains[0], freedom)
    shares = np.maximum(gains[1:] / dot(noise, noise), 1e-12)
    return Test(model, gain, float(chi2_tail(gain / shares, span.shape[1]).mean()))


def _scaled_gain(null_chi2: float, chi2: float, freedom: int) -> float:
    """Twice the log of the likelihood ratio, if the sigmas may all be too small, but never too large."""

    def deviance(value: float) -> float:
        return value if value <= freedom else freedom * (1 + math.log(value / freedom))

    return float(max(0, deviance(null_chi2) - deviance(chi2)))
