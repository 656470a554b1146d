"""From the fits to the result that is stored."""

import math
from collections.abc import Mapping
from functools import partial

import numpy as np

from bomfit.core.arrays import Floats
from bomfit.core.constants import JD_J2000
from bomfit.core.deferred import Deferred
from bomfit.core.errors import FitError, InputError, PropagationError
from bomfit.core.orbit import Elements
from bomfit.core.timescales import iso_time
from bomfit.core.warnings import CodedWarning
from bomfit.estimation.apparitions import apparition_numbers
from bomfit.estimation.elements import elements_at
from bomfit.estimation.evidence.assessment import Evidence
from bomfit.estimation.least_squares import Fit
from bomfit.estimation.linear import triangular_factor
from bomfit.estimation.problem import Problem
from bomfit.forces.models import Model
from bomfit.pipeline.evidence.details import evidence_details
from bomfit.pipeline.evidence.others import other_solutions
from bomfit.pipeline.loading.dataset import Dataset
from bomfit.pipeline.model_warnings import model_warnings, poor_fit_reason
from bomfit.pipeline.pole_study import PoleStudy
from bomfit.pipeline.residuals import residuals_of
from bomfit.pipeline.sunlight_study import SunlightStudy
from bomfit.pipeline.versions import versions
from bomfit.records.allowed_orbits import DrawnOrbits, LinearOrbits
from bomfit.records.estimate import Estimate
from bomfit.records.outcome import OUTLIER, USED, Outcome, Residuals
from bomfit.records.poles import PoleResult
from bomfit.records.results import (
    Covariance,
    FittedElements,
    FittedState,
    ModelResult,
    Observations,
    ReferenceFit,
    Result,
    WarningRecord,
)
from bomfit.records.settings import Settings
from bomfit.records.verdict import Verdict
from bomfit.theory.summary import summarise_pole

_STATE_NAMES = ("x_au", "y_au", "z_au", "vx_au_day", "vy_au_day", "vz_au_day")


def build_outcome(
    dataset: Dataset,
    evidence: Evidence,
    verdict: Verdict,
    fits: Mapping[Model, Fit | FitError],
    studies: Mapping[Model, PoleStudy | SunlightStudy],
    warnings: list[CodedWarning],
    allowed_orbits: LinearOrbits | DrawnOrbits,
) -> Outcome:
    """Put the fits, their poles and the verdict into the types that are stored and drawn."""
    problem, reference = evidence.errors.problem, evidence.reference
    converged = {model.name: fit for model, fit in fits.items() if isinstance(fit, Fit)}
    residuals = residuals_of(dataset, problem, converged)
    lowest_chi2 = min(fit.chi2 for fit in (reference, *converged.values()))
    models = {}
    for model, fit in fits.items():
        if isinstance(fit, FitError):
            models[model.name] = ModelResult(converged=False, failure=str(fit))
        else:
            misfit = poor_fit_reason(fit, lowest_chi2, evidence, verdict)
            models[model.name] = _model_result(
                evidence, fit, studies.get(model), residuals, misfit, dataset.settings
            )
    maps = {
        model.name: study.map._replace(panels=Deferred(study.map.panels)) for model, study in studies.items()
    }
    warnings = [*warnings, *(warning for study in studies.values() for warning in study.warnings)]
    start, reference_fit = dataset.start, ReferenceFit(reference.model.name, reference.chi2)
    warnings = [
        *warnings,
        *model_warnings(models, reference_fit, maps, dataset.settings, verdict),
    ]
    magnitude = verdict.body and verdict.body.absolute_magnitude
    result = Result(
        object=dataset.entry.name,
        simulated=dataset.simulated,
        data="SIMULATED" if dataset.simulated else "observed",
        verdict=verdict,
        observations=_observations(problem, residuals),
        models=models,
        reference_fit=reference_fit,
        warnings=[*map(str, warnings)],
        warning_records=[WarningRecord(w.code, w.model, w.text) for w in warnings],
        paper=dataset.entry.paper,
        truth=dataset.truth,
        others=other_solutions(dataset, problem.propagator, converged, models),
        absolute_magnitude=magnitude.value if magnitude else None,
        starting_orbit=start.label if start else None,
        settings=dataset.settings,
        inputs=dataset.hashes,
        versions=versions(),
        fingerprint=dataset.fingerprint,
        allowed_orbits=allowed_orbits,
    )
    return Outcome(result, residuals, maps, Deferred(partial(evidence_details, evidence, result, residuals)))


