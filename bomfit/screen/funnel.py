"""What a worker does with one object: as little as will give its verdict, and more only for a candidate."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np
from msgspec import structs

from bomfit.core.errors import InputError
from bomfit.core.orbit import StartingOrbit
from bomfit.core.time_limit import check_time_limit, time_limit
from bomfit.core.warnings import CodedWarning
from bomfit.estimation.apparitions import apparition_numbers
from bomfit.estimation.evidence.least_force import least_size
from bomfit.forces.models import FORCE_PARTS
from bomfit.pipeline.analysis import Judgement, judge, with_models
from bomfit.pipeline.loading.dataset import Dataset, TooFewObservationsError, prepare, table_hashes
from bomfit.records.catalogue import Entry
from bomfit.records.results import InputHash
from bomfit.records.screens import CANDIDATE_FINDINGS, ScreenRow
from bomfit.records.settings import Settings
from bomfit.records.verdict import Verdict
from bomfit.runs.failure import Failure
from bomfit.screen.sorting.extracts import Extract
from bomfit.services.data_folder import Inputs
from bomfit.store.writing import files_of

# In six hours even an active comet's force bends a path by only 600 m, and the distance is still open.
SHORTEST_ARC_DAYS = 0.25
COPY_FILES = "observations-*.txt"
_Answer = TypeVar("_Answer")


@dataclass(frozen=True)
class Job:
    """One object, as the unparsed bytes of its records, since parsing is a fifth of the work."""

    entry: Entry
    settings: Settings
    inputs: Inputs
    listed_orbit: StartingOrbit | None
    """It is the starting orbit, unless the object's own files have one."""
    tables: list[InputHash]
    """The parent's tables of weights, biases and learned errors."""
    software: dict[str, str]
    """The parent's versions, which are part of the row's fingerprint."""
    plots: bool
    limit_s: float
    weighed: Dataset | None = None
    """For a worker that lacks those tables."""

    def dataset(self) -> Dataset:
        """Raises InputError."""
        dataset = self.weighed or prepare(self.entry, self.settings, self.inputs)
        return dataset if dataset.start else replace(dataset, start=self.listed_orbit)


class Screened(NamedTuple):
    """An object's row and, for a candidate, the files of its folder or why there are none."""

    row: ScreenRow
    files: dict[str, bytes] | None = None
    failure: Failure | None = None


class LacksTables(NamedTuple):
    """The answer of a worker that cannot weigh the observations as the parent would."""

    name: str


def screen_object(job: Job) -> Screened | LacksTables | Failure:
    """Runs on a worker, and raises nothing."""
    try:
        return on_worker(job, _through_funnel)
    except Exception as error:
        return answer_to(job.entry.name, error)


def on_worker(job: Job, work: Callable[[Job], _Answer]) -> _Answer | LacksTables:
    """Do the work within the job's time limit, if this worker can weigh the observations."""
    if not job.weighed and not _has_tables(job):
        return LacksTables(job.entry.name)
    with time_limit(job.limit_s):
        check_time_limit()
        return work(job)


def answer_to(name: str, error: Exception) -> Screened | Failure:
    """Two positions are an arc that can show nothing. Any other error is a failure."""
    if not isinstance(error, TooFewObservationsError):
        return Failure.of(error)
    return Screened(_too_short(name, error.simulated, str(error)))


def _has_tables(job: Job) -> bool:
    try:
        return [file.sha256 for file in table_hashes(job.settings)] == [file.sha256 for file in job.tables]
    except InputError:
        return False


