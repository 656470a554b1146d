"""The science, in order: link, settle the outliers, give the verdict, fit the models, study each pole."""

from collections.abc import Callable
from typing import NamedTuple

from msgspec import structs

from bomfit.core.errors import FitError
from bomfit.core.warnings import CodedWarning
from bomfit.estimation.apparitions import rejection_warnings
from bomfit.estimation.causes.weighing import Weighing, weigh
from bomfit.estimation.evidence.assessment import Evidence
from bomfit.estimation.least_squares import Fit
from bomfit.estimation.linking.growth import link
from bomfit.estimation.model_fits import fit_models
from bomfit.estimation.problem import Problem
from bomfit.estimation.selection import settle
from bomfit.forces.models import GRAVITY, JOINT_MODEL, MARSDEN_MODEL, SUNLIGHT_MODEL, Model
from bomfit.measurement.rejection import Rejection
from bomfit.pipeline.body import body_of
from bomfit.pipeline.follow_up.allowed_orbits import orbits_to_store
from bomfit.pipeline.learned_errors import errors_of, remark_on
from bomfit.pipeline.loading.bad_rows import unlinked_warnings
from bomfit.pipeline.loading.dataset import Dataset
from bomfit.pipeline.pole_study import OnRasterProgress, PoleStudy, study_poles
from bomfit.pipeline.result_building import build_outcome
from bomfit.pipeline.set_up import problem_of
from bomfit.pipeline.sunlight_study import SunlightStudy, fit_with_gas, study_sunlight
from bomfit.pipeline.verdict.cause import priors_of
from bomfit.pipeline.verdict.finding import is_detected, verdict_of, verdict_warnings
from bomfit.records.outcome import Outcome
from bomfit.records.settings import Settings
from bomfit.records.verdict import Verdict


def analyse(
    dataset: Dataset, threads: int = 1, on_progress: OnRasterProgress = lambda model, done, total: None
) -> Outcome:
    """Fit one object. `on_progress` is called as an exact raster's nodes finish.

    Raises FitError if no model converges.
    """
    return with_models(judge(dataset, threads), on_progress)


class Judgement(NamedTuple):
    """One converged orbit, with all that the linear tests make of it."""

    dataset: Dataset
    evidence: Evidence
    verdict: Verdict
    warnings: list[CodedWarning]
    weighing: Weighing | None


def judge(dataset: Dataset, threads: int = 1) -> Judgement:
    """The first half of `analyse`, which is all that most objects of a screen need. Raises FitError."""
    warnings = list(dataset.warnings)
    problem, reference = settled(dataset, threads, warnings.append)
    evidence = evidence_of(dataset, problem, reference, warnings.append)
    body, weighing = body_of(dataset, problem, reference, warnings.append), None
    if is_detected(evidence.first_order_tests) and body.diameter_m:
        # The full fits that check a detection are integrations, so another core can make them meanwhile.
        with problem.propagator.meanwhile(lambda: [*map(evidence.full_fit, (GRAVITY, MARSDEN_MODEL))]):
            weighing = weigh(evidence.errors, reference.evaluation, priors_of(body), dataset.settings.seed)
        weighing = weighing if is_detected(evidence.tests) else None
    verdict = verdict_of(evidence, dataset, body, weighing)
    verdict = structs.replace(verdict, text=verdict.text + remark_on(evidence.errors, dataset))
    warnings += verdict_warnings(verdict, weighing, dataset)
    return Judgement(dataset, evidence, verdict, warnings, weighing)


def with_models(
    judgement: Judgement, on_progress: OnRasterProgress = lambda model, done, total: None
) -> Outcome:
    """The second half of `analyse`: fit the models, and study each pole. Raises FitError."""
    dataset, evidence, verdict, warnings, weighing = judgement
    settings = dataset.settings
    fits, studies = _fit_and_study(_models(settings, verdict), evidence, verdict, settings, on_progress)
    _require_one(fits)
    allowed_orbits = orbits_to_store(evidence, verdict, weighing)
    return build_outcome(dataset, evidence, verdict, fits, studies, warnings, allowed_orbits)


