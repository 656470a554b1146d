"""The part of a result that belongs to the model `sunlight`. docs/results.md describes it."""

from typing import Literal

import msgspec

from bomfit.records.estimate import Interval
from bomfit.records.poles import Region


class SunlightPoint(msgspec.Struct, frozen=True, kw_only=True):
    """The full fit with one pole held."""

    ra_deg: float
    dec_deg: float
    phi: float
    lambda0: float
    chi2: float
    credibility: float
    """The probability of the smallest region that holds this pole."""


class SunlightResult(msgspec.Struct, frozen=True, kw_only=True):
    """The regions are out of the whole sphere's 41,253 square degrees."""

    regions: list[Region]
    phi_interval: Interval
    lambda0_interval: Interval
    phi_follows_size: bool
    """Whether phi had the prior that the body's size gives. Otherwise any phi was as likely as any other."""
    minimum: SunlightPoint
    minimum_not_quoted: Literal["runaway", "improbable"] | None
    given_pole: SunlightPoint | None
    error_chi2: float
    """The most by which the map missed the chi2 of these full fits."""
    area_to_mass_m2_kg: Interval
    density_kg_m3: Interval | None
    """For the typical diameter. None if the size is unknown."""
    thermal_inertia: Interval | None
    """In J m^-2 K^-1 s^-1/2. None if the rotation period is unknown."""
