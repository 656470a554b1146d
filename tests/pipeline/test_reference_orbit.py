"""Rules that hold on any arc, however sparse: they fail if the reference orbit's force runs away."""

from dataclasses import replace

import numpy as np
import pytest

import bomfit
from bomfit.estimation.evidence.assessment import Evidence
from bomfit.estimation.evidence.detection import run_tests
from bomfit.estimation.evidence.least_force import least_size
from bomfit.estimation.least_squares import fit_model
from bomfit.forces.models import FORCE_PARTS, GENERAL, GRAVITY, MARSDEN_MODEL
from bomfit.pipeline.analysis import judge, with_models
from bomfit.simulation.orbits import built_in_orbit
from scripts.validation.common import dataset_in

NAME, RUNAWAY_SEED = "2003 RM", 14


@pytest.fixture(scope="module")
def noisy(tmp_path_factory):
    """SIMULATED astrometry with no force, and with noise that is larger than its sigmas."""
    folder = bomfit.simulate(NAME, out=tmp_path_factory.mktemp("noisy"), c0=0, noise=0.8)
    return dataset_in(folder.parent, NAME)


@pytest.fixture(scope="module")
def pushed(tmp_path_factory):
    """The same with a force that none of A1, A2 and A3 can imitate."""
    folder = bomfit.simulate(NAME, out=tmp_path_factory.mktemp("pushed"), c0=1e-8, pole=(40, 30), a2=2e-12)
    return dataset_in(folder.parent, NAME, models=["gravity", "A2", "A1+A2+A3"])


def thinned(dataset, seed):
    """Odd seeds keep a few nights of one or two apparitions, and even seeds a few nights of them all."""
    random, day = np.random.default_rng(seed), dataset.table.day_mjd
    nights = np.unique(day)
    if seed % 2:
        first = 7 * random.integers(3)
        nights = nights[first : first + random.choice([7, 14])]
    kept = np.isin(day, random.choice(nights, random.integers(5, 8), replace=False))
    left_out = np.where(kept, dataset.weights.left_out, "cut")
    return replace(dataset, weights=replace(dataset.weights, left_out=left_out), start=built_in_orbit(NAME))


def strongest(orbit):
    return max(map(abs, orbit.force.values()), default=0)


@pytest.mark.parametrize("seed", range(16))
def test_noise_alone_leaves_a_weak_reference_and_no_gain_above_gravitys_chi2(noisy, seed):
    _, evidence, verdict, *_ = judge(thinned(noisy, seed))
    gravity = fit_model(evidence.errors.problem, GRAVITY, evidence.reference.evaluation)
    assert strongest(evidence.reference.solution.orbit) < 1e-6
    assert verdict.delta_chi2 <= gravity.chi2 and verdict.finding == "no_acceleration"


@pytest.mark.parametrize("seed", range(6))
def test_no_lower_bound_exceeds_a_force_that_fits(pushed, seed):
    judgement = judge(thinned(pushed, seed))
    least = least_size(judgement.evidence.inverse_square_system, FORCE_PARTS)
    models = with_models(judgement).result.models
    assert least <= 1e-8 and strongest(judgement.evidence.reference.solution.orbit) < 1e-6
    for fit in (fit for fit in models.values() if fit.fits_data and fit.parameters):
        assert least <= max(abs(found.value) for found in fit.parameters.values())
    if models["gravity"].converged:
        assert judgement.verdict.delta_chi2 <= models["gravity"].chi2


def test_two_short_arcs_keep_a_reference_as_weak_as_their_true_force(tmp_path):
    """They leave most of the general force open, and least squares would follow it to 1e-6 au/d^2."""
    data = bomfit.simulate("2010 VL65", out=tmp_path, c0=4e-10, phi=4e-11, pole=(62, -18), noise=0.2).parent
    _, evidence, verdict, *_ = judge(dataset_in(data, "2010 VL65"))
    assert strongest(evidence.reference.solution.orbit) < 2e-9
    assert verdict.posterior.C0.low_95 < 4e-10 < verdict.posterior.C0.high_95
    assert not verdict.accelerations_fit_data
    in_the_table = evidence.full_fit(MARSDEN_MODEL).solution.values
    assert [term.value for term in verdict.accelerations.values()] == list(in_the_table)


def test_a_gain_is_counted_from_gravitys_full_fit_if_the_first_order_overstates_it(noisy):
    """The reference is a runaway on purpose: the general force, with no prior, on a short arc."""
    evidence = judge(thinned(noisy, RUNAWAY_SEED)).evidence
    problem = evidence.errors.problem
    runaway = Evidence(evidence.errors, fit_model(problem, GENERAL, evidence.reference.evaluation))
    assert run_tests(runaway.system, problem.n_values)[0].delta_chi2 > evidence.reference.chi2
    assert runaway.tests[0].delta_chi2 < evidence.reference.chi2
