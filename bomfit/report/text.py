"""Tables and paragraphs, and their form as plain text."""

import math
import re
import shutil
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple

ALARMS = ("SIMULATED", "STALE", "POOR FIT", "NOT reproduced", "UNLIKE", "FAILED", "failed", "unreadable")
"""Words that are set in red wherever there is colour."""
_WIDEST, _NARROWEST = 110, 40
_FOR_A_FILE = ContextVar("for_a_file", default=False)
_GLUE = "\0"  # stands for a space at which no line may break; `printable` text has none
_WITHIN_A_NUMBER = re.compile(
    r" (?=[±×=<>] )|(?<=[±×<>=]) |(?<=\d) (?=\[\d)|(?<=\d) (?=to 1\b)|(?<=\b1 to) (?=\d)|(?<=\b1) (?=to \d)"
    r"|(?<=\d) (?=(?:au|deg|sigma|kg|km|m|d|h|years)\b)|(?<=\b(?:19|20)\d\d) (?=[A-Z]{2}\d*\b)"
)


class Heading(str):
    """A line that is set in bold wherever there is bold."""


class Table(NamedTuple):
    """Rows of words and numbers, of which the first is the header."""

    rows: Sequence[Sequence[Any]]
    left: Sequence[int] = (0,)
    """The columns that are aligned to the left."""

    def cells(self) -> list[list[str]]:
        """Each value as it is printed."""
        return [[_cell(value) for value in row] for row in self.rows]


Block = str | Table
"""A part of an answer, which starts on a new line. An empty string is a blank line."""


def plain_text(blocks: Iterable[Block]) -> str:
    """The blocks as a pipe or a file gets them: no colour, no rules and no control characters."""
    return printable("\n".join(columns(*block) if isinstance(block, Table) else block for block in blocks))


def columns(rows: Iterable[Sequence[Any]], left: Sequence[int] = (0,)) -> str:
    """Aligned columns, to the right unless listed in `left`. NaN, which stands for undefined, is a dash."""
    cells = Table(list(rows)).cells()
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    pads = [str.ljust if index in left else str.rjust for index in range(len(widths))]
    return "\n".join(
        "  ".join(pad(cell, width) for pad, cell, width in zip(pads, row, widths, strict=True)).rstrip()
        for row in cells
    )


def screen_width() -> int:
    """The columns to which paragraphs are wrapped: the terminal's, up to a width that is easy to read."""
    columns = _WIDEST if _FOR_A_FILE.get() else shutil.get_terminal_size((_WIDEST, 24)).columns
    return min(max(columns, _NARROWEST), _WIDEST)


@contextmanager
def for_a_file() -> Iterator[None]:
    """Within the block, text is wrapped the same whatever the terminal."""
    token = _FOR_A_FILE.set(True)
    try:
        yield
    finally:
        _FOR_A_FILE.reset(token)


def unbroken_words(text: str) -> list[str]:
    """The words of a text, where a number with its error or its unit counts as one."""
    return [word.replace(_GLUE, " ") for word in _WITHIN_A_NUMBER.sub(_GLUE, printable(text)).split()]


def _wrapped(text: str, width: int, first: str = "", later: str = "") -> list[str]:
    glued = _WITHIN_A_NUMBER.sub(_GLUE, text.replace(_GLUE, "?"))
    options: dict[str, Any] = {"break_long_words": False, "break_on_hyphens": False}
    lines = textwrap.wrap(glued, width, initial_indent=first, subsequent_indent=later, **options)
    return [line.replace(_GLUE, " ") for line in lines]


def filled(text: str, indent: str = "", width: int | None = None) -> str:
    """A paragraph broken to the screen's width, and never inside a number. Its later lines are indented."""
    return "\n".join(_wrapped(text, width or screen_width(), indent, "  "))


def labelled(lines: Iterable[tuple[str, str]]) -> str:
    """Each text beside its label, indented, and broken so that it stays in its column."""
    lines = list(lines)
    width = screen_width() - 4 - max(len(label) for label, _ in lines)
    rows = []
    for label, text in lines:
        parts = [part for line in text.split("\n") for part in _wrapped(line, width)]
        rows += [(f"  {'' if number else label}", part) for number, part in enumerate(parts)]
    return columns(rows, left=(0, 1))


def printable(text: str) -> str:
    """The text with ? for each control character, so that a user's file cannot steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else "?" for c in text)


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return value
    return "-" if math.isnan(value) else f"{value:z.5g}"
