"""Sunlight on a spinning oblate spheroid: its pressure, and the recoil of the heat that it leaves.

These are the equations of Farnocchia et al. 2025 as kete 3.2 has them. docs/sunlight.md writes them out.
The force falls as 1/r^2 whatever the run's g(r), and has no seasonal lag.
"""

import math
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from bomfit.core.arrays import Floats, dot
from bomfit.core.constants import AU_DAY2_IN_M_S2, LIGHT_KM_S
from bomfit.core.frames import direction
from bomfit.core.tensors import FROBENIUS
from bomfit.forces.force import Force, OrbitPoints, Parameter
from bomfit.forces.outgassing import MATRIX_ENTRIES

Size = TypeVar("Size", float, Floats)

_FLUX_W_M2 = 1361.0  # at 1 au
_PRESSURE_PA = _FLUX_W_M2 / (1000 * LIGHT_KM_S)
_EMISSION_W_M2_K4 = 0.9 * 5.670_374_419e-8  # an emissivity of 0.9
LOG_LAMBDA0_SIGMA = math.log(10)  # dust that turns in days has 0.01, and rock that turns in a minute 100

MOST_PER_PHI = (
    {"A1": 1.45},
    {"A2": 0.1},
    {"A3": 0.1},
    dict(zip(MATRIX_ENTRIES, 1 / FROBENIUS, strict=True)),
)
"""The most of A1, A2, A3 and a pole's C0 that one unit of phi is allowed to give, all at once. A sphere gives
at most 1.44, 0.092, 0 and 0.44, so this also holds shapes and spins that the model does not have."""


def acceleration(
    points: OrbitPoints,
    phi: float,
    lambda0: ArrayLike,
    ra_deg: ArrayLike,
    dec_deg: ArrayLike,
    axis_ratio: ArrayLike,
    bond_albedo: float,
) -> Floats:
    """`phi` is the pressure on a black disc of the equator's size at 1 au, as an acceleration in au/d^2.

    `lambda0` is the thermal lag parameter at 1 au, and (`ra_deg`, `dec_deg`) the north pole of the spin.
    These three and `axis_ratio` may be arrays of shape (..., 1), which gives shape (..., N, 3).
    """
    pole, radial, r_au = direction(ra_deg, dec_deg), points.radial, points.r_au[:, 0]
    sizes = parts(dot(pole, radial), r_au, np.asarray(lambda0), np.asarray(axis_ratio), bond_albedo)
    outward, axial, sideways = ((phi / r_au**2 * size)[..., None] for size in sizes)
    return outward * radial + axial * pole + sideways * np.cross(pole, radial)


def parts(
    season: Floats, r_au: Floats, lambda0: Floats, axis_ratio: Floats, bond_albedo: float
) -> tuple[Floats, Floats, Floats]:
    """The force over phi / r^2: away from the Sun, along the pole s, and along s x e_r.

    `season` is s . e_r, the sine of the latitude at which the Sun is underfoot. The arrays broadcast.
    """
    across, along, _ = shape_factors(axis_ratio)
    silhouette = np.sqrt(axis_ratio**2 + (1 - axis_ratio**2) * season**2)
    root = np.sqrt(silhouette)  # two roots are faster than a power of 0.75
    lag = lambda0 * r_au**1.5 / (root * np.sqrt(root))
    heat = 4 / 9 * across * (1 - bond_albedo) / (1 + 2 * lag * (1 + lag))
    sideways = heat * lag
    dayside = 4 / 9 * across * bond_albedo + heat + sideways
    return silhouette + dayside, (4 / 9 * along - dayside) * season, sideways


def shape_factors(axis_ratio: ArrayLike) -> tuple[Floats, Floats, Floats]:
    """The recoil across the axis, that along it, and the surface's area, each over a sphere's.

    `axis_ratio` is the polar radius over the equatorial one, which the sphere has.
    """
    is_sphere = np.greater(axis_ratio, 0.9999)  # the formulae are 0 / 0 for a sphere
    ratio2 = np.where(is_sphere, 0.5, axis_ratio) ** 2
    eccentricity2 = 1 - ratio2
    stretch = np.arctanh(np.sqrt(eccentricity2)) / np.sqrt(eccentricity2)
    across = 0.75 * ratio2 / eccentricity2 * ((1 + eccentricity2) * stretch - 1)
    along, area = 1.5 / eccentricity2 * (1 - ratio2 * stretch), (1 + ratio2 * stretch) / 2
    return np.where(is_sphere, 1, across), np.where(is_sphere, 1, along), np.where(is_sphere, 1, area)


def phi_of(diameter_m: Size, density_kg_m3: Size | float, axis_ratio: Size | float = 1.0) -> Size:
    """Sunlight's strength phi, in au/d^2. The diameter is that of the sphere of equal volume."""
    return 1.5 * _PRESSURE_PA / (density_kg_m3 * diameter_m * axis_ratio ** (2 / 3)) / AU_DAY2_IN_M_S2


def area_to_mass_m2_kg(phi: float) -> float:
    """The area-to-mass ratio of the body, seen from its pole."""
    return phi * AU_DAY2_IN_M_S2 / _PRESSURE_PA


def lambda0_of(thermal_inertia: float, period_h: float, axis_ratio: float, bond_albedo: float) -> float:
    """The thermal parameter lambda0, from a thermal inertia in J m^-2 K^-1 s^-1/2."""
    area = float(shape_factors(axis_ratio)[2])
    stored = thermal_inertia * area**0.75 * math.sqrt(math.pi / (7200 * period_h))
    return stored / (_EMISSION_W_M2_K4**0.25 * ((1 - bond_albedo) * _FLUX_W_M2) ** 0.75)


SUNLIGHT = Force(
    name="sunlight",
    acceleration=acceleration,
    parameters=(
        Parameter("phi"),
        Parameter("lambda0", default=1.0, step=1e-5, log_sigma=LOG_LAMBDA0_SIGMA),
        Parameter("ra_deg", step=1e-3, widest_sigma=104.0),  # these two of a pole that may be anywhere
        Parameter("dec_deg", step=1e-3, widest_sigma=39.0),
        Parameter("axis_ratio", default=0.8, step=1e-4),
        Parameter("bond_albedo", default=0.06, step=1e-5),
    ),
    terms={"sunlight": ("phi", "lambda0", "ra_deg", "dec_deg")},
    has_signed_pole=True,
)
