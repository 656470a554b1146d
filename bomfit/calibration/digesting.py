"""The slow part of a calibration, as a policy of the runner: each object's orbit is settled and digested."""

from collections.abc import Callable

from bomfit.calibration.census import tallies_of
from bomfit.calibration.digest import FEWEST_POSITIONS, Digest
from bomfit.calibration.journal import Digested, Journal, Summary
from bomfit.core.errors import FitError
from bomfit.pipeline.analysis import settled
from bomfit.pipeline.learned_errors import has_coma
from bomfit.pipeline.loading.dataset import Dataset, TooFewObservationsError
from bomfit.pipeline.loading.learned import debiasing_name
from bomfit.runs.failure import Failure
from bomfit.screen.funnel import SHORTEST_ARC_DAYS, Job, LacksTables, on_worker
from bomfit.screen.jobs import PopulationPolicy, fingerprint
from bomfit.screen.population import Member
from bomfit.screen.request import Request
from bomfit.screen.sorting.store import Store


def digest_object(job: Job) -> Digested | LacksTables | Failure:
    """Runs on a worker, and raises nothing."""
    try:
        return on_worker(job, lambda job: digested(job.dataset()))
    except Exception as error:
        return Failure.of(error)


def digested(dataset: Dataset) -> Digested:
    """A comet teaches nothing, nor does an arc that an orbit can absorb. Raises FitError."""
    days = dataset.table.mjd_utc[(dataset.weights.left_out == "") & dataset.table.is_optical]
    if len(days) < FEWEST_POSITIONS or days.max() - days.min() < SHORTEST_ARC_DAYS:
        return Digested(Summary())
    problem, reference = settled(dataset, 1, lambda warning: None)
    digest = None if has_coma(dataset, problem, reference) else Digest.of(dataset, problem, reference)
    if not digest or not (tallies := tallies_of(digest)):
        return Digested(Summary())
    bias_table = next((file.sha256 for file in dataset.hashes if file.role == "debiasing"), None)
    debiasing = debiasing_name(dataset.settings.error_model, bias_table)
    return Digested(
        Summary(tallies=tallies, debiasing=debiasing, simulated=dataset.simulated), digest.packed()
    )


class Digesting(PopulationPolicy[Digested | LacksTables]):
    """Enters every object in the journal."""

    def __init__(
        self, request: Request, records: Store, say: Callable[[str], None], journal: Journal
    ) -> None:
        super().__init__(request, records, say)
        self.work, self.journal = digest_object, journal

    def reuse(self, member: Member, job: Job) -> bool:
        return self.journal.confirm(member.name, (fingerprint(job), fingerprint(job, with_orbit=True)))

    def keep(self, member: Member, job: Job, answer: Digested | LacksTables) -> Job | None:
        if isinstance(answer, LacksTables):
            try:
                return self.weighed_here(job)
            except Exception as error:
                self.fail(member, job, Failure.of(error))
                return None
        self.journal.enter(member.name, fingerprint(job), answer)
        return None

    def fail(self, member: Member, job: Job | None, failure: Failure) -> None:
        if job and failure.kind is TooFewObservationsError:
            self.keep(member, job, Digested(Summary()))
            return
        # Only a fit that did not converge is both slow and sure to end the same way again.
        key = fingerprint(job, with_orbit=True) if job and failure.exit_status == FitError.exit_status else ""
        summary = Summary(failure=failure.message, exit_status=failure.exit_status)
        self.journal.enter(member.name, key, Digested(summary))