def evidence_of(
    dataset: Dataset,
    problem: Problem,
    reference: Fit,
    warn: Callable[[CodedWarning], None] = lambda warning: None,
) -> Evidence:
    """The evidence for an acceleration, in the observations and the fit that `settled` gives."""
    return Evidence(errors_of(dataset, problem, reference, warn), reference)


def _models(settings: Settings, verdict: Verdict) -> list[Model]:
    """Those that were asked for. With `add_sunlight`, also those in which the verdict finds a cause."""
    added = [SUNLIGHT_MODEL] * verdict.is_significant
    added += [JOINT_MODEL] * bool(verdict.finding == "beyond_sunlight" and verdict.posterior)
    return list(dict.fromkeys([*map(Model.parse, settings.models), *added * settings.add_sunlight]))


def _fit_and_study(
    models: list[Model],
    evidence: Evidence,
    verdict: Verdict,
    settings: Settings,
    on_progress: OnRasterProgress,
) -> tuple[dict[Model, Fit | FitError], dict[Model, PoleStudy | SunlightStudy]]:
    """Each model's fit to quote or its failure, and the study of each pole.

    On an arc that can show no force only gravity is tried: the others would wander for long, and then fail.
    """
    problem, reference = evidence.errors.problem, evidence.reference
    tried = [model for model in models if not (evidence.arc_too_short and model.parameter_names)]

    def sunlight_studies() -> dict[Model, SunlightStudy | Fit | FitError]:
        return {m: _attempt_sunlight(evidence, m, verdict, settings) for m in tried if m.has_signed_pole}

    with problem.propagator.meanwhile(sunlight_studies) as of_sunlight:
        unlit = [model for model in tried if not model.has_signed_pole]
        fits = fit_models(problem, unlit, reference, evidence.full_fits)
        attempts: dict[Model, PoleStudy | SunlightStudy | Fit | FitError] = {
            **study_poles(evidence, verdict, fits, settings, on_progress),
            **of_sunlight(),
        }
    fits |= {
        model: found if isinstance(found, Fit | FitError) else found.fit for model, found in attempts.items()
    }
    too_short = FitError("the arc is too short to show a force")
    studies = {model: found for model, found in attempts.items() if not isinstance(found, Fit | FitError)}
    return {model: fits.get(model, too_short) for model in models}, studies


def _attempt_sunlight(
    evidence: Evidence, model: Model, verdict: Verdict, settings: Settings
) -> SunlightStudy | Fit | FitError:
    try:
        if model.has_sunlit_jet and verdict.body:
            return fit_with_gas(
                evidence.errors.problem, evidence.reference, model, verdict.body, settings.seed
            )
        return study_sunlight(evidence.errors.problem, evidence.reference, model, verdict, settings)
    except FitError as failure:
        return failure


def settled(dataset: Dataset, threads: int, warn: Callable[[CodedWarning], None]) -> tuple[Problem, Fit]:
    """The observations and weights that all models share, and the fit that chose them."""
    problem, evaluation = link(problem_of(dataset, threads), dataset.start, warn)
    for warning in unlinked_warnings(dataset.table, dataset.weights, problem.table_row):
        warn(warning)
    problem, reference = settle(problem, evaluation, _rejection(dataset.settings), warn)
    for warning in rejection_warnings(problem):
        warn(warning)
    return problem, reference


def _rejection(settings: Settings) -> Rejection:
    return settings.rejection if settings.error_model.uniform_arcsec is None else Rejection(enabled=False)


def _require_one(fits: dict[Model, Fit | FitError]) -> None:
    if not any(isinstance(fit, Fit) for fit in fits.values()):
        causes = "; ".join(f"{model.name}: {failure}" for model, failure in fits.items())
        raise FitError(f"No model converged ({causes}). Try others with --models, such as gravity,A1+A2+A3.")
