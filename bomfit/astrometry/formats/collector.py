"""What every reader does with its findings: rows, faults, warnings by line, and the SIMULATED mark."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from bomfit.astrometry.formats import fields, lookalikes
from bomfit.astrometry.placeholders import FAINTEST_MAGNITUDE, is_placeholder_magnitude
from bomfit.astrometry.table import Observation, ObservationTable
from bomfit.core.errors import InputError
from bomfit.core.warnings import CodedWarning

MAX_OBSERVATIONS = 200_000
MAX_LINES = 10 * MAX_OBSERVATIONS
RECORDS_PER_FAULT = 20
"""Nobody can correct the MPC's copy, so a few bad records cost only themselves. More mean a new format."""

_COMMENT = re.compile(r'[>\s"]*(?:[#!%]|//|(?:COD|CON|OBS|MEA|TEL|NET|BND|COM|NUM|ACK|AC2)(?:\s|$))', re.I)
_SIMULATED = re.compile(r"[\W_]*(?:(?:COM|ACK|comments?|line|remarks)[\W_]+){0,3}SIMULATED", re.I)
# Observers also use the word for how they took or stacked real images.
_TECHNIQUE = re.compile(r"[\W_]+(?:[a-z]+[ -]){0,2}(?:track|stack|guid)", re.I)
_OF_THE_DATA = re.compile(r"\s*(?:$|[.,:;!)\]]|- |(?:astrometry|data|observations?|positions?)\b)", re.I)
_RANGES_SHOWN = 12
_WARNINGS_SHOWN = 50
_LEFT_OUT = "record_left_out"


def is_comment(text: str) -> bool:
    """Whether a line is commented out, or is one of the MPC's header lines."""
    return _COMMENT.match(text) is not None


def marks_simulated(comment: str) -> bool:
    """Whether a comment says that the data are simulated, as "Simulated tracking" does not."""
    word = _SIMULATED.match(comment)
    return word is not None and not _TECHNIQUE.match(comment, word.end())


