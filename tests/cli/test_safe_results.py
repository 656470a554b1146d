"""Nothing is lost or left stale by a rerun, a SIMULATED fit or a bad --out."""

import errno
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import bomfit
from bomfit.api import fitting
from bomfit.cli import running
from bomfit.estimation.linking import budget
from tests.pipeline.spoiling import moved_north, records, unmarked

RESULT = Path("results/2016NJ33/result.json")
RERUN = f"fit 2016NJ33 --no-plots --offline --config {RESULT} --out again"


@pytest.fixture
def first(run, simulated_data):
    """A result from a named file that passes for real. Returns that file."""
    file = Path("mine/arc.obs")
    file.parent.mkdir()
    file.write_text("\n".join(unmarked(records(simulated_data / "2016NJ33"))))
    assert run(f"fit 2016NJ33 --models A2 --no-plots --astrometry {file}").exit_code == 0
    return file


@pytest.fixture
def no_fit(monkeypatch):
    return lambda: [monkeypatch.setattr(place, "analyse", pytest.fail) for place in (running, fitting)]


def changes(folder="again/2016NJ33"):
    return [w.text for w in bomfit.read_result(folder).warning_records if w.code == "input_changed"]


def test_a_rerun_finds_the_named_file_from_anywhere(run, first, monkeypatch):
    result = RESULT.absolute()
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    for command in (f"fit 2016NJ33 --config {result}", f"batch {result} --workers 1"):
        assert run(f"{command} --no-plots --offline --out again").exit_code == 0
        assert bomfit.read_result("again/2016NJ33").fingerprint == bomfit.read_result(result).fingerprint
        assert changes() == []


def test_a_rerun_finds_it_beside_the_result_and_for_a_result_that_did_not_record_its_path(run, first):
    stored = json.loads(RESULT.read_text())
    for file in stored["inputs"]:
        del file["named_path"]
    RESULT.write_text(json.dumps(stored))
    shutil.move(first, RESULT.parent)
    assert run(RERUN).exit_code == 0 and changes() == []


def test_a_rerun_says_that_a_file_has_changed(run, first):
    first.write_text(first.read_text()[81:])
    assert "has changed" in " ".join(run(RERUN).stderr.split())
    assert len(changes()) == 1 and "arc.obs has changed" in changes()[0]
    refit = run(f"fit 2016NJ33 --models A2 --no-plots --astrometry {first}")
    assert "Since the result that this replaces, the astrometry file mine/arc.obs has changed" in refit.stderr


def test_a_rerun_names_a_file_that_is_lost(run, first, simulated_data):
    first.unlink()
    ran = run(RERUN)
    assert (ran.exit_code, "mine/arc.obs, which cannot be found" in ran.stderr) == (2, True)
    assert run(f"{RERUN} --data", simulated_data).exit_code == 0
    assert "arc.obs is no longer among" in changes()[0] and "has been added" in changes()[1]


def test_a_simulated_fit_never_replaces_a_real_result(run, first, simulated_data, no_fit):
    before = RESULT.read_bytes()
    no_fit()
    Path("list.txt").write_text("2016 NJ33")
    for command in ("fit 2016NJ33", "batch list.txt --force"):
        ran = run(f"{command} --no-plots --data", simulated_data)
        assert (ran.exit_code, "holds a result from real data" in ran.output) == (2, True)
    with pytest.raises(bomfit.InputError, match="real data"):
        bomfit.fit("2016 NJ33", data=simulated_data, out="results")
    assert RESULT.read_bytes() == before


@pytest.mark.parametrize("out", ["file/below", "taken", "x" * 300])
def test_an_unwritable_out_is_found_before_the_fit(run, simulated_data, no_fit, out):
    no_fit()
    Path("taken").mkdir()
    for name in ("file", "taken/2016NJ33"):
        Path(name).touch()
    ran = run(f"fit 2016NJ33 --out {out} --data", simulated_data)
    assert (ran.exit_code, "Cannot write" in ran.stderr) == (2, True)


def test_a_full_disk_stops_a_batch_and_keeps_the_earlier_results(run, simulated_data, monkeypatch):
    def full(*_):
        writes.append(1)
        raise OSError(errno.ENOSPC, "No space left on device")

    run("fit 2016NJ33 --models A2 --no-plots --data", simulated_data)
    before, writes = RESULT.read_bytes(), []
    Path("run.toml").write_text('models = ["A3"]\nobjects = ["2016 NJ33", "2005 VL1", "2010 RF12"]')
    monkeypatch.setattr(Path, "write_bytes", full)
    ran = run("batch run.toml --no-plots --workers 1 --data", simulated_data)
    assert (ran.exit_code, "The batch has stopped" in ran.stderr, len(writes)) == (2, True, 1)
    assert RESULT.read_bytes() == before


def test_a_log_in_the_results_folder_gets_the_output(run, simulated_data):
    RESULT.parent.mkdir(parents=True)
    command = [sys.executable, "-m", "bomfit", "fit", "2016NJ33", "--no-plots", f"--data={simulated_data}"]
    for model in ("A2", "A3"):  # a first fit, and a rerun
        with RESULT.with_name("fit.log").open("w") as log:
            subprocess.run([*command, "--models", model], stdout=log, check=True)
        assert "results are in" in RESULT.with_name("fit.log").read_text()
        assert list(bomfit.read_result(RESULT).models) == [model]


def test_a_new_result_sets_the_old_tables_aside(run, first):
    refit = f"fit 2016NJ33 --no-plots --astrometry {first} --models"
    run("table results")
    table = Path("results/table.tex").read_text()
    run(f"{refit} A2")
    assert Path("results/table.tex").exists()
    assert "table.tex, table.csv, report.html" in run(f"{refit} A3").stderr
    assert sorted(path.name for path in Path("results").iterdir()) == ["2016NJ33", "_stale"]
    assert Path("results/_stale/table.tex").read_text() == table
    Path("results/table.tex").write_text("% The user's own")
    run(f"{refit} A2")
    assert Path("results/table.tex").exists()


def test_a_long_search_for_an_orbit_shows_its_progress(run, simulated_data, monkeypatch):
    monkeypatch.setattr(budget, "_STEPS_PER_YEAR", 0)
    monkeypatch.setattr(budget, "_LEAST_STEPS", 9000)
    lines = records(simulated_data / "2010VL65")
    Path("arcs.obs").write_text(
        "\n".join(lines[:-60] + moved_north([x for x in lines[-60:] if "C2021" in x], 30_000))
    )
    ran = run("fit 2010VL65 --astrometry arcs.obs")
    assert (ran.exit_code, "Linking, " in ran.stderr) == (4, True)
