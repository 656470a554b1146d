"""Each object's digest, kept on disk from the moment that it is known, for this run's rounds and reruns."""

import sqlite3
from collections.abc import Iterator
from typing import NamedTuple

import msgspec

from bomfit.calibration.census import Tally

SCHEMA = """
CREATE TABLE IF NOT EXISTS objects (name PRIMARY KEY, fingerprint, summary, digest);
CREATE TEMPORARY TABLE members (name PRIMARY KEY);
"""


class Summary(msgspec.Struct, frozen=True, kw_only=True):
    """What the main process must know of an object."""

    tallies: list[Tally] = []
    """Empty if it teaches nothing."""
    debiasing: str = "none"
    simulated: bool = False
    failure: str = ""
    exit_status: int = 0


class Digested(NamedTuple):
    """A worker's answer. The digest is packed, and is None if the object teaches nothing."""

    summary: Summary
    digest: bytes | None = None


class Journal:
    """The objects of all earlier runs, of which this run has those that it enters or confirms."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def enter(self, name: str, fingerprint: str, answer: Digested) -> None:
        """An answer without a fingerprint is never reused, so only one that has it is committed at once."""
        values = name, fingerprint, msgspec.json.encode(answer.summary), answer.digest
        self._database.execute("INSERT OR REPLACE INTO objects VALUES (?, ?, ?, ?)", values)
        self._database.execute("INSERT OR IGNORE INTO members VALUES (?)", (name,))
        if fingerprint:
            self._database.commit()

    def confirm(self, name: str, fingerprints: tuple[str, str]) -> bool:
        """Count the stored answer among this run's, if it has either of these fingerprints."""
        query = (
            "INSERT OR IGNORE INTO members SELECT name FROM objects WHERE name = ? AND fingerprint IN (?, ?)"
        )
        return self._database.execute(query, (name, *fingerprints)).rowcount > 0

    def summaries(self) -> Iterator[tuple[str, Summary]]:
        """The name and the summary of each object of this run."""
        query = "SELECT name, summary FROM members CROSS JOIN objects USING (name) ORDER BY members.name"
        for name, summary in self._database.execute(query):
            yield name, msgspec.json.decode(summary, type=Summary)

    def names(self) -> Iterator[str]:
        """The names of this run's objects that have a digest, in order."""
        query = """SELECT name FROM members CROSS JOIN objects USING (name)
            WHERE typeof(digest) = 'blob' ORDER BY members.name"""
        return (name for (name,) in self._database.execute(query))

    def digest(self, name: str) -> bytes:
        """The packed digest of one of the objects that `names` lists."""
        return self._database.execute("SELECT digest FROM objects WHERE name = ?", (name,)).fetchone()[0]
