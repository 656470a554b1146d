"""The orbits that the data allow: what a fit stores of them, and the family that a result gives back."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bomfit.core.constants import JD_J2000
from bomfit.core.orbit import Elements, ForceLaw, elements_from_state
from bomfit.dynamics.ephemeris import MajorBody
from bomfit.dynamics.propagation import Orbit, Propagator
from bomfit.estimation.causes.weighing import Weighing
from bomfit.estimation.evidence.assessment import Evidence
from bomfit.estimation.linear import STATE, LinearSystem, tangents
from bomfit.estimation.prediction.drawn import cause_shares, drawn_family
from bomfit.estimation.prediction.family import OrbitFamily
from bomfit.estimation.prediction.unseen_forces import (
    Gaussian,
    family_under,
    gas_prior,
    sunlight_prior,
    with_dark_comets,
)
from bomfit.forces.models import STANDARD_COLUMNS, Model
from bomfit.forces.outgassing import strongest_outgassing
from bomfit.pipeline.set_up import fitted_orbit, propagator_of
from bomfit.pipeline.verdict.cause import priors_of
from bomfit.records.allowed_orbits import DRAW_COLUMNS, DrawnOrbits, LinearOrbits
from bomfit.records.results import Result
from bomfit.records.verdict import Verdict

_SHARE_IF_DOUBTFUL = 0.5  # of sunlight alone: the odds trust the very observations that are in doubt
_INNER_SHARE = 0.05  # 14 dark comets are known, and JPL lists 279 asteroids with an acceleration
_OUTER_SHARE = 0.5  # on a comet's orbit. No census gives this, and an ellipse that is too small costs more.
_COMETARY_TISSERAND, _NEAR_EARTH_AU, _JUPITER_AU = 3.05, 1.3, 5.203
_WEAKEST_COMET_AU_DAY2 = 1e-10


class Allowed(NamedTuple):
    """A family of orbits, with the integrator that goes with it."""

    family: OrbitFamily
    propagator: Propagator
    covers: str
    """What the family allows for, as the end of the sentence "The ellipse covers ..."."""
    if_dark_comet: "Allowed | None" = None
    """Without a detection: the same if the object is known to have a dark comet's force."""


def orbits_to_store(
    evidence: Evidence, verdict: Verdict, weighing: Weighing | None
) -> LinearOrbits | DrawnOrbits:
    """All that an ephemeris needs. Without a `weighing` it is a matrix that the verdict has already made."""
    if weighing:
        return _drawn_orbits(weighing, verdict)
    inverse_square = not (verdict.is_significant or (verdict.body and verdict.body.has_coma))
    system = evidence.inverse_square_system if inverse_square else evidence.system
    # As in the tests for an acceleration, residuals that no force explains widen all the errors.
    n_values = evidence.errors.problem.n_values
    noise = np.sqrt(max(1, system.floor / max(n_values - len(system.factor), n_values / 2)))
    return LinearOrbits(
        epoch_days_tdb=float(system.orbit.epoch_days_tdb),
        about=_row(system.orbit, STANDARD_COLUMNS),
        factor=(system.factor / noise).tolist(),
        inverse_square=inverse_square,
    )


def allowed_by_verdict(result: Result) -> Allowed | None:
    """Every orbit that the verdict allows. None for a result from a release that did not store them."""
    stored, propagator = result.allowed_orbits, propagator_of(result.settings)
    if isinstance(stored, DrawnOrbits):
        return Allowed(_stored_family(stored), propagator, _covered_by_draws(stored))
    if stored and result.verdict and result.verdict.body:
        return _under_priors(stored, result.verdict, propagator)
    return None


def allowed_by_model(result: Result, name: str) -> Allowed:
    """The orbits within one model's own covariance. The model must have converged."""
    model, fit = Model.parse(name), result.models[name]
    assert fit.state, "a model that converged has one"
    if fit.state.prediction_root:
        root = np.array(fit.state.prediction_root)
    else:
        values = np.array([fit.parameters[key].value for key in model.parameter_names])
        root = tangents(model, values, model.columns) @ np.array(fit.state.covariance_root)
    family = OrbitFamily(fitted_orbit(fit), model.columns, root)
    return Allowed(family, propagator_of(result.settings), f"the model {name} alone, with independent errors")


