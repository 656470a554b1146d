import csv
import json

import numpy as np
import pytest
from click.testing import CliRunner

import bomfit
from bomfit.cli import main
from bomfit.core.constants import AU_KM, JD_J2000, YEAR_DAYS
from bomfit.dynamics.ephemeris import MajorBody, load_ephemeris
from bomfit.dynamics.propagation import Orbit, Propagator
from bomfit.forces.models import force_values
from bomfit.report.plots import evolution as evolution_plot


@pytest.fixture(scope="module")
def stored(simulated_data):
    outcome = bomfit.fit("2010 RF12", data=simulated_data, offline=True, models=["gravity", "bom", "bom+A2"])
    return outcome.result.to_json()


@pytest.fixture
def result(stored):
    """The result of a SIMULATED 2010 RF12, for a test to change before it runs `evolve`."""
    return json.loads(stored)


@pytest.fixture
def evolve(result, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(options):
        (tmp_path / "result.json").write_text(json.dumps(result))
        return CliRunner().invoke(main, ["evolve", ".", *options.split()])

    return run


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def rate(rows, column):
    years, values = np.array([(float(row["jd_tdb"]) / YEAR_DAYS, float(row[column])) for row in rows]).T
    return np.polyfit(years, values, 1)[0]


def send_past_earth(fit, days_after_start, miss_km):
    """Give a fit an orbit that starts so many days before a flyby in 2010."""
    propagator, flyby = Propagator(load_ephemeris()), 3700.0
    state = propagator.ephemeris.states(MajorBody.EARTH, flyby)[0] + [0, 0, miss_km / AU_KM, 0, 0, 0]
    force = force_values({name: at["value"] for name, at in fit["parameters"].items()})
    if miss_km:
        there = Orbit(flyby, state + np.array([0, 0, 0, 0.002, 0.003, 0]), force)
    else:
        there = Orbit(flyby, state + np.array([0, 0, -3e-4, 0, 0, 0.006]), force)
    orbit = propagator.move_epoch(there, flyby - days_after_start)
    fit["state"]["barycentric_icrf_au_day"] = orbit.state.tolist()
    fit["state"]["epoch_jd_tdb"] = fit["elements"]["epoch_jd_tdb"] = orbit.epoch_days_tdb + JD_J2000


def test_without_planets_the_drift_is_the_one_that_the_fit_reports(evolve, result, tmp_path):
    run = evolve("--no-planets --years 30")
    assert run.exit_code == 0, run.output
    rows, fit = rows_of(tmp_path / "evolution" / "2010RF12-bom-no-planets.csv"), result["models"]["bom"]
    assert len(rows) == int(30 / float(rows[0]["a_au"]) ** 1.5)
    assert float(rows[0]["e"]) == pytest.approx(fit["elements"]["e"]["value"], rel=1e-4)
    for column, name in (("delta_e", "de_dt_per_yr"), ("delta_i_deg", "di_dt_deg_yr")):
        assert rate(rows, column) == pytest.approx(fit["pole"]["theory"][name], rel=0.01)
    assert "Integrating" in run.stderr


def test_the_law_and_the_other_terms_are_the_results(evolve, result, tmp_path):
    result["models"]["bom+A2"]["parameters"]["A2"]["value"] = 1e-12
    result["models"]["bom+A2"]["parameters"]["C0"]["value"] = 0.0
    result["settings"]["force_law"] = 1.0
    assert evolve("--model a2+BOM --no-planets --years 10").exit_code == 0
    rows = rows_of(tmp_path / "evolution" / "2010RF12-bom+A2-no-planets.csv")
    # Gauss's equation with g = 1 au / r, since the time average of 1 / r^2 is 1 / (a^2 sqrt(1 - e^2)).
    expected = 2e-12 * float(rows[0]["a_au"]) ** 0.5 / 0.01720209895 * YEAR_DAYS
    assert rate(rows, "delta_a_au") == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("simulated", [True, False])
def test_simulated_is_said_everywhere_or_nowhere(evolve, result, tmp_path, monkeypatch, simulated):
    figures, draw = [], evolution_plot.drift_figure
    monkeypatch.setattr(evolution_plot, "drift_figure", lambda *a: figures.append(draw(*a)) or figures[-1])
    result["simulated"] = simulated
    run = evolve("--years 4 --out here")
    assert (tmp_path / "here" / "2010RF12-bom.png").read_bytes().startswith(b"\x89PNG")
    for text in (run.stdout, figures[0].get_suptitle(), (tmp_path / "here" / "2010RF12-bom.csv").read_text()):
        assert ("SIMULATED" in text) == simulated


def test_a_start_inside_a_flyby_waits_for_its_end(evolve, result, tmp_path):
    send_past_earth(result["models"]["bom"], 0, miss_km=80_000)
    assert evolve("--years 6").exit_code == evolve("--years 6 --no-planets").exit_code == 0
    full, alone = (rows_of(path)[0] for path in sorted((tmp_path / "evolution").glob("*.csv")))
    assert float(alone["a_au"]) == pytest.approx(float(full["a_au"]), rel=1e-3)


def test_a_flyby_and_a_poor_fit_are_warned_of(evolve, result, tmp_path):
    send_past_earth(result["models"]["bom"], 2000, miss_km=300_000)
    result["models"]["bom"]["fits_data"] = False
    result["models"]["bom"]["pole"]["significance"]["false_alarm_probability"] = 0.5
    texts = {"bom": "do not trust this pole.", "bom+A2": "of another model."}
    result["warning_records"] = [{"code": "x", "model": name, "text": text} for name, text in texts.items()]
    run = evolve("--years 10")
    assert "On 2010-02-17 the object passes 0.002" in run.stderr
    assert all(words in run.stderr for words in ("POOR FIT", "did not detect", "do not trust"))
    assert "another model" not in run.stderr
    assert "Before the flyby" in run.stdout and "NOT secular" in run.stdout
    rows = rows_of(tmp_path / "evolution" / "2010RF12-bom.csv")
    assert (rows[0]["secular"], rows[-1]["secular"]) == ("true", "false")


def test_a_late_impact_ends_the_drift(evolve, result, tmp_path):
    send_past_earth(result["models"]["bom"], 1500, miss_km=0)
    run = evolve("--years 20")
    assert "hits Earth on 2010-02-17" in run.stderr
    assert float(rows_of(tmp_path / "evolution" / "2010RF12-bom.csv")[-1]["jd_tdb"]) < JD_J2000 + 3700


@pytest.mark.parametrize("days", [2, 300])
def test_an_early_impact_is_an_error(evolve, result, tmp_path, days):
    send_past_earth(result["models"]["bom"], days, miss_km=0)
    run = evolve("")
    assert (run.exit_code, "hits Earth" in run.stderr) == (4, True)
    assert not (tmp_path / "evolution").exists()


@pytest.mark.parametrize(
    ("options", "change", "message"),
    [
        ("--model A3", {}, "has no model A3. Give --model one that converged: 'gravity', 'bom', 'bom+A2'"),
        ("--model jets", {}, "is not a model"),
        ("--model gravity", {}, "has no force"),
        ("", {"converged": False, "failure": "it diverged"}, "bom failed in .: 'it diverged'"),
        ("", {"state": None}, "lacks its orbit"),
        ("", {"parameters": {}}, "lacks its orbit or its parameters"),
        ("", {"parameters": 3}, "is not a result"),
        ("--years 2", {}, "--years 3 or more"),
        ("--years -5", {}, "not in the range"),
        ("--years 1e9", {}, "not in the range"),
        ("--years nan", {}, "not a number"),
        ("--years 4 --no-planets --out result.json/x", {}, "Cannot write"),
    ],
)
def test_bad_input_gets_one_message_and_no_files(evolve, result, tmp_path, options, change, message):
    result["models"]["bom"] |= change
    run = evolve(options)
    assert run.exit_code == 2
    assert message in run.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["result.json"]
