"""The one loop over many objects. This process plans, fetches and writes; the workers only compute."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from functools import partial
from typing import Generic, Protocol, TypeVar

from bomfit.core.errors import InputError, NoRoomError, ServiceError
from bomfit.core.processors import available_cores
from bomfit.pipeline.versions import versions
from bomfit.records.settings import Settings
from bomfit.report.terminal.progress import Stage
from bomfit.runs import local
from bomfit.runs.failure import Failure
from bomfit.runs.request import RunRequest
from bomfit.runs.software import require_same, software
from bomfit.runs.workers import Workers

_JOBS_PER_SLOT = 2  # one running and one ready, so that no worker waits for us and memory stays flat
_LOOK_UP_EVERY_S = 1.0  # a cluster can grow, shrink or vanish while we wait


class HasSettings(Protocol):
    @property
    def settings(self) -> Settings: ...


Item = TypeVar("Item")
Job = TypeVar("Job", bound=HasSettings)
Answer = TypeVar("Answer")


class Policy(ABC, Generic[Item, Job, Answer]):
    """What one kind of run does with each object. Each object ends in `reuse`, `keep` or `fail`.

    The methods are called one at a time, in the runner's thread. Answers come in no fixed order.
    """

    work: Callable[[Job], Answer | Failure]
    """What a worker does with a job. It is pickled, so it must be a module's function or a partial of one."""
    fatal: tuple[type[Exception], ...] = (NoRoomError,)
    """The errors that stop the whole run. Any other from `plan` or `work` fails only its object."""

    @abstractmethod
    def plan(self, item: Item) -> Job:
        """Gather all that a worker needs for the object, which includes fetching its data."""

    def reuse(self, item: Item, job: Job) -> bool:
        """If what an earlier run stored for this job is current, take it as the answer and return True."""
        return False

    @abstractmethod
    def keep(self, item: Item, job: Job, answer: Answer) -> Job | None:
        """Store the answer, or return a further job for the object. An InputError fails the object."""

    @abstractmethod
    def fail(self, item: Item, job: Job | None, failure: Failure) -> None:
        """Record why the object has no answer, and retire any earlier one. Without a job, `plan` failed."""


class Runner(Generic[Item, Job, Answer]):
    """Takes objects through a policy. It counts each in `stage`, and those that were reused as `free`."""

    def __init__(self, policy: Policy[Item, Job, Answer], workers: Workers, stage: Stage) -> None:
        self._policy, self._workers, self._stage = policy, workers, stage
        self._in_flight: dict[Future[Answer | Failure], tuple[Item, Job]] = {}

    def run(self, items: Iterable[Item], force: bool = False) -> None:
        """Return when every object is done. With `force`, nothing is reused.

        `items` is read only as fast as the workers go. Raises what stops them all: a full disk, lost workers.
        """
        for item in items:
            self._begin(item, force)
            self._collect(0)
        while self._in_flight:
            self._workers.slots()
            self._collect(_LOOK_UP_EVERY_S)

    def _begin(self, item: Item, force: bool) -> None:
        try:
            job = self._policy.plan(item)
            software(job.settings.integration)  # an ephemeris that cannot be used fails only its object
        except self._policy.fatal:
            raise
        except Exception as error:
            self._settle(item, None, Failure.of(error))
            return
        if not force and self._policy.reuse(item, job):
            self._stage.free += 1
            self._stage.reach(self._stage.done + 1)
            return
        while len(self._in_flight) >= _JOBS_PER_SLOT * max(self._workers.slots(), 1):
            self._collect(_LOOK_UP_EVERY_S)
        self._submit(item, job)

    def _submit(self, item: Item, job: Job) -> None:
        call = partial(_on_worker, self._policy.work, job, software(job.settings.integration))
        self._in_flight[self._workers.submit(call)] = item, job

    def _collect(self, timeout_s: float) -> None:
        """Take the answers that are ready, or wait this long for one."""
        for future in wait(self._in_flight, timeout_s, FIRST_COMPLETED).done:
            if future.cancelled():
                raise ServiceError("The cluster dropped the work. Run the same command again to finish it.")
            error = future.exception()
            answer = Failure.of(self._workers.explain(error)) if error else future.result()
            self._settle(*self._in_flight.pop(future), answer)

    def _settle(self, item: Item, job: Job | None, answer: Answer | Failure) -> None:
        try:
            if job and not isinstance(answer, Failure) and (further := self._policy.keep(item, job, answer)):
                self._submit(item, further)
                return
        except self._policy.fatal:
            raise
        except InputError as error:
            answer = Failure.of(error)
        if isinstance(answer, Failure):
            self._policy.fail(item, job, answer)
        self._stage.reach(self._stage.done + 1)


def _on_worker(work: Callable[[Job], Answer | Failure], job: Job, ours: dict[str, str]) -> Answer | Failure:
    try:
        require_same(ours, software(job.settings.integration), "The worker")
        return work(job)
    except Exception as error:
        return Failure.of(error)


def start_workers(request: RunRequest, say: Callable[[str], None]) -> Workers:
    """The workers of the request's Dask cluster, or else local processes, by default one for each core.

    A local process starts only when there is work for it. Raises InputError or ServiceError.
    """
    versions()  # a broken installation ends the run here, before it has touched the last one's files
    if request.scheduler is None:
        return local.LocalWorkers(request.workers or available_cores())
    if request.workers:
        raise InputError("--workers is for this machine. With --scheduler, the cluster has its own.")
    from bomfit.runs.cluster import DaskWorkers  # only now: Dask is slow to import, and may be absent

    return DaskWorkers(request.scheduler, say)
