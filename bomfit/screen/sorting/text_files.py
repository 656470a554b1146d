"""Splitting text into records without parsing them: 80 columns, CSV, PSV, ECSV, .rwo and ADES XML."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from bomfit.astrometry import delimited
from bomfit.astrometry.formats import ades_table, columns, lookalikes, rwo
from bomfit.astrometry.formats.collector import is_comment
from bomfit.astrometry.formats.fields import FieldError
from bomfit.astrometry.formats.mpc import find_orb, obs80
from bomfit.astrometry.typed_tables.files import ecsv_delimiter, is_cut_ecsv
from bomfit.core.errors import InputError
from bomfit.screen.sorting.bins import Bins, Layout, Names, Record
from bomfit.screen.sorting.labels import (
    NAME_COLUMNS,
    OFFICIAL_NAMES,
    UNLINKED,
    as_text,
    names_in_cells,
    names_in_columns,
)
from bomfit.screen.sorting.streams import Source

_COMMENTED_OUT = "observations inside comments"
_NO_RECORDS = "lines among the records that are not observations"
_LONGEST_XML_RECORD = 1 << 20
_XML_KINDS = r"((?:\w{1,20}:)?(?:optical|offset|occultation|radar))"
_XML_START = re.compile(rf"<!--|<{_XML_KINDS}[\s>]", re.I)
_XML_NAMES = re.compile(rf"<(?:\w{{1,20}}:)?({'|'.join(NAME_COLUMNS)})>([^<]*)", re.I)
_XML_PREFIX = re.compile(r"(</?)\w{1,20}:")
_XML_END = re.compile(r"</(?:\w{1,20}:)?ades\s*>", re.I)


class NotSplittableError(Exception):
    """The file must be read whole, because some of its lines change the meaning of others."""


def split_obs80(source: Source, bins: Bins) -> None:
    """A second line goes to its object like any other, and finds its first line there."""

    def records() -> Iterator[Record]:
        begun = False
        for number, line in enumerate(source.lines(obs80.is_cut), 1):
            # Only the first test runs for the MPC's own files.
            if len(line) == 80 and line[25] == "." and line[22] == " " and line[0] not in "#!%/>C":
                begun = True
                yield line[:12], number, line
            elif _is_remark(text := as_text(line), bins):
                continue
            elif not obs80.is_record(text):
                bins.passed_over[_NO_RECORDS] += begun and any(map(str.isalnum, text))
            else:
                begun = True
                for record in obs80.records_in(text):  # it may be indented, trimmed or a joined pair
                    record = record.encode().decode("latin-1")
                    yield record[:12], number, record

    bins.part(Layout("obs80"), names_in_columns).add(records())


def split_rwo(source: Source, bins: Bins) -> None:
    """Each object gets the line that gives the format's version, on which the meaning of a column depends."""

    def records() -> Iterator[Record]:
        for number, line in enumerate(source.lines(rwo.is_cut), 1):
            if not _is_remark(line, bins) and (name := rwo.label_of(line)) is not None:
                yield name, number, line

    head = rwo.shortest_header(source.head.decode("latin-1"))
    bins.part(Layout("lines", head), lambda name: names_in_cells(("", "", as_text(name)))).add(records())


def _is_remark(line: str, bins: Bins) -> bool:
    """Whether the line is a comment. Any line that is not a record may hold the SIMULATED mark."""
    if find_orb.has_directive(line):
        raise NotSplittableError
    bins.comment(line)
    if is_comment(line) and lookalikes.is_observation(line):
        bins.passed_over[_COMMENTED_OUT] += 1
    return is_comment(line)


class _Table(NamedTuple):
    """What a row of column names says of the rows below it."""

    delimiter: str
    width: int
    name_indices: list[int]
    """Of `NAME_COLUMNS`. One that is absent points past the row's last cell, to an empty one."""
    status_index: int

    @classmethod
    def of(cls, heading: str, delimiter: str) -> "_Table":
        names = [columns.plain_name(as_text(cell)) for cell in _cells(heading, delimiter)[0]]
        if "obstime" not in names:  # astroquery's table, whose names take some working out
            raise NotSplittableError
        *indices, status = (names.index(n) if n in names else len(names) for n in (*NAME_COLUMNS, "status"))
        return cls(delimiter, len(names), indices, status)

    def key(self, cells: list[str]) -> tuple[str, ...]:
        """Observers' own labels count only without a designation: there are millions of them."""
        first, second, third = self.name_indices[:OFFICIAL_NAMES]
        official = cells[first], cells[second], cells[third]
        if all(map(delimited.is_blank, official)):
            return tuple(cells[index] for index in self.name_indices)
        return official


