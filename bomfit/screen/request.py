"""What `bomfit screen` was asked to do."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from bomfit.runs.request import RunRequest


@dataclass(frozen=True, kw_only=True)
class Request(RunRequest):
    """The command's arguments. With no `files`, the objects come from `data`, or are fetched into it."""

    files: Sequence[Path]
    orbits: Path | None
    identifications: Sequence[Path] = ()
    limit_s: float
    """Of processor time, for each object."""
