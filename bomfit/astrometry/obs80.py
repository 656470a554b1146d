"""Files in the MPC's 80-column format: finding the records among other text, and pairing them."""

import re
from collections.abc import Iterator

from bomfit.astrometry import obs80_records
from bomfit.astrometry.collector import Collector
from bomfit.astrometry.fields import FieldError

_DATE_COLUMN = 15
_DATE = re.compile(r"\d{4}[ a-e][ \d]\d [ \d]\d\.[\d ]")
_RECORD = re.compile(
    r"\d{4}[ \t]{1,9}\d\d?[ \t]{1,9}\d\d?[.,]\d{1,9}[ \t]{0,9}\d\d[ \t]\d\d"  # a date, then an RA
    r"|[RrQqsvwt]\d{4} \d\d \d\d\.\d"  # radar, or a second line
)
_DAMAGED_RECORD = re.compile(
    _RECORD.pattern + r"|^.{15}\d{4} \d\d \d\d\.|\d\d \d\d \d\d\.\d{1,3} {0,2}[+-]\d\d \d\d"
)
_COMMENT = re.compile(
    r"[>\s]*(?:[#!;%]|(?:COD|CON|OBS|MEA|TEL|NET|BND|COM|NUM|ACK|AC2)(?:\s|$))", re.IGNORECASE
)

_FIRST_NOTES_BY_SECOND = {"s": "SXx", "t": "TXx", "v": "VXx", "w": "WXx", "r": "R", "q": "Q"}
_NEEDS_SECOND_LINE = "SVWRQ"  # a lone T is a transit circle


def recognises(text: str) -> bool:
    return _RECORD.search(text) is not None


def read(text: str, collector: Collector) -> None:
    records = list(_records(text, collector))
    following = [*records[1:], (0, " " * 80)]
    second_taken = False
    for (line, record), (next_line, next_record) in zip(records, following, strict=False):
        if second_taken:
            second_taken = False
            continue
        second_taken = record[14] in _FIRST_NOTES_BY_SECOND.get(next_record[14], "")
        try:
            _check_pair(record, next_record if second_taken else "")
            obs80_records.read(record, next_record if second_taken else "", line, collector)
        except obs80_records.SecondLineError as error:
            raise collector.error(next_line, error) from None
        except FieldError as error:
            raise collector.error(line, error) from None


def _check_pair(first: str, second: str) -> None:
    note = first[14]
    if note in _FIRST_NOTES_BY_SECOND:
        raise FieldError(f"this second line ({note} in column 15) does not follow its first line")
    if not second and note in _NEEDS_SECOND_LINE:
        raise FieldError(
            f"a record with {note} in column 15 needs a second line, with {note.lower()}, after it"
        )
    if second and (first[15:32].rstrip(" 0"), first[77:]) != (second[15:32].rstrip(" 0"), second[77:]):
        raise FieldError("the second line of this record has another date or station")


def _records(text: str, collector: Collector) -> Iterator[tuple[int, str]]:
    """Each record in exactly 80 columns, with its line number."""
    count = 0
    for line, content in enumerate(text.split("\n"), 1):
        if not (content := content.rstrip()):
            continue
        if _COMMENT.match(content):
            collector.comment(content)
            if _RECORD.search(content):
                collector.warn(line, "left out: observations inside comments")
        elif _DATE.match(content, _DATE_COLUMN) or _DAMAGED_RECORD.search(content):
            try:
                for record in _aligned(content.expandtabs()):
                    count += record[14] not in _FIRST_NOTES_BY_SECOND
                    collector.expect(count)
                    yield line, record
            except FieldError as error:
                raise collector.error(line, error) from None
        else:
            collector.comment(content)
            if count and any(map(str.isalnum, content)):
                collector.warn(line, "ignored: text among or below the records that is not an observation")


def _aligned(content: str) -> Iterator[str]:
    """The records of a line, placed by their dates: it may be indented, quoted, trimmed or a joined pair."""
    start = 0
    while start < len(content):
        date = _DATE.match(content, start + _DATE_COLUMN) or _DATE.search(content, start)
        if date is None:
            raise FieldError(
                "there is text after column 80"
                if start
                else "columns 16-32 do not hold a date, YYYY MM DD.ddddd"
            )
        lead, end = content[start : date.start()], date.start() + 80 - _DATE_COLUMN
        if lead[:-_DATE_COLUMN].strip("> "):
            raise FieldError("the date does not begin in column 16")
        if end > len(content):
            raise FieldError(
                f"the record ends in column {80 - end + len(content)}, not 80: it is cut or has lost spaces"
            )
        yield (
            lead[-_DATE_COLUMN:].replace(">", " ", lead.startswith(">")).rjust(_DATE_COLUMN)
            + content[date.start() : end]
        )
        start = end
