"""ECSV, VOTable and Parquet files. Their libraries are slow to import, so that waits for such a file."""

import io
import re
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from bomfit.astrometry.delimited import is_cut_row
from bomfit.astrometry.endings import require_whole_text
from bomfit.astrometry.formats import columns
from bomfit.astrometry.formats.collector import Collector
from bomfit.astrometry.typed_tables import cells
from bomfit.astrometry.typed_tables.cells import Cells
from bomfit.core.errors import InputError

PARQUET_MARK = b"PAR1"

_MOST_UNPACKED_BYTES = 100_000_000  # as much as a file of text may hold
_ECSV = re.compile(r"^# %ECSV \d", re.M)
_VOTABLE = re.compile(r"<(?:\w{1,20}:)?VOTABLE[\s>]")
_VOTABLE_END = re.compile(r"</(?:\w{1,20}:)?VOTABLE\s*>")
_VOTABLE_REFUSALS = {
    r"<!ENTITY|<(?:\w+:)?STREAM\b[^>]{0,500}\bhref": "it declares entities, or links to its data",
    r"<(?:\w+:)?TIMESYS\b[^>]{0,500}\btimescale\s*=\s*[\"'](?!UTC)": "its times are not UTC",
    r"<(?:\w+:)?COOSYS\b[^>]{0,500}\bsystem\s*=\s*[\"'](?!ICRS|eq_FK5|FK5)": "its positions are not ICRS",
}


def read_binary(content: bytes, collector: Collector) -> bool:
    """Read Parquet, or a table that `as_file` has made, and say whether it had columns of astrometry."""
    if content.startswith(cells.MARK):
        return cells.read(Cells.from_bytes(content, collector.source), collector)
    with _as_input_error("Parquet", collector):
        table = _parquet(content, collector)
    return cells.read(table, collector)


def text_reader(text: str) -> Callable[[str, Collector], bool] | None:
    """The reader for ECSV or a VOTable, if the text is either. It says whether it found astrometry."""
    if "%ECSV" in text and _ECSV.search(text):
        return _read_ecsv
    return _read_votable if "VOTABLE" in text and _VOTABLE.search(text) else None


def ecsv_delimiter(header: str) -> str:
    """The character between the cells of an ECSV file that begins with `header`."""
    return "," if re.search(r"^# delimiter: *['\"]?,", header, re.M) else " "


def is_cut_ecsv(last: str, above: Sequence[str], header: str) -> bool:
    """Whether the last line of an ECSV file is only the beginning of a row."""
    return is_cut_row(last, [line for line in above if not line.startswith("#")], ecsv_delimiter(header))


def _parquet(content: bytes, collector: Collector) -> Cells:
    """Columns that bomfit does not know are never unpacked."""
    import pyarrow

    from bomfit.astrometry.typed_tables.parquet import ParquetTable

    table = ParquetTable(io.BytesIO(content), collector.source, len(content))
    collector.expect(table.n_rows)
    if b"table_meta_yaml" in table.metadata:  # astropy wrote it, with units
        from astropy.table import Table

        deque(table.batches(table.names, _MOST_UNPACKED_BYTES), maxlen=0)  # only to hold it to the limit
        return _astropy_cells(Table.read(io.BytesIO(content), format="parquet"), collector)
    from bomfit.astrometry.typed_tables.from_pandas import frame_cells

    if not Cells(table.names, [], []).has_astrometry:
        return Cells([], [], [])
    for comment in cells.parquet_comments(table.metadata):
        collector.comment(comment)
    named = [name for name in table.names if not name.startswith("__index_level_")]  # pandas' row numbers
    plain = [columns.plain_name(name) for name in named]
    if columns.hold_astrometry(plain):
        columns.checked_names(named, 1, collector)
    used = columns.known_among(plain) if columns.hold_astrometry(plain) else set(cells.RECORD_COLUMNS)
    names = [name for name in named if columns.plain_name(name) in used]
    batches = list(table.batches(names, _MOST_UNPACKED_BYTES))
    if not batches:
        return Cells(names, [], [])
    return frame_cells(pyarrow.Table.from_batches(batches).to_pandas(), collector.source)


def _read_ecsv(text: str, collector: Collector) -> bool:
    from astropy.table import Table

    if len(starts := [match.start() for match in _ECSV.finditer(text)]) > 1:
        line = 1 + text.count("\n", 0, starts[1])
        raise collector.error(line, "a second table follows the first. Give each a file of its own")
    require_whole_text(text, collector.source, lambda last, above: is_cut_ecsv(last, above, text))
    above, lines = text[: starts[0]], text[starts[0] :].split("\n")
    for line, content in collector.lines(above):
        collector.skip(line, content, among_data=False)
    for line, content in enumerate(lines, 1 + above.count("\n")):
        if content.lstrip().startswith("#"):
            collector.skip(line, content, among_data=False)
    with _as_input_error("ECSV", collector):
        table = _astropy_cells(Table.read(lines, format="ascii.ecsv"), collector)
    return cells.read(table, collector)


def _read_votable(text: str, collector: Collector) -> bool:
    from astropy.io import votable

    for pattern, cause in _VOTABLE_REFUSALS.items():
        if match := re.search(pattern, text):
            raise collector.error(1 + text.count("\n", 0, match.start()), f"the VOTable is refused: {cause}")
    starts, end = [match.start() for match in _VOTABLE.finditer(text)], _VOTABLE_END.search(text)
    if starts[1:]:
        line = 1 + text.count("\n", 0, starts[1])
        raise collector.error(line, "a second VOTable follows the first. Give each a file of its own")
    for comment in re.split(r'[\n>]|value="', re.sub(r"<TD>[^<]*", "", text)):
        collector.comment(comment)
    collector.expect(text.count("<TR>"))
    document = "\n" * text.count("\n", 0, starts[0]) + text[starts[0] : end.end() if end else None]
    with _as_input_error("VOTable", collector):
        stream = io.BytesIO(b'<?xml version="1.0" encoding="utf-8"?>' + document.encode(errors="replace"))
        found = votable.parse(stream, verify="ignore").iter_tables()
        tables = [_astropy_cells(table.to_table(use_names_over_ids=True), collector) for table in found]
    return sum(cells.read(table, collector) for table in tables) > 0


def _astropy_cells(table: Any, collector: Collector) -> Cells:
    from bomfit.astrometry.typed_tables.from_astropy import table_cells

    return table_cells(table, collector.source)


@contextmanager
def _as_input_error(kind: str, collector: Collector) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # of style, and of dates beyond the leap seconds
            yield
    except InputError:
        raise
    except Exception as error:  # the libraries raise many kinds for a damaged file
        cause = "".join(c if c.isprintable() else " " for c in str(error)[:300]).rstrip(". ")
        raise InputError(f"{collector.source} cannot be read as {kind}: {cause}.") from error
