"""What has become of each object so far, for batch.json, the progress lines and the summary."""

import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from bomfit.batch_record import BatchRecord, ObjectRecord, Status, write_batch_record
from bomfit.errors import BomfitError, FitError, InputError, ServiceError

_SAVE_EVERY_S = 5.0  # saving thousands of objects after each one would take quadratic time
_WORST_FIRST = (BomfitError, FitError, ServiceError, InputError)


class Fate(NamedTuple):
    status: Status
    message: str = ""
    exit_status: int = 0
    simulated: bool = False
    warnings: int = 0

    @property
    def label(self) -> str:
        return f"{self.status} (SIMULATED)" if self.simulated else self.status


class Ledger:
    def __init__(self, out: Path, config: str, names: Iterable[str], say: Callable[[str], None]) -> None:
        self.fates = dict.fromkeys(names, Fate("pending"))
        self._out, self._config, self._say = out, config, say
        self._done = 0
        self._started = self._saved = time.monotonic()

    def enter(self, name: str, fate: Fate) -> None:
        self.fates[name] = fate
        self._done += 1
        minutes, seconds = divmod(round(time.monotonic() - self._started), 60)
        self._say(f"[{self._done}/{len(self.fates)}, {minutes}:{seconds:02}] {name}: {fate.label}")
        if time.monotonic() - self._saved > _SAVE_EVERY_S:
            self.save()

    def save(self) -> None:
        objects = [ObjectRecord(name, fate.status, fate.message) for name, fate in self.fates.items()]
        write_batch_record(self._out, BatchRecord(config=self._config, objects=objects))
        self._saved = time.monotonic()

    @property
    def exit_status(self) -> int:
        """That of the worst case. Bad or missing input comes last, so that it never hides the others."""
        found = {fate.exit_status for fate in self.fates.values()}
        return next((kind.exit_status for kind in _WORST_FIRST if kind.exit_status in found), 0)
