"""Numbers that catalogues and observers write for "unknown". None of them may be taken for a measurement."""

import re

from bomfit.core.warnings import CodedWarning

FAINTEST_MAGNITUDE = 35
"""No telescope reaches it."""

_BRIGHTEST_H, _FAINTEST_H = -2, 40  # Eris has -1.2, and a boulder of 5 cm has 39
_LARGEST_DIAMETER_KM = 2500  # Pluto has 2,377
_SMALLEST_DIAMETER_KM = 1e-5
_ALL_NINES = re.compile(r"9{2,}(?:\.9+)?|9\.9{2,}")


def is_placeholder_magnitude(magnitude: float) -> bool:
    """Whether an observed magnitude is a mark such as 0, -9.99 or 99.9. NaN is not."""
    return magnitude <= 0 or magnitude >= FAINTEST_MAGNITUDE


def measured_size(
    absolute_magnitude: float | None, diameter_km: float | None, source: str
) -> tuple[float | None, float | None, tuple[CodedWarning, ...]]:
    """H and the diameter in metres, with None and a warning for each placeholder.

    `source` says whose figures they are, as in "the list of orbits".
    """
    h, ignored = absolute_magnitude, []
    if h is not None and (h in (0, -1) or not _BRIGHTEST_H < h < _FAINTEST_H):
        ignored.append(f"H = {h:g}")
        h = None
    if diameter_km is not None and (
        not _SMALLEST_DIAMETER_KM <= diameter_km < _LARGEST_DIAMETER_KM
        or _ALL_NINES.fullmatch(f"{diameter_km:g}")
    ):
        ignored.append(f"A diameter of {diameter_km:g} km")
        diameter_km = None
    warnings = (
        CodedWarning("size_ignored", f"{what} in {source} was taken as a mark for unknown, and was not used.")
        for what in ignored
    )
    return h, diameter_km and 1000 * diameter_km, tuple(warnings)
