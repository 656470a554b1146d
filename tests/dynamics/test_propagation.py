from dataclasses import replace

import assist
import numpy as np
import pytest
import rebound

from bomfit.core.constants import AU_KM
from bomfit.core.errors import InputError, PropagationError
from bomfit.core.frames import direction
from bomfit.core.orbit import WATER_ICE, ForceLaw
from bomfit.dynamics.ephemeris import MajorBody, load_ephemeris
from bomfit.dynamics.propagation import Orbit, Propagator
from bomfit.estimation.linking.initial_orbit import orbit_of
from bomfit.forces.models import STANDARD_COLUMNS, force_values
from bomfit.simulation.orbits import built_in_orbit

LAWS = [ForceLaw(), ForceLaw(m=0.7), WATER_ICE]


@pytest.fixture
def propagator():
    return Propagator(load_ephemeris())


def start(name, propagator, **parameters):
    return orbit_of(built_in_orbit(name), propagator)._replace(force=force_values(parameters))


def stock_assist(orbit, days, marsden, law):
    """ASSIST as its authors ship it, with its own A1, A2 and A3."""
    simulation, ephemeris = rebound.Simulation(), assist.Ephem(*map(str, load_ephemeris().files))
    extras = assist.Extras(simulation, ephemeris)
    extras.gr_eih_sources = 11
    extras.alpha, extras.r0, extras.nm, extras.nn, extras.nk = law
    simulation.t = orbit.epoch_days_tdb
    simulation.add(**dict(zip(("x", "y", "z", "vx", "vy", "vz"), orbit.state, strict=True)))
    extras.particle_params = np.array(marsden)
    simulation.integrate(days)
    return np.array(simulation.particles[0].xyz)


@pytest.mark.parametrize("law", LAWS)
def test_marsden_terms_agree_with_stock_assist(propagator, law):
    orbit = start("2003 RM", propagator, A1=3e-9, A2=-2e-10, A3=1e-9)
    days = orbit.epoch_days_tdb + 700
    ours = replace(propagator, law=law).propagate(orbit, days, days).states(days)[0, :3]
    coasting = propagator.propagate(start("2003 RM", propagator), days, days).states(days)[0, :3]
    assert AU_KM * np.linalg.norm(ours - coasting) > 1000
    assert AU_KM * np.linalg.norm(ours - stock_assist(orbit, days, [3e-9, -2e-10, 1e-9], law)) < 0.001


@pytest.mark.parametrize("law", LAWS)
def test_outgassing_pushes_along_the_pole_away_from_the_sun(propagator, law):
    pushed, coasting = (
        start("2003 RM", propagator, C0=1e-7, ra_deg=200, dec_deg=-35),
        start("2003 RM", propagator),
    )
    epoch, pole, propagator = pushed.epoch_days_tdb, direction(200, -35), replace(propagator, law=law)
    with_force, without = (
        propagator.propagate(o, epoch, epoch + 0.01).states(epoch + 0.01)[0] for o in (pushed, coasting)
    )
    outwards = pushed.state[:3] - propagator.ephemeris.states(MajorBody.SUN, epoch)[0, :3]
    r = np.linalg.norm(outwards)
    expected = 1e-7 * law(r) * (pole @ outwards / r) * pole
    assert (with_force - without)[3:] / 0.01 == pytest.approx(expected, rel=1e-3, abs=0)


