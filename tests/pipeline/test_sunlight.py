"""The body, the model `sunlight`, the delay, and the verdict's choice between gas and sunlight."""

import csv
from dataclasses import replace

import numpy as np
import pytest

import bomfit
from bomfit.core.frames import direction
from bomfit.estimation.poles.signed_posterior import SignedPosterior
from bomfit.estimation.poles.signed_problem import SignedPoleProblem
from bomfit.estimation.poles.sunlight_basis import spiral_poles
from bomfit.forces.models import Model
from bomfit.forces.sunlight import phi_of
from bomfit.pipeline.analysis import settled
from bomfit.records.catalogue import Entry, lookup
from bomfit.simulation.observing import Simulation
from bomfit.simulation.orbits import built_in_orbit
from scripts.validation.common import dataset_in
from scripts.validation.controls import verdict_on
from scripts.validation.sunlight import sunlit_1998_ky26

NAME = "2016 NJ33"
BODY = {"diameter_m": 3, "axis_ratio": 0.8, "albedo": 0.15}
TRUTH = {"phi": phi_of(3, 1500, 0.8), "lambda0": 1.0, "ra_deg": 250.0, "dec_deg": -40.0}


@pytest.fixture(scope="module")
def sunlit(tmp_path_factory):
    """SIMULATED astrometry of a 3 m body in sunlight."""
    data = tmp_path_factory.mktemp("sunlit")
    Simulation(lookup(NAME), built_in_orbit(NAME), TRUTH, noise_arcsec=0.1).write(data)
    return data


def test_sunlight_joins_the_default_models_and_finds_the_truth(sunlit, tmp_path):
    settings = {"body": BODY, "pole": [250, -40], "step_deg": 10, "rotation_period_h": 0.4}
    result = bomfit.fit(NAME, data=sunlit, out=tmp_path, plots=False, **settings).result
    fit = result.models["sunlight"]
    found = fit.sunlight
    assert result.finding == "sunlight" and result.verdict.outgassing is None and fit.fits_data
    assert found.given_pole.credibility < 0.95 and found.error_chi2 < 0.1
    assert found.phi_interval.low_95 < TRUTH["phi"] < found.phi_interval.high_95
    assert found.density_kg_m3.low_95 < 1500 < found.density_kg_m3.high_95 and found.thermal_inertia
    assert result.body.diameter_m.source == "given" and result.body.density_kg_m3.source == "prior"
    assert all("bond_albedo" in bomfit.export(result, form, "sunlight") for form in ("ecsv", "sbdb"))
    rows = list(csv.DictReader((tmp_path / "2016NJ33/raster-sunlight.csv").read_text().splitlines()))
    assert len(rows) == 36 * 19 and "phi" in rows[0]


def test_the_same_force_on_a_large_body_is_beyond_sunlight(sunlit):
    small, large = (verdict_on(dataset_in(sunlit, NAME, body={"diameter_m": size})) for size in (3, 3000))
    assert (small.finding, large.finding) == ("sunlight", "beyond_sunlight")
    assert large.sunlight.times_typical == pytest.approx(1000 * small.sunlight.times_typical)
    assert small.sunlight.least_phi < TRUTH["phi"]
    cost, mass_kg = large.outgassing, np.pi / 6 * 3000**3 * 2000
    c0_m_s2 = cost.least_c0 * 1.496e11 / 86400**2
    assert cost.least_mass_loss_kg_s == pytest.approx(1.5 * mass_kg * c0_m_s2 / 250, rel=1e-3)
    assert cost.longest_lifetime_years * 3.156e7 * cost.least_mass_loss_kg_s == pytest.approx(mass_kg, 1e-3)


def test_the_regions_are_those_of_a_sum_over_an_even_grid(sunlit):
    problem, reference = settled(dataset_in(sunlit, NAME), 1, print)
    prior = (TRUTH["phi"], 0.5 * TRUTH["phi"])
    posterior = SignedPosterior(
        SignedPoleProblem.of(problem, Model.parse("sunlight"), reference.evaluation, prior)
    )
    log_density = np.sort(posterior.problem.at(spiral_poles(41_253)).log_density)[::-1]
    share = np.cumsum(np.exp(log_density - log_density[0]))
    for level in (0.683, 0.95):
        assert posterior.area_deg2(level) == pytest.approx(np.sum(share < level * share[-1]), rel=0.05)
    north, south = posterior.problem.at(direction(250, -40) * [[1], [-1]]).log_density
    assert north > south + 10


def test_an_independent_programs_sunlight_is_recovered():
    fit, truth = sunlit_1998_ky26()
    phi = fit.parameters["phi"]
    assert fit.sunlight.given_pole.credibility < 0.95 and abs(phi.value - truth["phi"]) < 3 * phi.sigma


@pytest.mark.parametrize("name", ["2010 RF12", "2003 RM", "2024 YR4"])
def test_the_magnitudes_give_jpls_absolute_magnitude(shared, name):
    dataset = dataset_in(shared / "objects", name)
    unknown = replace(dataset, start=replace(dataset.start, absolute_magnitude=None), entry=Entry(name=name))
    body = verdict_on(unknown).body
    found = body.absolute_magnitude
    assert body.absolute_magnitude_source == "the observations' magnitudes" and found.sigma < 1
    assert found.value == pytest.approx(dataset.start.absolute_magnitude, abs=found.sigma)


def test_a_delay_lets_outgassing_fit_a_transverse_signal(shared):
    result = bomfit.fit("2012 UR158", data=shared / "objects", models=["A2", "bom+DT"], step_deg=30).result
    delayed = result.models["bom+DT"]
    assert delayed.chi2 <= result.models["A2"].chi2 and delayed.parameters["DT"].value > 0
    assert "delay_degenerate" in [warning.code for warning in result.warning_records]


def test_a_simulated_delay_is_recovered(tmp_path):
    truth = {"A1": 3e-9, "DT": 30.0}
    Simulation(lookup("2003 RM"), built_in_orbit("2003 RM"), truth, noise_arcsec=0.1).write(tmp_path)
    fitted = bomfit.fit("2003 RM", data=tmp_path, models=["A1+DT"]).result.models["A1+DT"].parameters
    assert fitted["DT"].sigma < 10
    for name, value in truth.items():
        assert abs(fitted[name].value - value) < 3 * fitted[name].sigma


def test_a_slip_of_units_in_the_body_does_not_pass_in_silence(sunlit):
    def codes(**body):
        result = bomfit.fit(NAME, data=sunlit, models=["gravity"], body=body).result
        return [warning.code for warning in result.warning_records]

    assert "diameter_against_h" in codes(absolute_magnitude=19.6, diameter_m=0.4)
    assert "diameter_against_h" not in codes(absolute_magnitude=19.6, diameter_m=400)
    with pytest.raises(bomfit.InputError, match="density_kg_m3 must be a number from 30"):
        codes(density_kg_m3=2.0)
