"""The workers of a Dask cluster."""

import logging
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

from bomfit.core.errors import InputError, ServiceError
from bomfit.pipeline.versions import versions
from bomfit.runs.software import require_same
from bomfit.runs.workers import WorkerDiedError, Workers

try:
    import distributed
except ImportError as error:
    raise InputError("--scheduler needs Dask: pip install 'bomfit[cluster]'") from error

T = TypeVar("T")

CONNECT_TIMEOUT_S = 10
_LOGGERS = ("distributed.client", "distributed.batched", "distributed.core", "tornado.application")


class DaskWorkers(Workers):
    """A connection to a Dask scheduler, which itself gives the calls of a dead worker to another."""

    def __init__(self, address: str, say: Callable[[str], None]) -> None:
        """Connect, and check the workers' versions. Raises ServiceError or InputError."""
        self._address, self._say, self._waiting = address, say, False
        with ExitStack() as stack:
            self._client = _connect(address)
            try:
                stack.enter_context(_muted(self._client))
            finally:
                stack.callback(self._client.close)  # the scheduler then drops our calls, and lives on
            self._executor = self._client.get_executor(pure=False)  # so that Dask does not hash each job
            self._check_workers()
            self._close = stack.pop_all().close

    def slots(self) -> int:
        try:
            threads = sum(self._client.nthreads().values()) if self._client.status == "running" else None
        except (OSError, RuntimeError) as error:
            raise self._lost() from error
        if threads is None:
            raise self._lost()
        if not threads and not self._waiting:
            self._say(f"The scheduler at {self._address} has no workers. Waiting for one.")
        self._waiting = not threads
        return threads

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        if self._client.status != "running":
            raise self._lost()
        return self._executor.submit(fn, *args, **kwargs)

    def explain(self, error: BaseException) -> BaseException:
        if isinstance(error, distributed.KilledWorker):
            return WorkerDiedError(error.allowed_failures + 1)
        return error

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._close()

    def _check_workers(self) -> None:
        """Each job checks again, for workers that join later."""
        for worker, answer in self._client.run(versions, on_error="return").items():
            if isinstance(answer, BaseException):
                raise InputError(f"The worker at {worker} cannot run bomfit: {answer}. Install it there.")
            require_same(versions(), answer, f"The worker at {worker}")

    def _lost(self) -> ServiceError:
        return ServiceError(
            f"Lost the Dask scheduler at {self._address}. Run the command again to finish it."
        )


def _connect(address: str) -> distributed.Client:
    try:
        return distributed.Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except (ValueError, TypeError) as error:
        raise InputError(f"--scheduler takes an address such as tcp://HOST:8786, not {address!r}.") from error
    except OSError as error:
        raise ServiceError(
            f"Cannot reach a Dask scheduler at {address}. Start one with `dask scheduler`, "
            "or leave out --scheduler to fit on this machine."
        ) from error


@contextmanager
def _muted(client: distributed.Client) -> Iterator[None]:
    """Drop what this client logs: a traceback for each failure that we explain. Other clients log as ever."""
    thread = client.sync(_this_thread)

    def is_anothers(record: logging.LogRecord) -> bool:
        return record.thread != thread

    with ExitStack() as stack:
        for logger in map(logging.getLogger, _LOGGERS):
            logger.addFilter(is_anothers)
            stack.callback(logger.removeFilter, is_anothers)
        yield


async def _this_thread() -> int:
    return threading.get_ident()
