"""What is known of the body itself: its size, and the ranges of its albedo, density and shape."""

import math
from typing import Annotated

import msgspec
from msgspec import Meta

from bomfit.forces.sunlight import phi_of
from bomfit.records.estimate import Estimate

FROM_COMA = "at most what the coma's light allows"
"""The source of a comet's diameter, if nothing but its magnitudes is known."""
_BOND_OVER_GEOMETRIC = 0.39  # the phase integral for the slope G = 0.15 (Bowell et al. 1989)
# No density in g/cm^3 reaches 30, so that slip is refused.
_LIMITS = {"albedo": (0.005, 1.0), "density_kg_m3": (30.0, 25_000.0), "axis_ratio": (0.3, 1.0)}


class BodySettings(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """The [body] table of a config. Each of the last three is one value, or the lowest and the highest."""

    absolute_magnitude: Annotated[float, Meta(ge=-5, le=40)] | None = None
    diameter_m: Annotated[float, Meta(ge=0.01, le=1e7)] | None = None
    albedo: float | tuple[float, float] | None = None
    density_kg_m3: float | tuple[float, float] | None = None
    axis_ratio: float | tuple[float, float] | None = None

    def __post_init__(self) -> None:
        for name, (least, most) in _LIMITS.items():
            if (span := self.span(name)) and not least <= span[0] <= span[1] <= most:
                raise ValueError(
                    f"{name} must be a number from {least:g} to {most:g}, or two in rising order"
                )

    def span(self, name: str) -> tuple[float, float] | None:
        """The lowest and highest value of a property, if it was given."""
        given = getattr(self, name)
        return (given, given) if isinstance(given, int | float) else given


class Property(msgspec.Struct, frozen=True):
    """A generous range, a typical value within it, and where they came from."""

    low: float
    typical: float
    high: float
    source: str


class Body(msgspec.Struct, frozen=True, kw_only=True):
    """The body by which a verdict was judged."""

    absolute_magnitude: Estimate | None
    absolute_magnitude_source: str | None
    diameter_m: Property | None
    """Of the sphere of equal volume. None if neither it nor H is known."""
    albedo: Property
    """Geometric."""
    density_kg_m3: Property
    axis_ratio: Property
    """The polar radius over the equatorial."""
    has_coma: bool = False
    """It is a comet by its designation. Unless its diameter was measured or given, that is an upper limit."""

    @property
    def size_is_a_limit(self) -> bool:
        """Whether the diameter comes from a coma's light, so that only its `high` end is known."""
        return bool(self.diameter_m and self.diameter_m.source == FROM_COMA)

    @property
    def bond_albedo(self) -> float:
        return _BOND_OVER_GEOMETRIC * self.albedo.typical

    @property
    def phi(self) -> Property | None:
        """The push of sunlight at 1 au, in au/d^2. The typical one is that on a sphere."""
        if not (size := self.diameter_m):
            return None
        density, shape = self.density_kg_m3, self.axis_ratio
        least, most = phi_of(size.high, density.high, shape.high), phi_of(size.low, density.low, shape.low)
        return Property(least, phi_of(size.typical, density.typical), most, size.source)

    @property
    def mass_kg(self) -> float | None:
        """The mass of a typical body of this size, or of the smallest body if the size is only a limit."""
        if not (size := self.diameter_m):
            return None
        diameter = size.low if self.size_is_a_limit else size.typical
        return math.pi / 6 * diameter**3 * self.density_kg_m3.typical


def diameter_m(absolute_magnitude: float, albedo: float) -> float:
    """The diameter of a sphere with this H and geometric albedo."""
    return 1.329e6 * 10 ** (-absolute_magnitude / 5) / math.sqrt(albedo)
