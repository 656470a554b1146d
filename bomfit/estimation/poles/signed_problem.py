"""chi2 over the whole sphere, for a force that tells north from south and is not linear in its pole.

Such a force has a strength, in which it is linear, a positive "lag" parameter, and a pole. The signal that it
leaves in the residuals is smooth in the last two. So it is worked out at a few, and kept as a polynomial.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from bomfit.core.arrays import Floats, dot, unit
from bomfit.core.frames import direction, east_north, ra_dec_deg
from bomfit.dynamics.propagation import Orbit
from bomfit.estimation.linear import FORCE, STATE, pseudo_inverse, triangular_factor
from bomfit.estimation.poles.pole_problem import PoleFits
from bomfit.estimation.poles.posterior import log_density
from bomfit.estimation.poles.sunlight_basis import SunlightBasis, spiral_poles
from bomfit.estimation.problem import Evaluation, Problem
from bomfit.forces.force import OrbitPoints
from bomfit.forces.models import Model
from bomfit.forces.registry import PARAMETERS
from bomfit.forces.sunlight import SUNLIGHT

_POLE_DEGREE, _POLE_SAMPLES = 10, 160
_LAG_SAMPLES = 12
_NEGLIGIBLE = 1e-6
_LAG_SIGMAS = 3.0
_CHUNK = 16_384  # poles times lags
_MERIDIANS_AT_ONCE = 8
_NEVER = 1e9  # added to chi2, so that a negative strength is the best only if no lag gives a positive one


class PoleMarginals(NamedTuple):
    """For each of some poles."""

    log_density: Floats
    """Of the posterior, integrated over the lag and over strengths of zero or more."""
    chi2: Floats
    strength: Floats
    sigma_strength: Floats
    log_lag: Floats
    penalty: Floats
    """What the priors add to chi2. These five are of the best fit with them. Its strength may be negative."""


@dataclass(frozen=True)
class SignedPoleProblem:
    """chi2 = |target - strength signal(pole, lag)|^2 + floor, with the state fitted away."""

    model: Model
    orbit: Orbit
    """With the state that fits best with no force."""
    signal_terms: Floats
    """Shape (monomials of the pole, lags, signal), at the lags of `_nodes`."""
    state_terms: Floats
    """The same for the change of state that goes with one unit of strength."""
    target: Floats
    floor: float
    prior: tuple[float, float] | None = None
    """The mean and sigma of the strength. It is the last entry of the target and of each signal."""
    n_lags: int = 48
    """Over which each pole is integrated."""

    @classmethod
    def of(
        cls, problem: Problem, model: Model, evaluation: Evaluation, prior: tuple[float, float] | None = None
    ) -> Self:
        """To first order about `evaluation`. The model's free parameters are the strength, lag and pole."""
        quadrature = problem.quadrature(evaluation)
        histories, coordinates = _basis_of_histories(model, quadrature.points)
        factor = triangular_factor(problem.rows_for(evaluation, quadrature, histories)[problem.used])
        to_state = pseudo_inverse(factor[STATE, STATE])
        signals, states = (
            coordinates @ factor[FORCE, FORCE].T,
            -coordinates @ (to_state @ factor[STATE, FORCE]).T,
        )

        # The signals span far fewer directions than the histories do.
        sizes, directions = np.linalg.svd(triangular_factor(signals))[1:]
        span = directions[sizes > _NEGLIGIBLE * sizes[min(1, len(sizes) - 1)] * 10].T
        target = factor[FORCE, -1] @ span
        floor = float(factor[6:, -1] @ factor[6:, -1] - target @ target)
        signals = signals @ span
        if prior:
            signals = np.pad(signals, ((0, 0), (0, 0), (0, 1)), constant_values=1 / prior[1])
            target = np.append(target, prior[0] / prior[1])
        interpolate = np.linalg.pinv(_monomials(spiral_poles(_POLE_SAMPLES)))
        orbit = Orbit(evaluation.orbit.epoch_days_tdb, evaluation.orbit.state + to_state @ factor[STATE, -1])
        terms = (np.tensordot(interpolate, samples, 1) for samples in (signals, states))
        return cls(model, orbit, next(terms), next(terms), target, floor, prior)

    @property
    def log_sigma(self) -> float:
        """The sigma of the lag's log-normal prior, whose median is 1."""
        return PARAMETERS[self.model.free[1]].log_sigma or math.inf

    @property
    def log_lags(self) -> Floats:
        return _LAG_SIGMAS * self.log_sigma * np.linspace(-1, 1, self.n_lags)

    def finer(self) -> Self:
        """This problem on a grid with twice as many thermal lags."""
        return replace(self, n_lags=2 * self.n_lags)

    def fits(self, poles: Floats) -> tuple[PoleFits, Floats]:
        """At each pole and each of `log_lags`: the fit of the strength, and the posterior's log density."""
        pull, squares = self._pull_and_squares(poles)
        variance = 1 / np.maximum(squares, 1e-16 * squares.max(axis=1, keepdims=True))
        strength = pull * variance
        fits = PoleFits(self.floor + self.target @ self.target - pull * strength, strength, np.sqrt(variance))
        return fits, log_density(fits) - (self.log_lags / self.log_sigma) ** 2 / 2

    def at(self, poles: Floats) -> PoleMarginals:
        """The best fit and the posterior's density at each of these unit vectors, shape (N, 3)."""
        size = max(1, _CHUNK // self.n_lags)
        return PoleMarginals(
            *np.hstack([self._marginals(poles[i : i + size]) for i in range(0, len(poles), size)])
        )

    def on_grid(self, ra_deg: Floats, dec_deg: Floats) -> tuple[Floats, Floats]:
        """chi2 and the strength at each node's best lag, both of shape (RA, Dec).

        A polynomial of the pole is a Fourier series in RA and in Dec, so a coarse grid gives any other.
        """
        angles_deg = np.linspace(0, 360, 4 * _POLE_DEGREE + 1, endpoint=False)
        coarse = self._pull_and_squares(direction(angles_deg[:, None], angles_deg).reshape(-1, 3))
        along_dec = _periodic(angles_deg, dec_deg) @ np.reshape(coarse, (2, len(angles_deg), -1, self.n_lags))
        of_lag, rows = (self.log_lags / self.log_sigma) ** 2, np.arange(len(dec_deg))
        meridians = []
        for weights in np.array_split(_periodic(angles_deg, ra_deg), -(-len(ra_deg) // _MERIDIANS_AT_ONCE)):
            at_nodes = (weights @ along_dec.reshape(2, len(angles_deg), -1)).reshape(
                2, -1, len(rows), self.n_lags
            )
            for pull, squares in at_nodes.swapaxes(0, 1):
                strength = pull / np.maximum(squares, 1e-300)
                best = (strength * pull - of_lag - _NEVER * (pull <= 0)).argmax(axis=1)
                meridians.append([pull[rows, best], strength[rows, best]])
        pull, strength = np.swapaxes(meridians, 0, 1)
        gain = pull * strength + self._strength_penalty(strength)
        return self.floor + self.target @ self.target - gain, strength

    def best_orbit(self, pole: Floats, log_lag: float) -> tuple[Orbit, float]:
        """The best orbit with this pole and lag held, and its chi2."""
        signal, state = (_evaluated(terms, pole, log_lag) for terms in (self.signal_terms, self.state_terms))
        strength = signal @ self.target / (signal @ signal)
        values = np.array([strength, math.exp(log_lag), *ra_dec_deg(pole)]).tolist()
        force = dict(self.model.held) | dict(zip(self.model.free, values, strict=True))
        chi2 = self.floor + float(
            np.sum((self.target - strength * signal) ** 2) - self._strength_penalty(strength)
        )
        return Orbit(self.orbit.epoch_days_tdb, self.orbit.state + strength * state, force), chi2

    def descend(self, pole: Floats, log_lag: float, *, move_pole: bool = True) -> tuple[Floats, float]:
        """The nearest minimum of chi2 with the lag's prior."""
        return descend(self._misfit, pole, log_lag, move_pole=move_pole)

    def _pull_and_squares(self, poles: Floats) -> tuple[Floats, Floats]:
        """signal . target and signal . signal, at each pole and each of `log_lags`."""
        at_nodes = np.tensordot(_monomials(poles), self.signal_terms, 1)
        # The signal's square has twice its degree, and is interpolated from twice as many nodes.
        doubled = _interpolation(_LAG_SAMPLES, _nodes(2 * _LAG_SAMPLES)) @ at_nodes
        places = _place(self.log_lags)
        pull = at_nodes @ self.target @ _interpolation(_LAG_SAMPLES, places).T
        return pull, dot(doubled, doubled) @ _interpolation(2 * _LAG_SAMPLES, places).T

    def _strength_penalty(self, strength: Floats) -> Floats:
        return ((strength - self.prior[0]) / self.prior[1]) ** 2 if self.prior else 0 * strength

    def _misfit(self, place: Floats) -> Floats:
        shape = unit(_evaluated(self.signal_terms, unit(place[:3]), place[3]))
        return np.append(self.target - max(float(shape @ self.target), 0) * shape, place[3] / self.log_sigma)

    def _marginals(self, poles: Floats) -> Floats:
        fits, density = self.fits(poles)
        peak = density.max(axis=1)
        total = peak + np.log(np.exp(density - peak[:, None]).mean(axis=1))
        of_lag = (self.log_lags / self.log_sigma) ** 2
        best = (np.where(fits.c0 > 0, fits.chi2, fits.chi2 + _NEVER) + of_lag).argmin(axis=1)
        chi2, strength, sigma = (values[np.arange(len(poles)), best] for values in fits)
        of_strength = self._strength_penalty(strength)
        return np.array(
            [total, chi2 - of_strength, strength, sigma, self.log_lags[best], of_strength + of_lag[best]]
        )


def descend(
    misfit_at: Callable[[Floats], Floats], pole: Floats, log_lag: float, *, move_pole: bool = True
) -> tuple[Floats, float]:
    """The nearest pole and log of the lag at which a misfit's square is least, by Levenberg-Marquardt.

    `misfit_at` takes four numbers: the pole, which may be a little off unit length, and the log of the lag.
    """
    damping = 1.0
    for _ in range(100):
        moves = np.eye(3, 4, 1)
        moves[:2, :3], moves[:2, 3] = move_pole * east_north(*ra_dec_deg(pole)), 0
        here = np.append(pole, log_lag)
        misfit = misfit_at(here)
        slopes = np.array([misfit_at(here + 1e-6 * move) - misfit for move in moves]) / 1e-6
        trial = here - np.linalg.solve(slopes @ slopes.T + damping * np.eye(3), slopes @ misfit) @ moves
        gain = misfit @ misfit - np.sum(misfit_at(trial) ** 2)
        if gain > 0:
            pole, log_lag = unit(trial[:3]), float(trial[3])
        if abs(gain) < 1e-5:
            break
        damping *= 0.3 if gain > 0 else 8
    return pole, log_lag


def _basis_of_histories(model: Model, points: OrbitPoints) -> tuple[Floats, Floats]:
    """A few histories of force, shape (N, 3, K), and each sampled pole and lag as a sum of them."""
    *_, axis_ratio, bond_albedo = SUNLIGHT.arguments(dict(model.held))
    basis = SunlightBasis.of(points, (axis_ratio, axis_ratio), bond_albedo, 10 * _NEGLIGIBLE)
    lags = (1 + _nodes(_LAG_SAMPLES)) / (1 - _nodes(_LAG_SAMPLES))
    at_probes = basis.at_probes(spiral_poles(_POLE_SAMPLES)[:, None], lags, np.array(axis_ratio))
    return basis.histories, at_probes @ basis.from_probes.T


def _monomials(poles: Floats) -> Floats:
    """Those of the two highest degrees, which on the unit sphere span every polynomial up to the highest."""
    x, y, z = np.cumprod([np.ones_like(poles.T), *[poles.T] * _POLE_DEGREE], axis=0).swapaxes(0, 1)
    return (x[_POWERS[0]] * y[_POWERS[1]] * z[_POWERS[2]]).T


_POWERS = np.array(
    [
        (i, j, n - i - j)
        for n in (_POLE_DEGREE - 1, _POLE_DEGREE)
        for i in range(n + 1)
        for j in range(n + 1 - i)
    ]
).T


def _place(log_lag: Floats) -> Floats:
    """(lag - 1) / (lag + 1), in which the force is smooth from a lag of zero to an infinite one."""
    return np.tanh(log_lag / 2)


def _nodes(count: int) -> Floats:
    """Chebyshev's, between -1 and 1."""
    return np.cos(np.pi * (np.arange(count) + 0.5) / count)


def _interpolation(count: int, places: Floats) -> Floats:
    """Shape (places, count): from values at `_nodes(count)` to those of their polynomial at `places`."""
    orders = np.arange(count)
    at_nodes = np.cos(orders[:, None] * np.arccos(_nodes(count))) * np.where(orders, 2, 1)[:, None] / count
    return np.cos(np.arccos(places)[:, None] * orders) @ at_nodes


def _periodic(samples_deg: Floats, angles_deg: Floats) -> Floats:
    """Shape (angles, samples): from an odd number of even samples of a circle to their Fourier series."""
    turns = ((angles_deg[:, None] - samples_deg) / 360 + 0.5) % 1 - 0.5
    return np.sinc(len(samples_deg) * turns) / np.sinc(turns)


def _evaluated(terms: Floats, pole: Floats, log_lag: float) -> Floats:
    weights = _interpolation(_LAG_SAMPLES, _place(np.array([log_lag])))[0]
    return _monomials(pole[None])[0] @ (weights @ terms)
