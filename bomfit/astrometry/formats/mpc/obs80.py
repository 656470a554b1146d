"""Files in the MPC's 80-column format: finding the records among other text, and pairing them."""

import re
from collections.abc import Sequence

from bomfit.astrometry.formats import lookalikes
from bomfit.astrometry.formats.collector import Collector, is_comment
from bomfit.astrometry.formats.fields import FieldError, quoted
from bomfit.astrometry.formats.mpc import find_orb, obs80_records, pairing

_DATE_COLUMN = 15
_DATE = re.compile(r"\d{4}[ a-e][ \d]\d [ \d]\d\.[\d ]|(?:2[34]\d{5}|[H-KM]\d{6})[.:]\d\d(?=[\d ]{7}\d)")
_TRAILING_SIGMAS = re.compile(r"(?:[ \d]\d\.\d{3}){2}")  # columns 81-92, as Find_Orb reads them
_STATION_THEN_A_GAP = re.compile(r"[0-9A-Z]{3}\s")
# Columns 1-15 or fewer: a packed number, or the blanks that stand for one.
_START_OF_A_RECORD = re.compile(
    r" {1,5}| {4}[ PCDXAIS]\S.*|[0-9A-Za-z~]\d{0,3}|(?:\w\d{3}[\dPDI]|~\w+).*", re.ASCII
)


def read(text: str, collector: Collector) -> None:
    """Add the observations in a text of 80-column records."""
    records = _records(text, collector)
    collector.expect(sum(not pairing.is_second(record) for _, record in records))
    for (line, first), *rest in pairing.paired(records):
        second_line, second = rest[0] if rest else (line, "")
        try:
            _check_pair(first, second)
            obs80_records.read(first, second, line, collector)
        except obs80_records.SecondLineError as error:
            collector.fault(second_line, error)
        except FieldError as error:
            collector.fault(line, error)


def _records(text: str, collector: Collector) -> list[tuple[int, str]]:
    """Each record in exactly 80 columns, with its line number."""
    records: list[tuple[int, str]] = []
    lines_with_more: dict[int, str] = {}
    for line, content in collector.lines(text):
        if is_comment(content) or not is_record(content):
            collector.skip(line, content, among_data=bool(records))
        elif len(content) == 80 and _DATE.match(content, _DATE_COLUMN) and content[0] != ">":
            records.append((line, content))
        elif _DATE.match(content, _DATE_COLUMN) and _TRAILING_SIGMAS.fullmatch(content, 80):
            find_orb.warn_of_sigmas(line, collector)
            records.append((line, content[:80]))
        else:
            try:
                whole, beyond = _aligned(content.expandtabs())
            except FieldError as error:
                collector.fault(line, error)
                continue
            records += [(line, record) for record in whole]
            if beyond:
                collector.comment(beyond)
                lines_with_more[line] = beyond
    for line in lines_with_more:
        example = quoted(next(iter(lines_with_more.values())))
        collector.warn(line, f"the text after column 80, such as {example}, was not used", "text_ignored")
    return records


def is_record(content: str) -> bool:
    """Whether a line is meant as a record, even if it is damaged."""
    return bool(
        _DATE.match(content, _DATE_COLUMN)
        or lookalikes.has_obs80_record(content)
        or (len(content) == 80 and lookalikes.has_sky_position(content[32:56]))
    )


def is_cut(last: str, above: Sequence[str]) -> bool:
    """Whether the last line of a file is only the beginning of a record. `above` are the lines before it."""
    if is_comment(last) or not any(map(is_record, above)):
        return False
    if len(last) <= _DATE_COLUMN:
        is_blank = not last.strip()
        return bool(_START_OF_A_RECORD.fullmatch(last)) and not (is_blank and not above[-1].startswith(last))
    model = next(line for line in reversed(above) if is_record(line))
    if not is_record(last) and not _DATE.match(last + model[len(last) :], _DATE_COLUMN):
        return False
    try:
        _aligned(last.rstrip().expandtabs())
    except FieldError:
        return len(last) < max(80, len(model))
    return False


def records_in(content: str) -> list[str]:
    """A line's records, each from its column 1. A line that `read` would refuse comes back as it is."""
    try:
        whole, beyond = _aligned(content.rstrip().expandtabs())
    except FieldError:
        return [content]
    return [*whole[:-1], whole[-1] + beyond]


def _aligned(content: str) -> tuple[list[str], str]:
    """The records of a line in 80 columns each, and any other text that follows them.

    Records are placed by their dates, since a line may be indented, quoted, trimmed or a joined pair.
    """
    if content.startswith(">"):
        content = content.lstrip("> ")
    records: list[str] = []
    start = 0
    while start < len(content):
        date = _DATE.match(content, start + _DATE_COLUMN) or _DATE.search(content, start)
        if date is None and start:
            # Without a gap after the station, the record may instead have been pushed to the right.
            if not _STATION_THEN_A_GAP.match(content, start - 3):
                raise FieldError("there is text after column 80, and no station code stands apart from it")
            break
        if date is None:
            raise FieldError("columns 16-32 do not hold a date written as YYYY MM DD.ddddd")
        lead, end = content[start : date.start()], date.start() + 80 - _DATE_COLUMN
        if lead[:-_DATE_COLUMN].strip():
            raise FieldError("the date does not begin in column 16")
        if end > len(content):
            columns = 80 - end + len(content)
            raise FieldError(f"the record has {columns} columns, not 80: it is cut short or has lost spaces")
        records.append(lead[-_DATE_COLUMN:].rjust(_DATE_COLUMN) + content[date.start() : end])
        start = end
    return records, content[start:]


def _check_pair(first: str, second: str) -> None:
    note = first[14]
    if pairing.is_second(first):
        raise FieldError(f"this second line ({note} in column 15) has no first line of its date and station")
    if not second and pairing.needs_second(first):
        raise FieldError(f"a record with {note} in column 15 needs a second line, with {note.lower()}")
    if second and pairing.moment_of(first) != pairing.moment_of(second):
        raise FieldError("the second line of this record has another date or station")
