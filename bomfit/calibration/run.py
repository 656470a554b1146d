"""`bomfit calibrate`: from a screen's inputs to a file of learned errors and its figure."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from bomfit.astrometry.error_model.learned_csv import COLUMNS, table_text
from bomfit.astrometry.error_model.learned_table import LearnedTable
from bomfit.calibration import journal as journals
from bomfit.calibration.census import FEWEST_OBJECTS, Census
from bomfit.calibration.digest import FEWEST_POSITIONS
from bomfit.calibration.digesting import Digesting
from bomfit.calibration.journal import Journal
from bomfit.calibration.learning import Learning, learn
from bomfit.calibration.passes import FOLDS, Passes
from bomfit.core.errors import InputError
from bomfit.core.files import explaining_failure, write_whole
from bomfit.report.terminal.progress import Progress
from bomfit.runs.failure import worst_exit_status
from bomfit.runs.runner import Runner, start_workers
from bomfit.screen.database import open_database
from bomfit.screen.population import gather_population
from bomfit.screen.request import Request
from bomfit.screen.sorting import store
from bomfit.store.claims import claimed

FEWEST_TO_LEARN_FROM = 2 * FOLDS
_MOST_NAMED = 5


@dataclass
class Roll:
    """What became of the objects."""

    teaching: int = 0
    idle: int = 0
    """Comets, and arcs that are too short."""
    failed: int = 0
    failures: list[str] = field(default_factory=list)
    """The first few, each as a sentence."""
    simulated: int = 0
    exit_statuses: set[int] = field(default_factory=set)


class Calibration(NamedTuple):
    """A calibration that has reached its end."""

    learning: Learning
    fixed: LearnedTable
    """The fixed table's errors, in the same rows."""
    roll: Roll
    notes: list[str]
    """About the input files."""
    unchanged: int
    written: list[Path]

    @property
    def exit_status(self) -> int:
        return worst_exit_status(self.roll.exit_statuses)


def work_folder(file: Path) -> Path:
    """Where the calibration that writes `file` keeps its state, for a rerun."""
    return file.with_name(f"_{file.name}.work")


def run_calibration(request: Request, file: Path, say: Callable[[str], None]) -> Calibration:
    """Learn the errors, and write them to `file`. `request.out` is the work folder.

    Raises only what stops every object, or leaves too few to learn from. An earlier `file` then stays.
    """
    _require_replaceable(file)
    request, progress = replace(request, config=request.config.without("errors")), Progress(say)
    settings = request.config.common_settings()
    if settings.error_model.uniform_arcsec is not None:
        raise InputError(
            f"{request.config.path} sets uniform_arcsec, with which no learned errors can be used."
        )
    with (
        start_workers(request, say) as workers,
        claimed(request.out, None),
        open_database(request.out / "observations.sqlite", store.SCHEMA) as observations,
        open_database(request.out / "digests.sqlite", journals.SCHEMA) as digests,
    ):
        population, journal = gather_population(observations, request, progress), Journal(digests)
        with progress.stage("Fitting", len(population)) as stage:
            policy = Digesting(request, population.store, progress.say, journal)
            Runner(policy, workers, stage).run(population, request.force)
        roll, fixed = _census(journal)
        learning = learn(Passes(journal, roll.teaching, workers, progress, settings), fixed)
        notes = list(population.store.notes())
        roll.exit_statuses |= {InputError.exit_status for note in notes if note.fault}
        said = [*(note.fault or note.note for note in notes), *population.notes]
        return Calibration(
            learning, fixed, roll, said, stage.free, _write(file, learning.table, fixed, request)
        )


def _require_replaceable(file: Path) -> None:
    """--out may be a slip for one of the inputs."""
    if file.suffix.lower() == ".png":
        raise InputError(f"--out names the table, such as {file.stem}.csv. The figure is written beside it.")
    with explaining_failure(file):
        if not file.exists():
            return
        with file.open("rb") as earlier:
            beginning = earlier.read(2000)
    if beginning and COLUMNS[-4].encode() not in beginning:
        raise InputError(f"{file} is not a table of learned errors, and would be lost. Choose another --out.")


def _census(journal: Journal) -> tuple[Roll, LearnedTable]:
    """Raises InputError if no table can be learned."""
    roll, census = Roll(), Census()
    debiased_with: dict[str, str] = {}
    for name, summary in journal.summaries():
        roll.exit_statuses.add(summary.exit_status)
        if summary.failure:
            roll.failed += 1
            roll.failures += [f"{name}: {summary.failure}"][: _MOST_NAMED - len(roll.failures)]
        elif summary.tallies:
            census.add(summary.tallies)
            roll.teaching += 1
            roll.simulated += summary.simulated
            debiased_with.setdefault(summary.debiasing, name)
        else:
            roll.idle += 1
    if len(debiased_with) > 1:
        kinds = "; ".join(f"{name}: {kind}" for kind, name in debiased_with.items())
        raise InputError(f"The objects are not all debiased alike ({kinds}). Give them the same settings.")
    if roll.teaching < FEWEST_TO_LEARN_FROM:
        failed = f" {roll.failed:,} failed, such as {roll.failures[0]}" if roll.failed else ""
        raise InputError(
            f"Learning needs {FEWEST_TO_LEARN_FROM} asteroids with {FEWEST_POSITIONS} positions each over "
            f"more than a night, and the files have {roll.teaching}.{failed}"
        )
    if not (fixed := census.fixed_table()):
        raise InputError(f"No station has observed {FEWEST_OBJECTS} of the objects in the same years.")
    return roll, replace(fixed, debiasing=next(iter(debiased_with)), simulated=roll.simulated > 0)


def _write(file: Path, table: LearnedTable, fixed: LearnedTable, request: Request) -> list[Path]:
    write_whole(file, table_text(table))
    if not request.plots:
        return [file]
    from bomfit.report.plots.images import figure_bytes  # only now: matplotlib is slow to import
    from bomfit.report.plots.learned_errors import stations_figure

    write_whole(figure := file.with_name(f"{file.name}.png"), figure_bytes(stations_figure(table, fixed)))
    return [file, figure]
