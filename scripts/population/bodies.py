"""Orbits, sizes and forces. A body is drawn as a survey finds it: near Earth, and just bright enough."""

from typing import NamedTuple

import numpy as np

from bomfit.core.arrays import Floats, length, unit
from bomfit.core.constants import AU_KM, DAY_S, JD_J2000, MJD_J2000
from bomfit.core.frames import ra_dec_deg
from bomfit.core.orbit import Elements, elements_from_state
from bomfit.dynamics.ephemeris import Ephemeris, MajorBody

FIRST_MJD, LAST_MJD = 51_179, 60_675  # 1999 to 2024
_DISCOVERY_MAGNITUDES = (18.5, 21.0)


class Discovery(NamedTuple):
    """A body on the day when it is first seen. The state is barycentric."""

    absolute_magnitude: float
    day_mjd: int
    state: Floats
    elements: Elements


def diameter_m(absolute_magnitude: float) -> float:
    """For a geometric albedo of 0.15."""
    return float(1.329e6 * 10 ** (-absolute_magnitude / 5) / np.sqrt(0.15))


def draw_discovery(random: np.random.Generator, ephemeris: Ephemeris) -> Discovery:
    """The known objects' H has two humps, of kilometre bodies' tail and of small ones that passed close."""
    h = float(np.clip(random.normal(20.3, 1.7) if random.random() < 0.4 else random.normal(25, 1.9), 16, 30))
    day_mjd = int(FIRST_MJD + (LAST_MJD - FIRST_MJD - 100) * random.random() ** 0.55)  # surveys have grown
    days = day_mjd - MJD_J2000
    sun, earth = (ephemeris.states(body, days)[0] for body in (MajorBody.SUN, MajorBody.EARTH))
    while True:
        # Near opposition, distance x (1 au + distance) sets the brightness. The phase costs 0.8 magnitudes.
        product = 10 ** ((random.uniform(*_DISCOVERY_MAGNITUDES) - 0.8 - h) / 5)
        away = unit(unit((earth - sun)[:3]) + 0.4 * random.standard_normal(3))
        position = earth[:3] + (np.sqrt(0.25 + product) - 0.5) * away
        circular = earth[3:] / np.sqrt(length(position - sun[:3]))
        state = np.append(position, circular + random.normal(0, 7, 3) * DAY_S / AU_KM)
        elements = elements_from_state(state - sun, days + JD_J2000)
        if 0.3 < elements.q_au < 1.3 and elements.q_au < 3.2 * (1 - elements.e):
            return Discovery(round(h, 2), day_mjd, state, elements)


def outgassing(random: np.random.Generator) -> dict[str, float]:
    """Any pole, and a C0 from 3e-12 to 3e-9 au/d^2, uniform in its logarithm."""
    ra_deg, dec_deg = map(float, ra_dec_deg(random.standard_normal(3)))
    return {"C0": 3 * 10 ** random.uniform(-12, -9), "ra_deg": ra_deg, "dec_deg": dec_deg}


def yarkovsky(random: np.random.Generator, absolute_magnitude: float) -> dict[str, float]:
    """Bennu's A2 of 4.6e-14 au/d^2 at 490 m, scaled to this size and to any obliquity."""
    return {"A2": 4.6e-14 * 490 / diameter_m(absolute_magnitude) * random.uniform(-1, 1)}
