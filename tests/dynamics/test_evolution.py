import numpy as np
import pytest

from bomfit.core.arrays import length
from bomfit.core.constants import AU_KM, JD_J2000, YEAR_DAYS
from bomfit.core.errors import InputError, PropagationError
from bomfit.core.orbit import WATER_ICE, Elements, ForceLaw, state_from_elements
from bomfit.dynamics.drift import first_disruption, measure_drift, sample_times
from bomfit.dynamics.ephemeris import MajorBody, load_ephemeris
from bomfit.dynamics.evolution import evolve
from bomfit.dynamics.propagation import Orbit, Propagator
from bomfit.forces.models import force_values

BOM = {"C0": 3e-10, "ra_deg": 100.0, "dec_deg": -20.0}
QUIET = Elements(1.25, 0.35, 20, 40, 70, JD_J2000 + 100)


@pytest.fixture(scope="module")
def ephemeris():
    return load_ephemeris()


def orbit_of(ephemeris, elements, parameters):
    state = state_from_elements(elements, JD_J2000) + ephemeris.states(MajorBody.SUN, 0.0)[0]
    return Orbit(0.0, state, force_values(parameters))


def aimed_at_earth(ephemeris, days, miss_km):
    """An orbit from J2000 whose twin without outgassing passes Earth after so many days."""
    offset = np.array([miss_km / AU_KM, 0, 0, 0, 0, 0.008])
    there = Orbit(days, ephemeris.states(MajorBody.EARTH, days)[0] + offset)
    return Propagator(ephemeris).move_epoch(there, 0.0)._replace(force=force_values(BOM))


@pytest.mark.parametrize("law", [ForceLaw(m=1.0), ForceLaw(), ForceLaw(m=2.5), ForceLaw(m=4.5), WATER_ICE])
@pytest.mark.parametrize("parameters", [BOM, BOM | {"A1": 1e-10, "A2": 3e-12, "A3": -5e-11}])
def test_without_planets_the_run_gives_the_secular_rates(ephemeris, law, parameters):
    orbit = orbit_of(ephemeris, QUIET, parameters)
    run = evolve(ephemeris, orbit, law, sample_times(ephemeris, orbit, 50), planets=False)
    measured, analytic = measure_drift(run, parameters, law).rates_per_year()
    # The floor is for da/dt under the inverse square, which is zero; the others exceed 1e-9.
    np.testing.assert_allclose(measured, analytic, rtol=0.01, atol=1e-13)
    assert first_disruption(ephemeris, run) is None


@pytest.mark.parametrize("law", [ForceLaw(), WATER_ICE])
def test_the_displacement_over_ten_years_is_the_fit_engines(ephemeris, law):
    orbit, days = orbit_of(ephemeris, QUIET, BOM), np.linspace(0.5, 10, 20) * YEAR_DAYS
    run = evolve(ephemeris, orbit, law, days)
    with_force, without = (
        Propagator(ephemeris, law).propagate(twin, 0, days[-1]).states(days)[:, :3]
        for twin in (orbit, orbit._replace(force={}))
    )
    displacement = with_force - without
    error = length((run.with_force - run.without_force)[:, :3] - displacement) / length(displacement)
    assert error.max() < 0.01
    # The orbit itself agrees too, as it would not without relativity. The run has no asteroids.
    heliocentric = without - ephemeris.states(MajorBody.SUN, days)[:, :3]
    assert length(run.without_force[:, :3] - heliocentric).max() * AU_KM < 50
    assert first_disruption(ephemeris, run) is None


def test_a_close_flyby_ends_the_secular_stretch(ephemeris):
    orbit = aimed_at_earth(ephemeris, 2000.0, miss_km=500_000)
    run = evolve(ephemeris, orbit, ForceLaw(), sample_times(ephemeris, orbit, 12))
    flyby, drift = first_disruption(ephemeris, run), measure_drift(run, BOM, ForceLaw())
    assert flyby.body == MajorBody.EARTH
    assert flyby.days_tdb == pytest.approx(2000, abs=0.2)
    assert flyby.distance_au * AU_KM == pytest.approx(500_000, rel=0.05)
    measured, analytic = drift.before(flyby.days_tdb).rates_per_year()
    np.testing.assert_allclose(measured[1:], analytic[1:], rtol=0.1)
    assert drift.before(400.0) is None


def test_an_impact_ends_the_run(ephemeris):
    earth = ephemeris.states(MajorBody.EARTH, 0.0)[0]
    orbit = Orbit(0.0, earth + np.array([1e-5, 0, -0.008, 0, 0, 0.008]), force_values(BOM))
    run = evolve(ephemeris, orbit, ForceLaw(), sample_times(ephemeris, orbit, 10))
    assert (run.impact.body, len(run.days_tdb)) == (MajorBody.EARTH, 0)
    with pytest.raises(PropagationError, match="hits Earth on 2000-01-02"):
        measure_drift(run, BOM, ForceLaw())


@pytest.mark.parametrize(("e", "message"), [(1.2, "unbound"), (0.9, "--years 133 or more")])
def test_a_drift_needs_several_revolutions(ephemeris, e, message):
    with pytest.raises(InputError, match=message):
        sample_times(ephemeris, orbit_of(ephemeris, QUIET._replace(e=e), BOM), 100)
