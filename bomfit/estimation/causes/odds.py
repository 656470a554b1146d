"""The odds that an acceleration is more than sunlight, from the posterior of each cause."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self, get_args

import numpy as np

from bomfit.core.arrays import Floats, Ints, unit
from bomfit.core.tensors import symmetric_square
from bomfit.dynamics.propagation import Orbit
from bomfit.estimation.causes.likelihood import StrengthFits
from bomfit.estimation.causes.priors import N_SCORES, Cause, Priors
from bomfit.estimation.causes.responses import Responses, Spins
from bomfit.estimation.causes.tempering import Tempered, temper
from bomfit.estimation.linear import triangular_factor
from bomfit.estimation.poles.sunlight_basis import spiral_poles

_POINTS = 400  # in one run; larger arrays fall out of the processor's cache
_MOST_RUNS = 16
_COPIES_TO_QUOTE = 4
_HOPELESS_LOG_RATIO = 25.0  # a jet so far behind the push is neither quoted nor felt in the odds
_SURVEYED_POLES = 30_000
_LOG10 = math.log(10)


class Sampler:
    """Independent runs through the posterior of one cause. Each run that is added makes it more precise."""

    def __init__(self, cause: Cause, responses: Responses, priors: Priors, seed: int) -> None:
        self._cause, self._responses, self._priors = cause, responses, priors
        self._random = np.random.default_rng([seed, get_args(Cause).index(cause)])
        self._start = _StartingPoles(responses, priors) if cause == "jet" else None
        self._runs: list[Tempered] = []

    @property
    def log_evidence(self) -> float:
        """The log of the data's probability under this cause, up to a constant that all causes share."""
        return float(np.logaddexp.reduce([run.log_mean for run in self._runs])) - math.log(len(self._runs))

    def run(self, copies: int = 1, hopeless_below: float = -math.inf) -> None:
        """Add one run. The arguments are those of `temper`."""
        random, start = self._random, self._start
        poles = start.draw(_POINTS, random) if start else unit(random.standard_normal((_POINTS, 3)))
        self._runs.append(
            temper(
                lambda points: self._fits_at(points).log_likelihood,
                np.hstack([poles, random.standard_normal((_POINTS, N_SCORES))]),
                start.log_density if start else lambda points: np.zeros(len(points)),
                random,
                copies,
                hopeless_below,
            )
        )

    def run_to(self, log_error: float) -> None:
        """Add runs until `log_evidence` is known this well."""
        wanted = min((self._runs[0].log_error / log_error) ** 2, _MOST_RUNS)
        while len(self._runs) < wanted:
            self.run()

    def posterior(self) -> "CausePosterior":
        """The draws of all the runs so far."""
        fits = self._fits_at(np.vstack([run.points for run in self._runs]))
        return CausePosterior(self._responses, self.log_evidence, fits, fits.draw(self._random))

    def _fits_at(self, points: Floats) -> StrengthFits:
        bodies = self._priors.bodies(self._cause, points[:, :3], points[:, 3:])
        return StrengthFits.of(self._responses, bodies)


@dataclass(frozen=True)
class CausePosterior:
    """The bodies and forces that one cause allows. Each draw stands for an equal share of the probability."""

    responses: Responses
    log_evidence: float
    fits: StrengthFits
    strengths: Floats
    """Shape (5, draws): A1, A2, A3, phi and C0, in au/d^2."""

    @property
    def poles(self) -> Floats:
        """North poles as ICRF unit vectors, shape (draws, 3)."""
        return self.fits.bodies.spins.poles

    @property
    def phi(self) -> Floats:
        return self.strengths[3]

    @property
    def c0(self) -> Floats:
        return self.strengths[4]

    @cached_property
    def signals(self) -> Floats:
        """What each draw leaves in the data, shape (signal, draws)."""
        return self.fits.signal_of(self.strengths)

    @cached_property
    def chi2(self) -> Floats:
        """The chi2 of each draw, to first order."""
        return self.responses.floor + np.sum((self.responses.target[:, None] - self.signals) ** 2, axis=0)

    def orbits_of(self, draws: Ints) -> list[Orbit]:
        """The force of each of these draws, with the state that fits best under it."""
        spins = Spins(*(values[draws] for values in self.fits.bodies.spins))
        of_jet = self.c0[draws, None] * symmetric_square(spins.poles)
        standard = np.hstack([self.strengths[:3, draws].T, of_jet])
        return self.responses.orbits_of(spins, self.phi[draws], standard)


