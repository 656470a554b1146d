"""The numbers that a verdict quotes: one posterior of one body under both gas and sunlight."""

import msgspec

from bomfit.core.frames import angle_between_axes_deg, direction
from bomfit.records.estimate import Interval

WIDEST_RADIUS_DEG = 45.0
"""A cone with a wider 68% radius says little: with no data at all it has 72 degrees."""


class Axis(msgspec.Struct, frozen=True, kw_only=True):
    """A spin axis, by its end with RA in [0, 180). A radius is an angle about it, at either end."""

    ra_deg: float
    dec_deg: float
    radius_68_deg: float
    radius_95_deg: float
    north_probability: float
    """That this end, and not the other, is the north pole of the spin."""


class Island(msgspec.Struct, frozen=True, kw_only=True):
    """One of several separate places at which the axis may lie. Its radii hold shares of its own draws."""

    probability: float
    axis: Axis
    c0_median: float


class Posterior(msgspec.Struct, frozen=True, kw_only=True):
    """Of sunlight and balanced outgassing about one pole, under shared errors. Forces are in au/d^2."""

    C0: Interval
    """It never holds zero. Unless the finding is `beyond_sunlight`, quote only `high_95`, as a limit."""
    phi: Interval
    pole: Axis
    pole_constrained: bool
    """False if the axis could lie over much of the sky. Do not quote it then."""
    islands: list[Island]
    """The most probable first. Empty unless there are two or more."""
    density_kg_m3: Interval
    phi_from_data: bool
    """False if the intervals of phi and of the density are nearly as wide as their priors."""
    error_chi2: float | None
    """By how much the first order missed a full integration. None if that could not be made."""

    @property
    def other_islands(self) -> list[Island]:
        """All but the one that is nearest to `pole`."""
        own = direction(self.pole.ra_deg, self.pole.dec_deg)

        def distance_deg(island: Island) -> float:
            return float(angle_between_axes_deg(own, direction(island.axis.ra_deg, island.axis.dec_deg)))

        nearest = min(self.islands, key=distance_deg, default=None)
        return [island for island in self.islands if island is not nearest]
