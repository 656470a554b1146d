"""The raster of one model with a pole, and the answers to "can this pole be trusted?"."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from bomfit.core.arrays import dot, unit
from bomfit.core.errors import FitError
from bomfit.core.frames import angle_between_axes_deg, axis_ra_dec_deg, direction
from bomfit.core.warnings import CodedWarning
from bomfit.estimation.evidence.assessment import Evidence
from bomfit.estimation.evidence.detection import Test
from bomfit.estimation.evidence.leave_out import Omission, omissions
from bomfit.estimation.evidence.significance import NullDistribution, ordinary_rival
from bomfit.estimation.least_squares import Fit
from bomfit.estimation.model_fits import fit_models
from bomfit.estimation.nonlinear import released
from bomfit.estimation.poles.posterior import Posterior
from bomfit.estimation.poles.quoted_fit import Objection, fit_at_probable_pole, objection_to_minimum
from bomfit.estimation.poles.raster import grid_poles, raster_axes, refit_nodes
from bomfit.estimation.poles.sky_search import Sky, search_sky, sketch_sky
from bomfit.estimation.poles.surface_check import CORE_DELTA_CHI2
from bomfit.estimation.problem import Problem
from bomfit.forces.models import Model
from bomfit.pipeline.map_panels import panels_of
from bomfit.pipeline.model_warnings import poor_fit_reason
from bomfit.records.estimate import INTERVAL_QUANTILES, Estimate, Interval
from bomfit.records.outcome import PoleMap, Raster
from bomfit.records.poles import (
    REGION_PROBABILITIES,
    GivenPole,
    Minimum,
    Omitted,
    RasterReport,
    Region,
    Robustness,
    Significance,
)
from bomfit.records.settings import Settings
from bomfit.records.verdict import LOST_ABOVE, Verdict

OnRasterProgress = Callable[[str, int, int], None]
"""Takes a model's name, the nodes done, and all its nodes."""

_RUNAWAY_FACTOR = 10
_OF_A_POLE = ("c0", "ra_deg", "dec_deg", "pole_shift_deg")


class PoleStudy(NamedTuple):
    """The fields from `minima` to `c0_unbounded` are those of `PoleResult`."""

    fit: Fit
    """The one to quote."""
    minima: list[Minimum]
    raster: RasterReport
    regions: list[Region]
    c0_interval: Interval
    significance: Significance
    robustness: Robustness
    given_pole: GivenPole | None
    minimum_not_quoted: Objection | None
    quoted_delta_chi2: float
    c0_unbounded: bool
    map: PoleMap
    warnings: list[CodedWarning]


def study_poles(
    evidence: Evidence,
    verdict: Verdict,
    fits: Mapping[Model, Fit | FitError],
    settings: Settings,
    on_progress: OnRasterProgress,
) -> dict[Model, PoleStudy | FitError]:
    """Study each model with a pole that converged. One that has no fit to quote gets the reason instead.

    A nonlinear parameter, such as DT, is held at its best value throughout the study.
    """
    studies: dict[Model, PoleStudy | FitError] = {}
    problem = evidence.errors.problem
    for model, fit in fits.items():
        if not (model.has_pole and isinstance(fit, Fit)):
            continue
        held = fit.held_fit or fit
        try:
            if settings.exact or settings.pole or _pole_will_be_quoted(fit, fits, evidence, verdict):
                sky = search_sky(problem, held, fits)
            else:
                sky = sketch_sky(problem, held, fits)
            study = study_pole(evidence, sky, fits, settings, on_progress)
            studies[model] = (
                study._replace(fit=released(problem, model, study.fit)) if fit.held_fit else study
            )
        except FitError as failure:
            studies[model] = failure
    return studies


def _pole_will_be_quoted(
    fit: Fit, fits: Mapping[Model, Fit | FitError], evidence: Evidence, verdict: Verdict
) -> bool:
    """It is not if there is no acceleration, if the model does not fit, or if its pole is not detected."""
    lowest_chi2 = min(other.chi2 for other in (evidence.reference, *fits.values()) if isinstance(other, Fit))
    return (
        verdict.is_significant
        and not poor_fit_reason(fit, lowest_chi2, evidence, verdict)
        and evidence.test_of(fit.held_fit or fit).false_alarm_probability < LOST_ABOVE
    )


