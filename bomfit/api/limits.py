"""The range and the unit of each number that a command and its call both take.

`--help` reads these, so nothing is imported here.
"""

_STRONGEST_AU_DAY2 = 1e-5
_STRENGTH = (0, _STRONGEST_AU_DAY2), "au / d2"
_COMPONENT = (-_STRONGEST_AU_DAY2, _STRONGEST_AU_DAY2), "au / d2"

SIMULATION: dict[str, tuple[tuple[float, float], str]] = {
    "c0": _STRENGTH,
    "a1": _COMPONENT,
    "a2": _COMPONENT,
    "a3": _COMPONENT,
    "dt": ((-200, 200), "d"),
    "phi": _STRENGTH,
    "lambda0": ((0, 1e4), ""),
    "axis_ratio": ((0.3, 1), ""),
    "bond_albedo": ((0, 1), ""),
    "noise": ((0, 60), "arcsec"),
}
FORECAST: dict[str, tuple[tuple[float, float], str]] = {
    "limit": ((0, 50), "mag"),
    "altitude": ((0, 90), "deg"),
    "sigma": ((1e-4, 3600), "arcsec"),
    "absolute_magnitude": ((-5, 40), "mag"),
}
FORECAST_STEP_DAYS = (1, 3660)
CLONES = (20, 5000)
DEFAULT_CLONES = 200
RADAR_MHZ = (1, 1e6)
WORKERS = (1, 1024)
FIGURE_WIDTH_IN = (3.0, 20.0)
