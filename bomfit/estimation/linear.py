"""The fit of every model at once, to first order about one orbit.

The unknowns are the state and some parameters of the forces, the "columns". With the state first, the lower
block of the QR factor is what remains once the state is fitted away: a small problem that holds every model
and every pole.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from bomfit.core.arrays import Floats, length
from bomfit.core.frames import axis_ra_dec_deg, direction, east_north
from bomfit.core.tensors import symmetric_product, symmetric_square
from bomfit.dynamics.propagation import Orbit
from bomfit.estimation.poles.pole_problem import PoleProblem
from bomfit.forces.models import Model, matrix_basis

STATE, FORCE = slice(0, 6), slice(6, -1)
"""The blocks of a factor, whose last row and column belong to the residuals."""
_SINGULAR = 1e-14


class Solution(NamedTuple):
    """The best orbit under one model, according to one `LinearSystem`."""

    orbit: Orbit
    chi2: float
    linear_values: Floats
    """Of the model's free parameters, then of C0 if the pole is held."""
    jet: Floats
    """sqrt(C0) times the pole, so that M = jet jet^T and C0 cannot be negative. Empty without a free pole."""

    @property
    def values(self) -> Floats:
        """The parameters, in the order of `Model.parameter_names`."""
        if not self.jet.size:
            return self.linear_values
        return np.append(self.linear_values, [self.jet @ self.jet, *axis_ra_dec_deg(self.jet)])


@dataclass(frozen=True)
class LinearSystem:
    """The weighted least-squares problem for a step from `orbit`."""

    orbit: Orbit
    columns: tuple[str, ...]
    """The forces' parameters that are unknowns beside the state."""
    factor: Floats
    """The square R of the QR factorisation of the weighted [partials | residuals]. `force_problem` and
    `unexplained_by` also work on a stack of them."""

    @property
    def chi2(self) -> float:
        """The chi2 of the orbit about which the system is linearised."""
        return float(self.factor[:, -1] @ self.factor[:, -1])

    @property
    def floor(self) -> float:
        """The chi2 that remains with every unknown free."""
        return float(self.factor[-1, -1] ** 2)

    @property
    def leverage(self) -> Floats:
        """For each unknown, the size of the weighted signal that one unit of it leaves."""
        return length(self.factor.T[:-1])

    def with_rows(self, rows: Floats) -> Self:
        """The system with more weighted rows of [partials | residual], such as a prior's."""
        return replace(self, factor=triangular_factor(self.factor, rows))

    def with_force_prior(self, sigma: float) -> Self:
        """The system with every column held to zero within `sigma`."""
        rows = np.column_stack([np.eye(len(self.leverage))[6:], -self.orbit.values(self.columns)])
        return self.with_rows(rows / sigma)

    def damped(self, strength: float) -> Self:
        """Marquardt's damping: a pull towards the present orbit, scaled to each unknown's leverage."""
        return self.with_rows(np.diag(np.append(strength * self.leverage, 0)))

    def step_to(self, orbit: Orbit) -> Floats:
        """The change of each unknown that leads from this system's orbit to `orbit`."""
        change = orbit.values(self.columns) - self.orbit.values(self.columns)
        return np.append(orbit.state - self.orbit.state, change)

    def misfit_of(self, orbit: Orbit) -> Floats:
        """The weighted residuals that `orbit` would leave, in the basis of the factor's rows."""
        return self.factor[:, -1] - self.factor[:, :-1] @ self.step_to(orbit)

    def sigmas_to(self, orbit: Orbit) -> float:
        """How far the step to `orbit` moves the weighted residuals."""
        return float(length(self.factor[:, :-1] @ self.step_to(orbit)))

    def force_problem(self) -> tuple[Floats, Floats]:
        """(A, y) such that chi2 = |y - A c|^2 + `floor`, for values c of the columns and the best state."""
        matrix = self.factor[..., FORCE, FORCE]
        return matrix, self.factor[..., FORCE, -1] + matrix @ self.orbit.values(self.columns)

    def unexplained_by(self, model: Model) -> Floats:
        """Orthonormal rows that span what the model's linear parameters cannot fit in the force problem."""
        signals = self.factor[..., FORCE, FORCE] @ model.linear_basis(self.columns)
        return np.linalg.qr(signals, mode="complete").Q[..., signals.shape[-1] :].swapaxes(-1, -2)

    def pole_problem(self, model: Model) -> PoleProblem:
        """What remains for the pole to explain, once the state and the model's other terms are fitted."""
        matrix, target = self.force_problem()
        rest = self.unexplained_by(model)
        return PoleProblem(rest @ matrix @ matrix_basis(self.columns), rest @ target, self.floor)

    def solve(self, model: Model, near_jet: Floats | None = None) -> Solution:
        """The best fit. A free pole goes to the minimum nearest `near_jet`, or else the best on the sky."""
        (matrix, target), basis = self.force_problem(), model.linear_basis(self.columns)
        jet, force = np.empty(0), np.zeros(len(self.columns))
        if model.has_pole:
            jet = self.pole_problem(model).best_jet(near_jet)
            force = matrix_basis(self.columns) @ symmetric_square(jet)
        values = pseudo_inverse(matrix @ basis) @ (target - matrix @ force)
        force = force + basis @ values
        orbit = self.orbit._replace(
            state=self.best_states(force),
            force=dict(zip(self.columns, force.tolist(), strict=True)) | dict(model.held),
        )
        return Solution(orbit, self.floor + float(np.sum((target - matrix @ force) ** 2)), values, jet)

    def best_states(self, forces: Floats) -> Floats:
        """The state that fits best for each row of values of the columns."""
        pulls = (
            self.factor[STATE, -1] - (forces - self.orbit.values(self.columns)) @ self.factor[STATE, FORCE].T
        )
        return self.orbit.state + pulls @ pseudo_inverse(self.factor[STATE, STATE]).T

    def covariance_root(self, tangents: Floats) -> Floats:
        """L with covariance L L^T for the parameters of `tangents`. Not finite if one is undetermined."""
        signals = self.factor[:, :-1] @ tangents
        scale = np.maximum(length(signals.T), 1e-300)
        _, singular, directions = np.linalg.svd(signals / scale, full_matrices=False)
        return directions.T / np.where(singular > _SINGULAR, singular, np.nan) / scale[:, None]


