"""The input files' records on disk, from which any one object's can be had at once."""

import sqlite3
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import msgspec

from bomfit.astrometry.endings import CutShortError
from bomfit.astrometry.formats.collector import MAX_OBSERVATIONS
from bomfit.astrometry.reading import MAX_FILE_BYTES, NotAstrometryError
from bomfit.core.errors import InputError
from bomfit.pipeline.versions import versions
from bomfit.screen.sorting.bins import Bins, Layout, unpack
from bomfit.screen.sorting.extracts import Numbered, extract_of
from bomfit.screen.sorting.splitting import Splitter, split_whole, splitter_for
from bomfit.screen.sorting.streams import Source
from bomfit.screen.sorting.text_files import NotSplittableError
from bomfit.services.data_folder import InputFile, Inputs

SCHEMA = """
CREATE TABLE IF NOT EXISTS sources (id INTEGER PRIMARY KEY, hash UNIQUE, name, simulated, note, fault);
CREATE TABLE IF NOT EXISTS layouts (id INTEGER PRIMARY KEY, source, layout);
CREATE TABLE IF NOT EXISTS labels (
    label, provisional, source, kept, PRIMARY KEY (label, provisional, source)
) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS pieces (label, layout, records, content);
CREATE INDEX IF NOT EXISTS pieces_by_label ON pieces (label, records);
"""


class FileNote(NamedTuple):
    """What the user should know of one file. `fault` is why none of it could be used."""

    name: str
    note: str
    fault: str


class Store:
    """A file is sorted once, and then known by its hash. A kill loses only the file that was being read."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def keep_only(self, sources: Iterable[Source]) -> None:
        """Forget the files of earlier runs that are not among these, or have changed."""
        names = {key_of(source): source.name for source in sources}
        with self._database:
            stored = self._database.execute("SELECT id, hash, name, note || fault FROM sources").fetchall()
            self._forget(
                [n for n, key, name, said in stored if key not in names or (said and names[key] != name)]
            )
            self._database.executemany("UPDATE sources SET name = ?2 WHERE hash = ?1", names.items())

    def id_of(self, source: Source) -> int | None:
        """None if the file has not been sorted."""
        row = self._database.execute("SELECT id FROM sources WHERE hash = ?", (key_of(source),)).fetchone()
        return row and row[0]

    def sort(self, source: Source, wanted: Callable[[str], bool]) -> None:
        """Store the file's records whose label is `wanted`, in place of any from an earlier reading.

        Raises InputError if the file is cut short: any object's arc could then be incomplete.
        """
        try:
            self._sort(source, wanted, splitter_for(source) or split_whole)
        except NotSplittableError:
            self._sort(source, wanted, split_whole)

    def notes(self) -> Iterator[FileNote]:
        """A note on each of the files that had something wrong with them, or something left out."""
        query = "SELECT name, note, fault FROM sources WHERE note || fault != '' ORDER BY name"
        return map(FileNote._make, self._database.execute(query))

    def inputs(self, labels: Iterable[str]) -> Inputs:
        """The records under these labels, as small files. Raises InputError if there are too many."""
        by_layout: defaultdict[int, Numbered] = defaultdict(list)
        size_bytes = 0
        for label in labels:
            count = self._database.execute("SELECT TOTAL(records) FROM pieces WHERE label = ?", (label,))
            if count.fetchone()[0] > 2 * MAX_OBSERVATIONS:  # two lines each, at most
                raise InputError(f"It has more than {MAX_OBSERVATIONS:,} observations, which is the limit.")
            query = "SELECT layout, content FROM pieces WHERE label = ?"
            for layout_id, piece in self._database.execute(query, (label,)):
                by_layout[layout_id] += (records := unpack(piece))
                if (size_bytes := size_bytes + sum(len(text) for _, text in records)) > MAX_FILE_BYTES:
                    raise InputError(
                        f"Its records come to over {MAX_FILE_BYTES // 10**6} MB, which is the limit."
                    )
        astrometry: list[InputFile] = []
        orbits: list[InputFile] = []
        for layout_id, records in by_layout.items():
            query = (
                "SELECT name, simulated, layout FROM layouts l JOIN sources s ON s.id = source WHERE l.id = ?"
            )
            name, simulated, packed = self._database.execute(query, (layout_id,)).fetchone()
            layout = msgspec.msgpack.decode(packed, type=Layout)
            extract = extract_of(name, layout, records, bool(simulated))
            (orbits if layout.kind == "orbit" else astrometry).append(extract)
        # In an order that the command line's does not change, with SBDB's JSON before Horizons' text.
        return Inputs(
            tuple(sorted(astrometry, key=lambda file: file.content)),
            tuple(sorted(orbits, key=lambda file: (not file.content.startswith(b"{"), file.content))),
        )

    def _sort(self, source: Source, wanted: Callable[[str], bool], split: Splitter) -> None:
        with self._database:
            self._forget(list(filter(None, [self.id_of(source)])))
            insert = "INSERT INTO sources (hash, name) VALUES (?, ?)"
            source_id = self._database.execute(insert, (key_of(source), source.name)).lastrowid or 0
            bins, note, fault = Bins(self._database, source_id, wanted), "", ""
            try:
                split(source, bins)
            except NotAstrometryError as error:
                note = str(error)
            except InputError as error:
                if split is not split_whole or isinstance(error, CutShortError):
                    raise
                fault = str(error)
            bins.flush()
            if passed_over := [f"{what}: {count:,}" for what, count in bins.passed_over.items() if count]:
                note = f"Left out of {source.name}: {'; '.join(passed_over)}."
            note = f"{note} {bins.doubt}".strip()
            update = "UPDATE sources SET simulated = ?, note = ?, fault = ? WHERE id = ?"
            self._database.execute(update, (bins.simulated, note, fault, source_id))

    def _forget(self, source_ids: list[int]) -> None:
        if not source_ids:
            return
        these = f"({', '.join(map(str, source_ids))})"
        self._database.execute(
            f"DELETE FROM pieces WHERE layout IN (SELECT id FROM layouts WHERE source IN {these})"
        )
        for table, column in (("layouts", "source"), ("labels", "source"), ("sources", "id")):
            self._database.execute(f"DELETE FROM {table} WHERE {column} IN {these}")


def key_of(source: Source) -> str:
    """What a sorted file is known by: its hash, and bomfit's, which may split it in another way."""
    if source.size_bytes > MAX_FILE_BYTES and not splitter_for(source):  # it will be refused, unread
        return f"too large: {source.name}"
    return f"{source.sha256} {versions()['bomfit_source']}"
