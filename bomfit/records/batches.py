"""What a folder of results holds of each object, and batch.json: what the last batch made of each."""

from pathlib import Path
from typing import Literal, NamedTuple, Protocol

import msgspec

from bomfit.records.results import Result

FORMAT = 1

Data = Literal["real", "SIMULATED", "missing", "failed", "pending", "unreadable"]
Status = Literal["fitted", "unchanged", "missing", "failed", "pending"]


class ObjectRecord(msgspec.Struct, frozen=True):
    name: str
    status: Status
    """`pending` means that the batch is running, or was stopped before this object."""
    message: str = ""
    """Why it is missing or failed. It may quote the user's files."""
    earlier_fingerprint: str | None = None
    """Of the result that the folder held when the batch began. None if that is not known."""

    def concerns(self, fingerprint: str) -> bool:
        """Whether the batch left this object unfinished, and this result may be from before the batch."""
        return self.status not in ("fitted", "unchanged") and self.earlier_fingerprint in (None, fingerprint)


class BatchRecord(msgspec.Struct, frozen=True, kw_only=True):
    format: int = FORMAT
    config: str
    """The config or the list of designations, as it was named."""
    objects: list[ObjectRecord]
    """In the config's order."""


class StoredObject(NamedTuple):
    name: str
    data: Data
    result: Result | None = None
    cause: str = ""
    """Why there is no result, or why the one that is there is not from the last batch."""
    stale: bool = False


class StoredResults(Protocol):
    """The objects of a folder of results, by the names of their subfolders. `store/` reads them on demand."""

    folder: Path
    keys: list[str]

    def find(self, key: str) -> StoredObject: ...
