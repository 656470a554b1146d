"""Are a screen's errors right? Most objects have no measurable force, so their accelerations are noise."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from bomfit.core.arrays import Floats

TERMS = ("A1", "A2", "A3")
FEWEST_OBJECTS = 10
"""Fewer cannot show what is usual."""

# A fault must be large enough to matter, and too large for chance.
_MOST_MEDIAN, _LEAST_WIDTH, _MOST_WIDTH = 0.4, 0.7, 1.25
_SIGMAS_OF_CHANCE = 2.5
_ERROR_OF_MEDIAN = 1.25  # for one normal value, in widths
_EFFICIENCY_OF_MAD = 0.37  # it is as precise as the standard deviation of this share of the values
_MAD_IN_SIGMAS = 0.6745


class Null(NamedTuple):
    """How one term over its sigma is spread among the objects. Noise has a median of 0 and a width of 1."""

    term: str
    objects: int
    median: float
    width: float
    """From the median absolute deviation, which ignores the detections."""

    @classmethod
    def of(cls, term: str, ratios: Floats) -> Self:
        median = float(np.median(ratios))
        return cls(term, len(ratios), median, float(np.median(np.abs(ratios - median))) / _MAD_IN_SIGMAS)

    @property
    def is_off_centre(self) -> bool:
        error = _ERROR_OF_MEDIAN * max(self.width, 1) / math.sqrt(self.objects)
        return abs(self.median) > max(_MOST_MEDIAN, _SIGMAS_OF_CHANCE * error)

    @property
    def is_too_wide(self) -> bool:
        return self.width > max(_MOST_WIDTH, self._width_by_chance(_SIGMAS_OF_CHANCE))

    @property
    def is_too_narrow(self) -> bool:
        return self.width < min(_LEAST_WIDTH, self._width_by_chance(-_SIGMAS_OF_CHANCE))

    def _width_by_chance(self, sigmas: float) -> float:
        """A quantile of the width of noise, by Wilson and Hilferty's approximation to chi2."""
        variance = 2 / (9 * _EFFICIENCY_OF_MAD * self.objects)
        return max(1 - variance + sigmas * math.sqrt(variance), 0) ** 1.5


def faults_of(nulls: Sequence[Null]) -> list[str]:
    """For each kind of fault that the nulls have: what it is, and what it does to the q-values."""
    nulls = [null for null in nulls if null.objects >= FEWEST_OBJECTS]
    medians = ", ".join(f"{null.term} {null.median:+.2f}" for null in nulls if null.is_off_centre)
    wide = ", ".join(f"{null.term} {null.width:.2f}" for null in nulls if null.is_too_wide)
    narrow = ", ".join(f"{null.term} {null.width:.2f}" for null in nulls if null.is_too_narrow)
    faults = {
        f"The null is off centre: the median of value over sigma should be 0, and is {medians}. An error "
        "that the objects share looks like a force, so the q-values are too small for forces of that sign, "
        "and too large for the other.": medians,
        f"The null is too wide: the width of value over sigma should be 1, and is {wide}. The sigmas are too "
        "small, and so are the q-values: expect more false discoveries than they say.": wide,
        f"The null is too narrow: the width of value over sigma should be 1, and is {narrow}. The sigmas are "
        "too large, and so are the q-values: real accelerations are missed.": narrow,
    }
    return [sentence for sentence, terms in faults.items() if terms]