def _observations(problem: Problem, residuals: Residuals) -> Observations:
    table, used = residuals.table, residuals.status == USED
    first, last = (table.rows[i] for i in np.flatnonzero(used)[[0, -1]])
    return Observations(
        read=len(table),
        used=int(used.sum()),
        rejected=int(np.sum(residuals.status == OUTLIER)),
        left_out=len(table) - len(problem),
        radar_used=int(np.sum(used & ~table.is_optical)),
        first_utc=iso_time(first.day_mjd, first.seconds_utc),
        last_utc=iso_time(last.day_mjd, last.seconds_utc),
        apparitions=int(apparition_numbers(problem.measurements.days_tdb[problem.used])[-1]) + 1,
        designations=list(dict.fromkeys(filter(None, table.designation[used].tolist()))),
    )


def _model_result(
    evidence: Evidence,
    fit: Fit,
    study: PoleStudy | SunlightStudy | None,
    residuals: Residuals,
    misfit: str | None,
    settings: Settings,
) -> ModelResult:
    problem = evidence.errors.problem
    epoch_jd_tdb = settings.epoch_jd_tdb or _middle_of_arc_jd(problem)
    elements, covariance = _elements(problem, fit, epoch_jd_tdb)
    names = [*Elements._fields, *fit.model.parameter_names]
    values, sigmas = np.append(elements, fit.solution.values), np.sqrt(covariance.diagonal())
    shared = [None] * 6 + (sigmas[6:] * evidence.errors.sigma_ratios(fit)).tolist()
    estimates = list(map(Estimate, values.tolist(), sigmas.tolist(), shared))
    used, optical = residuals.status == USED, residuals.table.is_optical
    misses = residuals.by_model[fit.model.name]
    return ModelResult(
        converged=True,
        fits_data=misfit is None,
        poor_fit_reason=misfit,
        chi2=fit.chi2,
        degrees_of_freedom=problem.n_values - len(names),
        aic=fit.chi2 + 2 * len(names),
        bic=fit.chi2 + math.log(problem.n_values) * len(names),
        rms_arcsec=_rms(misses[used & optical]),
        radar_rms_sigmas=_rms((misses / residuals.total_sigma)[used & ~optical, 0]),
        parameters=dict(zip(names[6:], estimates[6:], strict=True)),
        elements=FittedElements(epoch_jd_tdb, *estimates[:6]),
        covariance=Covariance(names, covariance.tolist()),
        state=_state(fit),
        pole=_pole_result(study, elements, settings) if isinstance(study, PoleStudy) else None,
        sunlight=study.result if isinstance(study, SunlightStudy) else None,
        held=dict(fit.model.held),
    )


def _elements(problem: Problem, fit: Fit, epoch_jd_tdb: float) -> tuple[Elements, Floats]:
    try:
        return elements_at(fit, problem.propagator, epoch_jd_tdb)
    except PropagationError as failure:
        raise InputError(
            f"{fit.model.name} has no elements at JD {epoch_jd_tdb}. {failure} "
            "Choose an --epoch (epoch_jd_tdb) nearer the observations."
        ) from failure


def _middle_of_arc_jd(problem: Problem) -> float:
    """The nearest midnight, if the arc holds one: after a short arc there may be an impact."""
    days_jd = problem.measurements.days_tdb[problem.used] + JD_J2000
    middle = float(days_jd.min() + days_jd.max()) / 2
    midnight = math.floor(middle) + 0.5
    return midnight if days_jd.min() <= midnight <= days_jd.max() else round(middle, 5)


def _state(fit: Fit) -> FittedState:
    orbit, names = fit.solution.orbit, [*_STATE_NAMES, *fit.model.parameter_names]
    root = triangular_factor(fit.covariance_root.T).T
    for_predictions = triangular_factor(fit.unknowns_root.T).T.tolist() if fit.spread else None
    return FittedState(
        orbit.epoch_days_tdb + JD_J2000, orbit.state.tolist(), names, root.tolist(), for_predictions
    )


def _pole_result(study: PoleStudy, elements: Elements, settings: Settings) -> PoleResult:
    c0, ra_deg, dec_deg = study.fit.solution.values[-3:].tolist()
    theory = summarise_pole(elements, ra_deg, dec_deg, c0, settings.law, settings.rotation_period_h)
    stored = {name: value for name, value in study._asdict().items() if name in PoleResult.__struct_fields__}
    return PoleResult(**stored, theory=theory)


def _rms(values: Floats) -> float | None:
    return float(np.sqrt(np.mean(values**2))) if values.size else None
