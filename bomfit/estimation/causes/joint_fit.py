"""The full fit of the model `bom+sunlight`: gas and sunlight about one pole, with independent errors."""

import math
from dataclasses import replace

import numpy as np

from bomfit.core.arrays import Floats, unit
from bomfit.core.errors import FitError
from bomfit.core.frames import direction
from bomfit.core.tensors import symmetric_square
from bomfit.dynamics.propagation import Orbit
from bomfit.estimation.causes.odds import CausePosterior, Sampler
from bomfit.estimation.causes.priors import Priors
from bomfit.estimation.causes.responses import ForceRows, Responses, Spins
from bomfit.estimation.least_squares import Fit, fit_model
from bomfit.estimation.linear import triangular_factor
from bomfit.estimation.nonlinear import released
from bomfit.estimation.poles.signed_fit import TOLERANCE_CHI2
from bomfit.estimation.poles.signed_problem import descend
from bomfit.estimation.problem import Evaluation, Problem
from bomfit.forces.models import Model
from bomfit.forces.sunlight import LOG_LAMBDA0_SIGMA

_MAX_ROUNDS = 3
_TRIED_DRAWS, _STARTS = 150, 4


def fit_gas_and_sunlight(
    problem: Problem,
    model: Model,
    start: Evaluation,
    priors: Priors,
    phi_prior: tuple[float, float],
    seed: int,
) -> Fit:
    """Search the sphere to first order, and integrate the best force in full. Raises FitError.

    `model` holds the shape and the albedo. `phi_prior` is the mean and sigma of a normal prior. The search is
    made again about the full fit if the two disagree.
    """
    shape = dict(model.held)["axis_ratio"]
    priors = replace(priors, axis_ratio=(shape, shape, shape))
    for _ in range(_MAX_ROUNDS):
        rows = ForceRows.of(problem, start, (shape, shape), priors.bond_albedo)
        responses = Responses.of(rows, triangular_factor(rows.rows[problem.used]), priors.most_phi)
        sampler = Sampler("jet", responses, priors, seed)
        sampler.run(copies=2)
        orbit, chi2 = _Search(sampler.posterior(), shape, phi_prior).best()
        # A full fit knows no prior, so it holds sunlight and the pole, and fits the state and C0.
        held = model.holding({name: orbit.force[name] for name in model.free})
        held = held.with_pole_at(direction(orbit.force["ra_deg"], orbit.force["dec_deg"]))
        fit = fit_model(problem, held, problem.evaluate(orbit, held.columns))
        if abs(fit.chi2 - chi2) < TOLERANCE_CHI2:
            break
        start = fit.evaluation
    whole = released(problem, model, fit, {"phi": phi_prior[1]})
    values = np.append(whole.solution.linear_values, fit.solution.linear_values[-1])
    whole = replace(whole, solution=whole.solution._replace(linear_values=values))
    if not np.isfinite(whole.covariance_root).all():
        raise FitError("the observations do not determine its parameters")
    return whole


class _Search:
    """Least squares from the posterior's best draws, with priors on phi and the lag.

    C0 has a weak prior too, at the top of its posterior. It keeps the fit out of the valley of runaways.
    """

    def __init__(self, posterior: CausePosterior, axis_ratio: float, phi_prior: tuple[float, float]) -> None:
        self._posterior, self._responses, self._axis_ratio = posterior, posterior.responses, axis_ratio
        self._sigmas = np.array([phi_prior[1], 2 * np.quantile(posterior.c0, 0.975)])
        self._target = np.append(self._responses.target, [phi_prior[0] / phi_prior[1], 0])

    def best(self) -> tuple[Orbit, float]:
        """The best orbit, and its chi2 without the priors. Raises FitError if it lacks a force."""
        spins = self._posterior.fits.bodies.spins
        draws = np.column_stack([spins.poles, np.log(spins.lambda0)])[:: len(spins.poles) // _TRIED_DRAWS]
        starts = sorted(draws, key=self._penalised_chi2)[:_STARTS]
        place = min(
            (np.append(*descend(self._misfit, s[:3], s[3])) for s in starts), key=self._penalised_chi2
        )
        (phi, c0), misfit = self._solve(place)
        if not (phi > 0 and c0 > 0):
            raise FitError(f"no pole gives a positive {'C0' if phi > 0 else 'phi'}")
        standard = np.append(np.zeros(3), c0 * symmetric_square(place[:3]))
        orbit = self._responses.orbit_of(self._spin(place), phi, standard)
        return orbit, self._responses.floor + float(misfit[:-2] @ misfit[:-2])

    def _spin(self, place: Floats) -> Spins:
        return Spins(unit(place[None, :3]), np.array([math.exp(place[3])]), np.array([self._axis_ratio]))

    def _solve(self, place: Floats) -> tuple[Floats, Floats]:
        """The best phi and C0, neither negative, and what they leave of the data and of their priors."""
        spin = self._spin(place)
        signals = np.hstack([self._responses.of_sunlight(spin), self._responses.of_jet(spin.poles)])
        signals = np.vstack([signals * self._sigmas, np.eye(2)])
        values = np.linalg.lstsq(signals, self._target)[0]
        if (values < 0).any():  # then the best lies on an edge, where one force is off
            pulls = np.maximum(self._target @ signals, 0)
            alone = pulls / np.sum(signals**2, axis=0)
            values = np.where(np.arange(2) == (alone * pulls).argmax(), alone, 0)
        return values * self._sigmas, self._target - signals @ values

    def _misfit(self, place: Floats) -> Floats:
        return np.append(self._solve(place)[1], place[3] / LOG_LAMBDA0_SIGMA)

    def _penalised_chi2(self, place: Floats) -> float:
        return float(np.sum(self._misfit(place) ** 2))
