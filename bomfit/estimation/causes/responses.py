"""What each force would leave in the observations, to first order about one orbit."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from bomfit.core.arrays import Floats
from bomfit.core.frames import ra_dec_deg
from bomfit.core.tensors import symmetric_square
from bomfit.dynamics.propagation import Orbit
from bomfit.estimation.linear import FORCE, STATE, LinearSystem, pseudo_inverse
from bomfit.estimation.poles.sunlight_basis import SunlightBasis, sample_spins
from bomfit.estimation.problem import Evaluation, Problem
from bomfit.forces import sunlight
from bomfit.forces.models import STANDARD_COLUMNS
from bomfit.forces.registry import derivatives

_N_STANDARD = len(STANDARD_COLUMNS)
_BASIS_PRECISION = 1e-4
_FAINTEST_SIGMAS = 0.02  # a direction in which the strongest sunlight moves the data less is left out


class Spins(NamedTuple):
    """N spinning spheroids."""

    poles: Floats
    """North poles as ICRF unit vectors, shape (N, 3)."""
    lambda0: Floats
    axis_ratio: Floats


class ForceRows(NamedTuple):
    """The observations' weighted rows: the state, the standard columns, sunlight's basis, the residuals."""

    orbit: Orbit
    """The state about which they are linear, with no force."""
    rows: Floats
    basis: SunlightBasis

    @classmethod
    def of(
        cls, problem: Problem, evaluation: Evaluation, axis_ratios: tuple[float, float], bond_albedo: float
    ) -> Self:
        """The forces' rows for spheroids whose axis ratio lies between the two `axis_ratios`."""
        quadrature = problem.quadrature(evaluation)
        basis = SunlightBasis.of(quadrature.points, axis_ratios, bond_albedo, _BASIS_PRECISION)
        forces = np.concatenate([derivatives(quadrature.points, {}, STANDARD_COLUMNS), basis.histories], 2)
        rows = problem.rows_for(evaluation, quadrature, forces)
        return cls(evaluation.orbit._replace(force={}), rows, basis.with_fewer_probes())


@dataclass(frozen=True)
class Responses:
    """The data and the forces' signals as short vectors, with the state fitted away.

    For any force, chi2 = `floor` + |`target` - its signal|^2.
    """

    force_rows: ForceRows
    factor: Floats
    """The triangular factor of `force_rows`, under the errors that are assumed."""
    target: Floats
    floor: float
    standard: Floats
    """Shape (signal, 9): the signals of one unit of A1, A2, A3 and each entry of M."""
    outward: Floats
    """Shape (signal, probes): the signal of sunlight's outward part at each probe."""
    about_pole: Floats
    """Shape (3, signal, 2 x probes): that of the axial and sideways parts, by the pole's coordinates."""

    @classmethod
    def of(cls, force_rows: ForceRows, factor: Floats, most_phi: float) -> Self:
        """Keep the directions in which a force can show. `most_phi` is the strongest sunlight to be tried."""
        basis, signals = force_rows.basis, factor[FORCE, FORCE]
        of_probes = signals[:, _N_STANDARD:] @ basis.from_probes
        sampled = basis.at_probes(*sample_spins(basis.axis_ratios)) @ of_probes[_N_STANDARD:].T
        _, sizes, directions = np.linalg.svd(sampled / np.sqrt(len(sampled)), full_matrices=False)
        others = np.pad(directions[sizes * most_phi > _FAINTEST_SIGMAS], ((0, 0), (_N_STANDARD, 0)))
        kept = np.vstack([np.eye(_N_STANDARD, len(signals)), others])

        target = kept @ factor[FORCE, -1]
        floor = float(factor[6:, -1] @ factor[6:, -1] - target @ target)
        per_force = (kept @ of_probes).reshape(len(kept), -1, 3) / basis.probes.r_au**2
        radial = basis.probes.radial
        about_pole = np.concatenate([per_force, np.cross(radial, per_force)], axis=1).transpose(2, 0, 1)
        outward = np.sum(per_force * radial, axis=2)
        standard = kept @ signals[:, :_N_STANDARD]
        return cls(force_rows, factor, target, floor, standard, outward, np.ascontiguousarray(about_pole))

    def of_sunlight(self, spins: Spins) -> Floats:
        """The signal of a phi of 1 au/d^2 on each body, shape (signal, N)."""
        probes = self.force_rows.basis.probes
        outward, *others = sunlight.parts(
            probes.radial @ spins.poles.T,
            probes.r_au,
            spins.lambda0,
            spins.axis_ratio,
            self.force_rows.basis.bond_albedo,
        )
        turning = self.about_pole @ np.concatenate(others)
        return self.outward @ outward + np.einsum("ikn,ni->kn", turning, spins.poles)

    def of_jet(self, poles: Floats) -> Floats:
        """The signal of a C0 of 1 au/d^2 about each pole, shape (signal, N)."""
        return self.standard[:, 3:] @ symmetric_square(poles).T

    def system_without(self, signal: Floats) -> LinearSystem:
        """The problem of the standard columns, once `signal` has been taken from the data."""
        left = self.target - signal
        factor = np.zeros((7 + _N_STANDARD,) * 2)
        factor[STATE, STATE], factor[FORCE, FORCE] = np.eye(6), self.standard[:_N_STANDARD]
        factor[FORCE, -1] = left[:_N_STANDARD]
        factor[-1, -1] = np.sqrt(self.floor + left[_N_STANDARD:] @ left[_N_STANDARD:])
        return LinearSystem(self.force_rows.orbit, STANDARD_COLUMNS, factor)

    def orbits_of(self, spins: Spins, phi: Floats, standard_values: Floats) -> list[Orbit]:
        """For each of N bodies, the orbit that fits best under its sunlight and its `standard_values`.

        Those are the values of the standard columns, shape (N, 9).
        """
        basis, start = self.force_rows.basis, self.force_rows.orbit
        of_histories = phi[:, None] * basis.at_probes(*spins) @ basis.from_probes.T
        of_forces = np.hstack([standard_values, of_histories]) @ self.factor[STATE, FORCE].T
        shifts = (self.factor[STATE, -1] - of_forces) @ pseudo_inverse(self.factor[STATE, STATE]).T
        albedos = np.full(len(phi), basis.bond_albedo)
        of_sunlight = phi, spins.lambda0, *ra_dec_deg(spins.poles), spins.axis_ratio, albedos
        names = [*STANDARD_COLUMNS, *(parameter.name for parameter in sunlight.SUNLIGHT.parameters)]
        forces = np.column_stack([standard_values, *of_sunlight]).tolist()
        return [
            Orbit(start.epoch_days_tdb, start.state + shift, dict(zip(names, values, strict=True)))
            for shift, values in zip(shifts, forces, strict=True)
        ]

    def orbit_of(self, spin: Spins, phi: float, standard_values: Floats) -> Orbit:
        """`orbits_of` for one body."""
        return self.orbits_of(spin, np.array([phi]), standard_values[None])[0]
