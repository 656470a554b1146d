"""The one reader of delimited text: lists of objects, identifications, tables of weights, and astrometry.

The text may be as a spreadsheet or a database saves it. Commas, semicolons, tabs or bars stand between the
cells, a line such as `sep=;` may come first, and numbers may have decimal commas.
"""

import csv
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice

from bomfit.astrometry.formats import angles, lookalikes
from bomfit.astrometry.formats.fields import FieldError

Numbered = tuple[int, str]
"""A line's number, counted from 1, and its text."""

DELIMITERS = "|;\t,"
_ROWS_THAT_SHOW_A_WIDTH = 20  # if a column is equally wide in this many rows, a program wrote it so

_SEPARATOR_LINE = re.compile(r'\s*"?sep=[|;\t,]"?[|;,\s]*', re.IGNORECASE)  # for Excel
_BLANKS = {"", "nan", "nat", "none", "null", "\\n", "na", "n/a", "<na>", "#n/a", "-", "--"}
_MOST_LINES_IN_A_ROW = 50
_ZERO_FOR_EACH_DIGIT = str.maketrans("123456789", "0" * 9)


class Lines:
    """Numbered lines, of which those ahead can be looked at without being used up."""

    def __init__(self, numbered: Iterable[Numbered]) -> None:
        self._rest, self._ahead = iter(numbered), deque[Numbered]()

    def __iter__(self) -> Iterator[Numbered]:
        ahead = self._ahead
        while ahead:
            yield ahead.popleft()
        for numbered in self._rest:
            yield numbered
            while ahead:
                yield ahead.popleft()

    def peek(self) -> Iterator[str]:
        """The text of the lines that follow. They stay for the next reading, unless they are dropped."""
        yield from [text for _, text in self._ahead]
        for numbered in self._rest:
            self._ahead.append(numbered)
            yield numbered[1]

    def drop(self, count: int) -> None:
        """Use up lines that have been peeked at."""
        for _ in range(count):
            self._ahead.popleft()


def is_blank(cell: str) -> bool:
    """Whether a cell is empty, or holds a word with which programs fill an empty one, such as NaN or \\N."""
    return cell.strip().lower() in _BLANKS


def is_separator_line(line: str) -> bool:
    """Whether this is the line with which a file tells Excel its delimiter."""
    return _SEPARATOR_LINE.fullmatch(line) is not None


def delimiter_of(heading: str) -> str:
    """The character between the names in a row of column names. For a single name it is a comma."""
    delimiter = max(DELIMITERS, key=heading.count)
    return delimiter if delimiter in heading else ","