def study_pole(
    evidence: Evidence,
    sky: Sky,
    fits: Mapping[Model, Fit | FitError],
    settings: Settings,
    on_progress: OnRasterProgress,
) -> PoleStudy:
    """The raster, regions, significance and robustness of one model's pole.

    Raises FitError if the chi2 minimum cannot be quoted, and the fit at the most probable pole fails.
    """
    problem, best, posterior = evidence.errors.problem, sky.best, posterior_of(sky)
    objection = objection_to_minimum(best, posterior)
    quoted = fit_at_probable_pole(problem, sky, posterior) if objection else best
    c0_interval = Interval(*posterior.c0_quantiles(INTERVAL_QUANTILES).tolist())
    raster, report = _raster(problem, sky, settings, on_progress)

    null = Model.parse(settings.null_model) if settings.null_model else best.model.without_pole()
    chance = NullDistribution(best.system, best.model, null, settings.trials, settings.seed)
    null_fit = fits.get(null) or fit_models(problem, [null], best)[null]
    significance = _significance(best, null_fit, null, chance, evidence.test_of(best))
    losses = omissions(problem, best, null)
    omitted = _omitted(losses, _chances_without(losses, best, null, chance, settings), quoted, c0_interval)
    return PoleStudy(
        fit=quoted,
        minima=_minima(sky, posterior),
        raster=report,
        regions=[Region(p, posterior.area_deg2(p)) for p in REGION_PROBABILITIES],
        c0_interval=c0_interval,
        significance=significance,
        robustness=_robustness(omitted, significance),
        given_pole=_given_pole(problem, sky, posterior, *settings.pole) if settings.pole else None,
        minimum_not_quoted=objection,
        quoted_delta_chi2=quoted.chi2 - best.chi2,
        c0_unbounded=posterior.leaves_c0_unbounded(),
        map=PoleMap(raster, partial(panels_of, sky, posterior, quoted), omitted, posterior.draws[1]),
        warnings=[w.about(best.model.name) for w in _approximations(sky, null, null_fit, settings)],
    )


def _approximations(
    sky: Sky, null: Model, null_fit: Fit | FitError, settings: Settings
) -> Iterator[CodedWarning]:
    if isinstance(null_fit, FitError):
        yield CodedWarning(
            "null_model_first_order",
            f"its null model, {null.name}, did not converge, so delta chi2 against it is to first order.",
        )
    level = sky.check.approximate_above
    if settings.exact and level is not None and level < CORE_DELTA_CHI2:
        yield CodedWarning(
            "regions_approximate",
            "the regions and the C0 interval come from the fast raster, which is approximate there.",
        )


def posterior_of(sky: Sky) -> Posterior:
    """The probability of each pole, from the sky's chi2 surface."""
    poles = unit(np.array([fit.solution.jet for fit in sky.minima]))
    return Posterior(sky.best.system.pole_problem(sky.best.model), poles, sky.surface.at)


def _raster(
    problem: Problem, sky: Sky, settings: Settings, on_progress: OnRasterProgress
) -> tuple[Raster, RasterReport]:
    ra_deg, dec_deg = raster_axes(settings.step_deg)
    poles = grid_poles(ra_deg, dec_deg)
    chi2, c0, _ = sky.surface.at(poles)
    error, doubt = sky.check.error, sky.check.approximate_above
    if settings.exact:
        fast, name = chi2, sky.best.model.name
        chi2, c0, _ = refit_nodes(
            problem, sky.surface, poles, lambda done: on_progress(name, done, len(poles))
        )
        errors = np.abs(fast - chi2)[chi2 < sky.best.chi2 + CORE_DELTA_CHI2]
        error, doubt = float(errors.max()) if len(errors) else None, None
    report = RasterReport(
        step_deg=settings.step_deg,
        exact=settings.exact,
        refits=len(sky.check.checks),
        error_chi2=error,
        approximate_above_delta_chi2=doubt,
    )
    return Raster(ra_deg, dec_deg, chi2.reshape(len(ra_deg), -1), c0.reshape(len(ra_deg), -1)), report


