"""What several formats need beside the stored elements: units, g(r)'s constants, and a, n and M."""

import math

import numpy as np

from bomfit.core.arrays import Floats
from bomfit.core.constants import GM_SUN
from bomfit.core.orbit import Elements, ForceLaw
from bomfit.forces.registry import PARAMETERS
from bomfit.services.jpl_solution import LAW_CONSTANTS

SLOPE_G = 0.15
"""The usual assumption for the magnitude's slope, which bomfit does not fit."""

_ACCELERATION = "au/d^2"
_UNITS = {"C0": _ACCELERATION, "DT": "d", "q_au": "au", "tp_jd_tdb": "d", "phi": _ACCELERATION}


def unit_of(name: str) -> str | None:
    """The unit of an element or of a model's parameter, or None for a pure number."""
    if name in _UNITS:
        return _UNITS[name]
    if name.endswith("_deg"):
        return "deg"
    return _ACCELERATION if name in PARAMETERS and PARAMETERS[name].is_linear else None


def law_constants(law: ForceLaw) -> dict[str, float]:
    """g(r) under JPL's names. All five are needed, since JPL takes a missing one from water ice."""
    return dict(zip(LAW_CONSTANTS, map(float, law), strict=True))


def derived_elements(elements: Elements, epoch_jd_tdb: float) -> dict[str, tuple[float, Floats]]:
    """More elements, by SBDB's names: each one's value, and its gradient with respect to `Elements`.

    They are a (au), n (deg/d) and the mean anomaly ma (deg), and for an ellipse the period per (d) and the
    aphelion distance ad (au). A hyperbola has a < 0.
    """
    q, e, since_perihelion = elements.q_au, elements.e, epoch_jd_tdb - elements.tp_jd_tdb
    d_q, d_e, *_, d_tp = np.eye(6)
    a = q / (1 - e)
    d_a = (d_q + a * d_e) / (1 - e)
    n = math.degrees(math.sqrt(GM_SUN / abs(a) ** 3))
    d_n = -1.5 * n / a * d_a
    anomaly, d_anomaly = n * since_perihelion, since_perihelion * d_n - n * d_tp
    derived = {"a": (a, d_a), "n": (n, d_n), "ma": (anomaly % 360 if e < 1 else anomaly, d_anomaly)}
    if e < 1:
        derived |= {"per": (360 / n, -360 / n**2 * d_n), "ad": (2 * a - q, 2 * d_a - d_q)}
    return derived
