"""Checking what a Python caller passes. Each fault is an InputError that says what is wanted."""

import math
import os
import sys
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from bomfit.api.quantities import in_unit, plain
from bomfit.core.errors import InputError
from bomfit.records.catalogue import Entry, lookup

Place = str | os.PathLike[str]


def say(message: str) -> None:
    """Progress goes to stderr, as it does on the command line."""
    print(message, file=sys.stderr)


def entry_of(designation: Any) -> Entry:
    """The catalogue's entry for a designation or a number, or a bare one."""
    if isinstance(designation, bool) or not isinstance(designation, str | Integral):
        raise wrong("designation", 'one object\'s, such as "2003 RM" or 523599', designation)
    return lookup(str(designation))


def several(value: Any) -> list[Any]:
    """The items of a list, a Series or the like. Anything else is one item."""
    is_one = isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable)
    return [value] if is_one or getattr(value, "ndim", 1) != 1 else list(value)


def path_of(name: str, place: Any) -> Path:
    """The path, with `~` expanded. `name` is the argument's name, for the error message."""
    if not isinstance(place, str | os.PathLike) or "\0" in str(place):
        raise wrong(name, "a path", place)
    return Path(os.path.expanduser(place))  # noqa: PTH111 (Path.expanduser raises on an unknown user)


def optional_path(name: str, place: Any) -> Path | None:
    """As `path_of`, with None for an argument that was not given."""
    return None if place is None or (isinstance(place, str) and not place) else path_of(name, place)


def number_of(name: str, value: Any, limits: tuple[float, float], unit: str) -> float:
    """A number within the limits, or a quantity as a number of `unit`."""
    number = in_unit(name, value, unit)
    if (
        isinstance(number, bool)
        or not isinstance(number, Real)
        or not limits[0] <= float(number) <= limits[1]
    ):
        raise wrong(name, f"a number from {limits[0]:g} to {limits[1]:g} {unit}".strip(), value)
    return float(number)


def count_of(name: str, value: Any, limits: tuple[int, float], unit: str = "") -> int:
    """A whole number within the limits."""
    number = in_unit(name, value, unit)
    is_number = isinstance(number, Real) and not isinstance(number, bool) and math.isfinite(number)
    if not (is_number and number == int(number) and limits[0] <= int(number) <= limits[1]):
        highest = "up" if limits[1] == math.inf else f"to {limits[1]}"
        raise wrong(name, f"a whole number from {limits[0]} {highest}", value)
    return int(number)


def pole_of(pole: Any) -> tuple[float, float]:
    """ICRF RA and Dec in degrees, from a SkyCoord or a pair of angles."""
    angles = plain(pole, "pole")
    if not isinstance(angles, list) or len(angles) != 2:
        raise wrong("pole", "a SkyCoord, or (RA, Dec) in degrees", pole)
    ra, dec = angles
    return number_of("The pole's RA", ra, (0, 360), "deg"), number_of("The pole's Dec", dec, (-90, 90), "deg")


def wrong(name: str, wanted: str, value: Any) -> InputError:
    """The error for an argument. A large value, such as a table, is named only by its type."""
    is_small = value is None or isinstance(value, str | Real) or getattr(value, "isscalar", False) is True
    shown = repr(value)[:80] if is_small else f"this {type(value).__name__}"
    return InputError(f"{name} must be {wanted}, not {shown}.")
