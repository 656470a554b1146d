"""`bomfit table`, on copies of one result whose numbers are set by hand."""

import base64
import csv
import datetime
import math
import shutil
import subprocess
import tracemalloc
from html.parser import HTMLParser

import numpy as np
import pytest
from click.testing import CliRunner
from matplotlib.figure import Figure
from msgspec.structs import replace

import bomfit
from bomfit.astrometry.error_model.weighting import ErrorModel
from bomfit.cli import main
from bomfit.core.designations import folder_name
from bomfit.forces.models import Model
from bomfit.records.batches import BatchRecord, ObjectRecord
from bomfit.records.estimate import Estimate
from bomfit.records.results import InputHash, ModelResult, WarningRecord
from bomfit.report.plots.images import figure_bytes
from bomfit.store import report_file as html
from bomfit.store.current import write_batch_record

HOSTILE = '=1+1 <script>alert(1)</script> \\input{x} 100% a_b & $x^2$ #1 [é] 星 \x1b[31m"'


@pytest.fixture
def made(demo_outcome):
    """Makes a result. By default it is that of a real 2010 RF12, with the paper's (0.9e-10, 32, 14)."""
    base = demo_outcome.result

    def make(name="2010 RF12", c0=0.9e-10, ra=32.0, dec=14.0, model="bom", test=None, **changes):
        fit = base.models["bom"]
        parameters = {"C0": Estimate(c0, 2e-11), "ra_deg": Estimate(ra, 4.0), "dec_deg": Estimate(dec, 1.0)}
        parameters |= {term: Estimate(1.69e-10, 1e-12) for term in model.split("+") if term != "bom"}
        pole = replace(fit.pole, significance=replace(fit.pole.significance, **test or {}))
        names = [*fit.state.names[:6], *Model.parse(model).parameter_names]
        state = replace(fit.state, names=names, covariance_root=np.eye(len(names)).tolist())
        fit = replace(fit, state=state, parameters={name: parameters[name] for name in names[6:]})
        fit = replace(fit, pole=pole, fits_data=changes.pop("fits_data", True))
        seen = replace(base.observations, last_utc=changes.pop("last_utc", "2018-01-01T00:00:00.000Z"))
        seen = replace(seen, designations=changes.pop("designations", [name]))
        defaults = {
            "warnings": [],
            "warning_records": [],
            "simulated": False,
            "models": {model: fit},
            "observations": seen,
            "truth": None,
        }
        return replace(base, object=name, **defaults | changes)

    return make


def store(folder, *results):
    for result in results:
        (folder / folder_name(result.object)).mkdir(parents=True)
        (folder / folder_name(result.object) / "result.json").write_bytes(result.to_json())
    return folder


def record(folder, *objects):
    write_batch_record(folder, BatchRecord(config="c.toml", objects=[ObjectRecord(*o) for o in objects]))


def run(*folders, status=0):
    done = CliRunner().invoke(main, ["table", *map(str, folders)], catch_exceptions=False)
    assert done.exit_code == status, done.output
    return done


def words(*folders):
    return " ".join(run(*folders).stdout.split())


def rows(folder):
    run(folder)
    with (folder / "table.csv").open(encoding="utf-8", newline="") as file:
        return {row["object"]: row for row in csv.DictReader(file)}


def differences(row):
    return [float(row[f"{name}_difference_sigmas"]) for name in ("C0", "ra_deg", "dec_deg")]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data

    def values(self, attribute):
        return [attrs[attribute] for _, attrs in self.tags if attribute in attrs]


def test_differences_are_in_the_papers_sigmas(tmp_path, made):
    table = rows(store(tmp_path, made(c0=1.25e-10, ra=27, dec=15.5)))
    assert differences(table["2010 RF12"]) == pytest.approx([0.5, -0.5, 0.75])
    assert table["2010 RF12"]["verdict"] == "reproduced"
    assert [row["data"] for row in table.values()] == ["missing"] * 4 + ["real"] + ["missing"] * 2
    assert "paper 0.9 ± 0.7 32 ± 10 14 ± 2 54.1 56.7 difference +0.50 sigma -0.50 sigma" in words(tmp_path)
    assert "1 of the paper's 6 rows" in words(tmp_path)