def split_table(source: Source, bins: Bins) -> None:
    """CSV or PSV. A new row of names may begin anywhere."""
    lines = delimited.Lines(enumerate(source.lines(ades_table.is_cut), 1))
    headings: list[str] = []
    for number, line in lines:
        if ades_table.is_header(as_text(line)):
            headings.append(line)
            break
        if not _is_remark(line, bins) and lookalikes.is_observation(line):
            raise InputError.at(source.name, number, "this row comes before the row of column names.")
    while headings:
        heading = headings.pop()
        table = _Table.of(heading, delimited.delimiter_of(heading))
        bins.part(Layout("lines", f"{heading}\n"), _names).add(_rows(lines, table, bins, headings))
    bins.doubt = delimited.doubt_of_ending(source.open_ending, source.name)


def split_ecsv(source: Source, bins: Bins) -> None:
    """Each object gets the whole header, which holds the units."""
    head = ""
    lines = enumerate(source.lines(lambda last, above: is_cut_ecsv(last, above, head)), 1)
    for _, line in lines:
        head += f"{line}\n"
        if line.strip() and not line.lstrip().startswith("#"):
            break
    table = _Table.of(line, ecsv_delimiter(head))

    def records() -> Iterator[Record]:
        rows = delimited.Lines(pair for pair in lines if pair[1].strip() and not _is_remark(pair[1], bins))
        for number, (_, line) in enumerate(rows, 1):
            cells, text = _cells(line, table.delimiter, rows, table.width)
            yield table.key(cells[: table.width] + [""] * (table.width + 1)), number, text

    bins.part(Layout("ecsv", head), _names).add(records())


def _rows(lines: delimited.Lines, table: _Table, bins: Bins, headings: list[str]) -> Iterator[Record]:
    """The rows up to the next row of names, which is added to `headings`."""
    for number, line in lines:
        if line.count(":") < 2 or line[0] in '#!%/>C" ':  # few rows get further than this
            if ades_table.is_header(as_text(line)):
                headings.append(line)
                return
            if _is_remark(line, bins):
                continue
            if not ades_table.is_row(as_text(line), table.delimiter):
                bins.passed_over[_NO_RECORDS] += delimited.is_content(as_text(line))
                continue
        cells, text = _cells(line, table.delimiter, lines, table.width)
        if len(cells) != table.width:  # its object's reader will say what is wrong with it
            if not ades_table.is_row(as_text(line), table.delimiter):
                bins.comment(line)
                continue
            cells = (cells + [""] * table.width)[: table.width]
        cells.append("")
        if cells[table.status_index].strip() == "I":
            bins.passed_over[UNLINKED] += 1
        else:
            yield table.key(cells), number, text


def _cells(
    line: str, delimiter: str, following: delimited.Lines | None = None, width: int = 0
) -> tuple[list[str], str]:
    """A row's cells and its text. A stray quotation mark is left for the reader of the row's own object."""
    try:
        return delimited.split_row(line, delimiter, following, width)
    except FieldError:
        return line.split(delimiter), line


def _names(key: tuple[str, ...]) -> Names:
    return names_in_cells([as_text(cell) for cell in key])


def split_xml(source: Source, bins: Bins) -> None:
    """ADES XML. Each record becomes one line, so that a fault in it is reported at its first."""
    bins.part(Layout("xml"), _names).add(_xml_records(source, bins))


def _xml_records(source: Source, bins: Bins) -> Iterator[Record]:
    text, line, closed = "", 1, False
    for block in source.blocks():
        text, done = text + block, 0
        while (start := _XML_START.search(text, done)) and (end := _xml_end(text, start)):
            _note_xml_remarks(text[done : start.start()], bins)
            line += text.count("\n", done, start.start())
            closed = not start[1] and (closed or bool(_XML_END.search(text, done, start.start())))
            record, done = text[start.start() : end], end
            if start[1]:
                names = {name.lower(): value for name, value in _XML_NAMES.findall(record)}
                key = tuple(names.get(name, "") for name in NAME_COLUMNS)
                one_line = _XML_PREFIX.sub(r"\1", record).replace("\n", " ")
                yield key[:OFFICIAL_NAMES] if any(key[:OFFICIAL_NAMES]) else key, line, one_line
            else:
                bins.comment(record)
                bins.passed_over[_COMMENTED_OUT] += record.count("<obsTime>")
            line += record.count("\n")
        text, closed = text[done:], not start and (closed or bool(_XML_END.search(text, done)))
        if len(text) > 2 * _LONGEST_XML_RECORD:
            break
    if not closed:
        raise InputError.at(source.name, line, "the XML is cut short or not well formed after this line.")
    _note_xml_remarks(text, bins)


def _xml_end(text: str, start: re.Match[str]) -> int:
    """Where the record or comment ends, or 0 if that is in a later block."""
    closing = f"</{start[1]}>" if start[1] else "-->"
    found = text.find(closing, start.end())
    return 0 if found < 0 else found + len(closing)


def _note_xml_remarks(between_records: str, bins: Bins) -> None:
    if not between_records.isspace():
        for remark in re.split("[>\n]", between_records):
            bins.comment(remark)