def _minima(sky: Sky, posterior: Posterior) -> list[Minimum]:
    minima = []
    for fit, weight in zip(sky.minima, posterior.mode_weights().tolist(), strict=True):
        c0, ra_deg, dec_deg = fit.solution.values[-3:].tolist()
        delta_chi2 = fit.chi2 - sky.best.chi2
        minima.append(
            Minimum(
                c0=c0,
                ra_deg=ra_deg,
                dec_deg=dec_deg,
                delta_chi2=delta_chi2,
                probability=weight,
                chi2=fit.chi2,
            )
        )
    return minima


def _significance(
    best: Fit, null_fit: Fit | FitError, null: Model, chance: NullDistribution, shared: Test
) -> Significance:
    delta_chi2 = (null_fit if isinstance(null_fit, Fit) else best.system.solve(null)).chi2 - best.chi2
    rival = ordinary_rival(best.system, best.model, best.chi2)
    return Significance(
        null_model=null.name,
        delta_chi2=delta_chi2,
        false_alarm_probability=float(chance.false_alarm_probability(delta_chi2)),
        trials=len(chance.delta_chi2),
        ordinary_rival=rival.name if rival else None,
        shared_delta_chi2=shared.delta_chi2,
        shared_false_alarm_probability=shared.false_alarm_probability,
    )


def _chances_without(
    losses: list[Omission], best: Fit, null: Model, whole: NullDistribution, settings: Settings
) -> list[float]:
    """The false-alarm probability without each group, from the trials of all the data where those will do.

    Against a null that the model does not contain, the trials hold that null's signal, which a loss weakens.
    """
    chances = whole.false_alarm_probability(np.array([loss.delta_chi2 for loss in losses])).tolist()
    if best.model.contains(null):
        return chances
    delta_chi2 = best.system.solve(null).chi2 - best.chi2
    for index, loss in enumerate(losses):
        if loss.system and abs(loss.delta_chi2 - delta_chi2) >= 1:
            own = NullDistribution(loss.system, best.model, null, settings.trials, settings.seed)
            chances[index] = float(own.false_alarm_probability(loss.delta_chi2))
    return chances


def _omitted(
    losses: list[Omission], chances: list[float], quoted: Fit, c0_interval: Interval
) -> list[Omitted]:
    """Each pole is a chi2 minimum, so it is left out where that of all the data, or its own, is a runaway."""
    jets = np.array([loss.jet for loss in losses]).reshape(-1, 3)
    c0 = dot(jets, jets)
    sound = (c0 < _RUNAWAY_FACTOR * c0_interval.high_95) & (not quoted.spread)
    angles = np.column_stack([*axis_ra_dec_deg(jets), angle_between_axes_deg(jets, quoted.solution.jet)])
    columns = np.column_stack([np.where(sound, c0, np.nan), np.where(sound & (c0 > 0), angles.T, np.nan).T])
    return [
        Omitted(
            kind=loss.kind,
            label=loss.label,
            observations=len(loss.rows),
            **{name: None if math.isnan(x) else x for name, x in zip(_OF_A_POLE, row, strict=True)},
            delta_chi2=loss.delta_chi2,
            false_alarm_probability=chance,
        )
        for loss, row, chance in zip(losses, columns.tolist(), chances, strict=True)
    ]


def _robustness(omitted: list[Omitted], significance: Significance) -> Robustness:
    worst_first = sorted(omitted, key=lambda omission: omission.delta_chi2)
    weakest: dict[str, Omitted] = {}
    for omission in worst_first:
        weakest.setdefault(omission.kind, omission)
    rests_on = [o for o in worst_first if significance.detected and o.false_alarm_probability > LOST_ABOVE]
    return Robustness(weakest=list(weakest.values()), rests_on=rests_on)


def _given_pole(
    problem: Problem, sky: Sky, posterior: Posterior, ra_deg: float, dec_deg: float
) -> GivenPole | None:
    """By a full refit. None if that does not converge."""
    pole = direction(ra_deg, dec_deg)[None]
    chi2, c0, sigma = refit_nodes(problem, sky.surface, pole)[:, 0].tolist()
    if np.isnan(chi2):
        return None
    return GivenPole(
        ra_deg=ra_deg,
        dec_deg=dec_deg,
        c0=Estimate(c0, sigma),
        chi2=chi2,
        delta_chi2=chi2 - sky.best.chi2,
        credibility=float(posterior.credibility(sky.surface.at(pole))[0]),
    )