def _drawn_orbits(weighing: Weighing, verdict: Verdict) -> DrawnOrbits:
    shares = cause_shares(weighing.causes, _SHARE_IF_DOUBTFUL * (verdict.finding == "doubtful"))
    family = drawn_family(weighing.causes, shares)
    return DrawnOrbits(
        epoch_days_tdb=float(family.centre.epoch_days_tdb),
        shares=dict(zip(weighing.causes._fields, shares.round(3).tolist(), strict=True)),
        centre=_row(family.centre, DRAW_COLUMNS),
        state_root=family.root[STATE].tolist(),
        draws=[_row(draw, DRAW_COLUMNS) for draw in family.draws],
    )


def _stored_family(stored: DrawnOrbits) -> OrbitFamily:
    centre, *draws = (
        _orbit(stored.epoch_days_tdb, row, DRAW_COLUMNS) for row in (stored.centre, *stored.draws)
    )
    root = np.pad(stored.state_root, ((0, len(STANDARD_COLUMNS)), (0, 0)))
    return OrbitFamily(centre, STANDARD_COLUMNS, root, tuple(draws))


def _covered_by_draws(stored: DrawnOrbits) -> str:
    words = {
        "sunlight": "sunlight alone",
        "jet": "gas along the spin axis",
        "push": "a force in any direction",
    }
    shares = [f"{words.get(cause, cause)} {share:.0%}" for cause, share in stored.shares.items()]
    return f"shared errors, and every force and pole that the data allow ({', '.join(shares)})"


def _under_priors(stored: LinearOrbits, verdict: Verdict, propagator: Propagator) -> Allowed:
    assert verdict.body, "the caller has checked"
    orbit = _orbit(stored.epoch_days_tdb, stored.about, STANDARD_COLUMNS)
    system, priors = LinearSystem(orbit, STANDARD_COLUMNS, np.array(stored.factor)), priors_of(verdict.body)
    if stored.inverse_square:
        propagator = replace(propagator, law=ForceLaw())
    state = orbit.state - propagator.ephemeris.states(MajorBody.SUN, orbit.epoch_days_tdb)[0]
    elements = elements_from_state(state, orbit.epoch_days_tdb + JD_J2000)
    strongest = strongest_outgassing(priors.diameter_m[0])

    def under(prior: list[Gaussian], forces: str) -> Allowed:
        return Allowed(family_under(system, prior), propagator, f"shared errors, {forces}")

    if verdict.body.has_coma or elements.e > 1:
        return under(gas_prior(_WEAKEST_COMET_AU_DAY2, strongest), "and a comet's force in any direction")
    sunlit = sunlight_prior(priors, state)
    if verdict.is_significant:
        any_force = [*sunlit, *gas_prior(priors.weakest_push_au_day2, strongest)]
        return under(any_force, "and a force of any size that the data allow")
    sunlight = f"sunlight on a body of {'this' if verdict.body.diameter_m else 'any'} size"
    if _is_cometary(elements):
        chance = "an even chance of a dark comet's force, because the orbit is like a comet's"
        usual = under(with_dark_comets(sunlit, _INNER_SHARE, _OUTER_SHARE), f"{sunlight}, and {chance}")
    else:
        chance = "a small chance of a dark comet's force"
        usual = under(with_dark_comets(sunlit, _INNER_SHARE, 0), f"{sunlight}, and {chance}")
    # The inner kind's sigmas hold the outer kind's, so they serve for both.
    dark = under(with_dark_comets(sunlit, 1, 0), f"{sunlight}, and a dark comet's force")
    return usual._replace(if_dark_comet=dark)


def _is_cometary(elements: Elements) -> bool:
    """Whether the orbit comes near Earth, and Jupiter can change it as it does a comet's."""
    q, e = elements.q_au / _JUPITER_AU, elements.e
    tisserand = (1 - e) / q + 2 * np.cos(np.radians(elements.i_deg)) * np.sqrt(q * (1 + e))
    return bool(tisserand < _COMETARY_TISSERAND and elements.q_au < _NEAR_EARTH_AU)


def _row(orbit: Orbit, columns: Sequence[str]) -> list[float]:
    return [*orbit.state.tolist(), *orbit.values(columns).tolist()]


def _orbit(epoch_days_tdb: float, row: list[float], columns: Sequence[str]) -> Orbit:
    return Orbit(epoch_days_tdb, np.array(row[:6]), dict(zip(columns, row[6:], strict=True)))
