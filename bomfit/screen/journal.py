"""Each object's row, kept on disk from the moment that it is known, for this run's table and for reruns."""

import sqlite3
from collections.abc import Iterator
from typing import NamedTuple

import msgspec
import numpy as np
from msgspec import structs

from bomfit.records.screens import STATUSES, ScreenRow
from bomfit.records.verdict import BEYOND_LOG10_ODDS, FINDINGS
from bomfit.screen.false_discovery import q_values

SCHEMA = """
CREATE TABLE IF NOT EXISTS objects (name PRIMARY KEY, fingerprint, exit_status, row);
CREATE TEMPORARY TABLE ranks (name PRIMARY KEY, class, odds, probability, gain);
"""
_WITHOUT_ODDS = BEYOND_LOG10_ODDS - 1e-9  # one of unknown size follows those that are beyond sunlight


class Entered(NamedTuple):
    """An object's row, with what a rerun needs to know of it."""

    row: ScreenRow
    fingerprint: str = ""
    """Of all that decided the row. It is empty if another try could turn out differently."""
    exit_status: int = 0


class Journal:
    """The rows of all earlier runs, of which this run's table has those that it enters or confirms."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def earlier(self, name: str) -> Entered | None:
        """What the last run that reached this object made of it."""
        query = "SELECT row, fingerprint, exit_status FROM objects WHERE name = ?"
        found = self._database.execute(query, (name,)).fetchone()
        try:
            return found and Entered(_decoded(found[0]), *found[1:])
        except msgspec.DecodeError:  # a later version wrote it
            return None

    def enter(self, entered: Entered) -> None:
        """Once this returns, no kill can lose a row that a rerun could use.

        Any other waits for the next commit, since a list may have a million objects that the files lack.
        """
        row, fingerprint, exit_status = entered
        values = (row.object, fingerprint, exit_status, msgspec.json.encode(row))
        self._database.execute("INSERT OR REPLACE INTO objects VALUES (?, ?, ?, ?)", values)
        self.confirm(row)
        if fingerprint or row.folder:
            self._database.commit()

    def confirm(self, row: ScreenRow) -> None:
        """Count a stored row among this run's."""
        is_candidate, odds = row.status == "candidate", row.log10_odds_beyond_sunlight
        finding = FINDINGS.index(row.finding) if row.finding and not is_candidate else 0
        rank = (
            STATUSES.index(row.status) * len(FINDINGS) + finding,
            (_WITHOUT_ODDS if odds is None else odds) if is_candidate else 0,
            row.false_alarm_probability,
            row.delta_chi2,
        )
        self._database.execute("INSERT OR REPLACE INTO ranks VALUES (?, ?, ?, ?, ?)", (row.object, *rank))

    def ranked(self) -> Iterator[ScreenRow]:
        """This run's rows with their q-values, by status, then by odds or finding, then by significance."""
        tested = "SELECT probability FROM ranks WHERE probability IS NOT NULL ORDER BY probability"
        probabilities = np.fromiter((p for (p,) in self._database.execute(tested)), dtype=float)
        q = q_values(probabilities)
        order = "class, odds DESC, probability, gain DESC, name"
        query = f"SELECT row FROM ranks JOIN objects USING (name) ORDER BY {order}"
        for row in (_decoded(stored) for (stored,) in self._database.execute(query)):
            p = row.false_alarm_probability
            yield (
                row
                if p is None
                else structs.replace(row, q_value=float(q[np.searchsorted(probabilities, p)]))
            )


def _decoded(stored: bytes) -> ScreenRow:
    return msgspec.json.decode(stored, type=ScreenRow)
