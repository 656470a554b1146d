"""The fits of the models with `sunlight`, its map and regions, and what it implies of the body."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from bomfit.core.arrays import Floats, dot, length
from bomfit.core.constants import GM_SUN
from bomfit.core.errors import FitError
from bomfit.core.frames import direction
from bomfit.core.warnings import CodedWarning
from bomfit.dynamics.ephemeris import MajorBody
from bomfit.estimation.causes.joint_fit import fit_gas_and_sunlight
from bomfit.estimation.least_squares import Fit
from bomfit.estimation.poles.raster import raster_axes
from bomfit.estimation.poles.signed_fit import TOLERANCE_CHI2, SignedPoleFit, fit_signed_pole, refit
from bomfit.estimation.poles.signed_posterior import SignedPosterior
from bomfit.estimation.problem import Problem
from bomfit.forces.models import Model
from bomfit.forces.sunlight import area_to_mass_m2_kg, lambda0_of, phi_of
from bomfit.pipeline.map_panels import signed_panels_of
from bomfit.pipeline.verdict.cause import priors_of
from bomfit.records.body import Body
from bomfit.records.estimate import Interval
from bomfit.records.outcome import PoleMap, Raster
from bomfit.records.poles import REGION_PROBABILITIES, Region
from bomfit.records.settings import Settings
from bomfit.records.sunlight import SunlightPoint, SunlightResult
from bomfit.records.verdict import Verdict

_ROCKET_M2_KG = 3e-3  # asteroids have shown under 1e-3, and an empty stage of 3 by 9 m and 2.5 t has 1e-2
_ROCKET_PERIHELION_AU = 1.3  # a stage left Earth, so its orbit still comes near
_LEAST_PRIOR_WIDTH = 0.1  # of phi: even a body whose size and density are given is no exact spheroid


class SunlightStudy(NamedTuple):
    """All that is found of the model `sunlight`."""

    fit: Fit
    """The one to quote."""
    result: SunlightResult
    map: PoleMap
    warnings: list[CodedWarning]


def study_sunlight(
    problem: Problem, reference: Fit, model: Model, verdict: Verdict, settings: Settings
) -> SunlightStudy:
    """Fit and map sunlight on the body by which the verdict was judged. Raises FitError."""
    body = verdict.body
    assert body, "a new verdict has one"
    model = _on_typical_shape(model, body)
    # Where sunlight is ruled out, a free phi shows what kind of body it would need.
    prior = _phi_prior(body) if body.phi and not verdict.rules_out_sunlight else None
    found = fit_signed_pole(problem, model, reference.evaluation, prior)
    posterior, (_, phi, lambda0) = found.posterior, found.posterior.draws
    result = SunlightResult(
        regions=[Region(p, posterior.area_deg2(p)) for p in REGION_PROBABILITIES],
        phi_interval=Interval.of(phi),
        lambda0_interval=Interval.of(lambda0),
        phi_follows_size=prior is not None,
        minimum=_point(found.minimum, posterior),
        minimum_not_quoted=found.objection,
        given_pole=_given_pole(problem, posterior, *settings.pole) if settings.pole else None,
        error_chi2=found.error_chi2,
        area_to_mass_m2_kg=Interval.of(area_to_mass_m2_kg(1) * phi),
        density_kg_m3=_density(body, phi),
        thermal_inertia=_thermal_inertia(body, lambda0, settings.rotation_period_h),
    )
    panels = partial(signed_panels_of, posterior, found.quoted)
    pole_map = PoleMap(_raster(posterior, settings.step_deg), panels, [], phi)
    warnings = list(_warnings(found, result, settings))
    if not body.has_coma and _comes_near_earth(problem, reference):
        warnings += _rocket_warnings(result.area_to_mass_m2_kg)
    return SunlightStudy(found.quoted, result, pole_map, [warning.about(model.name) for warning in warnings])


def fit_with_gas(problem: Problem, reference: Fit, model: Model, body: Body, seed: int) -> Fit:
    """Fit `bom+sunlight` on the body by which the verdict was judged. Raises FitError."""
    priors = priors_of(body)
    phi_prior = _phi_prior(body) if body.phi else (0.0, priors.most_phi)
    model = _on_typical_shape(model, body)
    return fit_gas_and_sunlight(problem, model, reference.evaluation, priors, phi_prior, seed)


def _on_typical_shape(model: Model, body: Body) -> Model:
    return model.holding({"axis_ratio": body.axis_ratio.typical, "bond_albedo": body.bond_albedo})


def _phi_prior(body: Body) -> tuple[float, float]:
    """The mean and sigma of a normal that spans the range of a body whose size is known."""
    phi = body.phi
    assert phi, "the size is known"
    middle = (phi.high + phi.low) / 2
    return middle, max((phi.high - phi.low) / 2, _LEAST_PRIOR_WIDTH * middle)


def _raster(posterior: SignedPosterior, step_deg: float) -> Raster:
    ra_deg, dec_deg = raster_axes(step_deg, whole_sphere=True)
    return Raster(ra_deg, dec_deg, *posterior.problem.on_grid(ra_deg, dec_deg))


def _point(fit: Fit, posterior: SignedPosterior) -> SunlightPoint:
    force = fit.solution.orbit.force
    density = posterior.problem.at(direction(force["ra_deg"], force["dec_deg"])[None]).log_density
    return SunlightPoint(
        **{name: force[name] for name in ("ra_deg", "dec_deg", "phi", "lambda0")},
        chi2=fit.chi2,
        credibility=float(posterior.credibility_at(density)[0]),
    )


def _given_pole(
    problem: Problem, posterior: SignedPosterior, ra_deg: float, dec_deg: float
) -> SunlightPoint | None:
    first_order, pole = posterior.problem, direction(ra_deg, dec_deg)
    place = first_order.descend(pole, first_order.at(pole[None]).log_lag[0], move_pole=False)
    with suppress(FitError):
        return _point(refit(problem, first_order, *place)[0], posterior)
    return None


def _density(body: Body, phi: Floats) -> Interval | None:
    if not body.diameter_m or body.size_is_a_limit:
        return None
    return Interval.of(phi_of(body.diameter_m.typical, 1, body.axis_ratio.typical) / np.maximum(phi, 1e-30))


def _thermal_inertia(body: Body, lambda0: Floats, period_h: float | None) -> Interval | None:
    if not period_h:
        return None
    return Interval.of(lambda0 / lambda0_of(1, period_h, body.axis_ratio.typical, body.bond_albedo))


def _warnings(found: SignedPoleFit, result: SunlightResult, settings: Settings) -> Iterator[CodedWarning]:
    if found.error_chi2 > TOLERANCE_CHI2:
        yield CodedWarning(
            "raster_approximate", f"the map misses a full fit's chi2 by {found.error_chi2:.2g}."
        )
    if settings.exact:
        yield CodedWarning(
            "raster_approximate", "--exact does not apply to this map, which is to first order."
        )
    if settings.pole and not result.given_pole:
        yield CodedWarning("given_pole_untested", "the fit with the given pole did not converge.")


def _comes_near_earth(problem: Problem, reference: Fit) -> bool:
    """Whether the orbit is an ellipse about the Sun with a low perihelion, for most of the observed time."""
    days_tdb = problem.measurements.days_tdb[problem.used]
    sun = problem.propagator.ephemeris.states(MajorBody.SUN, days_tdb)
    position, velocity = np.hsplit(reference.evaluation.trajectory.states(days_tdb) - sun, 2)
    momentum = np.cross(position, velocity)
    e = length(np.cross(velocity, momentum) / GM_SUN - position / length(position)[:, None])
    q_au = dot(momentum, momentum) / GM_SUN / (1 + e)
    return bool(np.median(e) < 1 and np.median(q_au) < _ROCKET_PERIHELION_AU)


def _rocket_warnings(ratio_m2_kg: Interval) -> Iterator[CodedWarning]:
    if ratio_m2_kg.low_95 > _ROCKET_M2_KG:
        yield CodedWarning(
            "area_to_mass_artificial",
            f"it would take an area-to-mass ratio of {ratio_m2_kg.median:.2g} m^2/kg, "
            "at least that of a rocket stage. "
            "If the orbit is like Earth's, check that the object is not artificial.",
        )
