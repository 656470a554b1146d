"""`bomfit fit` on a SIMULATED 2016 NJ33, against the contract of its options and files."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from bomfit.core.errors import FitError
from bomfit.estimation import model_fits as models

FOLDER = Path("results/2016NJ33")
ELEMENTS = ["q_au", "e", "i_deg", "node_deg", "peri_deg", "tp_jd_tdb"]


@pytest.fixture
def fit(run, simulated_data):
    return lambda options="": run(f"fit K16N33J --no-plots {options} --data", simulated_data)


@pytest.fixture
def records(simulated_data):
    (file,) = (simulated_data / "2016NJ33").iterdir()
    return [line for line in file.read_text().splitlines(keepends=True) if not line.startswith("COM")]


def stored(folder=FOLDER):
    return json.loads((folder / "result.json").read_text(), parse_constant=pytest.fail)


def raster():
    return np.genfromtxt(FOLDER / "raster-bom.csv", delimiter=",", names=True)


def test_the_files_are_as_promised_and_hold_the_truth(fit):
    ran, result = fit(), stored()
    assert (ran.exit_code, result["format"], result["object"]) == (0, 1, "2016 NJ33")
    assert list(result["models"]) == ["gravity", "A1+A2+A3", "bom", "sunlight", "bom+sunlight"]
    bom, truth, nodes = result["models"]["bom"], result["truth"]["parameters"], raster()
    assert list(bom["elements"]) == ["epoch_jd_tdb", *ELEMENTS]
    assert bom["covariance"]["names"] == [*ELEMENTS, "C0", "ra_deg", "dec_deg"]
    assert bom["rms_arcsec"] == pytest.approx(0.3, rel=0.2)
    for name, ours in bom["parameters"].items():
        assert ours["value"] == pytest.approx(truth[name]["value"], abs=3 * ours["sigma"])
    assert nodes.dtype.names[:4] == ("ra_deg", "dec_deg", "chi2", "c0")
    assert (len(nodes), nodes["ra_deg"].max(), nodes["dec_deg"].min()) == (180 * 181, 179, -90)
    assert (nodes["c0"] < 0).any()
    assert bom["chi2"] - 0.01 < nodes["chi2"][nodes["c0"] > 0].min() < bom["chi2"] + 1


def test_the_residuals_add_up_to_chi2(fit):
    fit("--uniform-weights 0.5 --models A2,A3")
    rows, result = list(csv.DictReader((FOLDER / "residuals.csv").read_text().splitlines())), stored()
    assert len(rows) == result["observations"]["read"] == result["observations"]["used"]
    for name, model in result["models"].items():
        residuals = [float(row[f"{name}_residual_{axis}_arcsec"]) for row in rows for axis in ("ra", "dec")]
        assert np.sum(np.square(residuals)) / 0.25 == pytest.approx(model["chi2"], rel=1e-4)


def test_simulated_data_say_so_in_the_terminal_and_in_every_file(fit):
    assert "SIMULATED" in fit().stdout.splitlines()[0]
    assert stored()["simulated"] is True
    assert [path.name for path in FOLDER.iterdir() if "SIMULATED" not in path.read_text()] == []


def test_exact_refits_every_node_and_agrees_with_the_fast_raster(fit):
    fit("--step 30 --models bom")
    fast, ran = raster(), fit("--step 30 --models bom --exact")
    exact, bom = raster(), stored()["models"]["bom"]
    assert "Refitting bom at 42 nodes" in ran.stderr and bom["pole"]["raster"]["exact"]
    delta = exact["chi2"] - bom["chi2"]
    assert (np.abs(fast["chi2"] - exact["chi2"]) < np.where(delta < 25, 0.05, 0.01 * delta)).all()
    assert (fast["chi2"] != exact["chi2"]).any()


def test_the_pole_statistics_do_not_depend_on_the_step(fit):
    fine, coarse = (fit(f"--models bom --step {step}") and stored()["models"]["bom"] for step in (1, 45))
    assert fine["parameters"] == coarse["parameters"]
    assert all(fine["pole"][key] == coarse["pole"][key] for key in ("regions", "c0_interval", "minima"))


@pytest.mark.parametrize("pole", ["40,20", "220,-20"], ids=["as in the raster", "its other end"])
def test_a_given_pole_gets_the_values_of_its_node(fit, pole):
    assert "Given pole" in fit(f"--models bom --step 10 --pole {pole}").stdout
    given, nodes = stored()["models"]["bom"]["pole"]["given_pole"], raster()
    (node,) = nodes[(nodes["ra_deg"] == 40) & (nodes["dec_deg"] == 20)]
    assert (given["chi2"], given["c0"]["value"]) == pytest.approx((node["chi2"], node["c0"]), rel=0.01, abs=0)


def test_a_result_can_be_rerun_from_itself(fit):
    until = "2016-12-31"
    fit(f"--models A2,bom+A1 --step 20 --until {until} --epoch 2457600.5")
    assert fit(f"--config {FOLDER} --out again").exit_code == 0
    result = stored()
    assert stored(Path("again/2016NJ33")) == result
    assert result["observations"]["last_utc"] <= until and result["observations"]["left_out"]
    assert result["models"]["A2"]["elements"]["epoch_jd_tdb"] == 2457600.5


def test_a_model_that_fails_is_reported_and_the_others_stand(fit, monkeypatch):
    def fit_model(problem, model, *args, real=models.fit_model, **options):
        if model.has_pole:
            raise FitError("it diverged")
        return real(problem, model, *args, **options)

    monkeypatch.setattr(models, "fit_model", fit_model)
    ran = fit()
    assert (ran.exit_code, "FAILED: it diverged" in ran.stdout) == (0, True)
    assert [model["converged"] for model in stored()["models"].values()] == [True, True, False, True, True]
    assert not (FOLDER / "raster-bom.csv").exists()
    earlier, ran = stored(), fit("--models bom")
    assert (ran.exit_code, "No model converged (bom: it diverged)" in ran.stderr) == (4, True)
    assert stored() == earlier


def test_what_could_not_be_corrected_is_shown_and_stored(run, records):
    """The records are made to pass for real ones, reduced with USNO-A2.0."""
    Path("real.obs").write_text("".join(records).replace(" SIMUL", "c     ").replace("G96\n", "ZZZ\n", 1))
    ran = run("fit 2016NJ33 --astrometry real.obs --models A3 --no-plots")
    for words in ("debias", "ZZZ"):
        assert words in ran.stderr and words in " ".join(stored()["warnings"])
    assert stored()["observations"]["left_out"] == 1


def test_a_few_nights_give_upper_limits_and_no_pole(run, records):
    Path("short.obs").write_text("".join(records[:18]))
    ran = run("fit 2016NJ33 --astrometry short.obs --step 10 --no-plots")
    assert "2016 NJ33: NO ACCELERATION" in ran.stdout and "|A3| <" in ran.stdout
    assert "no pole is detected" in ran.stdout and "RA " not in ran.stdout and "  paper" not in ran.stdout
    bom = stored()["models"]["bom"]
    assert bom["pole"]["significance"]["false_alarm_probability"] > 0.01
    assert bom["parameters"]["C0"]["value"] <= bom["pole"]["c0_interval"]["high_95"]


def test_the_answer_comes_first(fit):
    lines, verdict = fit().stdout.splitlines(), stored()["verdict"]
    assert lines[1] == f"2016 NJ33: {verdict['finding'].replace('_', ' ').upper()}"
    assert verdict["text"].startswith("SIMULATED") and verdict["text"] in " ".join(" ".join(lines).split())
    quoted, table = (
        next(i for i, line in enumerate(lines) if line.startswith(w)) for w in ("To quote", "Model")
    )
    assert quoted < table and any(line.startswith("gravity is a POOR FIT: ") for line in lines)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--models bom+jets", "jets"),
        ("--step 0", "step_deg"),
        ("--step nan", "step_deg"),
        ("--uniform-weights -1", "uniform_arcsec"),
        ("--until 1990-01-01", "after 1990-01-01"),
        ("--until tomorrow", "--until"),
        ("--epoch 59000", "epoch_jd_tdb"),
        ("--pole 10", "RA,DEC"),
        ("--astrometry absent.obs", "absent.obs"),
        ("--orbit absent.json", "absent.json"),
        ("--config absent.toml", "absent.toml"),
    ],
)
def test_bad_input_gets_one_message_and_no_files(fit, options, message):
    ran = fit(options)
    assert (ran.exit_code, ran.stderr.count("Error:"), message in ran.stderr) == (2, 1, True), ran.stderr
    assert not Path("results").exists()


def test_a_config_that_lists_other_objects_is_warned_of(fit):
    Path("run.toml").write_text('models = ["A2"]\n[objects."2016 JN33"]\nuntil = 2016-12-31')
    assert "run.toml does not list 2016 NJ33" in fit("--config run.toml").stderr


def test_the_objects_own_subfolder_will_do_for_the_data_folder(run, simulated_data):
    assert run("fit 2016NJ33 --models A2 --no-plots --data", simulated_data / "2016NJ33").exit_code == 0


def test_results_never_replace_a_data_folder(run, simulated_data):
    shutil.copytree(simulated_data / "2016NJ33", "data/2016NJ33")
    ran = run("fit 2016NJ33 --out data")
    assert (ran.exit_code, "Choose another --out" in ran.stderr) == (2, True)


def test_a_refit_drops_the_files_of_the_last_and_keeps_the_users(fit):
    fit("--models bom --step 30")
    theirs = {"notes.txt", "map-bom.pdf", "residuals.pdf", "map-final.png", "raster-bom-exact.csv"}
    for name in [*theirs, "map-bom+A1.png"]:
        (FOLDER / name).touch()
    fit("--models gravity")
    assert {path.name for path in FOLDER.iterdir()} == {*theirs, "residuals.csv", "result.json"}


def test_a_linked_result_folder_is_refitted_where_it_lies(fit):
    fit("--models gravity --out store")
    FOLDER.parent.mkdir()
    FOLDER.symlink_to("../store/2016NJ33")
    fit("--models A2")
    assert list(FOLDER.parent.iterdir()) == [FOLDER] and FOLDER.is_symlink()
    assert list(stored(Path("store/2016NJ33"))["models"]) == ["A2"]


def test_with_no_network_the_service_and_the_ways_on_are_named(run):
    ran = run("fit 2010VL65")
    assert ran.exit_code == 3
    assert all(words in ran.stderr for words in ("MPC", "--astrometry", "bomfit demo"))
    assert run("fit 2010VL65 --offline").exit_code == 2
    assert not Path("results").exists()
