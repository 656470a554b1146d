"""A family of orbits as small steps from its centre, along one integration with partials."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from bomfit.core.arrays import Floats
from bomfit.core.frames import direction
from bomfit.dynamics.propagation import Orbit, Propagator
from bomfit.dynamics.quadrature import Quadrature
from bomfit.dynamics.trajectory import Trajectory
from bomfit.estimation.linear import triangular_factor
from bomfit.estimation.poles.sunlight_basis import SunlightBasis
from bomfit.estimation.prediction.family import OrbitFamily
from bomfit.forces.registry import derivatives

# Radar fixes the drift that sunlight causes to a part in a thousand, and that is a small part of the force.
_BASIS_PRECISION = 1e-6


@dataclass(frozen=True)
class FirstOrder:
    """The trajectory's partials are for the state, the family's columns, and then sunlight's histories."""

    family: OrbitFamily
    propagator: Propagator
    span_days_tdb: tuple[float, float]
    trajectory: Trajectory
    basis: SunlightBasis | None
    """For a family of draws, which differ in their sunlight."""

    @classmethod
    def of(cls, family: OrbitFamily, propagator: Propagator, span_days_tdb: tuple[float, float]) -> Self:
        """Integrate the centre over the span. Raises PropagationError."""
        trajectory = propagator.propagate(family.centre, *span_days_tdb, partials=family.columns)
        if not family.draws:
            return cls(family, propagator, span_days_tdb, trajectory, None)
        quadrature = Quadrature(trajectory, propagator.ephemeris, propagator.law)
        shapes = [draw.force["axis_ratio"] for draw in family.draws]
        basis = SunlightBasis.of(
            quadrature.points,
            (min(shapes), max(shapes)),
            family.centre.force["bond_albedo"],
            _BASIS_PRECISION,
        )
        forces = np.concatenate([derivatives(quadrature.points, {}, family.columns), basis.histories], axis=2)
        return cls(family, propagator, span_days_tdb, quadrature.with_partials_of(forces), basis)

    @cached_property
    def root(self) -> Floats:
        """L, with L L^T the mean square of the steps from the centre to the family's orbits."""
        family = self.family
        if not family.draws:
            return family.root
        gaussian = np.pad(family.root, ((0, self.trajectory.n_partials - len(family.root)), (0, 0)))
        return triangular_factor(gaussian.T, self.steps_to(family.draws).T / np.sqrt(len(family.draws))).T

    def steps_to(self, orbits: Sequence[Orbit]) -> Floats:
        """The step from the centre to each orbit, shape (the trajectory's partials, orbits)."""
        steps = np.array([self.family.step_to(orbit) for orbit in orbits])
        if self.basis:
            amounts = _sunlight_amounts(self.basis, [self.family.centre, *orbits])
            steps = np.hstack([steps, amounts[1:] - amounts[0]])
        return steps.T


def _sunlight_amounts(basis: SunlightBasis, orbits: Sequence[Orbit]) -> Floats:
    """How much of each history the sunlight of each orbit holds, shape (orbits, histories)."""
    names = ("phi", "lambda0", "ra_deg", "dec_deg", "axis_ratio")
    phi, lambda0, ra_deg, dec_deg, axis_ratio = np.array([orbit.values(names) for orbit in orbits]).T
    return (
        phi[:, None] * basis.at_probes(direction(ra_deg, dec_deg), lambda0, axis_ratio) @ basis.from_probes.T
    )
