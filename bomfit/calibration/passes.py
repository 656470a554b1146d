"""One pass over all digests, as a policy of the runner. Each takes milliseconds, so they go in bundles."""

from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Generic, NamedTuple, TypeVar

from bomfit.astrometry.error_model.learned_table import LearnedTable
from bomfit.calibration.digest import Digest
from bomfit.calibration.journal import Journal
from bomfit.records.settings import Settings
from bomfit.report.terminal.progress import Progress
from bomfit.runs.failure import Failure
from bomfit.runs.runner import Policy, Runner
from bomfit.runs.workers import Workers

FOLDS = 5
"""For cross-validation, the objects are dealt into this many sets, in order of name."""
_OBJECTS_IN_A_BUNDLE = 20

Found = TypeVar("Found")
Work = Callable[[Digest, LearnedTable], Found]
Take = Callable[[int, str, Found], None]
"""It gets an object's fold, its name, and what was found."""


class _Bundle(NamedTuple):
    place: int
    fold: int
    names: list[str]


class _Job(NamedTuple):
    settings: Settings
    table: LearnedTable
    digests: list[tuple[bytes, bool]]
    """Each with whether it may have a force."""


@dataclass(frozen=True)
class Passes:
    """The objects of a journal, and the workers that go over them."""

    journal: Journal
    objects: int
    workers: Workers
    progress: Progress
    settings: Settings
    """Of the run. The runner compares the workers' ephemerides with those that they name."""

    def run(
        self,
        title: str,
        work: Work[Found],
        tables: list[LearnedTable],
        take: Take[Found],
        without_force: Container[str] = (),
    ) -> None:
        """Do `work` on each digest, with the table of its fold. `take` gets the answers in a fixed order.

        The objects `without_force` lose their force's columns. Raises BomfitError if any work fails.
        """
        policy = _Pass(self, work, tables, take, without_force)
        bundles = sum(
            -(-len(range(fold, self.objects, FOLDS)) // _OBJECTS_IN_A_BUNDLE) for fold in range(FOLDS)
        )
        with self.progress.stage(title, bundles) as stage:
            Runner(policy, self.workers, stage).run(self._bundles())

    def _bundles(self) -> Iterator[_Bundle]:
        place = 0
        for fold in range(FOLDS):
            names = islice(self.journal.names(), fold, None, FOLDS)
            while some := list(islice(names, _OBJECTS_IN_A_BUNDLE)):
                yield _Bundle(place, fold, some)
                place += 1


def _on_each(job: _Job, work: Work[Found]) -> list[Found]:
    digests = ((Digest.unpacked(packed), may_have_force) for packed, may_have_force in job.digests)
    return [
        work(digest if may_have_force else digest.without_force(), job.table)
        for digest, may_have_force in digests
    ]


class _Pass(Policy[_Bundle, _Job, list[Found]], Generic[Found]):
    fatal = (Exception,)  # a table from some of the objects would pass for one from all

    def __init__(
        self,
        passes: Passes,
        work: Work[Found],
        tables: list[LearnedTable],
        take: Take[Found],
        without_force: Container[str],
    ) -> None:
        self.work = partial(_on_each, work=work)
        self.passes, self.tables, self.take, self.without_force = passes, tables, take, without_force
        self.waiting: dict[int, tuple[_Bundle, list[Found]]] = {}
        self.next_place = 0

    def plan(self, bundle: _Bundle) -> _Job:
        digests = [
            (self.passes.journal.digest(name), name not in self.without_force) for name in bundle.names
        ]
        return _Job(self.passes.settings, self.tables[bundle.fold], digests)

    def keep(self, bundle: _Bundle, job: _Job, answer: list[Found]) -> None:
        """Sums that are added in one order give the same digits with any number of workers."""
        self.waiting[bundle.place] = bundle, answer
        while self.next_place in self.waiting:
            bundle, answer = self.waiting.pop(self.next_place)
            for name, found in zip(bundle.names, answer, strict=True):
                self.take(bundle.fold, name, found)
            self.next_place += 1

    def fail(self, bundle: _Bundle, job: _Job | None, failure: Failure) -> None:
        raise failure.kind(
            f"The errors were not learned, at one of {', '.join(bundle.names)}: {failure.message}"
        )
