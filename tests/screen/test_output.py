import html5lib
import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control

from bomfit.records.screens import ScreenRow
from bomfit.report.plots.population import size_figure
from bomfit.screen.false_discovery import q_values
from bomfit.screen.output.overview import Overview
from bomfit.screen.output.page import write_page
from bomfit.screen.output.tables import write_tables

MARKUP = '=1+1<script>alert("x")</script>'
CANDIDATE = ScreenRow(
    object="2040 AA1",
    status="candidate",
    finding="beyond_sunlight",
    false_alarm_probability=1e-20,
    q_value=1e-18,
    delta_chi2=100.0,
    least_acceleration=1e-10,
    diameter_m=300.0,
    arc_days=2000.0,
    simulated=True,
    folder="2040AA1",
    message=MARKUP,
)
FAILED = ScreenRow(object=MARKUP, status="failed", message=MARKUP)


@pytest.mark.parametrize("seed", range(5))
def test_q_values_are_scipys(seed):
    probabilities = np.round(np.random.default_rng(seed).random(200) ** 3, 3)  # with ties and zeros
    assert q_values(probabilities) == pytest.approx(false_discovery_control(probabilities))


def test_the_two_tables_agree_and_hold_no_formula(tmp_path):
    write_tables(tmp_path, lambda: iter([CANDIDATE, FAILED]))
    text, typed = pd.read_csv(tmp_path / "screen.csv"), pd.read_parquet(tmp_path / "screen.parquet")
    assert list(text) == list(typed) and typed.A1.dtype == float
    assert (list(typed.object), list(text.object)) == (["2040 AA1", MARKUP], ["2040 AA1", f"'{MARKUP}"])
    assert typed.q_value[0] == pytest.approx(text.q_value[0], rel=1e-12, abs=0)


@pytest.mark.parametrize("rows", [[CANDIDATE, FAILED], [FAILED]])
def test_the_page_shows_users_text_as_text(rows, tmp_path):
    write_page(tmp_path, Overview.of(rows, [MARKUP]), plots=True)
    page = html5lib.HTMLParser(strict=True, namespaceHTMLElements=False).parse(
        (tmp_path / "screen.html").read_text()
    )
    words = "".join(page.find("body").itertext())
    assert (
        len(page.findall(".//script")) == 1 and words.count(MARKUP) == 3 and len(page.findall(".//img")) == 2
    )
    assert ("SIMULATED" in words) == (CANDIDATE in rows)
    assert [link.get("href") for link in page.findall(".//a")] == ["./2040AA1/"] * (len(rows) - 1)


def test_the_width_of_the_null_ignores_detections():
    ratios = np.append(np.random.default_rng(0).normal(0.5, 2, 5000), [1e3] * 20)
    rows = (
        ScreenRow(object="", status="screened", finding="no_acceleration", A2=z, A2_sigma=1) for z in ratios
    )
    assert Overview.of(rows, []).nulls[0][2:] == pytest.approx((0.5, 2), abs=0.1)


def test_sunlights_limit_falls_as_the_size_grows():
    """A black sphere of 100 m and 2000 kg/m^3 feels 1.7e-11 au/d^2, and the limit is more generous."""
    (axes,) = size_figure([CANDIDATE], np.array([]), np.array([]), simulated=True).axes
    diameters_m, limits = next(line for line in axes.lines if "outwards" in line.get_label()).get_data()
    assert 1.7e-11 < limits[0] * diameters_m[0] / 100 == pytest.approx(limits[-1] * diameters_m[-1] / 100)
