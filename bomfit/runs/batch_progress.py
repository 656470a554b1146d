"""What has become of each object so far, for batch.json, the progress lines and the summary."""

import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, Self

from bomfit.core.designations import folder_name
from bomfit.records.batches import BatchRecord, ObjectRecord, Status
from bomfit.records.results import RESULT_FILE, Result
from bomfit.report.terminal.progress import Stage
from bomfit.runs.failure import worst_exit_status
from bomfit.runs.request import RunRequest
from bomfit.store.current import key_of, write_batch_record

_SAVE_EVERY_S = 5.0  # saving thousands of objects after each one would take quadratic time


class ObjectStatus(NamedTuple):
    """What became of one object of a batch."""

    status: Status
    message: str = ""
    exit_status: int = 0
    simulated: bool = False
    warnings: int = 0
    finding: str = ""

    @classmethod
    def of(cls, status: Status, result: Result) -> Self:
        """The status of an object that has this result."""
        return cls(status, simulated=result.simulated, warnings=len(result.warnings), finding=result.finding)

    @property
    def label(self) -> str:
        return f"{self.status} (SIMULATED)" if self.simulated else self.status


class BatchProgress:
    """Every object's status, which it prints as it changes and keeps in batch.json."""

    def __init__(self, request: RunRequest, say: Callable[[str], None], stage: Stage) -> None:
        self.states = dict.fromkeys(request.config.objects, ObjectStatus("pending"))
        self._request, self._say, self._stage = request, say, stage
        self._earlier = {name: _fingerprint_in(request.out / folder_name(name)) for name in self.states}
        self._started = self._saved = time.monotonic()

    def enter(self, name: str, state: ObjectStatus) -> None:
        """Record that an object is done, and print a line for it."""
        self.states[name] = state
        minutes, seconds = divmod(round(time.monotonic() - self._started), 60)
        self._say(
            f"[{self._stage.done + 1}/{len(self.states)}, {minutes}:{seconds:02}] {name}: {state.label}"
        )
        self._stage.free += state.status == "missing"
        if time.monotonic() - self._saved > _SAVE_EVERY_S:
            self.save()

    def save(self) -> None:
        """Write batch.json."""
        objects = [
            ObjectRecord(name, state.status, state.message, self._earlier[name])
            for name, state in self.states.items()
        ]
        write_batch_record(
            self._request.out, BatchRecord(config=str(self._request.config.path), objects=objects)
        )
        self._saved = time.monotonic()

    @property
    def exit_status(self) -> int:
        """The exit status of the worst failure. Bad or missing input comes last, to hide no other."""
        return worst_exit_status({state.exit_status for state in self.states.values()})


def _fingerprint_in(folder: Path) -> str | None:
    """Empty if the folder has no result, and None if it has one that cannot be read."""
    found = key_of(folder / RESULT_FILE, "fingerprint") if os.path.lexists(folder / RESULT_FILE) else ""
    return found if isinstance(found, str) else None
