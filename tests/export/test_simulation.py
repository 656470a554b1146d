"""The simulation that a user gets, which ASSIST runs, against the fit's own integrator."""

import gc
import pickle

import assist
import numpy as np
import pytest
import rebound

import bomfit
from bomfit.core.constants import AU_KM
from bomfit.dynamics.assist_simulation import AssistSimulation
from bomfit.dynamics.ephemeris import MajorBody, load_ephemeris
from bomfit.dynamics.propagation import Orbit, Propagator
from bomfit.forces.registry import FORCES
from bomfit.pipeline.analysis import settled
from bomfit.pipeline.loading.dataset import prepare
from bomfit.pipeline.loading.inputs import Sources, find_inputs
from bomfit.pipeline.set_up import fitted_orbit
from bomfit.records.catalogue import lookup

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def km_apart(particle, orbit, days):
    position = Propagator(load_ephemeris()).move_epoch(orbit, days).state[:3]
    return AU_KM * np.linalg.norm(particle.xyz - position)


@pytest.mark.parametrize("model", ["gravity", "A1+A2+A3", "bom"])
def test_it_follows_the_fit_forwards_and_backwards(result, model):
    sim = bomfit.to_rebound(result, model)
    gc.collect()  # all that the C code points to must belong to the simulation
    assert isinstance(sim, rebound.Simulation) and f"SIMULATED 2010 RF12, {model}" in repr(sim)
    for days in (8400.0, 3800.0, -700.0):
        sim.integrate(days)
        assert km_apart(sim.particles[0], fitted_orbit(result.models[model]), days) < 1


def test_it_does_not_step_over_an_asteroid(shared):
    """2003 RM passed (107) Camilla in 2007, which IAS15's own steps miss by 24 km."""
    outcome = bomfit.fit("2003 RM", data=shared / "objects", models=["A2"])
    sim = bomfit.to_rebound(outcome, "A2")
    for days in (1300.0, 8700.0):
        sim.integrate(days)
        assert km_apart(sim.particles[0], fitted_orbit(outcome.result.models["A2"]), days) < 1


@pytest.mark.parametrize("force", FORCES, ids=lambda force: force.name)
def test_every_force_acts(result, force):
    inert = fitted_orbit(result.models["gravity"])
    orbit = inert._replace(force={p.name: 1e-10 for p in force.parameters if p.is_linear})
    sim = AssistSimulation.of([orbit], Propagator(load_ephemeris()), "test")
    sim.integrate(sim.t + 500)
    assert km_apart(sim.particles[0], orbit, sim.t) < 1 < 100 < km_apart(sim.particles[0], inert, sim.t)


def test_a_particle_keeps_its_force_when_others_come_and_go(result):
    sim = bomfit.to_rebound(result, "bom", clones=2)
    x, y, z, vx, vy, vz = sim.orbits[0].state
    sim.add(x=x, y=y, z=z, vx=vx, vy=vy, vz=vz)
    sim.integrate(sim.t + 100)
    sim.remove(hash=1)
    sim.integrate(sim.t + 1000)
    orbits = [*sim.orbits[1:], sim.orbits[0]._replace(force={})]
    assert max(km_apart(p, orbit, sim.t) for p, orbit in zip(sim.particles, orbits, strict=True)) < 1


@pytest.mark.parametrize("model", ["A1+A2+A3", "bom"])
def test_clones_fit_the_observations_as_a_covariance_promises(result, simulated_data, model):
    """Their chi2, each from its own integration, exceeds the best by the number of parameters on average."""
    entry = lookup(result.object)
    inputs = find_inputs(entry, result.settings, Sources(simulated_data, offline=True), print)
    problem, _ = settled(prepare(entry, result.settings, inputs), 1, lambda warning: None)
    orbits = bomfit.to_rebound(result, model, clones=40).orbits
    best, *clones = (problem.linearise(problem.evaluate(orbit, ())).chi2 for orbit in orbits)
    assert best == pytest.approx(result.models[model].chi2, abs=0.05)
    assert np.mean(clones) - best == pytest.approx(9, abs=3 * np.sqrt(2 * 9 / 40))


def test_the_seed_fixes_the_clones(result):
    first, again, other = (bomfit.to_rebound(result, clones=1, seed=s).particles[1].xyz for s in (1, 1, 2))
    assert first == again != other


def test_every_impact_stops_the_run():
    ephemeris = load_ephemeris()
    falling = ephemeris.states(MajorBody.EARTH, 0.0)[0] + [0.01, 0, 0, -0.01, 0, 0]
    orbits = [Orbit(0.0, falling), Orbit(0.0, falling + 1e-9), Orbit(0.0, falling + np.eye(6)[2] / 100)]
    sim, hits = AssistSimulation.of(orbits, Propagator(ephemeris), "test"), set()
    for _ in range(2):
        with pytest.raises(rebound.Collision, match="hits Earth on 2000-01-02"):
            sim.integrate(10)
        hits.add(sim.impact)
        sim.remove(hash=sim.impact.hash)
    sim.integrate(10)
    assert hits == {(1, "Earth"), (2, "Earth")} and sim.impact is None
    assert km_apart(sim.particles[0], orbits[2], 10.0) < 1


def test_misuse_is_refused(result):
    sim = bomfit.to_rebound(result)
    for misuse, cause in [
        (lambda: sim.integrate(1e6), "does not cover"),
        (sim.copy, "no forces"),
        (lambda: pickle.dumps(sim), "no forces"),
        (lambda: bomfit.to_rebound(result, clones=1.5), "whole number"),
        (lambda: bomfit.to_rebound(result, seed=-1), "whole number"),
    ]:
        with pytest.raises(bomfit.InputError, match=cause):
            misuse()


@pytest.mark.filterwarnings("ignore:At least 10 predictor")  # IAS15 says so when no force acts
@pytest.mark.parametrize("change", ["detach", "second extras"])
def test_other_forces_can_take_the_place_of_ours_and_a_warning_says_so(result, change):
    sim = bomfit.to_rebound(result, "bom")
    start, orbit = sim.t, sim.orbits[0]
    if change == "detach":
        sim.assist.detach(sim)
    else:
        sim.assist = assist.Extras(sim, sim.ephem)
        sim.assist.gr_eih_sources, sim.ri_ias15.adaptive_mode = 11, 2
    gc.collect()
    sim.step()
    with pytest.warns(UserWarning, match="no longer acts"):
        sim.integrate(start + 300)
    if change == "detach":
        assert sim.particles[0].xyz == pytest.approx(orbit.state[:3] + 300 * orbit.state[3:])
    else:
        particle = sim.particles[0]
        assert km_apart(particle, orbit._replace(force={}), sim.t) < 1 < km_apart(particle, orbit, sim.t)


def test_a_simulation_that_is_left_alone_gives_no_warning(result, recwarn):
    sim = bomfit.to_rebound(result, "bom")
    recwarn.clear()
    sim.integrate(sim.t + 10)
    assert not recwarn.list
