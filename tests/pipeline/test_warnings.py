"""What a user must be told before publishing, on SIMULATED astrometry."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
from msgspec import structs

import bomfit
from bomfit.core.errors import FitError, PropagationError
from bomfit.estimation import model_fits as models
from bomfit.estimation import selection
from bomfit.estimation.evidence.leave_out import omissions
from bomfit.forces.models import GRAVITY, Model
from bomfit.pipeline import result_building as summary
from bomfit.pipeline.analysis import settled
from bomfit.pipeline.loading import dataset as datasets
from bomfit.pipeline.loading.inputs import Sources, find_inputs
from bomfit.pipeline.model_warnings import model_warnings
from bomfit.records.catalogue import lookup
from bomfit.records.estimate import Estimate
from bomfit.records.settings import Settings
from bomfit.simulation.orbits import built_in_orbit
from scripts.validation.common import dataset_in


@pytest.fixture
def fit(simulated_data):
    return lambda **settings: bomfit.fit("2016 NJ33", data=simulated_data, step_deg=45, **settings)


def warned(outcome, **changes):
    """The warnings if the fit of bom had these changes."""
    result = outcome.result
    changed = result.models | {"bom": structs.replace(result.models["bom"], **changes)}
    return " ".join(
        model_warnings(changed, result.reference_fit, outcome.maps, result.settings, result.verdict)
    )


def test_a_detection_from_two_arcs_rests_on_both(demo_outcome):
    rests_on = demo_outcome.result.models["bom"].pole.robustness.rests_on
    assert sorted((loss.kind, loss.label[:4]) for loss in rests_on) == [
        ("apparition", "2010"),
        ("apparition", "2021"),
    ]
    assert "its pole rests on each of these: the apparition" in " ".join(demo_outcome.result.warnings)


def test_a_rival_minimum_a_huge_force_and_one_wide_orbit_are_each_warned_of(demo_outcome):
    bom = demo_outcome.result.models["bom"]
    best = bom.pole.minima[0]
    rival = structs.replace(best, ra_deg=10, dec_deg=-20, probability=0.3)
    cases = {
        "another minimum, at RA 10, Dec -20, has 30%": {
            "pole": structs.replace(bom.pole, minima=[best, rival])
        },
        "more than an active comet's": {"parameters": bom.parameters | {"C0": Estimate(1e-5, 1e-6)}},
        "too short to fix the orbit under bom:": {
            "elements": structs.replace(bom.elements, q_au=Estimate(1, 0.2))
        },
    }
    for words, changes in cases.items():
        assert words in warned(demo_outcome, **changes) and words not in warned(demo_outcome)


def test_a_poor_fit_names_the_fit_that_it_is_judged_by(fit):
    result = fit(models=["gravity"]).result
    reference = result.reference_fit
    assert reference.chi2 < result.models["gravity"].chi2 / 2
    assert (
        f"{reference.model}, which settled the outliers, has chi2 = {reference.chi2:.1f}"
        in result.warnings[-1]
    )


def test_an_arc_in_a_folder_of_its_own_is_missed_aloud(simulated_data, tmp_path):
    for name in ("2010VL65", "2021UA12"):
        (tmp_path / name).mkdir()
        shutil.copy(simulated_data / f"2010VL65/simulated-{name}.obs", tmp_path / name)
    folder, designation = dataset_in(tmp_path, "2021 UA12").warnings
    assert "2021UA12 was not read" in folder and "No observation is labelled 2021 UA12" in designation
    assert dataset_in(simulated_data, "2021 UA12").warnings == []


def test_the_astrometry_and_the_orbit_of_another_object_are_warned_of(simulated_data, monkeypatch):
    entry, files = lookup("2020 AB"), list((simulated_data / "2016NJ33").iterdir())
    inputs = find_inputs(entry, Settings(), Sources(astrometry=files), print)
    monkeypatch.setattr(
        datasets,
        "read_starting_orbit",
        lambda *_: replace(built_in_orbit("2003 RM"), designations=("2003 RM",)),
    )
    assert datasets.prepare(entry, Settings(), replace(inputs, orbits=inputs.astrometry)).warnings == [
        "The starting orbit is of 2003 RM, not of 2020 AB.",
        "The astrometry is labelled 2016 NJ33, not 2020 AB.",
    ]


def test_a_null_model_that_fails_is_taken_to_first_order_with_a_warning(fit, monkeypatch):
    def fit_model(problem, model, *args, real=models.fit_model, **options):
        if model == GRAVITY:
            raise FitError("it diverged")
        return real(problem, model, *args, **options)

    whole = fit(models=["bom"]).result.models["bom"].pole.significance.delta_chi2
    monkeypatch.setattr(models, "fit_model", fit_model)
    result = fit(models=["bom"]).result
    assert result.models["bom"].pole.significance.delta_chi2 == pytest.approx(whole, rel=0.01)
    assert "bom: its null model, gravity, did not converge" in " ".join(result.warnings)


def test_outliers_that_never_settle_are_warned_of(simulated_data, monkeypatch):
    monkeypatch.setattr(selection, "_MAX_ROUNDS", 0)
    warnings = []
    settled(dataset_in(simulated_data, "2016 NJ33"), 1, warnings.append)
    assert "The choice of outliers was still changing" in warnings[0]


def test_an_epoch_beyond_an_impact_is_bad_input(fit, monkeypatch):
    def elements_at(*_):
        raise PropagationError("It hits Earth.")

    monkeypatch.setattr(summary, "elements_at", elements_at)
    with pytest.raises(
        bomfit.InputError, match=r"A2 has no elements at JD 2470000.5. It hits Earth. .*--epoch"
    ):
        fit(models=["A2"], epoch_jd_tdb=2470000.5)


def test_a_loss_is_judged_as_a_run_without_it_is_against_a_null_that_is_not_nested(fit):
    settings = {"models": ["bom"], "null_model": "A2+A3", "trials": 1000}
    last = [loss for loss in fit(**settings).maps["bom"].omissions if loss.kind == "apparition"][-1]
    without = (
        fit(**settings, until=str(np.datetime64(last.label[:10]) - 1)).result.models["bom"].pole.significance
    )
    assert last.false_alarm_probability == pytest.approx(without.false_alarm_probability, abs=0.05)


def test_a_station_with_nearly_all_the_data_leaves_no_detection(simulated_data):
    problem, reference = settled(dataset_in(simulated_data, "2016 NJ33"), 1, print)
    problem = replace(problem, station=np.where(np.arange(len(problem)) < 2, "G96", "568"))
    best = models.fit_model(problem, Model.parse("bom"), reference.evaluation)
    gains = {loss.label: loss.delta_chi2 for loss in omissions(problem, best, GRAVITY)}
    assert gains["568"] == 0 and gains["G96"] > 100


def test_the_water_ice_law_reaches_the_fit(fit):
    """Near 1 au both laws are close to 1, so the fitted force is much the same, and yet not the same."""
    square, ice = (fit(models=["bom"], force_law=law).result.models["bom"] for law in (2, "water-ice"))
    assert ice.fits_data and ice.chi2 != square.chi2
    assert ice.parameters["C0"].value == pytest.approx(
        square.parameters["C0"].value, abs=square.parameters["C0"].sigma
    )


def test_a_quoted_poles_raster_is_refined_until_it_meets_the_tolerance(demo_outcome):
    """Its errors shrink slowly, which must not be taken for the integrator's noise."""
    raster = demo_outcome.result.models["bom"].pole.raster
    assert raster.refits > 10 and raster.error_chi2 < 0.05
    assert (raster.approximate_above_delta_chi2 or np.inf) > 25
