"""Orbital elements, their conversion to and from states, and the starting orbit that a fit is given."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from bomfit.core.arrays import Floats, unit
from bomfit.core.constants import GM_SUN
from bomfit.core.frames import ecliptic_from_icrf, icrf_from_ecliptic
from bomfit.core.warnings import CodedWarning


class Elements(NamedTuple):
    """Heliocentric osculating elements of any conic, on the J2000 ecliptic."""

    q_au: float
    e: float
    i_deg: float
    node_deg: float
    peri_deg: float
    tp_jd_tdb: float


class ForceLaw(NamedTuple):
    """How a nongravitational force falls with the distance r from the Sun, after Marsden et al. 1973.

    g(r) = scale (r/r0)^-m [1 + (r/r0)^n]^-k. Call it with r in au. The default is (1 au / r)^2.
    """

    scale: float = 1.0
    r0_au: float = 1.0
    m: float = 2.0
    n: float = 0.0
    k: float = 0.0

    def __call__(self, r_au: Floats | float) -> Floats:
        x = np.asarray(r_au) / self.r0_au
        return self.scale * x**-self.m * (1 + x**self.n) ** -self.k


WATER_ICE = ForceLaw(scale=0.1112620426, r0_au=2.808, m=2.15, n=5.093, k=4.6142)


@dataclass(frozen=True)
class StartingOrbit:
    """An earlier solution, such as JPL's, from which a fit or a simulation starts.

    `accelerations` are in au/d^2 and multiply `law`. They are any of A1, A2 and A3, and from a result of
    bomfit also the entries of the outgassing's matrix. With them may come the delay DT, in days.
    `label` says whose solution it is.
    """

    epoch_jd_tdb: float
    elements: Elements
    accelerations: dict[str, float] = field(default_factory=dict)
    law: ForceLaw = field(default_factory=ForceLaw)
    absolute_magnitude: float | None = None
    label: str = ""
    designations: tuple[str, ...] = ()
    """What the source calls the object, as `designations.normalise` spells it."""
    diameter_m: float | None = None
    diameter_year: int | None = None
    """When the diameter was published, if the source says."""
    warnings: tuple[CodedWarning, ...] = ()
    """For what the source gives and was not taken, such as an H of 99."""


def perifocal_axes(elements: Elements) -> Floats:
    """The orbit's own axes, as the rows of a 3 x 3 matrix that rotates ICRF vectors into its frame.

    They point to perihelion, 90 degrees ahead of it, and along the orbit's angular momentum.
    """
    i, node, peri = np.radians([elements.i_deg, elements.node_deg, elements.peri_deg])
    to_node = np.array([np.cos(node), np.sin(node), 0.0])
    normal = np.array([np.sin(i) * np.sin(node), -np.sin(i) * np.cos(node), np.cos(i)])
    to_perihelion = np.cos(peri) * to_node + np.sin(peri) * np.cross(normal, to_node)
    return icrf_from_ecliptic(np.array([to_perihelion, np.cross(normal, to_perihelion), normal]))


def state_from_elements(elements: Elements, epoch_jd_tdb: float) -> Floats:
    """The heliocentric ICRF position and velocity at the epoch, by two-body motion on any conic.

    The shape is (6,), in au and au/d.
    """
    q, e = elements.q_au, elements.e
    anomaly = _solve_kepler(q, e, epoch_jd_tdb - elements.tp_jd_tdb)
    c0, c1, c2, _ = _stumpff(GM_SUN * (1 - e) / q * anomaly**2)
    momentum = math.sqrt(GM_SUN * q * (1 + e))
    r = q + GM_SUN * e * anomaly**2 * c2
    position = [q - GM_SUN * anomaly**2 * c2, momentum * anomaly * c1]
    velocity = [-GM_SUN * anomaly * c1 / r, momentum * c0 / r]
    return (np.array([position, velocity]) @ perifocal_axes(elements)[:2]).ravel()


def elements_from_state(heliocentric_icrf: Floats, epoch_jd_tdb: float) -> Elements:
    """The osculating elements of a position and velocity, shape (6,), in au and au/d.

    Of an ellipse's perihelion passages, the one nearest to the epoch is given.
    """
    position, velocity = ecliptic_from_icrf(heliocentric_icrf.reshape(2, 3))
    momentum = np.cross(position, velocity)
    normal = unit(momentum)
    eccentricity = np.cross(velocity, momentum) / GM_SUN - unit(position)
    e = float(np.linalg.norm(eccentricity))
    q = float(momentum @ momentum) / GM_SUN / (1 + e)
    node = math.atan2(normal[0], -normal[1])
    to_node = np.array([math.cos(node), math.sin(node), 0.0])
    ahead = np.cross(normal, to_node)
    peri = math.atan2(eccentricity @ ahead, eccentricity @ to_node)
    true_anomaly = math.atan2(position @ ahead, position @ to_node) - peri
    return Elements(
        q_au=q,
        e=e,
        i_deg=math.degrees(math.atan2(math.hypot(normal[0], normal[1]), normal[2])),
        node_deg=math.degrees(node) % 360 % 360,  # the first modulo rounds a tiny negative angle up to 360
        peri_deg=math.degrees(peri) % 360 % 360,
        tp_jd_tdb=epoch_jd_tdb - _days_since_perihelion(q, e, _universal_anomaly(q, e, true_anomaly)),
    )


# The universal anomaly s, with ds = dt / r, serves ellipses, parabolas and hyperbolas alike.


def _stumpff(z: float) -> tuple[float, float, float, float]:
    """The Stumpff functions c0 to c3, which stand in for the sine and cosine on any conic."""
    if abs(z) < 1:  # the closed forms cancel here
        c2, c3 = (sum((-z) ** j / math.factorial(2 * j + k) for j in range(10)) for k in (2, 3))
        return 1 - z * c2, 1 - z * c3, c2, c3
    root = math.sqrt(abs(z))
    c0, c1 = (math.cos(root), math.sin(root) / root) if z > 0 else (math.cosh(root), math.sinh(root) / root)
    return c0, c1, (1 - c0) / z, (1 - c1) / z


def _days_since_perihelion(q: float, e: float, anomaly: float) -> float:
    return q * anomaly + GM_SUN * e * anomaly**3 * _stumpff(GM_SUN * (1 - e) / q * anomaly**2)[3]


def _universal_anomaly(q: float, e: float, true_anomaly: float) -> float:
    half_tangent = math.tan(true_anomaly / 2)
    z = (1 - e) / (1 + e) * half_tangent**2
    root = math.sqrt(abs(z))
    stretch = 1.0 if z == 0 else (math.atan(root) if z > 0 else math.atanh(root)) / root
    return 2 * half_tangent * stretch * math.sqrt(q / (GM_SUN * (1 + e)))


def _solve_kepler(q: float, e: float, days: float) -> float:
    """The universal anomaly at `days` after perihelion.

    Bisection always works, since time rises steadily with the anomaly, and a fit needs only a few of these.
    """
    low, high = 0.0, 1.0
    while _days_since_perihelion(q, e, high) < abs(days):
        low, high = high, 2 * high
    for _ in range(70):
        middle = (low + high) / 2
        low, high = (middle, high) if _days_since_perihelion(q, e, middle) < abs(days) else (low, middle)
    return math.copysign(high, days)
