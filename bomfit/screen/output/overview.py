"""A finished screen in brief: what its page and its summary show, gathered in one pass over the rows."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from bomfit.core.arrays import Floats
from bomfit.records.screens import STATUSES, ScreenRow
from bomfit.records.verdict import FINDINGS, odds_text, probability_text
from bomfit.report.text import Block, Table, filled, printable
from bomfit.screen.output.advice import Advice
from bomfit.screen.output.null_check import TERMS, Null, faults_of

MOST_LISTED = 1000
"""Of each kind, on the page. The tables have every row."""
Q_LEVEL = 0.05
_MOST_PRINTED = 20


@dataclass
class Overview:
    """The counts, the first rows of each kind, and a few numbers from every row."""

    notes: list[str]
    """About the input files."""
    advice: Advice | None = None
    """For when the errors are wrong."""
    statuses: Counter[str] = field(default_factory=Counter)
    findings: Counter[str] = field(default_factory=Counter)
    simulated: int = 0
    discoveries: int = 0
    """The candidates with a q-value under `Q_LEVEL`."""
    candidates: list[ScreenRow] = field(default_factory=list)
    doubtful: list[ScreenRow] = field(default_factory=list)
    failures: list[ScreenRow] = field(default_factory=list)
    _numbers: defaultdict[str, "array[float]"] = field(
        default_factory=lambda: defaultdict(lambda: array("d"))
    )

    @classmethod
    def of(cls, ranked: Iterable[ScreenRow], notes: list[str], advice: Advice | None = None) -> Self:
        """The overview of the rows, which come in the order of the table."""
        overview = cls(notes, advice)
        for row in ranked:
            overview._add(row)
        return overview

    def numbers(self, name: str) -> Floats:
        """`false_alarm_probability`; or A1, A2 or A3 over its sigma; or `diameter_m` or `c0_high_95` of the
        objects that have both and no acceleration."""
        return np.array(self._numbers[name])

    @property
    def nulls(self) -> list[Null]:
        """The null distribution of each term that any object has."""
        return [Null.of(term, self.numbers(term)) for term in TERMS if self._numbers[term]]

    @property
    def faults(self) -> list[str]:
        """What is wrong with the errors, by the nulls, and what that does to the q-values."""
        return faults_of(self.nulls)

    @property
    def totals(self) -> str:
        """The count of each status, as in "2,000 objects: 20 candidate, 1,980 screened."."""
        parts = [f"{self.statuses[s]:,} {s.replace('_', ' ')}" for s in STATUSES if self.statuses[s]]
        total = self.statuses.total()
        return f"{total:,} object{'s' * (total != 1)}: {', '.join(parts)}."

    @property
    def verdicts(self) -> str:
        """The count of each finding, and of the candidates that survive the number of tests."""
        parts = [f"{self.findings[f]:,} {f.replace('_', ' ')}" for f in FINDINGS if self.findings[f]]
        survivors = f" Candidates with q < {Q_LEVEL}: {self.discoveries:,}." * bool(self.candidates)
        return f"Verdicts: {', '.join(parts)}.{survivors}" if parts else ""

    def summary(self) -> list[Block]:
        """What the terminal shows at the end of a screen."""
        lines: list[Block] = [filled(printable(note)) for note in self.notes[:_MOST_PRINTED]]
        if self.candidates:
            heading = ("Candidate", "Verdict", "Test", "Odds of gas", "False alarm", "q")
            lines.append(Table([heading, *map(_cells, self.candidates[:_MOST_PRINTED])], left=range(3)))
        lines += [
            filled(printable(f"{row.object}: {row.status}. {row.message}")) for row in self.failures[:5]
        ]
        if faults := self.faults:
            lines += [filled(f"Warning: {fault}") for fault in faults]
            lines += (
                [filled(printable(self.advice.text)), f"  {printable(self.advice.command)}"]
                if self.advice
                else []
            )
        lines += [self.verdicts, self.totals]
        if self.simulated:
            lines.append(f"SIMULATED data for {self.simulated:,}: those rows say nothing about real objects.")
        return [line for line in lines if line]

    def _add(self, row: ScreenRow) -> None:
        self.statuses[row.status] += 1
        self.findings[row.finding or ""] += 1
        self.simulated += row.simulated
        self.discoveries += row.status == "candidate" and (row.q_value or 0) < Q_LEVEL
        if row.finding != "no_acceleration":
            kind = {"candidate": self.candidates, "screened": self.doubtful}.get(row.status, self.failures)
            kind.extend([row][: MOST_LISTED - len(kind)])
        if row.false_alarm_probability is not None:
            self._numbers["false_alarm_probability"].append(row.false_alarm_probability)
        for term in TERMS:
            if sigma := getattr(row, f"{term}_sigma"):
                self._numbers[term].append(getattr(row, term) / sigma)
        if row.finding == "no_acceleration" and row.diameter_m and row.c0_high_95:
            self._numbers["diameter_m"].append(row.diameter_m)
            self._numbers["c0_high_95"].append(row.c0_high_95)


def _cells(row: ScreenRow) -> tuple[str, ...]:
    return (
        row.object + " (SIMULATED)" * row.simulated,
        str(row.finding).replace("_", " "),
        row.strongest_test or "",
        "" if (odds := row.log10_odds_beyond_sunlight) is None else odds_text(odds),
        probability_text(row.false_alarm_probability or 0),
        probability_text(row.q_value or 0),
    )
