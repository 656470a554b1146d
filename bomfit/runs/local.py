"""Worker processes on this machine.

They are plain subprocesses. Those of `multiprocessing` would run the caller's script again, fix its start
method, and leave a helper process behind.
"""

import os
import resource
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection, Pipe
from typing import Any, TypeVar

from bomfit.core.errors import BomfitError
from bomfit.core.tuning import tune_memory
from bomfit.runs.workers import WorkerDiedError, Workers

T = TypeVar("T")

_ATTEMPTS = 2
_SPARE_FILES = 40  # of the limit on open files, for reading and writing. Each worker takes one of the rest.
_THREAD_LIMITS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


class LocalWorkers(Workers):
    """Up to `count` processes. One starts when a call finds none idle, and its death fails no other call."""

    def __init__(self, count: int) -> None:
        most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
        self._count = min(count, max(most_files - _SPARE_FILES, 1)) if most_files > 0 else count
        self._callers = ThreadPoolExecutor(self._count)
        self._processes: dict[Connection, subprocess.Popen] = {}
        self._idle: list[Connection] = []
        self._starting, self._closed = threading.Lock(), False
        self._lifeline, self._our_end = Pipe(duplex=False)

    def slots(self) -> int:
        return self._count

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        return self._callers.submit(self._call, partial(fn, *args, **kwargs))

    def explain(self, error: BaseException) -> BaseException:
        if isinstance(error, OSError):  # it is no fault of the object's, whose earlier result must stay
            raise BomfitError(f"Cannot start a worker: {error.strerror}. Use fewer --workers.") from error
        return error

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        with self._starting:
            self._closed = True
        for process in list(self._processes.values()):
            process.kill()
        self._callers.shutdown(cancel_futures=True)
        for connection in list(self._processes):
            self._end(connection)
        self._lifeline.close()
        self._our_end.close()

    def _call(self, call: Callable[[], T]) -> T:
        for _ in range(_ATTEMPTS):
            with self._starting:
                if self._closed:
                    break
                connection = self._idle.pop() if self._idle else self._start()
            try:
                connection.send(call)
                answer = connection.recv()
            except BaseException as error:
                self._end(connection)
                if not isinstance(error, EOFError | OSError):
                    raise
            else:
                self._idle.append(connection)
                return answer
        raise WorkerDiedError(_ATTEMPTS)

    def _start(self) -> Connection:
        # Ctrl-C is for the parent alone. A process inherits this mask from the thread that starts it.
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        # The worker imports what we would. Threads in its BLAS would only compete with the other workers.
        path = {"PYTHONPATH": os.pathsep.join(map(str, sys.path))}
        ours, theirs = Pipe()
        with theirs:
            self._processes[ours] = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, str(theirs.fileno())],
                stdin=self._lifeline.fileno(),
                pass_fds=[theirs.fileno()],
                env=os.environ | path | dict.fromkeys(_THREAD_LIMITS, "1"),
            )
        return ours

    def _end(self, connection: Connection) -> None:
        process = self._processes.pop(connection)
        process.kill()
        process.wait()
        connection.close()


def _exit_with_parent() -> None:
    """The parent never writes to our standard input, so the read ends only when the parent does."""
    os.read(0, 1)
    os._exit(0)


if __name__ == "__main__":
    tune_memory()
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    with Connection(int(sys.argv[1])) as parent, suppress(EOFError, ConnectionError):
        while True:
            parent.send(parent.recv()())
