"""What the odds say of an acceleration's cause, and the posterior that is quoted with them."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bomfit.core.arrays import Floats
from bomfit.core.frames import axis_ra_dec_deg, direction
from bomfit.estimation.causes.axes import central_cone, islands
from bomfit.estimation.causes.odds import CausePosterior
from bomfit.estimation.causes.priors import Priors, Range
from bomfit.estimation.causes.weighing import Weighing
from bomfit.forces.sunlight import phi_of
from bomfit.records.body import Body, BodySettings, Property
from bomfit.records.estimate import Interval
from bomfit.records.posterior import WIDEST_RADIUS_DEG, Axis, Island, Posterior
from bomfit.records.verdict import BEYOND_LOG10_ODDS, UNDECIDED_LOG10_ODDS, Finding

_SAFE_LOG10_ODDS = 30.0  # twice the sunlight leaves a quarter of this, which is still far beyond
_NARROWED_BY_DATA = 0.75  # the width of phi's posterior over that of its prior
_ANY_DIAMETER_M = (0.5, 70.0, 10_000.0)


def priors_of(body: Body) -> Priors:
    """The priors that the body's ranges give. If its size is unknown, that may be almost any."""
    diameter_m = _range(body.diameter_m) if body.diameter_m else _ANY_DIAMETER_M
    return Priors(diameter_m, _range(body.density_kg_m3), _range(body.axis_ratio), body.bond_albedo)


def finding_of(weighing: Weighing) -> Finding:
    """The finding for an acceleration that is not doubtful."""
    odds = weighing.causes.log10_odds
    if odds >= BEYOND_LOG10_ODDS:
        return "beyond_sunlight"
    return "sunlight" if odds < UNDECIDED_LOG10_ODDS and weighing.sunlight_fits else "acceleration"


def other_findings(weighing: Weighing, given: BodySettings) -> dict[str, Finding]:
    """The findings that other reasonable priors would give instead, by a description of those priors."""
    if weighing.causes.log10_odds > _SAFE_LOG10_ODDS:
        return {}
    own = finding_of(weighing)
    tried = {
        description: finding_of(weighing.under(priors))
        for description, priors in _other_priors(weighing.priors, own, given.density_kg_m3 is not None)
    }
    return {description: finding for description, finding in tried.items() if finding != own}


def _other_priors(priors: Priors, own: Finding, density_is_given: bool) -> Iterator[tuple[str, Priors]]:
    """One set that is kinder to sunlight, and one that is kinder to gas. What the user gave is kept."""

    def with_density(factor: float) -> Priors:
        low, typical, high = (value * (1 if density_is_given else factor) for value in priors.density_kg_m3)
        return replace(priors, density_kg_m3=(low, typical, high))

    if own != "sunlight":
        radial, transverse, normal = (2 * sigma for sigma in priors.slack)
        text = "a less regular body" + " of half the density" * (not density_is_given)
        yield text, replace(with_density(0.5), slack=(radial, transverse, normal))
    if own != "beyond_sunlight":
        text = "gas under 1e-9 au/d^2" + " and a denser body" * (not density_is_given)
        yield text, replace(with_density(1.5), strongest_gas_au_day2=1e-9)


def posterior_of(weighing: Weighing) -> Posterior | None:
    """The numbers to quote. None if sunlight and balanced outgassing together do not fit."""
    if not weighing.jet_fits:
        return None
    jet = weighing.causes.jet
    bodies, phi = jet.fits.bodies, np.maximum(jet.phi, 1e-30)
    pole, places = _axis(jet.poles, jet.c0), _islands(jet)
    widest_deg = max((place.axis.radius_68_deg for place in places), default=pole.radius_68_deg)
    return Posterior(
        C0=Interval.of(jet.c0),
        phi=Interval.of(phi),
        pole=pole,
        # Each island takes its share of the sky.
        pole_constrained=widest_deg * math.sqrt(max(len(places), 1)) < WIDEST_RADIUS_DEG,
        islands=places,
        density_kg_m3=Interval.of(phi_of(bodies.diameter_m, 1, bodies.spins.axis_ratio) / phi),
        phi_from_data=bool(np.log(phi).std() < _NARROWED_BY_DATA * weighing.priors.log_phi_sigma),
        error_chi2=weighing.error_chi2 if math.isfinite(weighing.error_chi2) else None,
    )


def _islands(jet: CausePosterior) -> list[Island]:
    groups = islands(jet.poles)
    return [
        Island(
            probability=len(rows) / len(jet.c0),
            axis=_axis(jet.poles[rows], jet.c0[rows]),
            c0_median=float(np.median(jet.c0[rows])),
        )
        for rows in groups
        if len(groups) > 1
    ]


def _axis(poles: Floats, c0: Floats) -> Axis:
    cone = central_cone(poles, c0)
    ra_deg, dec_deg = map(float, axis_ra_dec_deg(cone.axis))
    return Axis(
        ra_deg=ra_deg,
        dec_deg=dec_deg,
        radius_68_deg=cone.radius_68_deg,
        radius_95_deg=cone.radius_95_deg,
        north_probability=float(np.mean(poles @ direction(ra_deg, dec_deg) > 0)),
    )


def _range(known: Property) -> Range:
    return known.low, known.typical, known.high