class Causes(NamedTuple):
    """The posteriors of the three causes, for the same data and the same body."""

    sunlight: CausePosterior
    jet: CausePosterior
    push: CausePosterior
    """It stands for jets off the axis, for delays, and for all else."""

    @classmethod
    def of(cls, responses: Responses, priors: Priors, seed: int, rough: bool = False) -> Self:
        """The odds are found to about 0.07 in log10, or 1%. `rough` ones are quicker, and have few draws."""
        sunlight, jet, push = samplers = [Sampler(c, responses, priors, seed) for c in get_args(Cause)]
        sunlight.run()
        push.run()
        hopeless_below = push.log_evidence - _HOPELESS_LOG_RATIO
        jet.run(1 if rough else _COPIES_TO_QUOTE, hopeless_below)
        if not rough:
            if jet.log_evidence > hopeless_below:
                jet.run(_COPIES_TO_QUOTE)
            gas = np.logaddexp(jet.log_evidence, push.log_evidence)
            log_error = max(0.05 * _LOG10, 0.007 * abs(gas - sunlight.log_evidence))
            sunlight.run_to(log_error)
            for sampler in (jet, push):  # one that adds little to the odds need not be known well
                sampler.run_to(log_error / max(math.exp(sampler.log_evidence - gas), 0.01))
        return cls(*(sampler.posterior() for sampler in samplers))

    @property
    def log10_odds(self) -> float:
        """log10 of the odds of gas against sunlight alone. The prior odds are even, as for jet and push."""
        gas = float(np.logaddexp(self.jet.log_evidence, self.push.log_evidence)) - math.log(2)
        return (gas - self.sunlight.log_evidence) / _LOG10


class _StartingPoles:
    """Where the search for a jet's pole starts.

    A long arc pins one effect of a jet far better than the rest, so a strong jet fits only in a thin valley
    where that effect vanishes. Half of the poles are therefore drawn as one over the size of the signal.
    """

    def __init__(self, responses: Responses, priors: Priors) -> None:
        typical = priors.bodies("sunlight", np.eye(3)[:1], np.zeros((1, N_SCORES)))
        slack = responses.standard[:, :3] * typical.sigmas[:3, 0]
        with_slack = np.block([[slack, responses.standard[:, 3:]], [np.eye(3, 9)]])
        self._beside_slack = triangular_factor(with_slack)[3:, 3:]
        self._survey = spiral_poles(_SURVEYED_POLES)
        self._surveyed = self._faintness(self._survey)
        self._mean = self._surveyed.mean()

    def draw(self, count: int, random: np.random.Generator) -> Floats:
        """Unit vectors, shape (count, 3)."""
        return self._survey[
            random.choice(_SURVEYED_POLES, count, p=self._density(self._surveyed) / _SURVEYED_POLES)
        ]

    def log_density(self, points: Floats) -> Floats:
        """The log of the draws' density over a uniform density. Each point begins with its pole."""
        return np.log(self._density(self._faintness(points[:, :3])))

    def _density(self, faintness: Floats) -> Floats:
        return (1 + faintness / self._mean) / 2

    def _faintness(self, poles: Floats) -> Floats:
        return 1 / np.linalg.norm(self._beside_slack @ symmetric_square(poles).T, axis=0)
