"""Weighing gas against sunlight for one object, with a full integration to check the answer."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from bomfit.core.errors import PropagationError
from bomfit.estimation.causes.odds import CausePosterior, Causes
from bomfit.estimation.causes.priors import Priors
from bomfit.estimation.causes.responses import ForceRows, Responses
from bomfit.estimation.evidence.detection import run_test, run_tests
from bomfit.estimation.evidence.shared_errors import SharedErrors
from bomfit.estimation.problem import Evaluation
from bomfit.forces.models import GENERAL

TOLERANCE_CHI2 = 1.0
_MAX_ROUNDS = 3
_EXPLAINED_ABOVE = 0.05  # the false-alarm probability of what a cause leaves unexplained
_MISFIT_BELOW = 0.01
_LEAST_ODDS_OF_JET = 0.01  # against a push


@dataclass
class Weighing:
    """The posterior of each cause under shared errors, and whether it fits."""

    causes: Causes
    priors: Priors
    n_values: int
    seed: int
    error_chi2: float = 0.0
    """By how much the first order missed a full integration of a typical force of the posterior."""

    @classmethod
    def of(cls, responses: Responses, priors: Priors, n_values: int, seed: int, rough: bool = False) -> Self:
        """Sample the posteriors. `rough` ones are quicker, and serve only for their odds."""
        return cls(Causes.of(responses, priors, seed, rough), priors, n_values, seed)

    @cached_property
    def sunlight_fits(self) -> bool:
        """Whether the acceleration is gone once the mean of sunlight's posterior is taken from the data."""
        return self._fits(self.causes.sunlight, _EXPLAINED_ABOVE)

    @cached_property
    def jet_fits(self) -> bool:
        """Whether sunlight with balanced outgassing explains the acceleration, and rivals a plain push."""
        jet, push = self.causes.jet, self.causes.push
        is_rival = jet.log_evidence - push.log_evidence > math.log(_LEAST_ODDS_OF_JET)
        return is_rival and self._fits(jet, _MISFIT_BELOW)

    def under(self, priors: Priors) -> "Weighing":
        """A rough weighing of the same data under other priors."""
        return Weighing.of(self.causes.sunlight.responses, priors, self.n_values, self.seed, rough=True)

    def _fits(self, posterior: CausePosterior, least_chance: float) -> bool:
        """It takes the verdict's own tests, and one of the general force, to find what is left."""
        left = posterior.responses.system_without(posterior.signals.mean(axis=1))
        return (
            run_tests(left, self.n_values)[0].false_alarm_probability >= least_chance
            and run_test(left, GENERAL, self.n_values).probability >= _MISFIT_BELOW
        )


def weigh(errors: SharedErrors, reference: Evaluation, priors: Priors, seed: int) -> Weighing:
    """Sample each cause to first order about `reference`, and integrate a typical force of the answer.

    If the two disagree, all is done again about that orbit. The round that agrees best is kept.
    """
    problem, rounds = errors.problem, []
    for _ in range(_MAX_ROUNDS):
        rows = ForceRows.of(problem, reference, priors.axis_ratio[::2], priors.bond_albedo)
        factor = errors.factor(rows.rows)
        # As in the tests for an acceleration, residuals that no force explains widen all the errors.
        noise = math.sqrt(
            max(1, factor[-1, -1] ** 2 / max(problem.n_values - len(factor), problem.n_values / 2))
        )
        responses = Responses.of(rows, factor / noise, priors.most_phi)
        weighing = Weighing.of(responses, priors, problem.n_values, seed)
        posterior, draw = _typical_draw(weighing)
        error_chi2 = math.inf
        with suppress(PropagationError):
            reference = problem.evaluate(posterior.orbits_of(np.array([draw]))[0], columns=())
            full_chi2 = (errors.factor(problem.weighted_rows(reference))[-1, -1] / noise) ** 2
            error_chi2 = float(abs(full_chi2 - posterior.chi2[draw]))
        weighing.error_chi2 = error_chi2
        rounds.append(weighing)
        if not TOLERANCE_CHI2 < error_chi2 < math.inf:
            break
    return min(rounds, key=lambda weighing: weighing.error_chi2)


def _typical_draw(weighing: Weighing) -> tuple[CausePosterior, int]:
    """The draw of median strength, from the posterior that is quoted or else from the most probable."""
    causes = weighing.causes
    posterior = causes.jet if weighing.jet_fits else max(causes, key=lambda cause: cause.log_evidence)
    order = np.argsort(np.linalg.norm(posterior.strengths, axis=0))
    return posterior, int(order[len(order) // 2])
