"""batch.json: what became of each object of the last batch that wrote to a folder."""

from typing import Literal

import msgspec

FORMAT = 1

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