def test_a_pole_is_compared_at_the_nearer_end_of_its_axis(tmp_path, made):
    table = rows(store(tmp_path, made(ra=172, dec=-16), made("2005 VL1", c0=1.5e-10, ra=3, dec=-27)))
    assert differences(table["2010 RF12"]) == pytest.approx([0, -4, 1])  # (-8, 16)
    assert differences(table["2005 VL1"]) == pytest.approx([0, 7, 1])  # (183, 27) against 155 ± 4, 9 ± 18


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        ({"dec": 16.1}, "NOT reproduced"),
        ({"simulated": True}, "does not count"),
        ({"fits_data": False}, "POOR FIT"),
        ({"last_utc": "2023-01-01T00:00:00.000Z"}, "reprocessed, agrees"),
        ({"designations": ["2024 YR4"]}, "reprocessed, agrees"),
        ({"model": "bom+A1"}, "no fit"),
        ({"models": {"bom": ModelResult(converged=False, failure="it diverged")}}, "no fit"),
    ],
)
def test_what_is_no_reproduction(tmp_path, made, changes, verdict):
    assert rows(store(tmp_path, made(**changes)))["2010 RF12"]["verdict"] == verdict
    assert "0 of the paper's 6 rows" in words(tmp_path)


@pytest.mark.parametrize(
    ("change", "note"),
    [
        ({"force_law": 3.0}, "force_law is 3.0"),
        ({"since": datetime.date(2011, 1, 1)}, "before 2011-01-01"),
        ({"until": datetime.date(2010, 9, 6)}, "after 2010-09-06"),
        ({"error_model": ErrorModel(uniform_arcsec=1)}, "the weights are uniform"),
    ],
)
def test_another_analysis_is_no_reproduction(tmp_path, made, change, note):
    row = rows(store(tmp_path, made(settings=replace(made().settings, **change))))["2010 RF12"]
    assert row["verdict"] == "reprocessed, agrees"
    assert note in row["notes"]


def test_simulated_is_in_every_output(tmp_path, made):
    assert "2010 RF12 SIMULATED" in words(store(tmp_path, made(simulated=True)))
    assert rows(tmp_path)["2010 RF12"]["data"] == "SIMULATED"
    assert "2010 RF12 & SIMULATED" in (tmp_path / "table.tex").read_text()
    assert "2010 RF12 SIMULATED" in Page(tmp_path / "report.html").text


def test_the_2006_rh120_row_has_a1_however_the_model_is_spelt(tmp_path, made):
    row = rows(store(tmp_path, made("2006 RH120", model="A1+bom")))["2006 RH120"]
    assert float(row["A1_difference_sigmas"]) == pytest.approx(1)
    assert (row["model"], row["paper_chi2"]) == ("bom+A1", "55.0")


@pytest.mark.parametrize(("chance", "verdict"), [(0.4, "not detected, as in"), (0.001, "detected, UNLIKE")])
def test_the_2003_rm_test(tmp_path, made, chance, verdict):
    test = {"null_model": "A2", "delta_chi2": 3.0, "false_alarm_probability": chance}
    row = rows(store(tmp_path, made("2003 RM", model="bom+A2", test=test)))["2003 RM"]
    three_degrees = math.erfc(math.sqrt(1.5)) + math.sqrt(6 / math.pi) * math.exp(-1.5)
    assert float(row["p_chi2_distribution"]) == pytest.approx(three_degrees)
    assert round(float(row["paper_p_chi2_distribution"]), 2) == 0.05  # the paper's 5%
    assert f"bom+A2 A2 3.0 {chance} 0.39 {verdict}" in words(tmp_path)


def test_other_objects_follow_with_the_most_significant_first(tmp_path, made):
    chances = {"2020 AA": 0.5, "2020 AB": 0.002, "2020 AC": 0.03}
    table = rows(store(tmp_path, *(made(n, test={"false_alarm_probability": p}) for n, p in chances.items())))
    assert list(table)[7:] == ["2020 AB", "2020 AC", "2020 AA"]
    assert (table["2020 AB"]["C0"], table["2020 AB"]["paper_C0"]) == ("9e-11", "")
    assert (table["2020 AA"]["C0"], table["2020 AA"]["ra_deg"]) == ("", "")  # no detection, so no pole


@pytest.mark.parametrize("status", ["failed", "pending"])
def test_an_unfinished_object_gives_its_cause_and_an_old_result_is_stale(tmp_path, made, status):
    record(store(tmp_path, made()), ("2010 RF12", status, "One cause."), ("2020 AA", status, "Another."))
    table = rows(tmp_path)
    assert (table["2010 RF12"]["data"], table["2010 RF12"]["verdict"]) == ("real (STALE)", "does not count")
    assert "One cause." in table["2010 RF12"]["notes"]
    assert table["2020 AA"]["data"] == status
    assert "Another." in words(tmp_path)
    record(tmp_path, ("2010 RF12", "unchanged"))
    assert rows(tmp_path)["2010 RF12"]["verdict"] == "reproduced"


