"""The drift of a, e and i that outgassing causes in an N-body run, beside the one that theory predicts.

The run has two copies of the object, the "twins". Only one of them feels the nongravitational force.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from bomfit.core.arrays import Floats, dot, length
from bomfit.core.constants import GM_SUN, JD_J2000, YEAR_DAYS
from bomfit.core.errors import InputError, PropagationError
from bomfit.core.frames import ecliptic_from_icrf
from bomfit.core.orbit import Elements, ForceLaw, elements_from_state
from bomfit.core.timescales import calendar_date
from bomfit.dynamics.ephemeris import Ephemeris, MajorBody
from bomfit.dynamics.evolution import Approach, Evolution
from bomfit.dynamics.propagation import Orbit, Propagator
from bomfit.theory.pole import Seasons
from bomfit.theory.secular import secular_rates

SAMPLES_PER_ORBIT = 64
FEWEST_ORBITS = 3
THEORY_PARAMETERS = {"A1", "A2", "A3", "C0", "ra_deg", "dec_deg"}
"""Those that the secular theory knows. With any other, it has no rates."""
# A flyby ends the secular stretch once it can change the twins' difference by this share of itself.
_DISRUPTIVE_SHARE = 0.25
_CLEAR_OF_EARTH_AU = 0.1
_WAITS_DAYS = np.arange(0, 10 * YEAR_DAYS, 10)


class Drift(NamedTuple):
    """The measured and the predicted drift, with a row for each revolution.

    `days_tdb` is the revolution's middle. The other arrays have three columns: a in au, e, and the ecliptic i
    in degrees.
    """

    days_tdb: Floats
    without_force: Floats
    """The mean osculating elements of the run without outgassing."""
    measured: Floats
    """The mean of the run with outgassing minus the run without, counted from the first revolution."""
    analytic: Floats
    """The secular rates, integrated along the run without outgassing."""

    def rates_per_year(self) -> Floats:
        """Shape (2, 3): the least-squares slopes of `measured`, then of `analytic`."""
        years = (self.days_tdb - self.days_tdb.mean()) / YEAR_DAYS
        return years @ np.array([self.measured, self.analytic]) / (years @ years)

    def revolutions_by(self, days_tdb: float) -> int:
        """How many revolutions have ended by this time."""
        half_period = (self.days_tdb[1] - self.days_tdb[0]) / 2
        return int(np.count_nonzero(self.days_tdb + half_period <= days_tdb))

    def before(self, days_tdb: float) -> "Drift | None":
        """The drift over the revolutions that have ended by this time, or None if they are too few."""
        count = self.revolutions_by(days_tdb)
        return Drift(*(column[:count] for column in self)) if count >= FEWEST_ORBITS else None


def clear_of_earth(propagator: Propagator, orbit: Orbit) -> Orbit:
    """The orbit once it has left Earth's neighbourhood, or after ten years if it has not.

    Small objects are observed during flybys, when the osculating elements are not those of any revolution.
    """
    for days_tdb in orbit.epoch_days_tdb + _WAITS_DAYS:
        orbit = propagator.move_epoch(orbit, days_tdb)
        earth = propagator.ephemeris.states(MajorBody.EARTH, orbit.epoch_days_tdb)[0]
        if length((orbit.state - earth)[:3]) > _CLEAR_OF_EARTH_AU:
            break
    return orbit


def sample_times(ephemeris: Ephemeris, orbit: Orbit, years: float) -> Floats:
    """The times at which to sample a run: evenly, over the whole revolutions that fit in `years`.

    A mean over a whole revolution removes the periodic terms. Raises InputError if the orbit is unbound, or
    the revolutions are too few.
    """
    heliocentric = orbit.state - ephemeris.states(MajorBody.SUN, orbit.epoch_days_tdb)[0]
    a_au, e, _ = _a_e_i(heliocentric)
    if e >= 1:
        raise InputError(f"The orbit is unbound (e = {e:.4f}), so its elements have no secular drift.")
    period_days = 2 * math.pi * math.sqrt(a_au**3 / GM_SUN)
    revolutions = int(years * YEAR_DAYS / period_days)
    if revolutions < FEWEST_ORBITS:
        raise InputError(
            f"A drift needs at least {FEWEST_ORBITS} revolutions. "
            f"Ask for --years {math.ceil(FEWEST_ORBITS * period_days / YEAR_DAYS)} or more."
        )
    steps = np.arange(revolutions * SAMPLES_PER_ORBIT) + 0.5
    return orbit.epoch_days_tdb + steps * period_days / SAMPLES_PER_ORBIT


def measure_drift(run: Evolution, parameters: Mapping[str, float], law: ForceLaw) -> Drift:
    """Average a run over each revolution for as long as its orbit is bound, and set the theory beside it.

    `run` must have been sampled at `sample_times`. `parameters` are a model's, as a result names them, and
    with one that the theory does not know, its rates are NaN. Raises PropagationError if too few
    revolutions were completed.
    """
    whole = len(run.days_tdb) // SAMPLES_PER_ORBIT * SAMPLES_PER_ORBIT
    days = run.days_tdb[:whole].reshape(-1, SAMPLES_PER_ORBIT)
    without_force, with_force = (
        states[:whole].reshape(*days.shape, 6) for states in (run.without_force, run.with_force)
    )
    middle = SAMPLES_PER_ORBIT // 2
    rates = []
    for state, time in zip(without_force[:, middle], days[:, middle], strict=True):
        elements = elements_from_state(state, time + JD_J2000)
        if elements.e >= 1:
            break
        rates.append(_analytic_rates(elements, parameters, law))
    if len(rates) < FEWEST_ORBITS:
        fate = describe_impact(run.impact) if run.impact else "The orbit becomes unbound"
        raise PropagationError(f"{fate}, before the {FEWEST_ORBITS} revolutions that a drift needs.")
    changes = np.array(rates) * (days[1, 0] - days[0, 0]) / YEAR_DAYS
    without, perturbed = (_a_e_i(states[: len(rates)]) for states in (without_force, with_force))
    measured, analytic = (perturbed - without).mean(axis=1), changes.cumsum(axis=0) - changes / 2
    # The periodic terms' value at the epoch leaves a constant offset, which is no drift.
    return Drift(
        days[: len(rates)].mean(axis=1), without.mean(axis=1), measured - measured[0], analytic - analytic[0]
    )


def first_disruption(ephemeris: Ephemeris, run: Evolution) -> Approach | None:
    """The first flyby that treats the twins so differently that their difference stops being secular.

    The test uses no secular theory, so it cannot pick the stretch in which that theory looks good.
    """
    distance, speed, days = np.moveaxis(run.approaches[:, 1:], -1, 0)
    padded = np.pad(distance, ((1, 1), (0, 0)), constant_values=np.inf)
    is_closest = (distance <= padded[:-2]) & (distance <= padded[2:])
    gm = np.array([ephemeris.gm(body) for body in range(1, run.approaches.shape[1])])
    separation = length((run.with_force - run.without_force)[:, :3])
    # A flyby's impulse is 2 GM / (distance speed); this is its change across the twins' separation.
    kick = 2 * gm / (distance**2 * speed) * (separation / length(run.without_force[:, 3:]))[:, None]
    without = _a_e_i(run.without_force)
    difference = (_a_e_i(run.with_force) - without) * [1, 1, math.radians(1)]
    difference[:, 0] /= without[:, 0]
    so_far = np.maximum.accumulate(length(difference))[:, None]
    disruptive = np.argwhere(is_closest & (kick > _DISRUPTIVE_SHARE * so_far))
    if not len(disruptive):
        return None
    at = tuple(disruptive[0])
    return Approach(MajorBody(at[1] + 1), distance[at], speed[at], days[at])


def describe_impact(impact: Approach) -> str:
    """A sentence without its full stop, which names the body and the date."""
    return f"The object hits {impact.body.name.title()} on {calendar_date(impact.days_tdb)}"


def _analytic_rates(elements: Elements, parameters: Mapping[str, float], law: ForceLaw) -> tuple[float, ...]:
    if not set(parameters) <= THEORY_PARAMETERS:
        return (math.nan,) * 3
    c0, ra_deg, dec_deg, a2, a3 = (
        parameters.get(name, 0.0) for name in ("C0", "ra_deg", "dec_deg", "A2", "A3")
    )
    return secular_rates(elements, Seasons.from_icrf(elements, ra_deg, dec_deg), c0, law, a2=a2, a3=a3)[:3]


def _a_e_i(heliocentric_icrf: Floats) -> Floats:
    """Osculating a, e and i of many states at once, shape (..., 3)."""
    position, velocity = (ecliptic_from_icrf(part) for part in np.split(heliocentric_icrf, 2, axis=-1))
    r, momentum = length(position), np.cross(position, velocity)
    a_au = 1 / (2 / r - dot(velocity, velocity) / GM_SUN)
    e = length(np.cross(velocity, momentum) / GM_SUN - position / r[..., None])
    i_deg = np.degrees(np.arctan2(length(momentum[..., :2]), momentum[..., 2]))
    return np.stack([a_au, e, i_deg], axis=-1)
