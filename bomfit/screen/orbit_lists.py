"""Opening what `--orbits` names. It may be compressed and huge, so it is read as a stream."""

import re
from collections.abc import Iterator
from pathlib import Path

from bomfit.astrometry.decoding import decode, wide_encoding
from bomfit.astrometry.formats.json_replies import has_astrometry
from bomfit.astrometry.reading import MAX_FILE_BYTES
from bomfit.config.lists.bad_rows import BadRows
from bomfit.config.lists.listed import Listed
from bomfit.config.lists.reading import objects_in, read_objects
from bomfit.config.lists.tables import json_rows
from bomfit.core.errors import InputError
from bomfit.screen.sorting.labels import as_text
from bomfit.screen.sorting.streams import Source

_LONGEST_BLANK = 100_000
_JSON = re.compile(r"\s*(?:\{|\[\s*\{)")


def read_orbit_list(path: Path, notes: list[str] | None = None) -> Iterator[Listed]:
    """The objects in the file. Raises InputError.

    Once they have all been read, `notes` gains a sentence for each row that was left out.
    """
    source = Source(path)
    bad = BadRows(source.name)
    if _JSON.match(start := decode(source.head[:4000], source.name)):
        if has_astrometry(start):
            raise bad.error(1, "this is a file of observations, and not a list")
        found = objects_in(json_rows(_whole_text(source), bad), bad)
    else:
        found = read_objects(lines_of(source), bad)
    yield from (listed for _, listed in found)
    if notes is not None:
        notes += bad.notes()


def lines_of(source: Source) -> Iterator[str]:
    """A text file's lines as `str.split` would give them: after a last line break comes an empty one."""
    if len(source.head) > _LONGEST_BLANK and source.head.isspace():
        raise InputError.at(source.name, 1, "the file begins with nothing but blank space.")
    if wide_encoding(source.head):
        yield from _whole_text(source).split("\n")
    else:
        yield from (line if line.isascii() else as_text(line) for line in source.lines())
        yield from [] if source.open_ending else [""]


def _whole_text(source: Source) -> str:
    content = source.read(MAX_FILE_BYTES + 1)
    if len(content) > MAX_FILE_BYTES:
        raise InputError(
            f"{source.name} is over {MAX_FILE_BYTES // 10**6} MB, which is the limit for JSON and UTF-16. "
            "Give the list as MPCORB lines, or as CSV in UTF-8."
        )
    return decode(content, source.name)
