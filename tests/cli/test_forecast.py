"""`bomfit forecast` on a SIMULATED 2016 NJ33. scripts/validation forecasts real observations."""

import csv
from pathlib import Path

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

import bomfit
from bomfit.core.frames import direction
from bomfit.pipeline.follow_up import forecasting
from bomfit.records.forecast import Limits
from bomfit.report.plots.forecast import forecast_figure

DATES = "--start 2016-07-01 --end 2016-08-31"


@pytest.fixture(scope="module")
def outcome(simulated_data):
    return bomfit.fit("2016 NJ33", data=simulated_data, step_deg=30)


@pytest.fixture
def forecast(run, outcome):
    Path("result.json").write_bytes(outcome.result.to_json())
    return lambda options: run(f"forecast result.json {options}")


def columns(station="500"):
    rows = list(csv.DictReader(Path(f"forecasts/2016NJ33-{station}.csv").read_text().splitlines()))
    return {key: np.array([row[key] for row in rows]) for key in rows[0]}


def test_a_forecast_of_an_observed_night_is_the_observation(forecast, outcome):
    table = outcome.residuals.table
    first = table.rows[len(table) // 2]
    date = str(np.datetime64("1858-11-17") + first.day_mjd)
    assert forecast(f"--station {first.station} --start {date} --end {date} --no-plots").exit_code == 0
    got = columns(first.station)
    predicted = direction(float(got["bom_ra_deg"][0]), float(got["bom_dec_deg"][0]))
    assert np.degrees(np.linalg.norm(predicted - direction(first.ra_deg, first.dec_deg))) * 3600 < 1.5
    assert 0 < float(got["bom_sigma_minor_arcsec"][0]) <= float(got["bom_sigma_major_arcsec"][0]) < 0.5


def test_observable_dates_meet_every_limit_and_the_best_is_named(forecast):
    ran = forecast("--station 568 --start 2025-01-01 --end 2034-12-31 --step 5 --limit 29 --altitude 40")
    got = columns("568")
    seen = got["observable"] == "1"
    assert 0 < seen.sum() < len(seen)
    assert got["bom_magnitude"][seen].astype(float).max() < 29.01
    assert got["bom_altitude_deg"][seen].astype(float).min() > 39.9
    assert got["sun_altitude_deg"][seen].astype(float).max() < -11.9
    pair = next(key for key in got if key.endswith("_sigmas") and "gravity" not in key)
    best = got["time_utc"][seen][got[pair][seen].astype(float).argmax()]
    assert best[:10] in ran.stdout.partition("Where the models differ most")[2]
    assert "SIMULATED" in ran.stdout and set(got["data"]) == {"SIMULATED"}
    assert Path("forecasts/2016NJ33-568.png").read_bytes().startswith(b"\x89PNG")


def test_the_plot_gives_each_model_one_colour_and_its_legends_are_clear_of_the_lines(outcome):
    figure = forecast_figure(
        forecasting.forecast(outcome.result, "568", np.arange(57570, 57630, 10), Limits(26, 25, 0.2), None)
    )
    FigureCanvasAgg(figure).draw()
    apart, sure, *others = figure.axes
    colours = {line.get_label().split()[0]: line.get_color() for line in sure.lines}
    assert len(set(colours.values())) == len(outcome.result.models) + 1  # and one for all forces
    pairs = {tuple(line.get_label().split(" / ")): line for line in apart.lines if " / " in line.get_label()}
    assert any(line.get_gapcolor() for line in pairs.values())
    for (one, other), line in pairs.items():
        assert line.get_color() == colours[other] and line.get_gapcolor() in (None, colours[one])
    assert not {line.get_color() for axes in others for line in axes.lines} & set(colours.values())
    for legend in figure.legends:
        assert not any(legend.get_tightbbox().overlaps(axes.bbox) for axes in figure.axes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (f"{DATES} --station ZZZ", "ZZZ"),
        (f"{DATES} --station C51", "C51"),
        ("--start 2030-01-01 --end 2029-01-01", "--end is before --start"),
        ("--start 2030-01-01 --end 2200-01-01", "Raise --step"),
        ("--start 3030-01-01", "ephemeris"),
    ],
)
def test_bad_input_is_refused(forecast, options, message):
    ran = forecast(options)
    assert (ran.exit_code, message in ran.stderr, Path("forecasts").exists()) == (2, True, False), ran.stderr