def split_row(
    line: str, delimiter: str, following: Lines | None = None, width: int = 0
) -> tuple[list[str], str]:
    """A row's cells, which may have spaces around them, and the row's whole text.

    A quoted cell may go on into the `following` lines, which are then used up. Raises FieldError, and uses
    none up, if a quotation mark is not closed or would take in another row of `width` cells. Between bars,
    as in ADES's PSV, quotation marks protect nothing.
    """
    if '"' not in line and delimiter != " ":
        return line.split(delimiter), line
    if delimiter == "|":
        return [_unquoted(cell.strip()) for cell in line.split(delimiter)], line
    taken = [line]

    def continued() -> Iterator[str]:
        yield f"{line.strip(' ')}\n"
        for text in islice(following.peek() if following else (), _MOST_LINES_IN_A_ROW):
            taken.append(text)
            yield f"{text.strip(' ')}\n"

    try:
        cells = next(csv.reader(continued(), delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        raise FieldError("a quotation mark is not closed at the end of its field") from None
    if following and taken[1:]:
        if any(_holds_a_row(cell, delimiter, width) for cell in cells):
            raise FieldError("a quotation mark opens here and takes in the rows that follow")
        following.drop(len(taken) - 1)
    return cells, "\n".join(taken)


def require_width(cells: Sequence[str], width: int, delimiter: str, heading_line: int) -> None:
    """Raises FieldError unless a row has as many cells as the heading has names."""
    if len(cells) != width:
        hint = ": decimal commas need semicolons between fields" * (
            delimiter == "," and len(cells) > width + 1
        )
        raise FieldError(f"the row has {len(cells)} fields and line {heading_line} has {width}{hint}")


def with_decimal_points(cells: Mapping[str, str], numeric: Iterable[str]) -> dict[str, str]:
    """A row's cells by name, with a point for each decimal comma in the `numeric` columns.

    Raises FieldError if the row's numbers have both signs, since one may then separate thousands.
    """
    numbers = {name: cells[name] for name in numeric if name in cells}
    with_commas = {name: text.replace(",", ".") for name, text in numbers.items() if "," in text}
    if with_commas and any(
        "." in text and ("," in text or not angles.is_sexagesimal(text.strip())) for text in numbers.values()
    ):
        raise FieldError("its numbers have both commas and points, so one may separate thousands")
    return {**cells, **with_commas}


def is_cut_row(last: str, above: Sequence[str], delimiter: str) -> bool:
    """Whether the last line of a table, which has no line break after it, plainly stops inside a row.

    `above` are the rows before it, in their order. A row that has all its cells counts as cut only if the
    last one is the beginning of what the rows above have there, always at one width.
    """
    rows = [_loose_cells(line, delimiter) for line in above[-_ROWS_THAT_SHOW_A_WIDTH:]]
    cells = _loose_cells(last, delimiter)
    if not rows or not last.strip() or last.lstrip().startswith("#"):
        return False
    if last.count('"') % 2 and delimiter != "|":
        return not any(line.count('"') % 2 for line in above[-_ROWS_THAT_SHOW_A_WIDTH:])
    if len(cells) < len(rows[-1]):
        # A footer, such as a total, does not begin as the rows do.
        return lookalikes.is_observation(last) or any(_begins_like(cells, row) for row in rows)
    ends = {_shape(row[-1]) for row in rows}
    is_steady = len(rows) == _ROWS_THAT_SHOW_A_WIDTH and len({len(end) for end in ends}) == 1
    end = _shape(cells[-1])
    return bool(is_steady and end and any(other.startswith(end) and other != end for other in ends))


def doubt_of_ending(ending: Sequence[str], source: str) -> str:
    """A sentence for the user if a table's last cell may have been cut, and otherwise "".

    `ending` is the table's last few lines if no line break follows them, and is otherwise empty.
    """
    if len(ending) < 2 or not is_content(ending[-1]):
        return ""
    *above, last = (re.split(f"[{DELIMITERS}](?=[^{DELIMITERS}]*$)", line) for line in ending)
    if len(last) < 2 or len(last[-1]) >= max(len(parts[-1]) for parts in above):
        return ""
    return f"{source} does not end with a line break, so it may be cut short. Check its last row."


class Table:
    """Rows under a heading. Blank lines, and lines that begin with #, are passed over."""

    def __init__(self, heading: Numbered, lines: Lines) -> None:
        """`lines` are those below the heading. Raises FieldError if the heading cannot be split."""
        self.heading_line, self._heading = heading
        self._lines, self.delimiter = lines, delimiter_of(self._heading)
        self.names = [name.strip() for name in split_row(self._heading, self.delimiter)[0]]

    def rows(
        self, on_fault: Callable[[int, FieldError], None], ragged: bool = False
    ) -> Iterator[tuple[int, list[str]]]:
        """Each row's line and cells. A row that cannot be split to fit the heading goes to `on_fault`.

        With `ragged`, a row may have any number of cells, and the caller must see to that.
        """
        delimiter, width, lines = self.delimiter, len(self.names), self._lines
        for number, line in lines:
            if not is_content(line) or line == self._heading:  # where two files were joined
                continue
            try:
                cells = (
                    line.split(delimiter) if '"' not in line else split_row(line, delimiter, lines, width)[0]
                )
                if len(cells) != width and not ragged:
                    require_width(cells, width, delimiter, self.heading_line)
            except FieldError as error:
                on_fault(number, error)
            else:
                yield number, cells


def is_content(line: str) -> bool:
    """Whether a line is more than a blank, a row of empty cells, a comment or Excel's `sep=`."""
    if line[:1].isdigit():  # most rows of a long table
        return True
    is_comment = line.lstrip(' "').startswith("#")
    return bool(line.strip(' "|;\t,')) and not is_comment and not is_separator_line(line)


def _holds_a_row(cell: str, delimiter: str, width: int) -> bool:
    if "\n" not in cell:
        return False
    is_as_wide = any(line.count(delimiter) >= width - 1 for line in cell.split("\n")[1:])
    return lookalikes.is_observation(cell) or (delimiter != " " and is_as_wide)


def _loose_cells(line: str, delimiter: str) -> list[str]:
    try:
        return split_row(line, delimiter)[0]
    except FieldError:
        return line.split(delimiter)


def _begins_like(cells: Sequence[str], row: Sequence[str]) -> bool:
    """Whether the cells are filled where the row's are, and the first of them begins as the row's does."""
    first = next((index for index, cell in enumerate(cells) if cell.strip()), len(cells) - 1)
    if first >= len(row) or any(cell.strip() for cell in row[:first]):
        return False
    ours, theirs = (_shape(each[first].strip())[:1] for each in (cells, row))
    return not ours or (
        ours == theirs and (ours == "0" or row[first].strip()[:2].startswith(cells[first].strip()[:2]))
    )


def _shape(cell: str) -> str:
    return cell.translate(_ZERO_FOR_EACH_DIGIT)


def _unquoted(cell: str) -> str:
    return cell[1:-1] if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell
