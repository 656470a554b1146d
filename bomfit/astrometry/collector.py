"""What every reader does with its findings: rows, warnings by line, and the SIMULATED mark."""

import re
from collections import defaultdict
from dataclasses import replace

from bomfit.astrometry.table import Observation, ObservationTable
from bomfit.errors import InputError

MAX_OBSERVATIONS = 500_000

_SIMULATED = re.compile(r"[\W_]*(?:(?:COM|ACK|comments?|line|remarks)[\W_]+)*SIMULATED", re.IGNORECASE)
_RANGES_SHOWN = 12


def marks_simulated(comment: str) -> bool:
    return _SIMULATED.match(comment) is not None


class Collector:
    """The table of one file while it is being read."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.rows: list[Observation] = []
        self._simulated = False
        self._lines_by_warning: defaultdict[str, list[int]] = defaultdict(list)

    def add(self, row: Observation) -> None:
        self.rows.append(row)
        self.expect(len(self.rows))

    def expect(self, count: int) -> None:
        """Refuse a file with too many observations. Readers that can count first need not parse it."""
        if count > MAX_OBSERVATIONS:
            raise InputError(
                f"{self.source} has more than {MAX_OBSERVATIONS:,} observations, which is the limit. "
                "Give a file that holds one object only."
            )

    def warn(self, line: int, warning: str) -> None:
        self._lines_by_warning[warning].append(line)

    def comment(self, text: str) -> None:
        """Take note of text that is not data: one that begins with SIMULATED marks the whole file."""
        if marks_simulated(text):
            self._simulated = True

    def error(self, line: int, cause: object) -> InputError:
        return InputError.at(self.source, line, f"{cause}. Correct the record or remove it.")

    def table(self) -> ObservationTable:
        rows = (replace(row, simulated=True) for row in self.rows) if self._simulated else self.rows
        warnings = self._lines_by_warning.items()
        return ObservationTable(
            rows, (f"{self.source}, {_listed(lines)}: {text}." for text, lines in warnings)
        )


def _listed(lines: list[int]) -> str:
    """`line 3`, or `lines 3-5, 9`."""
    lines = sorted(set(lines))
    ranges: list[list[int]] = []
    for line in lines:
        if ranges and ranges[-1][1] == line - 1:
            ranges[-1][1] = line
        else:
            ranges.append([line, line])
    shown = ", ".join(
        f"{first}-{last}" if last > first else str(first) for first, last in ranges[:_RANGES_SHOWN]
    )
    if len(ranges) > _RANGES_SHOWN:
        shown += f" and more ({len(lines)} in all)"
    return f"lines {shown}" if len(lines) > 1 else f"line {shown}"
