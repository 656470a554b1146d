"""Whose record it is, from the few fields that say so. The rest of it is left for a worker to read."""

from collections.abc import Sequence

from bomfit.astrometry.decoding import decode
from bomfit.astrometry.formats import ades
from bomfit.core import designations
from bomfit.screen.sorting.bins import Names

NAME_COLUMNS = tuple(field.lower() for field in ades.NAME_FIELDS)
"""The fields that can name an object, in the order in which the readers try them."""
OFFICIAL_NAMES = NAME_COLUMNS.index("artsat")
"""How many of those come first and hold the MPC's designations. The rest hold observers' own labels."""
UNLINKED = "unlinked observations (status I)"
_LONGEST_LABEL = 60


def as_text(latin_1: str) -> str:
    """Part of a line of `Source.lines`, decoded as the readers would decode it."""
    return latin_1 if latin_1.isascii() else decode(latin_1.encode("latin-1"), "")


def names_in_columns(columns: str) -> Names:
    """The object's names in columns 1-12 of an 80-column record."""
    columns = as_text(columns)
    return Names(designations.from_columns(columns), designations.provisional_in_columns(columns))


def names_in_cells(cells: Sequence[str]) -> Names:
    """The object's names in the fields of `NAME_COLUMNS`, or in the first few of them."""
    return Names(*ades.names_of([cell.strip().strip('"')[:_LONGEST_LABEL] for cell in cells]))