def _through_funnel(job: Job) -> Screened:
    dataset = job.dataset()
    fitted = dataset.table[dataset.weights.left_out == ""]
    arc_days = float(np.ptp(fitted.mjd_utc))
    if fitted.is_optical.all() and (len(fitted) <= 3 or arc_days < SHORTEST_ARC_DAYS):
        row = _too_short(job.entry.name, dataset.simulated, "The arc is too short to show any force.")
        sizes = {"observations": len(fitted), "arc_days": round(arc_days, 3)}
        return Screened(structs.replace(row, **sizes, warnings=_codes(dataset.warnings)))
    judgement = judge(dataset)
    row = _row(judgement)
    if row.status != "candidate":
        return Screened(row)
    try:
        copies, dataset = _with_copies(dataset, job.inputs)
        return Screened(row, files_of(with_models(judgement._replace(dataset=dataset)), job.plots) | copies)
    except Exception as error:  # the verdict stands without the models
        return Screened(row, failure=Failure.of(error))


def _with_copies(dataset: Dataset, inputs: Inputs) -> tuple[dict[str, bytes], Dataset]:
    """The object's records from the bulk files, for its folder, and a dataset that names them as inputs.

    A rerun of the result then finds them beside it.
    """
    extracts = [file for file in inputs.astrometry if type(file) is Extract]
    names = {file.sha256: COPY_FILES.replace("*", str(n)) for n, file in enumerate(extracts, 1)}
    hashes = [
        structs.replace(file, name=names[file.sha256], named_path=file.name) if file.sha256 in names else file
        for file in dataset.hashes
    ]
    return {names[file.sha256]: file.content for file in extracts}, replace(dataset, hashes=hashes)


def _too_short(name: str, simulated: bool, why: str) -> ScreenRow:
    message = f"SIMULATED data. {why}" if simulated else why
    return ScreenRow(
        object=name, status="too_short", finding="no_acceleration", simulated=simulated, message=message
    )


def _row(judgement: Judgement) -> ScreenRow:
    dataset, evidence, verdict, warnings, _ = judgement
    problem = evidence.errors.problem
    is_short = verdict.arc_too_short and not verdict.is_significant
    days = problem.measurements.days_tdb[problem.used]
    return ScreenRow(
        object=dataset.entry.name,
        status="candidate"
        if verdict.finding in CANDIDATE_FINDINGS
        else "too_short"
        if is_short
        else "screened",
        finding=verdict.finding,
        false_alarm_probability=verdict.false_alarm_probability,
        strongest_test=verdict.strongest_test,
        delta_chi2=verdict.delta_chi2,
        **_accelerations(judgement),
        **_size(verdict),
        log10_odds_beyond_sunlight=verdict.log10_odds_beyond_sunlight,
        observations=len(days),
        outliers=int(np.sum(dataset.weights.left_out == "")) - len(days),
        apparitions=int(apparition_numbers(days)[-1]) + 1,
        arc_days=round(float(np.ptp(days)), 3),
        simulated=dataset.simulated,
        warnings=_codes(warnings),
        message=verdict.text,
    )


def _accelerations(judgement: Judgement) -> dict[str, Any]:
    verdict, evidence = judgement.verdict, judgement.evidence
    cells: dict[str, float | None] = {}
    for name, found in verdict.quotable_accelerations.items():
        limit = verdict.upper_limits.get(name)
        cells |= {name: found.value, f"{name}_sigma": found.sigma, f"{name}_limit_95": limit}
    cells["c0_high_95"] = verdict.upper_limits.get("C0")
    if verdict.is_significant:
        cells["least_acceleration"] = least_size(evidence.inverse_square_system, FORCE_PARTS)
    if verdict.posterior:
        cells["c0_high_95"] = verdict.posterior.C0.high_95
    return cells


def _size(verdict: Verdict) -> dict[str, Any]:
    body = verdict.body
    return {
        "absolute_magnitude": body and body.absolute_magnitude and float(body.absolute_magnitude.value),
        "diameter_m": body and body.diameter_m and float(body.diameter_m.typical),
        "times_sunlight": verdict.sunlight and float(verdict.sunlight.times_typical),
    }


def _codes(warnings: list[CodedWarning]) -> str | None:
    return " ".join(sorted({warning.code for warning in warnings})) or None
