"""The batch, as a policy of the runner: each object of a config gets the folder that `bomfit fit` writes."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import partial
from pathlib import Path

from bomfit.core.designations import folder_name
from bomfit.core.errors import InputError, NoRoomError
from bomfit.pipeline.analysis import analyse
from bomfit.pipeline.loading.dataset import Dataset, prepare
from bomfit.pipeline.loading.inputs import Sources
from bomfit.pipeline.loading.reruns import rerun_sources, with_history
from bomfit.records.catalogue import lookup
from bomfit.report.terminal.progress import Progress
from bomfit.runs.batch_progress import BatchProgress, ObjectStatus
from bomfit.runs.failure import Failure
from bomfit.runs.input_fetcher import InputFetcher
from bomfit.runs.request import RunRequest
from bomfit.runs.runner import Policy, Runner, start_workers
from bomfit.store.claims import claimed
from bomfit.store.current import complete_result, made_with, stored_result
from bomfit.store.names import REPORT
from bomfit.store.stale import retire_result
from bomfit.store.writing import RealResultError, files_of, protect_real_result, result_folder, write_folder

Fitted = tuple[dict[str, bytes], ObjectStatus]
"""A worker's answer: the files of the object's folder, and what the summary shows of them."""


@contextmanager
def finished_batch(request: RunRequest, say: Callable[[str], None]) -> Iterator[BatchProgress]:
    """Run a batch, and yield what became of each object while other runs are still kept out.

    Raises only what stops every object, such as a full disk or the loss of a cluster.
    """
    request.require_usable_errors()
    names, display = request.config.objects, Progress(say)
    with claimed(request.out, names):
        with start_workers(request, say) as workers, display.stage("Fitting", len(names)) as stage:
            progress = BatchProgress(request, display.say, stage)
            progress.save()
            with suppress(OSError):  # it would outlive an interrupted batch, and show results that are gone
                (request.out / REPORT).unlink()
            try:
                Runner(_Batch(request, progress, display.say), workers, stage).run(names, request.force)
            except NoRoomError as error:
                way_on = "The batch has stopped. Make room, and run it again to finish."
                raise NoRoomError(f"{error} {way_on}") from error
            finally:
                with suppress(NoRoomError) if sys.exception() else nullcontext():  # the first error says more
                    progress.save()
        yield progress


def _fit(dataset: Dataset, plots: bool) -> Fitted:
    outcome = analyse(dataset)
    return files_of(outcome, plots), ObjectStatus.of("fitted", outcome.result)


class _Batch(Policy[str, Dataset, Fitted]):
    def __init__(self, request: RunRequest, progress: BatchProgress, say: Callable[[str], None]) -> None:
        self.request, self.progress, self.fetcher = request, progress, InputFetcher(request, say)
        self.work = partial(_fit, plots=request.plots)

    def plan(self, name: str) -> Dataset:
        config, entry = self.request.config, lookup(name)
        settings, folder = config.settings_for(entry), result_folder(self.request.out, name)
        named = rerun_sources(config, entry, Sources(self.request.named_data))
        inputs = self.fetcher.inputs(entry, settings, named)
        dataset = with_history(prepare(entry, settings, inputs), config, named)
        protect_real_result(folder, dataset.simulated)
        return dataset

    def reuse(self, name: str, dataset: Dataset) -> bool:
        stored = complete_result(self._folder(name), self.request.plots)
        if not stored or stored.fingerprint != dataset.fingerprint:
            return False
        self.progress.enter(name, ObjectStatus.of("unchanged", stored))
        return True

    def keep(self, name: str, dataset: Dataset, answer: Fitted) -> None:
        files, state = answer
        write_folder(self._folder(name), files)
        self.progress.enter(name, state)

    def fail(self, name: str, dataset: Dataset | None, failure: Failure) -> None:
        folder, simulated, note = self._folder(name), bool(dataset and dataset.simulated), ""
        stored = stored_result(folder) if failure.status == "missing" else None
        if stored and made_with(stored, self.request.config.settings_for(lookup(name))):
            note = " Its earlier result has the same settings and stays, unchecked against the data."
            simulated = stored.simulated
        elif failure.kind is not RealResultError:
            try:
                note = f" Its earlier result is now {place}." if (place := retire_result(folder)) else ""
            except InputError as error:
                note = f" {folder} is out of date, and could not be moved. {error}"
        state = ObjectStatus(failure.status, failure.message + note, failure.exit_status, simulated)
        self.progress.enter(name, state)

    def _folder(self, name: str) -> Path:
        return self.request.out / folder_name(name)