def test_a_result_that_a_batch_kept_for_want_of_data_counts_and_says_so(tmp_path, made):
    record(store(tmp_path, made()), ("2010 RF12", "missing", "No data."), ("2020 AA", "missing", "None."))
    table = rows(tmp_path)
    assert (table["2010 RF12"]["data"], table["2010 RF12"]["verdict"]) == ("real", "reproduced")
    assert "earlier run with the same settings" in table["2010 RF12"]["notes"]
    assert (table["2020 AA"]["data"], table["2020 AA"]["notes"]) == (
        "missing",
        "The last batch found no data. None.",
    )


def test_a_detection_that_sunlight_explains_says_so_and_comes_after_the_others(tmp_path, made):
    yarkovsky = made("2020 AA", test={"ordinary_rival": "A2"}, warnings=["bom: a doubt.", "Something else."])
    weaker = made("2020 AB", test={"ordinary_rival": None, "false_alarm_probability": 0.005})
    table = rows(store(tmp_path, yarkovsky, weaker))
    assert [(name, table[name]["verdict"]) for name in list(table)[7:]] == [
        ("2020 AB", ""),
        ("2020 AA", "A2 fits as well"),
    ]
    assert table["2020 AA"]["notes"] == "bom: a doubt." and "a doubt" in (tmp_path / "table.tex").read_text()


def test_a_fit_made_after_the_batch_is_not_judged_by_it(tmp_path, made):
    record(store(tmp_path, made()), ("2010 RF12", "failed", "One cause.", "an earlier fingerprint"))
    assert [rows(tmp_path)["2010 RF12"][key] for key in ("verdict", "notes")] == ["reproduced", ""]


def test_unreadable_results_are_reported_and_drafts_and_copies_do_not_count(tmp_path, made):
    store(tmp_path, made())
    shutil.copytree(tmp_path / "2010RF12", tmp_path / ".2010RF12.draft-1")
    shutil.copytree(tmp_path / "2010RF12", tmp_path / "kept")
    (tmp_path / "2010RF12/result.json").write_bytes(made().to_json()[:500])
    assert "result.json is not a result" in " ".join(run(tmp_path).stderr.split())
    table = rows(tmp_path)
    assert table["2010 RF12"]["data"] == "unreadable"
    assert list(table)[7:] == ["2010 RF12 (in kept)"]


def test_folders_without_results_are_refused(tmp_path, made):
    assert "holds no <OBJECT>/result.json" in run(tmp_path, status=2).stderr
    assert not any(tmp_path.iterdir())
    assert "Cannot read the folder" in run(tmp_path / "absent", status=2).stderr
    assert "the folder above it" in run(store(tmp_path, made()) / "2010RF12", status=2).stderr


def test_a_report_that_cannot_be_written_leaves_no_draft(tmp_path, made):
    (store(tmp_path, made()) / "report.html").mkdir()
    assert "Cannot write" in run(tmp_path, status=2).stderr
    assert not list(tmp_path.glob(".*"))


def test_users_text_stays_text(tmp_path, made):
    record(store(tmp_path, made(warnings=[HOSTILE])), (HOSTILE, "failed", HOSTILE))
    assert "\x1b" not in CliRunner().invoke(main, ["table", str(tmp_path)], color=True).output
    assert f"'{HOSTILE}" in rows(tmp_path)
    assert "Results with warnings, which report.html gives: 1." in words(tmp_path)
    latex = (tmp_path / "table.tex").read_text(encoding="ascii")
    assert r"\textbackslash{}input\{x\} 100\% a\_b \& \$x\textasciicircum{}2\$ \#1" in latex
    page = Page(tmp_path / "report.html")
    assert [tag for tag, _ in page.tags].count("script") == 1  # our own
    assert "Warning: =1+1 <script>alert(1)</script>" in page.text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles_and_fits_the_page(tmp_path, made):
    store(tmp_path, made(), made("2006 RH120", model="bom+A1"), *(made(str(n)) for n in range(1000, 1060)))
    record(tmp_path, ("2005 VL1", "failed", HOSTILE), ("[1]", "failed", "Not a name."))
    run(tmp_path)
    document = r"\documentclass{article}\textwidth=7in\begin{document}\input{table}\end{document}"
    (tmp_path / "main.tex").write_text(document)
    command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "main.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout
    assert "Overfull" not in done.stdout
    assert "too large" not in done.stdout