@pytest.mark.parametrize(
    ("name", "days", "c0"),
    [("2010 RF12", -3300, 1e-10), ("2003 RM", 900, 1e-6), ("2003 RM", 900, 0), ("2006 RH120", 60, 1e-10)],
    ids=["through a close approach", "under a force whose gradient matters", "from no force", "around Earth"],
)
def test_partials_agree_with_finite_differences(propagator, name, days, c0):
    orbit = start(name, propagator, C0=c0, ra_deg=32, dec_deg=14, A2=c0 / 1000, A3=c0 / 10)
    if name == "2010 RF12":
        orbit = orbit_of(built_in_orbit(name), propagator)
    end = orbit.epoch_days_tdb + days
    partials = propagator.propagate(orbit, end, end, partials=STANDARD_COLUMNS).partials(end)[0]

    def end_state(change):
        moved = orbit.moved_by(change, STANDARD_COLUMNS)
        return propagator.propagate(moved, end, end).states(end)[0]

    for column, unit in zip(partials.T, np.eye(15), strict=True):
        step = 3e-8 / np.linalg.norm(column[:3])
        differences = (end_state(step * unit) - end_state(-step * unit)) / (2 * step)
        assert np.linalg.norm(differences - column) < 1e-4 * np.linalg.norm(column)


def test_a_weak_encounter_is_not_stepped_over(propagator):
    """2003 RM passed 0.015 au from (107) Camilla on 2007-08-14."""
    orbit, days = start("2003 RM", propagator), np.array([1400.0])

    def position_km(**steps):
        return AU_KM * replace(propagator, **steps).propagate(orbit, days[0], days[0]).states(days)[0, :3]

    careful = position_km(longest_step_days=1.0)
    assert np.linalg.norm(position_km() - careful) < 0.01
    assert np.linalg.norm(position_km(encounter_fraction=1e9) - careful) > 0.1


def test_between_steps_the_orbit_is_as_good_as_at_their_ends(propagator):
    orbit = start("2010 RF12", propagator)
    path = propagator.propagate(orbit, orbit.epoch_days_tdb - 500, orbit.epoch_days_tdb + 500)
    for days in orbit.epoch_days_tdb + np.random.default_rng(0).uniform(-500, 500, 5):
        direct = propagator.move_epoch(orbit, days).state
        assert AU_KM * np.linalg.norm((path.states(days)[0] - direct)[:3]) < 0.001


def test_threads_do_not_change_a_digit(propagator):
    orbit = start("2010 RF12", propagator)
    span = orbit.epoch_days_tdb - 400, orbit.epoch_days_tdb + 400
    one, two = (
        replace(propagator, threads=n).propagate(orbit, *span, partials=STANDARD_COLUMNS) for n in (1, 2)
    )
    assert np.array_equal(one.polynomials, two.polynomials)


def test_an_impact_is_named_and_dated(propagator):
    state = propagator.ephemeris.states(MajorBody.EARTH, 0.0)[0] + [1e-3, 0, 0, -0.01, 0, 0]
    with pytest.raises(PropagationError, match="past 2000-01-01: it hits Earth"):
        propagator.propagate(Orbit(0.0, state), 0, 5)


def test_a_state_that_is_not_finite_is_refused(propagator):
    with pytest.raises(PropagationError, match="not finite"):
        propagator.propagate(Orbit(0.0, np.full(6, np.nan)), 0, 5)


def test_a_date_beyond_the_ephemeris_is_refused(propagator):
    with pytest.raises(InputError, match="does not cover 2821"):
        propagator.propagate(start("2003 RM", propagator), 0, 300_000)


@pytest.mark.parametrize("known_days", [(-300, 200), (0, 200), (-300, 0), (-300, 2500)])
def test_a_continued_trajectory_is_the_one_integrated_at_once(propagator, known_days):
    orbit = start("2003 RM", propagator, A1=3e-9, A2=-2e-10, A3=1e-9)
    days = orbit.epoch_days_tdb + np.linspace(-2000, 2000, 41)
    known = propagator.propagate(
        orbit, *orbit.epoch_days_tdb + np.array(known_days), partials=STANDARD_COLUMNS
    )
    ours, whole = (
        propagator.propagate(orbit, days[0], days[-1], partials=STANDARD_COLUMNS, so_far=so_far)
        for so_far in (known, None)
    )
    assert np.abs(ours.states(days) - whole.states(days))[:, :3].max() * AU_KM < 0.01
    scale = np.abs(whole.partials(days)).max(axis=0)
    assert np.abs((ours.partials(days) - whole.partials(days)) / scale).max() < 1e-6
