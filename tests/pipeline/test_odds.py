"""The odds of gas against sunlight, the posterior that is quoted with them, and the model bom+sunlight."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from astropy.table import QTable
from msgspec import structs

import bomfit
from bomfit.core.frames import angle_between_axes_deg, direction
from bomfit.estimation.causes.responses import ForceRows, Responses, Spins
from bomfit.estimation.linear import tangents, triangular_factor
from bomfit.forces.models import JOINT_MODEL, force_values
from bomfit.pipeline.analysis import analyse, judge, settled
from bomfit.pipeline.follow_up.chosen_fit import choose_fit
from bomfit.pipeline.follow_up.clones import draw_clones
from bomfit.records.verdict import odds_text
from bomfit.report.terminal.fit import describe
from bomfit.report.terminal.quoting import to_quote
from scripts.validation.common import dataset_in, placed
from scripts.validation.controls import verdict_on
from scripts.validation.hard_arcs import ARCS, verdict_of_file
from scripts.validation.odds import trial
from scripts.validation.sunlight import EXPECTED, finding_at_uniform_weights

NAME, POLE, C0, PHI = "2016 NJ33", (250, -40), 8e-10, 7e-12


def simulated(folder, name=NAME, **force):
    return bomfit.simulate(name, out=folder, noise=0.1, **force).parent


@pytest.fixture(scope="module")
def both(tmp_path_factory):
    """SIMULATED astrometry of a body that outgasses in sunlight."""
    return simulated(tmp_path_factory.mktemp("both"), pole=POLE, c0=C0, phi=PHI)


@pytest.fixture(scope="module")
def outcome(both):
    return bomfit.fit(NAME, data=both, models=["gravity", "A2"], add_sunlight=True, step_deg=30)


def miss_deg(ra_deg, dec_deg, truth=POLE):
    return angle_between_axes_deg(direction(ra_deg, dec_deg), direction(*truth))


def test_gas_in_sunlight_is_recognised_and_its_posterior_holds_the_truth(outcome):
    verdict = outcome.result.verdict
    c0, pole = verdict.posterior.C0, verdict.posterior.pole
    assert verdict.finding == "beyond_sunlight" and verdict.log10_odds_beyond_sunlight > 2
    assert c0.low_95 < C0 < c0.high_95 < 3 * c0.low_95 and verdict.outgassing.least_c0 == c0.low_95
    assert verdict.posterior.pole_constrained and verdict.posterior.error_chi2 < 0.1
    assert miss_deg(pole.ra_deg, pole.dec_deg) < pole.radius_95_deg
    assert not outcome.result.models["sunlight"].fits_data
    labels = [label for label, _ in to_quote(outcome.result).lines]
    assert labels[:4] == ["Outgassing", "Sunlight", "Density", "Spin axis"] and "Acceleration" not in labels


def test_an_outcome_with_sunlight_can_be_pickled(outcome):
    again = pickle.loads(pickle.dumps(outcome))
    assert again.result == outcome.result and again.maps["sunlight"].panels()[0].credibility.max() > 0.9


def test_the_odds_repeat_across_seeds(both, outcome):
    odds = [verdict_on(dataset_in(both, NAME, seed=seed)).log10_odds_beyond_sunlight for seed in (1, 2)]
    assert odds == pytest.approx([outcome.result.verdict.log10_odds_beyond_sunlight] * 2, abs=0.3, rel=0.05)
    assert odds[0] != odds[1]


def test_the_first_order_of_any_body_matches_a_full_integration(both):
    problem, reference = settled(dataset_in(both, NAME), 1, print)
    rows = ForceRows.of(problem, reference.evaluation, (0.5, 1), 0.06)
    responses = Responses.of(rows, triangular_factor(rows.rows[problem.used]), 1e-10)
    random = np.random.default_rng(0)
    for _ in range(3):
        spin = Spins(
            direction(*random.uniform(-90, 90, (2, 1))),
            10 ** random.normal(size=1),
            random.uniform(0.5, 1, 1),
        )
        standard = reference.solution.orbit.values(reference.system.columns)
        misfit = responses.target - responses.standard @ standard - 2e-11 * responses.of_sunlight(spin)[:, 0]
        full = problem.linearise(problem.evaluate(responses.orbit_of(spin, 2e-11, standard), columns=()))
        assert misfit @ misfit > 20 and responses.floor + misfit @ misfit == pytest.approx(
            full.floor, rel=0.01
        )


def test_bom_with_sunlight_is_fitted_in_full_and_finds_the_truth(outcome):
    fit = outcome.result.models["bom+sunlight"]
    assert fit.fits_data and set(fit.parameters) == {"C0", "phi", "lambda0", "ra_deg", "dec_deg"}
    assert abs(fit.parameters["C0"].value - C0) < 3 * fit.parameters["C0"].sigma < 0.5 * C0
    assert miss_deg(fit.parameters["ra_deg"].value, fit.parameters["dec_deg"].value) < 5
    assert outcome.result.truth.model == "bom+sunlight" and "truth" in describe(outcome.result)


def test_its_stored_orbit_and_its_clones_fit_the_observations(both, outcome):
    problem, _ = settled(dataset_in(both, NAME), 1, print)
    chosen = choose_fit(outcome, "sunlight+bom")
    best = bomfit.to_rebound(outcome, "bom+sunlight").orbits[0]
    assert problem.linearise(problem.evaluate(best)).chi2 == pytest.approx(chosen.fit.chi2, abs=0.05)
    chi2 = [problem.linearise(problem.evaluate(clone)).floor for clone in draw_clones(chosen, 3, 0)]
    assert max(chi2) < chosen.fit.chi2 + 5


def test_it_is_forecast_and_exported(outcome):
    forecast = bomfit.forecast(outcome, start="2025-01-01", end="2025-01-03")
    assert 0 < forecast.tracks["bom+sunlight"].prediction.ellipse()[0].max() < 10
    with pytest.warns(UserWarning) as issued:
        bomfit.export(outcome, "horizons", "bom+sunlight")
    assert any("has no phi, lambda0, ra_deg, dec_deg, C0" in str(warning.message) for warning in issued)
    table = QTable.read(bomfit.export(outcome, "ecsv", "bom+sunlight"), format="ascii.ecsv")
    assert table["C0"].unit == table["phi"].unit and table["covariance"][0].shape == (11, 11)


def test_its_tangents_are_the_finite_differences_of_its_force():
    values, columns = np.array([2e-11, 3.0, 250.0, -40.0, 5e-10]), JOINT_MODEL.columns

    def forces(values):
        force = force_values(dict(zip(JOINT_MODEL.parameter_names, values, strict=True)))
        return np.array([force.get(name, 0.0) for name in columns])

    steps = np.diag(1e-6 * values)
    slopes = np.array([forces(values + step) - forces(values - step) for step in steps]).T / (2e-6 * values)
    assert tangents(JOINT_MODEL, values, columns)[6:, 6:] == pytest.approx(slopes, rel=1e-6, abs=1e-22)


def test_a_push_towards_the_sun_is_not_sunlight_however_small_the_body(tmp_path):
    data = simulated(tmp_path, c0=0, a1=-1e-9)
    verdict = verdict_on(dataset_in(data, NAME, body={"diameter_m": 1}))
    assert verdict.finding in ("acceleration", "beyond_sunlight") and "towards the Sun" in verdict.text
    assert verdict.sunlight.times_typical < verdict.sunlight.limit


def test_a_drift_far_above_sunlights_is_not_sunlight_however_faintly_it_is_seen(tmp_path):
    data = simulated(tmp_path, "2003 RM", c0=0, a2=2e-12)
    verdicts = [
        verdict_on(dataset_in(data, "2003 RM", error_model={"uniform_arcsec": sigma})) for sigma in (1, 8, 30)
    ]
    assert [verdicts[0].finding, verdicts[-1].finding] == ["beyond_sunlight", "no_acceleration"]
    assert verdicts[0].posterior is None and "A2" in verdicts[0].accelerations
    gain_per_arcsec2 = verdicts[1].delta_chi2 * 8**2
    for gain in (11, 15, 19):
        sigma = (gain_per_arcsec2 / gain) ** 0.5
        verdict = verdict_on(dataset_in(data, "2003 RM", error_model={"uniform_arcsec": sigma}))
        assert (
            verdict.is_significant
            and verdict.finding != "sunlight"
            and "gas is not needed" not in verdict.text
        )
    marginal = verdict_on(
        dataset_in(data, "2003 RM", error_model={"uniform_arcsec": (gain_per_arcsec2 / 8.3) ** 0.5})
    )
    assert marginal.finding == "no_acceleration" and "marginal" in marginal.text


def test_the_body_narrows_the_priors_and_the_text_says_when_others_would_change_the_finding(tmp_path):
    data = simulated(tmp_path, pole=POLE, phi=1.2e-10, lambda0=0.7)
    light, heavy = (
        verdict_on(dataset_in(data, NAME, body={"diameter_m": 3, "density_kg_m3": density}))
        for density in (1100, 8000)
    )
    assert (light.finding, heavy.finding) == ("sunlight", "beyond_sunlight")
    assert light.posterior.density_kg_m3.median == pytest.approx(1100, rel=0.2) and "Priors" not in light.text
    borderline = verdict_on(dataset_in(data, NAME, body={"diameter_m": 8}))
    assert borderline.finding != "sunlight"
    assert "Priors for a less regular body of half the density would make the finding" in borderline.text


def test_a_force_that_no_body_of_that_size_could_have_is_doubtful(both):
    verdict = verdict_on(dataset_in(both, NAME, body={"diameter_m": 5e6}))
    assert verdict.finding == "doubtful" and "no body could have" in verdict.text


def test_a_first_order_that_misses_the_full_integration_is_a_warning(both, monkeypatch):
    honest = Responses.of_jet
    monkeypatch.setattr(Responses, "of_jet", lambda self, poles: 1.5 * honest(self, poles))
    assert "posterior_approximate" in [warning.code for warning in judge(dataset_in(both, NAME)).warnings]


@pytest.mark.parametrize(
    ("log10_odds", "text"),
    [(0, "1 to 1"), (-0.64, "1 to 4"), (1.999, "90 to 1"), (2, "100 to 1"), (544.9, "1e540 to 1")],
)
def test_odds_are_never_rounded_up(log10_odds, text):
    assert odds_text(log10_odds) == text


@pytest.mark.parametrize(
    "place", [place for place in EXPECTED if place.split("/")[1] not in ("1862", "99942")]
)
def test_each_reference_object_gets_its_cause(request, place):
    folder, name = place.split("/")
    if folder == "objects":
        request.getfixturevalue("shared")
    verdict = verdict_on(placed(place))
    assert verdict.finding in EXPECTED[place]
    truths = {"2010VL65": (4e-10, (62, -18)), "2006RH120": (1.3e-10, (139, 14))}
    if folder == "gas-and-sunlight":
        (c0, pole), found = truths[name], verdict.posterior
        assert found.C0.low_95 < c0 < found.C0.high_95
        assert miss_deg(found.pole.ra_deg, found.pole.dec_deg, pole) < found.pole.radius_95_deg


@pytest.mark.parametrize("file", [file for file in ARCS if file not in ("2013-070B.obs", "1685.rwo")])
def test_each_hard_arc_gets_a_right_finding(shared, file):
    verdict = verdict_of_file(file)
    assert verdict.finding in ARCS[file][1] and "no body could have" not in verdict.text
    assert ("centre of light" in verdict.text) == file.startswith("C")


@pytest.mark.parametrize("sigma_arcsec", [4.5, 5.5])
def test_2012_ur158_is_not_sunlight_when_its_signal_is_faint(shared, sigma_arcsec):
    assert finding_at_uniform_weights(sigma_arcsec) != "sunlight"


def test_gas_injected_into_real_positions_is_recognised(shared):
    truth, verdict = trial(207)
    assert verdict.finding == "beyond_sunlight" and verdict.text.startswith("SIMULATED")
    assert verdict.posterior.C0.low_95 < truth["C0"] < verdict.posterior.C0.high_95


def test_no_warning_on_1i_offers_sunlight_or_a_rocket_stage(shared):
    result = bomfit.fit("1I", data=shared / "objects", step_deg=30, since="2017-10-17").result
    codes = [warning.code for warning in result.warning_records]
    assert "ordinary_rival" in codes and "radiation pressure" not in " ".join(result.warnings)
    assert not {"area_to_mass_artificial", "comet_force_law"} & set(codes)


def test_a_small_body_that_sunlight_cannot_move_is_suspected_of_being_a_rocket_stage_unless_a_comet(tmp_path):
    dataset = dataset_in(simulated(tmp_path, c0=0, a1=5e-9), NAME, models=["sunlight"], step_deg=30)
    comet = replace(dataset, entry=structs.replace(dataset.entry, name="P/2016 NJ33"))
    for case, expected in ((dataset, "area_to_mass_artificial"), (comet, "comet_force_law")):
        codes = {warning.code for warning in analyse(case).result.warning_records}
        assert codes & {"area_to_mass_artificial", "comet_force_law"} == {expected}
