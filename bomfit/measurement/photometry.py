"""The absolute magnitude H, from the magnitudes that come with the astrometry."""

import math
from collections import Counter

import numpy as np

from bomfit.core.arrays import Floats, Ints, Mask, dot, unit
from bomfit.core.warnings import CodedWarning
from bomfit.dynamics.trajectory import Trajectory
from bomfit.measurement.observers import Observers
from bomfit.measurement.optical import observe
from bomfit.measurement.visibility import Circumstances

# V less the magnitude in each band, for an ordinary asteroid, as the MPC converts them.
_V_MINUS_BAND = {
    "V": 0.0, "v": 0.0, "B": -0.8, "R": 0.4, "I": 0.8, "C": 0.4, "W": 0.4, "G": 0.28, "c": -0.05, "o": 0.33,
    "g": -0.28, "r": 0.23, "i": 0.39, "z": 0.37, "y": 0.36, "w": 0.16, "u": -2.5, "U": -1.3,
    "L": 0.2, "Y": 0.7, "J": 1.2, "H": 1.4, "K": 1.7,
}  # fmt: skip
# ADES adds the system's letter to that of the band, as in Sr (Sloan), Pw (Pan-STARRS) and Rc (Cousins).
_V_MINUS_BAND |= {system + band: _V_MINUS_BAND[band] for system in "SPLA" for band in "ugrizywco"}
_V_MINUS_BAND |= {"Uj": -1.3, "Vj": 0.0, "Bj": -0.8, "Rc": 0.4, "Ic": 0.8, "Lu": -1.77}
# The MPC gives none for these. VR is halfway, and Gaia's BP and RP differ from G as they do for the Sun.
_V_MINUS_BAND |= {"VR": 0.2, "Gb": -0.05, "Gr": 0.77}
_BRIGHTEST_MAGNITUDE = 2.0  # no asteroid gets so bright: Apophis will reach 3
_FEWEST_TO_BE_CONSTANT, _FEWEST_NIGHTS_TO_BE_CONSTANT = 10, 3
CATALOGUED_SIGMA = 0.3
"""What colour, calibration and the light curve leave in any H that comes from astrometric magnitudes."""
_SIGMA_PER_DEGREE = 0.01  # for the unknown slope G, in carrying a magnitude to zero phase
_NIGHT_SIGMA = 0.3


def absolute_magnitude(
    trajectory: Trajectory, observers: Observers, magnitude: Floats, band: np.ndarray, night: Ints
) -> tuple[float, float] | None:
    """H for the slope G = 0.15 and its sigma, from the median night. None if no magnitude is of use."""
    visual = _visual(magnitude, band, night)
    if not (known := np.isfinite(visual)).any():
        return None
    sight = observe(trajectory, observers[known])
    each = visual[known] - Circumstances.of(sight, observers[known]).magnitude_less_h
    phase_deg = np.degrees(np.arccos(np.clip(dot(unit(sight.heliocentric), sight.direction), -1, 1)))
    group = np.unique(night[known], return_inverse=True)[1]
    nightly, phases = (np.bincount(group, values) / np.bincount(group) for values in (each, phase_deg))
    middle = float(np.median(nightly))
    scatter = max(_NIGHT_SIGMA, 1.48 * float(np.median(np.abs(nightly - middle))))
    errors = CATALOGUED_SIGMA, 1.25 * scatter / math.sqrt(len(nightly)), _SIGMA_PER_DEGREE * np.median(phases)
    return middle, math.hypot(*errors)


def unused_magnitudes(magnitude: Floats, band: np.ndarray, night: Ints) -> list[CodedWarning]:
    """A warning that counts the magnitudes that `absolute_magnitude` cannot use, if there are any."""
    unused, marks = (
        np.isfinite(magnitude) & ~np.isfinite(_visual(magnitude, band, night)),
        _marks(magnitude, night),
    )
    counts = Counter(band[unused & ~marks].tolist()).most_common(8)
    causes = [
        f"{count} in the band {name!r}" if name else f"{count} without a band" for name, count in counts
    ]
    if marks.any():
        causes.append(f"{marks.sum()} that are too bright, or the same night after night, to be measurements")
    text = f"Magnitudes that could not be converted to V were not used for H: {'; '.join(causes)}."
    return [CodedWarning("magnitudes_unused", text)] if causes else []


def _visual(magnitude: Floats, band: np.ndarray, night: Ints) -> Floats:
    """Each magnitude in V, or NaN."""
    offsets = [_V_MINUS_BAND.get(name, math.nan) for name in band.tolist()]
    return np.where(_marks(magnitude, night), np.nan, magnitude + offsets)


def _marks(magnitude: Floats, night: Ints) -> Mask:
    """The placeholders that a reader lets through: a value such as 1.0, or one value for the whole arc."""
    given = np.isfinite(magnitude)
    is_many = (
        given.sum() >= _FEWEST_TO_BE_CONSTANT
        and len(np.unique(night[given])) >= _FEWEST_NIGHTS_TO_BE_CONSTANT
    )
    return given if is_many and np.ptp(magnitude[given]) == 0 else magnitude < _BRIGHTEST_MAGNITUDE
