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
# The standard errors for one normal value: of the median, in widths, and of the width's logarithm.
_ERROR_OF_MEDIAN, _ERROR_OF_WIDTH = 1.25, 1.17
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
        return abs(self.median) > max(_MOST_MEDIAN, self._chance * _ERROR_OF_MEDIAN * self.width)

    @property
    def is_too_wide(self) -> bool:
        return self.width > max(_MOST_WIDTH, math.exp(self._chance * _ERROR_OF_WIDTH))

    @property
    def is_too_narrow(self) -> bool:
        return self.width < min(_LEAST_WIDTH, math.exp(-self._chance * _ERROR_OF_WIDTH))

    @property
    def _chance(self) -> float:
        return _SIGMAS_OF_CHANCE / math.sqrt(self.objects)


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
