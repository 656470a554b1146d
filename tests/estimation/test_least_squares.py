from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import least_squares

from bomfit.core.constants import JD_J2000
from bomfit.core.errors import FitError, PropagationError
from bomfit.core.orbit import elements_from_state
from bomfit.dynamics.ephemeris import MajorBody
from bomfit.dynamics.propagation import Orbit
from bomfit.estimation.elements import elements_at
from bomfit.estimation.least_squares import Fit, fit_model
from bomfit.estimation.model_fits import fit_models
from bomfit.forces.models import GRAVITY, Model, force_values


def orbit_with(fit, parameters):
    named = dict(zip(fit.model.parameter_names, parameters[6:], strict=True))
    return Orbit(fit.solution.orbit.epoch_days_tdb, parameters[:6], force_values(named))


def parameters_of(fit):
    return np.append(fit.solution.orbit.state, fit.solution.values)


@pytest.mark.parametrize("model", ["bom", "A1+A2+A3"])
def test_scipy_finds_the_same_minimum_and_covariance(fitted, model):
    """With its own finite differences, in units of our sigmas: it should move by 0 and find sigmas of 1."""
    problem, start = fitted
    fit = fit_model(problem, Model.parse(model), start.evaluation)
    whiten = np.linalg.inv(np.linalg.cholesky(problem.full_covariance))

    def residuals(sigmas):
        orbit = orbit_with(fit, parameters_of(fit) + fit.covariance_root @ sigmas)
        path = problem.propagator.propagate(orbit, *problem.measurements.span_days_tdb)
        return (whiten @ problem.measurements.compare(path).residuals[:, :, None])[problem.used].ravel()

    def slopes(sigmas):
        return (
            np.array([residuals(sigmas + step) - residuals(sigmas - step) for step in 0.005 * np.eye(9)]).T
            / 0.01
        )

    theirs = least_squares(residuals, np.zeros(9), slopes, max_nfev=2)
    assert 2 * theirs.cost == pytest.approx(fit.chi2, abs=0.002)
    assert np.linalg.norm(theirs.x) < 0.05
    assert theirs.jac.T @ theirs.jac == pytest.approx(np.eye(9), abs=0.03)


def test_a_start_thousands_of_sigmas_away_ends_in_the_same_place(fitted):
    problem, best = fitted
    orbit = best.solution.orbit
    start = problem.evaluate(Orbit(orbit.epoch_days_tdb, orbit.state + 1e-6 * np.array([0, 0, 0, 1, -1, 1])))
    assert problem.linearise(start).chi2 > 1e7
    assert fit_model(problem, best.model, start).chi2 == pytest.approx(best.chi2, abs=0.01)


@pytest.mark.parametrize(("hopeless_chi2", "passes"), [(0.0, 6), (1e6, 9)])
def test_a_fit_that_gets_nowhere_stops_early_only_if_it_is_hopeless(
    fitted, monkeypatch, hopeless_chi2, passes
):
    problem, best = fitted
    tried = []

    def failing(*arguments):
        tried.append(arguments)
        raise PropagationError("it hits the Earth")

    monkeypatch.setattr(type(problem), "evaluate", failing)
    with pytest.raises(FitError, match="did not converge"):
        fit_model(problem, GRAVITY, best.evaluation, max_passes=9, hopeless_chi2=hopeless_chi2)
    assert len(tried) == passes


def test_no_model_ends_above_one_that_it_contains(fitted):
    problem, best = fitted
    fits = fit_models(
        problem, map(Model.parse, ["gravity", "A3", "A1+A2+A3", "bom", "bom+A1", "bom+A2+A3"]), best
    )
    assert all(isinstance(fit, Fit) for fit in fits.values())
    assert all(fits[a].chi2 < fits[b].chi2 + 0.01 for a in fits for b in fits if a.contains(b))


def test_a_model_with_more_parameters_than_data_fails_alone(fitted):
    problem, best = fitted
    few = problem.using(np.isin(np.arange(len(problem)), [0, 20, 60, 120]))
    fits = fit_models(few, [GRAVITY, best.model], best)
    assert isinstance(fits[GRAVITY], Fit)
    assert isinstance(fits[best.model], FitError)


def test_the_timing_term_lies_along_the_track(fitted):
    problem, _ = fitted
    added = replace(problem, sigma_time_s=np.full(len(problem), 10.0)).full_covariance - problem.covariance
    east, north = problem.sky_rates_arcsec_s.T
    assert np.trace(added, axis1=1, axis2=2) == pytest.approx(100 * (east**2 + north**2))
    assert np.einsum("nij,jn->ni", added, [north, -east]) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("epoch_jd_tdb", [2457000.5, 2461000.5], ids=["inside the arc", "after it"])
def test_the_covariance_of_the_elements_agrees_with_displaced_orbits(fitted, epoch_jd_tdb):
    problem, start = fitted
    fit, days = fit_model(problem, Model.parse("A1+A2+A3"), start.evaluation), epoch_jd_tdb - JD_J2000
    sun = problem.propagator.ephemeris.states(MajorBody.SUN, days)[0]

    def elements(change):
        state = problem.propagator.move_epoch(orbit_with(fit, parameters_of(fit) + change), days).state
        return np.array(elements_from_state(state - sun, epoch_jd_tdb))

    ours, covariance = elements_at(fit, problem.propagator, epoch_jd_tdb)
    sigmas = np.linalg.norm([elements(step) - elements(-step) for step in fit.covariance_root.T], axis=0) / 2
    assert np.sqrt(covariance.diagonal()[:6]) == pytest.approx(sigmas, rel=0.01, abs=0)
    assert (np.abs(ours - elements(0)) < 0.02 * sigmas).all()