def tangents(model: Model, values: Floats, columns: Sequence[str]) -> Floats:
    """How the state and `columns` change with the state and the model's own parameters, at `values`."""
    force = model.linear_basis(columns)
    if model.has_pole:
        c0, ra_deg, dec_deg = values[-3:]
        force = np.hstack([force, _jet_tangents(c0, ra_deg, dec_deg, columns)])
    elif model.has_sunlit_jet:  # a turn of the pole moves both forces
        ra_deg, dec_deg, c0 = values[-3:]
        jet = _jet_tangents(c0, ra_deg, dec_deg, columns)
        force = np.hstack([force[:, :-2], force[:, -2:] + jet[:, 1:], jet[:, :1]])
    return np.block([[np.eye(6), np.zeros((6, force.shape[1]))], [np.zeros((len(columns), 6)), force]])


def _jet_tangents(c0: float, ra_deg: float, dec_deg: float, columns: Sequence[str]) -> Floats:
    """Shape (columns, 3): how the entries of M change with C0, RA and Dec."""
    pole, (east, north) = direction(ra_deg, dec_deg), east_north(ra_deg, dec_deg)
    turns = 2 * c0 * np.radians([east * np.cos(np.radians(dec_deg)), north])
    return matrix_basis(columns) @ symmetric_product(pole, np.vstack([pole, turns])).T


def triangular_factor(*rows: Floats) -> Floats:
    """R of the QR factorisation of all these rows together, padded to a square when they are too few."""
    size = rows[0].shape[-1]
    factor = np.asarray(np.linalg.qr(np.concatenate([block.reshape(-1, size) for block in rows]), mode="r"))
    return factor if len(factor) == size else np.pad(factor, ((0, size - len(factor)), (0, 0)))


def pseudo_inverse(columns: Floats) -> Floats:
    """The pseudo-inverse, by SVD after scaling: the columns' units differ by ten orders of magnitude."""
    scale = np.maximum(length(columns.T), 1e-300)
    if not columns.size:
        return columns.T
    # As numpy's pinv, whose checks take longer than the SVD of so small a matrix.
    shapes, singular, directions = np.linalg.svd(columns / scale, full_matrices=False)
    inverses = 1 / np.where(singular > _SINGULAR * singular[0], singular, np.inf)
    return directions.T @ (inverses[:, None] * shapes.T) / scale[:, None]
