"""An outcome as DataFrames, and as it shows itself."""

import io
from dataclasses import replace

import pandas as pd
import pytest
from IPython.core.formatters import DisplayFormatter
from msgspec import structs

import bomfit
from bomfit.records.results import ModelResult
from bomfit.records.tabular.columns import Column, to_frame
from bomfit.store.writing import render


def test_each_dataframe_has_what_its_csv_file_has(demo_outcome):
    files = render(demo_outcome, plots=False)
    frames = {
        "residuals.csv": demo_outcome.residuals.to_pandas(),
        "raster-bom.csv": demo_outcome.raster_to_pandas(),
        "raster-sunlight.csv": demo_outcome.raster_to_pandas("sunlight"),
        "leave-out-bom.csv": demo_outcome.leave_out_to_pandas(),
    }
    for name, frame in frames.items():
        dates = ["time_utc"] * ("time_utc" in frame)
        written = pd.read_csv(io.BytesIO(files[name]), dtype={"station": str}, parse_dates=dates)
        written = written.assign(**{name: "" for name in frame if (frame[name] == "").all()})
        pd.testing.assert_frame_equal(frame, written, check_dtype=False, rtol=1e-5, atol=0)
        assert "SIMULATED" in frame.head(1).to_string()


def test_the_models_stand_side_by_side(demo_outcome):
    frame, bom = demo_outcome.to_pandas(), demo_outcome.result.models["bom"]
    assert list(frame.index) == list(demo_outcome.result.models) and set(frame.data) == {"SIMULATED"}
    c0, e = bom.parameters["C0"], bom.elements.e
    row = frame.loc["bom", ["chi2", "C0", "C0_sigma", "C0_sigma_shared", "e", "e_sigma", "remark"]]
    assert row.tolist() == [bom.chi2, c0.value, c0.sigma, c0.sigma_shared, e.value, e.sigma, ""]
    assert frame.remark["gravity"] == "POOR FIT" and pd.isna(frame.C0["gravity"])


def test_a_leap_second_stays_in_its_day():
    frame = to_frame({"time": Column(["2016-12-31T23:59:60.500Z"], "time")}, None)
    assert frame.time[0] == pd.Timestamp("2016-12-31T23:59:59.999Z")


def test_an_outcome_prints_as_a_few_lines(demo_outcome):
    text = repr(demo_outcome)
    assert text.startswith("SIMULATED") and len(text.splitlines()) < 14
    assert demo_outcome.result.verdict.heading in text and "independent errors" in text
    reason = f"gravity is a POOR FIT: {demo_outcome.result.models['gravity'].poor_fit_reason}."
    assert reason in text and reason in demo_outcome._repr_html_()
    assert "84 SIMULATED observations" in repr(demo_outcome.residuals) and len(repr(demo_outcome.maps)) < 300


def test_a_notebook_shows_the_verdict_and_keeps_text_as_text(demo_outcome):
    odd, result = "<i>odd</i>\x1b", demo_outcome.result
    models = result.models | {"A2": ModelResult(converged=False, failure=odd)}
    verdict = structs.replace(result.verdict, text=odd)
    result = structs.replace(result, object=odd, warnings=[odd], models=models, verdict=verdict)
    outcome = replace(demo_outcome, result=result)
    shown = DisplayFormatter().format(outcome)[0]
    page = shown["text/html"]
    assert "<i>" not in page and page.count("&lt;i&gt;odd") == 4
    assert "SIMULATED" in page and "<table" in page and verdict.heading in page
    assert "\x1b" not in shown["text/plain"] and "1 warning" in shown["text/plain"]
    assert outcome.to_pandas().remark["A2"] == f"FAILED: {odd}"


def test_a_figure_shows_inline(demo_outcome):
    assert "image/png" in DisplayFormatter().format(bomfit.residuals_figure(demo_outcome))[0]


@pytest.mark.parametrize(
    ("call", "wanted"),
    [
        (lambda outcome: outcome.raster_to_pandas("gravity"), "The maps are: bom, sunlight"),
        (lambda outcome: outcome.leave_out_to_pandas("sunlight"), "a model with the term bom"),
        (lambda outcome: bomfit.map_figure(outcome, ["bom"]), "The maps are"),
        (lambda outcome: bomfit.map_figure(outcome.result), "bomfit.load"),
        (lambda outcome: bomfit.residuals_figure("results/2010VL65"), "bomfit.load"),
        (lambda outcome: bomfit.forecast_figure(outcome), "bomfit.forecast"),
        (lambda outcome: bomfit.load(outcome), "must be a path"),
        (lambda outcome: bomfit.read_result(outcome), "the path of a result.json"),
    ],
)
def test_misuse_is_told_what_is_wanted(demo_outcome, call, wanted):
    with pytest.raises(bomfit.InputError, match=wanted):
        call(demo_outcome)
