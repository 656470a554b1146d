"""Units and physical constants. Lengths are in au and times in days unless a name says otherwise."""

import math

AU_KM = 149_597_870.7
DAY_S = 86_400.0
AU_DAY2_IN_M_S2 = 1000 * AU_KM / DAY_S**2
YEAR_DAYS = 365.25
LIGHT_KM_S = 299_792.458
LIGHT_AU_DAY = LIGHT_KM_S * DAY_S / AU_KM

ARCSEC_PER_RAD = 180 * 3600 / math.pi

JD_J2000 = 2_451_545.0
JD_MJD_ZERO = 2_400_000.5
MJD_J2000 = JD_J2000 - JD_MJD_ZERO

GM_SUN = 2.959_122_082_841_195_6e-4  # au^3/d^2, DE440
EARTH_RADIUS_KM = 6378.137  # equatorial, the unit of the MPC's parallax constants
OBLIQUITY_J2000_RAD = 84_381.448 / ARCSEC_PER_RAD  # IAU 1976, which defines JPL's ecliptic

APPARITION_GAP_DAYS = 60.0
"""A longer gap between observations begins a new apparition."""
