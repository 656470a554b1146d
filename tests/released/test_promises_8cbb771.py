"""What users wrote for 8cbb771, and stored with it, still works. See README.md here."""

import csv
import json
import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest

import bomfit
from tests.released.test_promises import holds, run

HERE = Path(__file__).parent
RESULTS = ["single/2010VL65", "screen/2010VL65", "screen/2016NJ33"]


@pytest.fixture(autouse=True)
def stored(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(HERE / "8cbb771", tmp_path / "stored"))


def screen_rows():
    with Path("screen/screen.csv").open(newline="") as file:
        return {row["object"]: row for row in csv.DictReader(file)}


def test_a_program_for_the_release_runs():
    runpy.run_path(str(HERE / "program_8cbb771.py"))
    assert Path("map.pdf").exists()


def test_no_command_or_option_is_gone():
    for command, options in json.loads((HERE / "options-8cbb771.json").read_text()).items():
        offered = run(f"{command} --help").replace(",", " ").split()
        assert [option for option in options if option not in offered] == []


@pytest.mark.parametrize("folder", RESULTS)
def test_a_result_opens_whole(folder):
    written = json.loads(Path(folder, "result.json").read_text())
    assert holds(json.loads(bomfit.read_result(folder).to_json()), written)


@pytest.mark.parametrize("model", ["bom", "sunlight"])
def test_a_map_archive_opens_whole(model):
    stored = bomfit.load("single/2010VL65").maps[model]
    assert not stored.from_raster
    loaded = [stored.strengths, *(a for panel in stored.panels() for a in (*panel.raster, panel.credibility))]
    with np.load(f"single/2010VL65/map-{model}.npz") as archive:
        arrays = [array for array in archive.values() if array.size > 10]
    assert len(arrays) == len(loaded)
    assert all(any(np.array_equal(array, ours, equal_nan=True) for ours in loaded) for array in arrays)


def test_a_result_reruns_to_the_same_minimum():
    old = bomfit.read_result("screen/2016NJ33")
    new = bomfit.fit(old.object, config="screen/2016NJ33", data="data", offline=True).result
    assert (new.finding, new.observations) == (old.finding, old.observations)
    for name in ("gravity", "bom"):
        assert new.models[name].chi2 == pytest.approx(old.models[name].chi2, abs=0.01)


def test_a_screen_goes_on_in_its_folder_and_keeps_its_columns():
    before = screen_rows()
    run("screen data --config run.toml --no-plots --workers 1 --out screen")
    after = screen_rows()
    assert list(after) == list(before)
    for name, row in before.items():
        assert set(row) <= set(after[name])
        assert [after[name][key] for key in ("status", "finding")] == [row["status"], row["finding"]]


def test_every_command_takes_what_was_stored():
    assert "2016 NJ33" in run("table screen")
    assert "SIMULATED" in run("forecast screen/2016NJ33 --start 2025-01-01 --end 2025-01-05 --no-plots")
    assert "phi" in run("export screen/2016NJ33 --model sunlight --format ecsv")
    assert "da/dt" in run("evolve screen/2016NJ33 --model sunlight --years 10 --no-planets")
