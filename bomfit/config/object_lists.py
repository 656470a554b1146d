"""The objects that a config or a plain list names."""

import re
from collections.abc import Iterator
from pathlib import Path

from bomfit.catalogue import lookup
from bomfit.designations import folder_name
from bomfit.errors import InputError

# What JPL's small-body query, the MPC and spreadsheets put above a column of designations.
_HEADINGS = {"pdes", "full_name", "designation", "designations", "provid", "name", "object", "objects"}
_AROUND_A_CELL = ' \t,;"\u201c\u201d'


class Roll:
    """Catalogue names, each taken once."""

    def __init__(self) -> None:
        self._spellings: dict[str, str] = {}

    def add(self, spelling: str) -> str:
        """Raises InputError, without a place."""
        name = lookup(spelling).name
        folder = folder_name(name).casefold()  # some file systems ignore case
        if folder in self._spellings:
            raise InputError(f"{spelling!r} is the same object as {self._spellings[folder]!r}. List it once.")
        self._spellings[folder] = spelling
        return name


def is_list(text: str) -> bool:
    return not any(re.search(r"^\[|=", cell) for _, cell in _cells(text))


def read_list(path: Path, text: str) -> list[str]:
    """One designation to a line, with `#` for comments. Raises InputError."""
    roll, names = Roll(), []
    for index, (line, cell) in enumerate(_cells(text)):
        if index == 0 and cell.lower() in _HEADINGS:
            continue
        try:
            names.append(roll.add(_alone(cell)))
        except InputError as error:
            raise InputError.at(path, line, str(error)) from error
    return names


def _cells(text: str) -> Iterator[tuple[int, str]]:
    for line, content in enumerate(text.split("\n"), start=1):
        if cell := content.partition("#")[0].strip(_AROUND_A_CELL):
            yield line, cell


def _alone(cell: str) -> str:
    if len(cell) > 100 or "\0" in cell:
        raise InputError("this is not a designation. A list is plain text, with one designation to a line.")
    if re.search("[,;]", cell):
        raise InputError(f"{cell!r} has several columns. Give one designation to a line, and nothing else.")
    return cell