class Collector:
    """The table of one file while it is being read."""

    def __init__(self, source: str, places: Sequence[int] = ()) -> None:
        """If the text is an excerpt from `source`, `places` has the line there of each of its lines."""
        self.source, self._places = source, places
        self.rows: list[Observation] = []
        self.simulated = False
        self.unit = "line"
        """What the numbers in messages count: lines, or the rows of a list in a JSON reply."""
        self.faults_allowed = 0
        """How many damaged records may be left out, with a warning, before the file is refused."""
        self.from_mpc = False
        """Whether the file is a reply of the MPC, whose remarks are the observers' and not the user's."""
        self._lines_by_warning: defaultdict[tuple[str, str], list[int]] = defaultdict(list)

    def lines(self, text: str, first: int = 1) -> Iterator[tuple[int, str]]:
        """The lines that are not blank, numbered, without their trailing spaces."""
        if text.count("\n") > MAX_LINES:
            raise self._over_limit(f"{MAX_LINES:,} lines")
        numbered = enumerate(map(str.rstrip, text.split("\n")), first)
        return ((line, content) for line, content in numbered if content)

    def expect(self, count: int) -> None:
        """Refuse a file with too many observations, before the work of parsing them."""
        if count > MAX_OBSERVATIONS:
            raise self._over_limit(f"{MAX_OBSERVATIONS:,} observations")

    def start_again(self) -> None:
        """Forget the rows and warnings so far, to read another copy of the same observations."""
        self.rows.clear()
        self._lines_by_warning.clear()

    def add(self, row: Observation) -> None:
        self.rows.append(row)
        self.expect(len(self.rows))

    def warn(self, line: int, text: str, code: str = "record_interpreted") -> None:
        """Warn about a line. Lines with the same text share one warning."""
        self._lines_by_warning[code, text].append(line)

    def leave_out(self, line: int, what: object) -> None:
        """Warn that a record does not enter the table."""
        self.warn(line, f"left out: {what}", _LEFT_OUT)

    def fault(self, line: int, cause: object) -> None:
        """Leave out a damaged record if `faults_allowed` permits. Otherwise raise InputError."""
        if self.faults_allowed <= 0:
            raise self.error(line, f"{cause}. Correct the record or remove it")
        self.faults_allowed -= 1
        self.leave_out(line, cause)

    def error(self, line: int, cause: str) -> InputError:
        """An error to raise, which names the file and the line."""
        return InputError(f"{self.source}, {self.unit} {self._place(line)}: {cause}.")

    def comment(self, text: str) -> None:
        """Take note of a comment: one that begins with SIMULATED marks the whole file."""
        self.simulated = self.simulated or marks_simulated(text)

    def remark(self, text: str, published: bool = False) -> None:
        """Take note of a record's `remarks`, which can mark the file as a comment does.

        In a record that the MPC has `published` or sent, the word must plainly be about the data.
        """
        word = _SIMULATED.match(text)
        if word and (not (published or self.from_mpc) or _OF_THE_DATA.match(text, word.end())):
            self.comment(text)

    def optional_number(
        self, line: int, text: str, name: str, low: float = -1e15, high: float = 1e15
    ) -> float:
        """A value that the position can do without. It is NaN if blank or, with a warning, invalid."""
        try:
            return fields.number(text, name, low, high) if text.strip() else math.nan
        except fields.FieldError as error:
            self.warn(line, f"{error}, so the record is used without it", "field_ignored")
            return math.nan

    def magnitude(self, line: int, text: str, name: str) -> float:
        """The magnitude in `text`. It is NaN if blank, or a placeholder such as 0 or 99.9."""
        value = self.optional_number(line, text, name)
        if is_placeholder_magnitude(value):
            text = f"a magnitude of 0 or less, or of {FAINTEST_MAGNITUDE} or more, is taken as not measured"
            self.warn(line, text, "field_ignored")
            return math.nan
        return value

    def skip(self, line: int, text: str, *, among_data: bool) -> None:
        """Pass over a line that is not one of the reader's records, in silence only if that is safe."""
        self.comment(text)
        if is_comment(text):
            if lookalikes.is_observation(text):
                self.leave_out(line, "observations inside comments")
        elif lookalikes.is_observation(text):
            self.fault(line, "this looks like an observation, but is not laid out like the rest of the file")
        elif (among_data and any(map(str.isalnum, text))) or lookalikes.has_sky_position(text):
            self.warn(line, "ignored: text that is not an observation", "text_ignored")

    def table(self) -> ObservationTable:
        """The finished table, with its warnings."""
        for row in self.rows if self._places else ():
            # Nobody else has the rows yet, and a copy of each would cost a sixth of the reading.
            object.__setattr__(row, "line", self._place(row.line))
        rows = (replace(row, simulated=True) for row in self.rows) if self.simulated else self.rows
        warnings = [
            CodedWarning(code, f"{self.source}, {self.unit}{_listed([*map(self._place, lines)])}: {text}.")
            for (code, text), lines in self._lines_by_warning.items()
        ]
        if len(warnings) > _WARNINGS_SHOWN:
            warnings.sort(key=lambda warning: warning.code != _LEFT_OUT)
            warnings[_WARNINGS_SHOWN:] = [
                CodedWarning(
                    "more_warnings", f"{self.source} has {len(warnings) - _WARNINGS_SHOWN} more warnings."
                )
            ]
        return ObservationTable(rows, warnings)

    def _place(self, line: int) -> int:
        return self._places[min(line, len(self._places)) - 1] if self._places else line

    def _over_limit(self, limit: str) -> InputError:
        return InputError(f"{self.source} is over the limit of {limit}. Give a file with one object only.")


def _listed(lines: list[int]) -> str:
    """What follows the word "line": ` 3`, or `s 3-5, 9`."""
    lines = sorted(set(lines))
    ranges: list[list[int]] = []
    for line in lines:
        if ranges and ranges[-1][1] == line - 1:
            ranges[-1][1] = line
        else:
            ranges.append([line, line])
    shown = ", ".join(f"{a}-{b}" if b > a else str(a) for a, b in ranges[:_RANGES_SHOWN])
    if len(ranges) > _RANGES_SHOWN:
        shown += f" and more ({len(lines)} in all)"
    return f"s {shown}" if len(lines) > 1 else f" {shown}"
