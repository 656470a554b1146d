"""How far a long job has come, and the time left: a bar on a terminal, and elsewhere a line now and then."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from bomfit.report.terminal.console import is_terminal

_LINE_EVERY_S = 15.0


class Stage:
    """One part of the work, of a known size. Set `detail` to add some words to what is shown."""

    def __init__(self, total: int, show: Callable[["Stage"], None], every_s: float) -> None:
        self.total, self.done, self.detail = total, 0, ""
        self.free = 0
        """How much of what is done took no time, and so says nothing of the pace."""
        self._show, self._every_s = show, every_s
        self._started = self._shown = time.monotonic()

    def reach(self, done: int) -> None:
        """Note how much is done, and show it if that is due."""
        self.done = done
        if time.monotonic() - self._shown >= self._every_s:
            self._shown = time.monotonic()
            self._show(self)

    @property
    def text(self) -> str:
        """The progress, as in "40%, 0:02:00 gone, about 0:03:00 left", and then the detail."""
        gone_s, worked = time.monotonic() - self._started, self.done - self.free
        parts = [f"{self.done / max(self.total, 1):.0%}", f"{_clock(gone_s)} gone"]
        if worked > 0 and self.done < self.total:
            parts.append(f"about {_clock(gone_s / worked * (self.total - self.done))} left")
        return ", ".join(parts) + (f". {self.detail}" if self.detail else "")


class Progress:
    """Shows the stages of a job on stderr. `say` prints a plain line there.

    `live` asks for a bar in place of plain lines. By default there is one if stderr is a terminal.
    """

    def __init__(self, say: Callable[[str], None], live: bool | None = None) -> None:
        self._say = say
        self._live = is_terminal(sys.stderr) if live is None else live
        self._console: Any = None

    def say(self, message: str) -> None:
        """Print a line, above the bar if there is one."""
        if self._console:
            self._console.print(message, markup=False, highlight=False, emoji=False, soft_wrap=True)
        else:
            self._say(message)

    @contextmanager
    def stage(self, title: str, total: int, announce: bool = False) -> Iterator[Stage]:
        """Show the stage while the block runs. With `announce` and no bar, print its title at once."""
        if self._live:
            with self._bar(title, total) as stage:
                yield stage
            return
        if announce:
            self._say(title)
        yield Stage(total, lambda stage: self._say(f"{title}: {stage.text}"), _LINE_EVERY_S)

    @contextmanager
    def _bar(self, title: str, total: int) -> Iterator[Stage]:
        from rich import console, progress  # only now, so that a piped run does not wait for the import

        bar = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(20),
            progress.TextColumn("{task.fields[stage].text}", markup=False),
            console=console.Console(file=sys.stderr),
            transient=True,
            redirect_stdout=False,  # stdout may be a file that is to get the answer
        )
        # Rich redraws at its own pace and reads the stage's text each time, so the clock runs on.
        stage = Stage(total, lambda stage: bar.update(task, completed=stage.done), every_s=0)
        task: progress.TaskID = bar.add_task(title, total=total, stage=stage)
        with bar:
            self._console = bar.console
            try:
                yield stage
            finally:
                self._console = None


def _clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"
