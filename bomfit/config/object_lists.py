"""The objects that a config or a plain list names."""

import re
from pathlib import Path
from typing import NamedTuple

from bomfit.astrometry.delimited import is_separator_line
from bomfit.config.lists import mpc_lines
from bomfit.config.lists.bad_rows import BadRows
from bomfit.config.lists.reading import read_objects
from bomfit.core.designations import folder_name
from bomfit.core.errors import InputError
from bomfit.records.catalogue import lookup

# A setting's key has no digit, which tells it from the first designation of `2010 VL65 = 2021 UA12`.
_TOML_LINE = re.compile(r"""\s*(?:\[|["']?(?:[a-z]|[A-Za-z]+_)[^\d=]*=|[^=]*=\s*["'\[{])""")


class Roll:
    """Catalogue names, each taken once."""

    def __init__(self) -> None:
        self._spellings: dict[str, str] = {}

    def add(self, spelling: str) -> str:
        """The object's catalogue name. Raises InputError, without a file or line, if it is here already."""
        name = lookup(spelling).name
        folder = folder_name(name).casefold()  # some file systems ignore case
        if folder in self._spellings:
            raise InputError(f"{spelling!r} is the same object as {self._spellings[folder]!r}. List it once.")
        self._spellings[folder] = spelling
        return name

    def add_linked(self, spellings: list[str]) -> list[str]:
        """`add` for designations of one object. Those that the catalogue already joins count as one."""
        distinct = {lookup(spelling).name: spelling for spelling in spellings}
        return [self.add(spelling) for spelling in distinct.values()]


class ObjectList(NamedTuple):
    """What a batch takes from a list."""

    joined: dict[str, list[str]]
    """By each object's catalogue name, the other designations that `=` joins to it."""
    absolute_magnitudes: dict[str, float]
    """Of the objects whose H the list gives."""
    notes: list[str]
    """A sentence for each row, or H, that was left out."""
    rows_left_out: int = 0


def is_list(text: str) -> bool:
    """Whether the text is a list and not TOML, in which a line begins with `[` or sets a key."""
    lines = [line.partition("#")[0] for line in text.split("\n")]
    if any(map(mpc_lines.is_orbit, lines)):
        return True
    return not any(_TOML_LINE.match(line) and not is_separator_line(line) for line in lines)


def read_list(path: Path, text: str) -> ObjectList:
    """The objects of a plain list, of a table with a heading over the designations, or of the MPC's orbits.

    A row that cannot be read, or repeats an object, is left out. Raises InputError if the file is no list.
    """
    roll, bad, found = Roll(), BadRows(str(path)), ObjectList({}, {}, [])
    for line, listed in read_objects(text.split("\n"), bad):
        try:
            name, *others = roll.add_linked([listed.designations[0], *listed.joined])
        except InputError as error:
            bad.add(line, error)
            continue
        found.joined[name] = others
        absolute_magnitude, _, warnings = listed.listing.size()
        if absolute_magnitude is not None:
            found.absolute_magnitudes[name] = absolute_magnitude
        found.notes.extend(f"{name}: {warning}" for warning in warnings)
    found.notes.extend(bad.notes())
    return found._replace(rows_left_out=bad.count)
