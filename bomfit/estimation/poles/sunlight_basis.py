"""Sunlight on any spheroid, along one orbit, as a sum of a few fixed histories of force.

The observations respond linearly to each history. The force at a few places on the orbit, the probes, says
how much of each history a body takes. So no pole, lag or shape needs an integration of its own.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from bomfit.core.arrays import Floats, Ints
from bomfit.core.frames import ra_dec_deg
from bomfit.forces import sunlight
from bomfit.forces.force import OrbitPoints

_SAMPLES = 120
_PROBES_OF_EACH_KIND = 48


@dataclass(frozen=True)
class SunlightBasis:
    """K histories of force that span sunlight on every body with these axis ratios and this albedo."""

    probes: OrbitPoints
    histories: Floats
    """Shape (points of the orbit, 3, K)."""
    from_probes: Floats
    """Shape (K, 3 x probes): from the force at the probes to the amount of each history."""
    axis_ratios: tuple[float, float]
    """The lowest and the highest."""
    bond_albedo: float

    @classmethod
    def of(
        cls, points: OrbitPoints, axis_ratios: tuple[float, float], bond_albedo: float, precision: float
    ) -> Self:
        """Histories that are weaker than the strongest by the factor `precision` are left out."""
        chosen = _probe_indices(points.days_tdb)
        sampled = _force(points, *sample_spins(axis_ratios), bond_albedo)
        mixtures, sizes, shapes = np.linalg.svd(sampled[:, chosen].reshape(_SAMPLES, -1), full_matrices=False)
        kept = sizes > precision * sizes[0]
        histories = np.tensordot(sampled, mixtures[:, kept] / sizes[kept], (0, 0))
        return cls(_some_of(points, chosen), histories, shapes[kept], axis_ratios, bond_albedo)

    def with_fewer_probes(self) -> Self:
        """A basis that is faster to evaluate: it keeps the probes that tell the histories apart best."""
        left, chosen = self.from_probes.copy(), set()
        for _ in range(len(left)):  # Gram-Schmidt with pivoting
            pivot = np.sum(left**2, axis=0).argmax()
            left -= np.outer(left[:, pivot], left[:, pivot] @ left) / (left[:, pivot] @ left[:, pivot])
            chosen.add(pivot // 3)
        kept = np.array(sorted(chosen))
        shapes = self.from_probes.reshape(len(left), -1, 3)[:, kept].reshape(len(left), -1)
        return replace(
            self, probes=_some_of(self.probes, kept), from_probes=np.asarray(np.linalg.pinv(shapes.T))
        )

    def at_probes(self, poles: Floats, lambda0: Floats, axis_ratio: Floats) -> Floats:
        """The force of a phi of 1 on each body, shape (..., 3 x probes). `poles` has shape (..., 3)."""
        force = _force(self.probes, poles, lambda0, axis_ratio, self.bond_albedo)
        return force.reshape(*force.shape[:-2], -1)


def sample_spins(axis_ratios: tuple[float, float]) -> tuple[Floats, Floats, Floats]:
    """The poles, lags and axis ratios of bodies that cover all three evenly."""
    count = np.arange(_SAMPLES)
    lag_place = np.cos(np.pi * (count * 5 % 12 + 0.5) / 12)  # the force is smooth in (lag - 1) / (lag + 1)
    shapes = np.interp(count * 0.754_878 % 1, [0, 1], axis_ratios)
    return spiral_poles(_SAMPLES), (1 + lag_place) / (1 - lag_place), shapes


def spiral_poles(count: int) -> Floats:
    """Unit vectors that cover the sphere evenly."""
    z, longitude = (2 * np.arange(count) + 1) / count - 1, np.arange(count) * np.pi * (3 - np.sqrt(5))
    return np.column_stack([np.sqrt(1 - z**2) * np.cos(longitude), np.sqrt(1 - z**2) * np.sin(longitude), z])


def _force(points: OrbitPoints, poles: Floats, lambda0: Floats, axis_ratio: Floats, albedo: float) -> Floats:
    ra_deg, dec_deg = ra_dec_deg(poles[..., None, :])
    return sunlight.acceleration(
        points, 1.0, lambda0[..., None], ra_deg, dec_deg, axis_ratio[..., None], albedo
    )


def _some_of(points: OrbitPoints, chosen: Ints) -> OrbitPoints:
    return OrbitPoints(points.days_tdb[chosen], points.position[chosen], points.velocity[chosen])


def _probe_indices(days_tdb: Floats) -> Ints:
    """Half are spread as the steps are, and so are dense at perihelion. Half are spread evenly in time.

    Irrational strides keep both kinds out of step with the orbit.
    """
    count = np.arange(_PROBES_OF_EACH_KIND)
    as_steps = (count * 0.618_034 % 1 * len(days_tdb)).astype(int)
    evenly = np.interp(count * 0.754_878 % 1, [0, 1], [days_tdb.min(), days_tdb.max()])
    return np.union1d(as_steps, np.abs(days_tdb - evenly[:, None]).argmin(axis=1))