def test_the_report_embeds_plots_up_to_its_budget_and_links_the_rest(tmp_path, made, monkeypatch):
    store(tmp_path, made(), made("2020 AA"), made("2020 AB"))
    png = figure_bytes(Figure(figsize=(2, 1)))
    for name in ("2010RF12/map-bom.png", "2010RF12/residuals.png", "2020AA/map-bom.png"):
        (tmp_path / name).write_bytes(png)
    monkeypatch.setattr(html, "PLOT_BUDGET_BYTES", 2 * len(png))
    page = Page(html.write_report(tmp_path))
    assert page.values("src") == [f"data:image/png;base64,{base64.b64encode(png).decode()}"] * 2
    assert (page.values("width"), page.values("height")) == (["300"] * 2, ["150"] * 2)
    assert set(page.values("href")) == {"2020AA/map-bom.png", *(f"#{name}" for name in page.values("id"))}
    assert page.text.count("No plots were made.") == 1


def test_the_report_holds_one_result_at_a_time(tmp_path, made):
    warning = "x" * 50_000
    store(tmp_path, *(made(str(number), warnings=[warning]) for number in range(1000, 1040)))
    html.write_report(tmp_path)  # fills the caches
    tracemalloc.start()
    try:
        path = html.write_report(tmp_path)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 20 * len(warning)
    assert path.read_text(encoding="utf-8").count(warning) == 40


def test_two_folders_show_what_changed_and_why(tmp_path, made):
    old = made(ra=178, inputs=[InputHash("astrometry", "a.obs", "aa"), InputHash("orbit", "here", "cc")])
    new = made(c0=1.2e-10, ra=2, dec=-13, simulated=True)
    fit, e = new.models["bom"], new.models["bom"].elements.e
    fit = replace(
        fit, chi2=fit.chi2 + 3, elements=replace(fit.elements, e=Estimate(e.value - 2 * e.sigma, 1))
    )
    new = replace(
        new,
        models={"bom": fit, "A2": ModelResult(converged=False)},
        observations=replace(old.observations, used=old.observations.used + 5),
        settings=replace(old.settings, until=datetime.date(2024, 1, 1)),
        inputs=[InputHash("astrometry", "a.obs", "bb"), InputHash("orbit", "moved", "cc")],
        versions=old.versions | {"numpy": "99"},
    )
    before = store(tmp_path / "before", old, made("2020 AA"), made("2020 AB"))
    text = words(before, store(tmp_path / "after", new, made("2020 AA")))
    for expected in (
        "2010 RF12 (real -> SIMULATED)",
        f"used {old.observations.used} {new.observations.used} +5",
        f"{fit.chi2:.2f} +3.00",
        "(1.20 ± 0.20)e-10 +1.50 sigma",
        "bom RA 178.0 ± 4.0 182.0 ± 4.0 +1.00 sigma",
        "bom Dec 14.0 ± 1.0 13.0 ± 1.0 -1.00 sigma",
        "most in e -2.00 sigma",
        "A2 chi2 not fitted FAILED",
        'setting until: not set -> "2024-01-01"',
        "input added: astrometry a.obs (sha256 bb)",
        f"version numpy: {old.versions['numpy']} -> 99",
        "2020 AA (real): the same fits",
        "2020 AB (real -> missing): not compared",
    ):
        assert expected in text
    assert "moved" not in text
    assert not list(tmp_path.glob("*/table.*"))


def test_the_real_2010_rf12_reproduces_its_row(tmp_path, shared):
    bomfit.fit("2010 RF12", data=shared / "objects", offline=True, out=tmp_path, plots=False)
    assert rows(tmp_path)["2010 RF12"]["verdict"] == "reproduced"


def test_two_folders_open_with_the_change_of_verdict_and_shift_no_undetected_pole(tmp_path, made):
    old = made()
    lost = replace(old.verdict, finding="no_acceleration", false_alarm_probability=0.015, posterior=None)
    new = made(
        ra=100, verdict=lost, test={"false_alarm_probability": 0.5, "shared_false_alarm_probability": 0.5}
    )
    opening, _, rest = words(store(tmp_path / "before", old), store(tmp_path / "after", new)).partition(
        "The paper's"
    )
    assert "1 changed" in opening and "SUNLIGHT -> NO ACCELERATION" in opening and "-> 0.015" in opening
    assert "bom RA" not in rest and "not detected" in rest


def test_the_latex_gives_no_advice_about_commands(tmp_path, made):
    text = "bom: the raster is approximate above delta chi2 = 25. --exact refits every node."
    run(
        store(
            tmp_path, made(warnings=[text], warning_records=[WarningRecord(code="x", model="bom", text=text)])
        )
    )
    latex = (tmp_path / "table.tex").read_text()
    assert "approximate" in latex and "exact" not in latex
