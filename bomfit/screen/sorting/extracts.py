"""One object's records from a file of many, as a small file that the usual readers take."""

import json
from dataclasses import asdict, dataclass, replace

from bomfit.astrometry.formats.mpc.pairing import paired
from bomfit.astrometry.reading import NotAstrometryError, read_astrometry
from bomfit.astrometry.table import Observation, ObservationTable
from bomfit.astrometry.typed_tables.cells import Cells, time_texts
from bomfit.core.errors import InputError
from bomfit.core.warnings import CodedWarning
from bomfit.screen.sorting.bins import Layout
from bomfit.services.data_folder import InputFile

SEPARATOR = "\x1f"
"""Between the cells of a record from a typed table."""
_SIMULATED = "# SIMULATED data\n"

Numbered = list[tuple[int, str]]
"""Records, each with its line or row in the file of many."""


@dataclass(frozen=True)
class Extract(InputFile):
    """It has the name of the file of many, and its rows and messages have that file's line numbers.

    The content is in an order of its own, so its hash changes only when the object's records do.
    """

    lines: tuple[int, ...] = ()

    def observations(self) -> ObservationTable:
        try:
            return read_astrometry(self.content, self.name, self.lines)
        except NotAstrometryError:
            cause = "this record is damaged, and so are all the object's others in the file."
            raise InputError.at(self.name, self.lines[-1], cause) from None


@dataclass(frozen=True)
class ParsedExtract(Extract):
    """From a file that had to be read whole. The content is a line of JSON for each observation."""

    warnings: tuple[CodedWarning, ...] = ()

    def observations(self) -> ObservationTable:
        rows = (_decode_observation(text) for text in self.content.splitlines())
        placed = (replace(row, source=self.name, line=n) for row, n in zip(rows, self.lines, strict=True))
        return ObservationTable(placed, self.warnings)


def extract_of(name: str, layout: Layout, records: Numbered, simulated: bool) -> Extract:
    """The file that holds `records`, which are from the file `name`."""
    records = _in_order(layout, sorted(records))
    lines, texts = tuple(line for line, _ in records), [text for _, text in records]
    if layout.kind == "orbit":
        return Extract(name, texts[0].encode())
    if layout.kind == "observations":
        warnings = tuple(CodedWarning(code, text) for code, text in json.loads(layout.head))
        return ParsedExtract(name, "\n".join(texts).encode(), lines, warnings)
    if layout.kind == "cells":
        return Extract(name, _cells(layout, texts, simulated).to_bytes(), lines)
    head, tail = ("<ades>\n", "</ades>\n") if layout.kind == "xml" else (layout.head, "")
    if layout.kind == "ecsv":  # its reader counts rows, and its header must come first
        tail = _SIMULATED * simulated
    else:
        head = _SIMULATED * simulated + head
        spans = (range(line, line + 1 + text.count("\n")) for line, text in records)
        lines = (1,) * head.count("\n") + tuple(line for span in spans for line in span)
    return Extract(name, "".join([head, *(f"{text}\n" for text in texts), tail]).encode("latin-1"), lines)


def encode_observation(row: Observation) -> str:
    """An observation as one line of a `ParsedExtract`."""
    return json.dumps(asdict(row))


def _decode_observation(text: bytes) -> Observation:
    fields = json.loads(text)
    return Observation(**fields | {"observer_km": tuple(fields["observer_km"])})


def _in_order(layout: Layout, records: Numbered) -> Numbered:
    """In an order that does not depend on the file's, with each second line after its first."""
    if layout.kind == "obs80":
        return [record for group in sorted(paired(records), key=_texts) for record in group]
    if layout.kind == "lines" and layout.head.startswith("version"):
        return records  # in an .rwo file, only its place tells whose a second line is
    return sorted(records, key=lambda record: record[1])


def _texts(records: Numbered) -> list[str]:
    return [text for _, text in records]


def _cells(layout: Layout, texts: list[str], simulated: bool) -> Cells:
    names, rows = layout.head.split(SEPARATOR), [text.split(SEPARATOR) for text in texts]
    whole = [row for row in rows if len(row) == len(names)]
    for index in layout.time_columns:
        for row, text in zip(whole, time_texts([row[index] for row in whole]), strict=True):
            row[index] = text
    return Cells(names, rows, ["SIMULATED"] * simulated)
