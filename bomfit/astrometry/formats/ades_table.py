"""A table as text: ADES's PSV, or CSV as a spreadsheet may save it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from bomfit.astrometry import delimited
from bomfit.astrometry.formats import columns, lookalikes
from bomfit.astrometry.formats.collector import Collector, is_comment
from bomfit.astrometry.formats.fields import FieldError

_TIME_HEADING = re.compile(r'(?:^#?|[|,;\t])[ "]*(?:obs[_ ]?time|epoch)[ "]*(?:[|,;\t]|$)', re.I | re.M)


@dataclass(frozen=True)
class _Header:
    line: int
    delimiter: str
    names: list[str]


def recognises(text: str) -> bool:
    """Whether some line of the text is a row of column names that bomfit knows."""
    lower = text.lower()
    if "time" not in lower and "epoch" not in lower:
        return False
    return any(is_header(line[0]) for line in re.finditer(r"^.*(?:time|epoch).*", text, re.I | re.M))


def read(text: str, collector: Collector) -> None:
    """Add the observations in the table. A new row of names may begin anywhere, as PSV allows."""
    collector.expect(sum(":" in content and content[0] not in "#!" for _, content in collector.lines(text)))
    header, rows = None, []
    # Trailing tabs are empty fields, so the lines are taken again as they stand.
    lines = delimited.Lines(pair for pair in enumerate(text.split("\n"), 1) if pair[1].strip())
    for line, content in lines:
        try:
            if is_header(content):
                header = _header(content, line, collector)
            elif header and is_row(content, header.delimiter):
                rows.append((line, _values(content, lines, header)))
                collector.expect(len(rows))
            elif not delimited.is_separator_line(content):
                collector.skip(line, content, among_data=header is not None)
        except FieldError as error:
            collector.fault(line, error)
    columns.read_rows(rows, collector)


def is_header(content: str) -> bool:
    """Whether a line is a row of column names. A sentence that names them is not, nor is an ADES comment."""
    lower = content.lower()
    if "time" not in lower and "epoch" not in lower:
        return False
    if content.startswith("!") or content.endswith(".") or not _TIME_HEADING.search(content):
        return False
    return columns.hold_astrometry(map(columns.plain_name, re.split(f"[{delimited.DELIMITERS}]", content)))


def is_cut(last: str, above: Sequence[str]) -> bool:
    """Whether the last line of a table is only the beginning of a row. `above` are the lines before it."""
    rows = [line for line in above if lookalikes.is_observation(line) and not is_comment(line)]
    return bool(rows) and delimited.is_cut_row(last, rows, _delimiter_in(rows[-1]))


def _delimiter_in(row: str) -> str:
    """Commas come last, since a row may have as many decimal commas as delimiters."""
    return next((sign for sign in "|;\t" if row.count(sign) >= max(3, row.count(",") - 1)), ",")


def _header(content: str, line: int, collector: Collector) -> _Header:
    delimiter = delimited.delimiter_of(content)
    headings = [cell.strip() for cell in delimited.split_row(content, delimiter)[0]]
    return _Header(line, delimiter, columns.checked_names(headings, line, collector))


def is_row(content: str, delimiter: str) -> bool:
    """Whether a line is data. Notes and totals have a few delimiters at most, or empty cells between them."""
    filled = len([cell for cell in content.split(delimiter) if cell.strip(' "')])
    if is_comment(content):
        return False
    if delimiter != "|" and content.count('"') % 2 and re.search(f'(?:^|{delimiter})"[^"]*$', content):
        return True  # a field goes on in the next line
    return (filled > 2 and any(map(str.isdigit, content))) or (
        filled > 1 and lookalikes.is_observation(content)
    )


def _values(content: str, lines: delimited.Lines, header: _Header) -> dict[str, str]:
    cells, _ = delimited.split_row(content, header.delimiter, lines, len(header.names))
    delimited.require_width(cells, len(header.names), header.delimiter, header.line)
    values = dict(zip(header.names, map(str.strip, cells), strict=True))
    return delimited.with_decimal_points(values, columns.NUMBERS) if "," in "".join(cells) else values
