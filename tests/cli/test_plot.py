import re

import pytest

from bomfit.store.writing import store_fit

NAMES = ["evidence", "figure2", "gas-or-sunlight", "map-bom", "map-sunlight", "residuals"]


@pytest.fixture(scope="module")
def stored(demo_outcome, tmp_path_factory):
    store_fit(folder := tmp_path_factory.mktemp("stored") / "2010VL65", demo_outcome, True)
    return folder


def test_each_pdf_is_one_column_wide_and_has_no_type_3_font(run, stored, tmp_path):
    assert run("plot --width 3.4 --equal-area", stored).exit_code == 0
    files = {file.name: file.read_bytes() for file in (tmp_path / "figures").iterdir()}
    assert {f"2010VL65-SIMULATED-{name}.pdf" for name in NAMES} <= set(files)
    for content in files.values():
        assert b"/Type3" not in content and b"/FontFile2" in content
        assert float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", content)[1]) == pytest.approx(3.4 * 72)


def test_a_result_without_plots_is_drawn_from_its_tables_with_a_warning(run, demo_outcome, tmp_path):
    store_fit(tmp_path / "bare", demo_outcome, False)
    done = run("plot bare --format svg")
    assert done.exit_code == 0 and "ROUGH" in done.stderr
    assert (tmp_path / "figures/2010VL65-SIMULATED-evidence.svg").read_text().count("<svg") == 1


def test_a_damaged_evidence_file_is_not_drawn(run, demo_outcome, stored, tmp_path):
    store_fit(tmp_path / "bare", demo_outcome, False)
    (tmp_path / "bare/evidence.json").write_bytes((stored / "evidence.json").read_bytes()[:500])
    done = run("plot bare")
    assert done.exit_code == 2 and "evidence.json" in done.stderr and not (tmp_path / "figures").exists()


@pytest.mark.parametrize("options", ["--width 0", "--width nan", "--format jpg"])
def test_a_bad_option_is_refused(run, stored, options):
    assert run(f"plot {options}", stored).exit_code == 2
