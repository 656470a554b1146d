"""`bomfit calibrate`, and what `--errors` does with its file."""

import csv
import gzip
import hashlib
import io
import shutil

import numpy as np
import pytest

import bomfit
from bomfit.astrometry.error_model.learned_csv import read_table, table_text
from bomfit.core.designations import to_columns
from scripts.population.surveys import offset_arcsec
from tests.calibration.calibrations import SHIFT_ARCSEC, SHIFTED_STATION, calibrate
from tests.screen.screens import rows, screen


@pytest.fixture
def fit(population):
    """Fits the dark comet."""
    lines = gzip.decompress(population[0].read_bytes()).decode().splitlines()
    own = "\n".join(line for line in lines if line.startswith(to_columns("2040 AA3")))
    options = {"models": "gravity,A1+A2+A3", "add_sunlight": False}
    return lambda **more: bomfit.fit("2040 AA3", astrometry=io.StringIO(own), **options, **more).result


def rewritten(learned, path, change):
    table = list(csv.DictReader(learned.read_text().splitlines()))
    change(table)
    writer = csv.DictWriter(text := io.StringIO(), table[0])
    writer.writeheader()
    writer.writerows(table)
    path.write_text(text.getvalue())
    return path


def test_an_offset_is_found_at_its_station_and_at_no_other(learned):
    table = read_table(learned.read_bytes(), learned.name)
    excess = {}
    for station in (SHIFTED_STATION, "F51"):
        own = [row for row, group in enumerate(table.groups) if group.station == station]
        usual = [offset_arcsec(*table.groups[row][:2]) for row in own]
        excess[station] = np.average(table.offset[own] - usual, axis=0, weights=table.positions[own])
    assert excess[SHIFTED_STATION] - excess["F51"] == pytest.approx([0, SHIFT_ARCSEC], abs=0.1)
    assert table.simulated and learned.with_name("errors.csv.png").read_bytes().startswith(b"\x89PNG")


def test_a_rerun_on_two_workers_fits_nothing_and_writes_the_same_digits(learned, population, tmp_path):
    again = shutil.copytree(learned.parent, tmp_path / "again") / learned.name
    again.unlink()
    run = calibrate(again, *population, "--workers=2", "--no-plots")
    assert "24 had not changed" in run.stdout and again.read_bytes() == learned.read_bytes()


def test_the_errors_change_the_verdict_and_not_the_papers_fit(fit, learned):
    fixed, taught = fit(), fit(errors=learned)
    assert taught.models["A1+A2+A3"].chi2 == fixed.models["A1+A2+A3"].chi2
    assert taught.verdict.delta_chi2 != pytest.approx(fixed.verdict.delta_chi2, rel=0.01)
    assert taught.verdict.is_significant and "SIMULATED objects" in taught.verdict.text
    (recorded,) = (file for file in taught.inputs if file.role == "errors")
    assert recorded.sha256 == hashlib.sha256(learned.read_bytes()).hexdigest()


def test_a_screen_judges_again_only_when_the_file_has_changed(learned, population, tmp_path):
    (listed := tmp_path / "two.txt").write_text("2040 AA5\n2040 AA6\n")
    file, out = shutil.copy(learned, tmp_path / "errors.csv"), tmp_path / "out"

    def sigma():
        assert screen(out, population[0], "--orbits", listed, "--errors", file, "--workers=1").exit_code == 0
        return max(float(row["A2_sigma"] or 0) for row in rows(out).values())

    first = sigma()
    factor = 2 * read_table(learned.read_bytes(), "").sigma_factor
    rewritten(learned, file, lambda table: [row.update(sigma_factor=factor) for row in table])
    assert sigma() == pytest.approx(2 * first, rel=0.1)


def test_a_table_of_other_debiasing_is_refused(fit, learned, tmp_path):
    other = rewritten(
        learned, tmp_path / "e.csv", lambda t: [row.update(debiasing="table 12ab") for row in t]
    )
    with pytest.raises(bomfit.InputError, match="learned with the debiasing 'table 12ab'"):
        fit(errors=other)


def test_simulated_errors_never_judge_real_observations(learned, simulated_data, tmp_path):
    lines = next((simulated_data / "2016NJ33").iterdir()).read_text().splitlines()
    real = [line[:72] + "     " + line[77:] for line in lines if not line.startswith("COM")]
    with pytest.raises(bomfit.InputError, match="learned from SIMULATED data"):
        bomfit.fit("2016 NJ33", astrometry=io.StringIO("\n".join(real)), errors=learned)


def test_the_file_reads_back_as_a_spreadsheet_sorts_and_saves_it(learned):
    heading, *lines = learned.read_text().splitlines()
    saved = "\ufeff" + "\r\n".join([heading, *sorted(lines)]).replace(",", ";").replace(".", ",")
    assert sorted(table_text(read_table(saved.encode(), "e.csv")).splitlines()) == sorted([heading, *lines])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda table: table[-1].update(position_ra_arcsec="-1"), r"line \d+: position_ra_arcsec"),
        (lambda table: table[-1].update(offset_dec_arcsec="nan"), r"line \d+: offset_dec_arcsec"),
        (lambda table: table[-1].update(data="real"), "must be as in line 2"),
        (lambda table: table.append(table[-1]), "already has this station"),
        (lambda table: table.pop(0), "lacks the row"),
        (lambda table: [row.pop("debiasing") for row in table], "line 1: this is not a table"),
    ],
)
def test_a_damaged_file_is_refused_with_its_line(learned, tmp_path, change, message):
    with pytest.raises(bomfit.InputError, match=message):
        read_table(rewritten(learned, tmp_path / "e.csv", change).read_bytes(), "e.csv")


def test_too_few_objects_or_a_slip_in_out_lose_no_file(learned, population, simulated_data, tmp_path):
    earlier, notes = shutil.copy(learned, tmp_path / "errors.csv"), tmp_path / "notes.csv"
    notes.write_text("my notes")
    few, slip = calibrate(earlier, simulated_data / "2016NJ33", "--workers=1"), calibrate(notes, *population)
    assert (few.exit_code, slip.exit_code) == (2, 2)
    assert "needs 10 asteroids" in few.stderr and "would be lost" in slip.stderr
    assert earlier.read_bytes() == learned.read_bytes() and notes.read_text() == "my notes"
