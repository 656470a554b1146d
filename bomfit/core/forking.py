"""Doing a job on another core, in a copy of this process. For our own processes only, never for a user's."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from bomfit.core.processors import available_cores

Value = TypeVar("Value")


@contextmanager
def in_a_copy(job: Callable[[], Value]) -> Iterator[Callable[[], Value]]:
    """Start `job` in a forked process. The block gets a function that gives its value.

    If no copy can be made, or the copy fails, that function does the job itself, and raises what it raises.
    """
    # A fork is safe only on Linux, and only while no other thread may hold a lock.
    if sys.platform != "linux" or threading.active_count() > 1 or available_cores() < 2:
        yield job
        return
    import multiprocessing  # only now: a fit without plots does not need it

    reader, writer = multiprocessing.Pipe(duplex=False)
    copy = multiprocessing.get_context("fork").Process(target=_send_value, args=(job, reader, writer))
    with writer, suppress(OSError):
        copy.start()

    def value() -> Value:
        with suppress(EOFError, OSError):
            return reader.recv()
        return job()

    try:
        yield value
    finally:
        reader.close()
        if copy.pid:
            copy.kill()
            copy.join()


def _send_value(job: Callable[[], Any], reader: Any, writer: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    reader.close()  # so that sending fails, and does not wait for ever, if the parent is killed
    with suppress(Exception):
        writer.send(job())
