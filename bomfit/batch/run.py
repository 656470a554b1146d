"""The batch itself. This process reads, fetches and writes; the workers only compute."""

from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from pathlib import Path

from bomfit.batch import store
from bomfit.batch.failure import Failure
from bomfit.batch.job import Fitted, Job, run_job, software
from bomfit.batch.ledger import Fate, Ledger
from bomfit.batch.supply import Supply
from bomfit.batch.workers import Workers
from bomfit.catalogue import lookup
from bomfit.config import Config
from bomfit.designations import folder_name
from bomfit.errors import InputError, MissingDataError, ServiceError
from bomfit.pipeline.dataset import Dataset, prepare
from bomfit.pipeline.versions import versions
from bomfit.report.folder import is_complete, result_folder, stored_result, write_folder
from bomfit.results import RESULT_FILE

_JOBS_PER_SLOT = 2  # one running and one ready, so that no worker waits for us and memory stays flat
_LOOK_UP_EVERY_S = 1.0  # a cluster can grow, shrink or vanish while we wait


@dataclass(frozen=True)
class Request:
    config: Config
    data: Path
    out: Path
    offline: bool = False
    plots: bool = True
    force: bool = False


def run_batch(request: Request, workers: Workers, say: Callable[[str], None]) -> Ledger:
    """`request.out` must be claimed. Raises only what stops every object, such as the loss of a cluster."""
    versions()  # a broken installation ends the batch here, before it has touched the last one's record
    ledger = Ledger(request.out, str(request.config.path), request.config.objects, say)
    ledger.save()
    store.drop_report(request.out)
    try:
        _Run(request, workers, Supply(request.data, request.offline, say), ledger).all_objects()
    finally:
        ledger.save()
    return ledger


class _Run:
    def __init__(self, request: Request, workers: Workers, supply: Supply, ledger: Ledger) -> None:
        self.request, self.workers, self.supply, self.ledger = request, workers, supply, ledger
        self.in_flight: dict[Future[Fitted | Failure], Dataset] = {}

    def all_objects(self) -> None:
        for name in self.request.config.objects:
            if isinstance(step := self._plan(name), Job):
                while len(self.in_flight) >= _JOBS_PER_SLOT * max(self.workers.slots(), 1):
                    self._collect(_LOOK_UP_EVERY_S)
                self.in_flight[self.workers.submit(run_job, step)] = step.dataset
            else:
                self.ledger.enter(name, step)
            self._collect(0)
        while self.in_flight:
            self.workers.slots()
            self._collect(_LOOK_UP_EVERY_S)

    def _plan(self, name: str) -> Job | Fate:
        """The work that an object needs, or else what has already become of it."""
        request, entry = self.request, lookup(name)
        settings = request.config.settings_for(entry)
        stored = stored_result(self._folder(name))
        try:
            folder = result_folder(request.out, name)
            dataset = prepare(entry, settings, self.supply.inputs(entry, settings))
            same = stored and stored.fingerprint == dataset.fingerprint and not request.force
            if stored and same and is_complete(folder, stored, request.plots):
                return Fate("unchanged", simulated=stored.simulated, warnings=len(stored.warnings))
            return Job(dataset, request.plots, software(settings.integration))
        except (MissingDataError, ServiceError) as error:
            fate = Fate("missing", str(error), error.exit_status)
            if stored and store.made_with(stored, settings):
                note = "Its earlier result has the same settings and stays, unchecked against the data."
                return fate._replace(message=f"{error} {note}", simulated=stored.simulated)
            return self._without_result(name, fate)
        except Exception as error:
            return self._without_result(name, Fate("failed", *Failure.of(error)))

    def _collect(self, timeout_s: float) -> None:
        for future in wait(self.in_flight, timeout_s, FIRST_COMPLETED).done:
            if future.cancelled():
                raise ServiceError("The cluster dropped the batch's work. Run the batch again to finish it.")
            dataset, error = self.in_flight.pop(future), future.exception()
            answer = Failure.of(self.workers.explain(error)) if error else future.result()
            fate = self._keep(dataset.entry.name, answer)
            self.ledger.enter(dataset.entry.name, fate._replace(simulated=dataset.simulated))

    def _keep(self, name: str, answer: Fitted | Failure) -> Fate:
        if isinstance(answer, Fitted):
            try:
                write_folder(self._folder(name), answer.files)
                return Fate("fitted", warnings=answer.warnings)
            except InputError as error:
                answer = Failure.of(error)
        return self._without_result(name, Fate("failed", *answer))

    def _without_result(self, name: str, fate: Fate) -> Fate:
        folder = self._folder(name)
        try:
            if not (folder / RESULT_FILE).exists():
                return fate
            note = f"Its earlier result is now {store.set_aside(folder)}."
        except OSError as error:
            note = f"{folder} is out of date, and could not be moved: {error.strerror or error}."
        return fate._replace(message=f"{fate.message} {note}")

    def _folder(self, name: str) -> Path:
        return self.request.out / folder_name(name)
