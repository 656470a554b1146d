"""The screen, as a policy of the runner: each object gets a row, and each candidate a folder."""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from msgspec import structs

from bomfit.astrometry.listing import SHORTFALL
from bomfit.core.designations import folder_name
from bomfit.core.errors import FitError, InputError, NoRoomError
from bomfit.core.files import explaining_failure
from bomfit.records.screens import ScreenRow
from bomfit.report.terminal.progress import Progress, Stage
from bomfit.runs.failure import Failure, worst_exit_status
from bomfit.runs.runner import Runner, start_workers
from bomfit.screen import journal as journals
from bomfit.screen.database import WORK_FOLDER, open_database
from bomfit.screen.funnel import Job, LacksTables, Screened, answer_to, screen_object
from bomfit.screen.jobs import PopulationPolicy, fingerprint
from bomfit.screen.journal import Entered, Journal
from bomfit.screen.output.advice import advice_for
from bomfit.screen.output.overview import Overview
from bomfit.screen.output.page import PAGE_FILE, write_page
from bomfit.screen.output.tables import CSV_FILE, PARQUET_FILE, write_tables
from bomfit.screen.population import Member, gather_population
from bomfit.screen.request import Request
from bomfit.screen.sorting import store
from bomfit.store.claims import claimed
from bomfit.store.current import complete_result
from bomfit.store.names import OUR_FILES
from bomfit.store.stale import retire_result
from bomfit.store.writing import result_folder, write_folder

OUTPUT_FILES = (CSV_FILE, PARQUET_FILE, PAGE_FILE)
_UNNAMED = "(no designation)"
_MOST_NAMED = 5


class Finished(NamedTuple):
    """A screen that has reached its end."""

    overview: Overview
    unchanged: int
    """How many objects did not need to run again."""
    exit_status: int


def run_screen(request: Request, say: Callable[[str], None]) -> Finished:
    """Screen every object, and write the tables and the page.

    Raises only what stops every object, such as a broken input file, a full disk or the loss of a cluster.
    """
    request.require_usable_errors()
    work, progress = request.out / WORK_FOLDER, Progress(say)
    with (
        start_workers(request, say) as workers,
        claimed(request.out, None),
        open_database(work / "observations.sqlite", store.SCHEMA) as observations,
        open_database(work / "rows.sqlite", journals.SCHEMA) as rows,
    ):
        population, journal = gather_population(observations, request, progress), Journal(rows)
        for name in OUTPUT_FILES:  # they would outlive an interrupted run, and no longer match its folders
            with explaining_failure(request.out / name):
                (request.out / name).unlink(missing_ok=True)
        with progress.stage("Screening", len(population)) as stage:
            screen = _Screen(request, population.store, progress.say, journal, stage)
            Runner(screen, workers, stage).run(population, request.force)
        rows.commit()
        notes = list(population.store.notes())
        said = [note.fault or note.note for note in notes]
        overview = Overview.of(
            journal.ranked(), [*said, *population.notes, *screen.shortfall_notes()], advice_for(request)
        )
        write_tables(request.out, journal.ranked)
        write_page(request.out, overview, request.plots)
    statuses = screen.exit_statuses | {InputError.exit_status for note in notes if note.fault}
    return Finished(overview, stage.free, worst_exit_status(statuses))


class _Screen(PopulationPolicy[Screened | LacksTables]):
    def __init__(
        self,
        request: Request,
        records: store.Store,
        say: Callable[[str], None],
        journal: Journal,
        stage: Stage,
    ) -> None:
        super().__init__(request, records, say)
        self.work, self.journal, self.stage = screen_object, journal, stage
        self.counts: Counter[str] = Counter()
        self.exit_statuses: set[int] = set()
        self.short = 0
        self.first_short: list[str] = []

    def reuse(self, member: Member, job: Job) -> bool:
        earlier = self.journal.earlier(member.name)
        if not earlier or earlier.fingerprint != fingerprint(job, with_orbit=earlier.row.status == "failed"):
            return False
        if earlier.row.folder:
            if earlier.row.folder != _folder_of(member):
                return False
            stored = complete_result(self.request.out / earlier.row.folder, job.plots)
            if not stored or stored.finding != earlier.row.finding:
                return False
        self.journal.confirm(earlier.row)
        self._count(earlier)
        return True

    def keep(self, member: Member, job: Job, answer: Screened | LacksTables) -> Job | None:
        if isinstance(answer, Screened):
            self._enter(member, self._with_folder(member, answer, fingerprint(job)))
            return None
        try:
            return self.weighed_here(job)
        except Exception as error:
            if isinstance(instead := answer_to(job.entry.name, error), Screened):
                return self.keep(member, job, instead)
            self.fail(member, job, instead)
            return None

    def fail(self, member: Member, job: Job | None, failure: Failure) -> None:
        name = job.entry.name if job else member.name or _UNNAMED
        key = fingerprint(job, with_orbit=True) if job and _will_recur(failure) else ""
        row = ScreenRow(object=name, status=failure.status, message=failure.message)
        self._enter(member, Entered(row, key, failure.exit_status))

    def shortfall_notes(self) -> list[str]:
        """A sentence for the summary, if any object has far fewer observations than the list says."""
        if not self.short:
            return []
        names = ", ".join(self.first_short) + ", ..." * (self.short > len(self.first_short))
        return [
            f"For {self.short:,} of the objects ({names}) the files hold far fewer observations than the "
            f"list of orbits says, or a far shorter arc. Their rows have the warning {SHORTFALL}, and their "
            "verdicts may be too weak. Give newer files, or the MPC's identifications with --identifications."
        ]

    def _with_folder(self, member: Member, answer: Screened, key: str) -> Entered:
        """Write a candidate's folder. Its row says so if that, or its full fit, has failed."""
        row, failure = answer.row, answer.failure
        if answer.files:
            try:
                write_folder(result_folder(self.request.out, _folder_of(member)), answer.files, OUR_FILES)
                row = structs.replace(row, folder=_folder_of(member))
            except NoRoomError:
                raise
            except InputError as error:
                failure = Failure.of(error)
        if not failure:
            return Entered(row, key)
        row = structs.replace(row, message=f"{row.message} It has no folder: {failure.message}")
        return Entered(row, key * _will_recur(failure), failure.exit_status)

    def _enter(self, member: Member, entered: Entered) -> None:
        row, earlier = entered.row, self.journal.earlier(entered.row.object)
        has_lost_it = (
            earlier and earlier.row.folder and not row.folder and earlier.row.simulated >= row.simulated
        )
        if earlier and has_lost_it and earlier.row.folder == _folder_of(member):  # or it is another's by now
            retire_result(self.request.out / _folder_of(member))
        self.journal.enter(entered)
        if row.status == "candidate":
            self.say(f"{row.object}: {str(row.finding).replace('_', ' ')}{' (SIMULATED)' * row.simulated}")
        self._count(entered)

    def _count(self, entered: Entered) -> None:
        counts, stage = self.counts, self.stage
        counts[entered.row.status] += 1
        self.exit_statuses.add(entered.exit_status)
        if SHORTFALL in (entered.row.warnings or ""):
            self.short += 1
            self.first_short = sorted([*self.first_short, entered.row.object])[:_MOST_NAMED]
        found = f"{counts['candidate']} candidates, {counts['failed']} failed"
        stage.detail = f"{counts.total()} of {stage.total}: {found}"


def _folder_of(member: Member) -> str:
    return member.result_folder or folder_name(member.name)


def _will_recur(failure: Failure) -> bool:
    """Only a fit that did not converge is both slow and sure to end the same way again."""
    return failure.exit_status == FitError.exit_status
