"""From the lines of a list to its objects, with the reader chosen by content."""

import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from bomfit.astrometry import delimited
from bomfit.astrometry.endings import LINES_KEPT, IsCut, require_whole
from bomfit.astrometry.formats import ades_table, lookalikes
from bomfit.astrometry.formats.fields import FieldError, quoted
from bomfit.config.lists import mpc_lines
from bomfit.config.lists.bad_rows import BadRows
from bomfit.config.lists.listed import Listed, listed_of, name_in
from bomfit.config.lists.tables import Rows, designation_column, table_rows
from bomfit.core.designations import official
from bomfit.core.errors import InputError

_LINES_ABOVE_A_LIST = 100  # MPCORB.DAT has a page of text above its first orbit
_LONGEST_PLAIN_LINE = 1000
_AROUND_A_NAME = ' \t,;|"\u201c\u201d'


def read_objects(lines: Iterable[str], bad: BadRows) -> Iterator[tuple[int, Listed]]:
    """The objects of a list in text, each with its line. Rows that cannot be read go to `bad`.

    `lines` are as `str.split` gives them, so the last is empty if the file ends with a line break. They are
    read as a stream. Raises InputError for a file that is cut short, or is not a list.
    """
    numbered = enumerate(lines, 1)
    head = list(islice(numbered, _LINES_ABOVE_A_LIST))
    _refuse_other_files(head, bad)
    numbered_lines = chain(head, numbered)
    if any(mpc_lines.is_orbit(line) for _, line in head):
        return objects_in(_orbit_rows(watched(numbered_lines, mpc_lines.is_cut, bad), bad), bad)
    if not (heading := next((pair for pair in head if _is_heading(pair[1])), None)):
        return objects_in(_plain_rows(numbered_lines, bad), bad)
    for number, line in head[: heading[0] - 1]:
        if official(re.split(f"[{delimited.DELIMITERS}#=]", line)[0].strip(_AROUND_A_NAME)):
            bad.add(number, f"{quoted(line)} stands above the heading")
    if delimited.delimiter_of(heading[1]) not in heading[1].strip(_AROUND_A_NAME):  # a single column
        rows = (
            (number, line) for number, line in islice(numbered_lines, heading[0], None) if line != heading[1]
        )
        return objects_in(_plain_rows(rows, bad), bad)
    return objects_in(table_rows(table_under(heading, numbered_lines, bad), bad), bad)


def objects_in(rows: Rows, bad: BadRows) -> Iterator[tuple[int, Listed]]:
    """The object in each row. Raises InputError if there are rows, and none can be read."""
    for number, fields in rows:
        try:
            listed = listed_of(fields)
        except FieldError as error:
            bad.add(
                number, error if "designation" in str(error) else f"for {quoted(name_in(fields))}, {error}"
            )
        except InputError as error:
            bad.add(number, error)
        else:
            bad.good += 1
            yield number, listed
    bad.require_a_good_one()


def table_under(
    heading: delimited.Numbered, lines: Iterable[delimited.Numbered], bad: BadRows
) -> delimited.Table:
    """The table in a file's `lines`. Those above the heading, such as a title, are passed over."""
    delimiter = delimited.delimiter_of(heading[1])

    def is_cut(last: str, above: Sequence[str]) -> bool:
        return delimited.is_cut_row(last, above, delimiter)

    below = watched(islice(lines, heading[0], None), is_cut, bad)
    return delimited.Table(heading, delimited.Lines(below))


def watched(lines: Iterable[delimited.Numbered], is_cut: IsCut, bad: BadRows) -> Iterator[delimited.Numbered]:
    """Yield the lines unchanged. Raises CutShortError if the last one stops in the middle of a row."""
    latest: deque[delimited.Numbered] = deque(maxlen=LINES_KEPT + 1)
    for numbered in lines:
        latest.append(numbered)
        yield numbered
    if latest and latest[-1][1]:
        ending = [line for _, line in latest]
        require_whole(ending, latest[-1][0], bad.source, is_cut)
        bad.doubt = delimited.doubt_of_ending(ending, bad.source)


def refuse_observations(number: int, line: str, bad: BadRows) -> None:
    """Raises InputError if the line shows the file to hold observations, or not to be text."""
    if "\0" in line or line.startswith("PAR1"):
        raise bad.error(number, "this is not text. Save the list as plain text or CSV")
    is_markup = line.lstrip().startswith(("<?xml", "<ades"))
    if is_markup or ades_table.is_header(line) or lookalikes.has_obs80_record(line) or " K T N YYYY" in line:
        raise bad.error(number, "this is a file of observations, and not a list")


def _refuse_other_files(head: Sequence[delimited.Numbered], bad: BadRows) -> None:
    for number, line in head:
        if mpc_lines.is_orbit(line) or (_is_heading(line) and not _has_positions(line)):
            return
        if delimited.is_content(line):
            refuse_observations(number, line[: _LONGEST_PLAIN_LINE * 10], bad)


def _has_positions(heading: str) -> bool:
    return ades_table.is_header(heading) and re.search(r"\b(?:ra|delay|doppler)\b", heading, re.I) is not None


def _is_heading(line: str) -> bool:
    if not delimited.is_content(line):
        return False
    try:
        return designation_column(delimited.split_row(line, delimited.delimiter_of(line))[0]) is not None
    except FieldError:
        return False


def _orbit_rows(lines: Iterable[delimited.Numbered], bad: BadRows) -> Rows:
    """MPCORB.DAT has text above its first orbit, and blank lines between its parts."""
    begun = False
    for number, line in lines:
        begun = begun or mpc_lines.is_orbit(line) or mpc_lines.begins_with_a_name(line)
        if begun and delimited.is_content(line):
            try:
                yield number, mpc_lines.fields_of(line)
            except FieldError as error:
                bad.add(number, error)


def _plain_rows(lines: Iterable[delimited.Numbered], bad: BadRows) -> Rows:
    """One object to a line, with `=` between its designations and `#` before a comment."""
    for number, line in lines:
        content = line.partition("#")[0]
        if not content.strip(_AROUND_A_NAME) or delimited.is_separator_line(content):
            continue
        try:
            cells = delimited.split_row(content[:_LONGEST_PLAIN_LINE], delimited.delimiter_of(content))[0]
            name, *more = [name for cell in cells if (name := cell.strip(_AROUND_A_NAME))] or [""]
            if more:
                raise FieldError(
                    "there are several columns. Give one designation to a line, or head theirs `designation`"
                )
        except FieldError as error:
            bad.add(number, error)
        else:
            yield number, {"pdes": name}
