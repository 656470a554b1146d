"""Where the records of one file go as it is read: into a bin for each label, and from there to disk."""

import sqlite3
import zlib
from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from typing import Any, Literal, NamedTuple

import msgspec

from bomfit.astrometry.formats.collector import marks_simulated

HELD_BYTES = 96_000_000
"""How much of the file is kept in memory between two writes."""
_BYTES_PER_RECORD = 100  # what Python needs besides its text
_MOST_KEYS = 2_000_000  # enough for every known asteroid, and some 300 MB at worst

Record = tuple[Hashable, int, str]
"""The fields that name its object, as they are written; its line or row in the file; and its text."""


class Names(NamedTuple):
    """What a record calls its object: by its best name, and perhaps also by another designation."""

    label: str
    provisional: str = ""


class Layout(msgspec.Struct, frozen=True):
    """How to make a readable file of some of a file's records."""

    kind: Literal["obs80", "lines", "ecsv", "xml", "cells", "observations", "orbit"]
    head: str = ""
    """What must come before the records, such as the row of column names."""
    time_columns: tuple[int, ...] = ()
    """Of `cells`: those that held timestamps."""


class Bins:
    """The records of one file, by layout and label. Those whose label is not `wanted` are dropped."""

    def __init__(self, database: sqlite3.Connection, source_id: int, wanted: Callable[[str], bool]) -> None:
        self.simulated = False
        self.passed_over: Counter[str] = Counter()
        """How many records were of no use, by what they are."""
        self.doubt = ""
        """Why the file may not be whole, though it was not found to be cut short."""
        self._database, self._source_id, self._wanted = database, source_id, wanted
        self._parts: dict[Layout, Part] = {}
        self.room_bytes = HELD_BYTES

    def part(self, layout: Layout, names_of: Callable[[Any], Names]) -> "Part":
        """The bins for the records of one layout. `names_of` reads a record's key."""
        if layout not in self._parts:
            insert = "INSERT INTO layouts (source, layout) VALUES (?, ?)"
            row = self._database.execute(insert, (self._source_id, msgspec.msgpack.encode(layout)))
            self._parts[layout] = Part(self, row.lastrowid or 0, names_of)
        return self._parts[layout]

    def comment(self, text: str) -> None:
        """Take note of a comment: one that begins with SIMULATED marks the whole file."""
        self.simulated = self.simulated or marks_simulated(text)

    def admit(self, names: Names) -> bool:
        """Note that the file has records under these names, and say whether they are to be kept."""
        kept = self._wanted(names.label)
        self._database.execute(
            "INSERT OR IGNORE INTO labels VALUES (?, ?, ?, ?)", (*names, self._source_id, kept)
        )
        return kept

    def flush(self) -> None:
        """Move all that is held to disk."""
        for part in self._parts.values():
            self._database.executemany(
                "INSERT INTO pieces VALUES (?, ?, ?, ?)",
                (
                    (label, part.layout_id, len(held) // 2, zlib.compress(msgspec.msgpack.encode(held), 1))
                    for label, held in sorted(part.held.items())
                ),
            )
            part.held.clear()
        self.room_bytes = HELD_BYTES


class Part:
    """The records of one file that have the same layout."""

    def __init__(self, bins: Bins, layout_id: int, names_of: Callable[[Any], Names]) -> None:
        self.layout_id, self._bins, self._names_of = layout_id, bins, names_of
        self.held: dict[str, list[int | str]] = {}
        """By label: each record's line, then its text."""
        self._labels: dict[Hashable, str | None] = {}

    def label_of(self, key: Hashable) -> str | None:
        """None if records with this key are not wanted."""
        if key not in self._labels:
            if len(self._labels) >= _MOST_KEYS:
                self._labels.clear()
            names = self._names_of(key)
            self._labels[key] = names.label if self._bins.admit(names) else None
        return self._labels[key]

    def add(self, records: Iterable[Record]) -> None:
        """Put each record in its bin. This loop sees every line of the file, so it does little else."""
        bins, labels, held = self._bins, self._labels, self.held
        for key, line, text in records:
            label = labels[key] if key in labels else self.label_of(key)
            if label is None:
                continue
            held.setdefault(label, []).extend((line, text))
            bins.room_bytes -= len(text) + _BYTES_PER_RECORD
            if bins.room_bytes < 0:
                bins.flush()


def unpack(piece: bytes) -> list[tuple[int, str]]:
    """The records that `Bins.flush` stored in one piece, each with its line."""
    flat = msgspec.msgpack.decode(zlib.decompress(piece))
    return list(zip(flat[::2], flat[1::2], strict=True))
