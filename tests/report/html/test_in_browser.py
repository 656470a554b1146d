"""The pages in real Chromium."""

import dataclasses
import re
import shlex

import pytest
from click.testing import CliRunner
from msgspec.structs import replace
from playwright.sync_api import expect

import bomfit
from bomfit.astrometry.table import ObservationTable
from bomfit.cli import main
from bomfit.records.verdict import probability_text
from bomfit.store.writing import store_fit

HOSTILE = "</script><script>alert(1)</script><img src=x onerror=alert(2)>"
# Where the first chart draws one observation, in the window's pixels.
PLACE_OF = """(point) => {
    const {plot, used} = charts[0];
    const view = Bokeh.index.find_one(plot);
    view.el.scrollIntoView();
    const {x, y, point: points} = used.data_source.data;
    const [box, index] = [view.el.getBoundingClientRect(), points.indexOf(point)];
    return [box.left + view.frame.x_scale.compute(x[index]), box.top + view.frame.y_scale.compute(y[index])];
}"""


@pytest.fixture(scope="module")
def folder(demo_outcome, tmp_path_factory):
    store_fit(folder := tmp_path_factory.mktemp("page") / "2010VL65", demo_outcome, True)
    return folder


def with_charts(page):
    page.wait_for_selector("#charts.ready")
    return page


def test_the_page_has_the_verdict_and_says_simulated(opened, folder, demo_outcome):
    page = with_charts(opened(folder / "fit.html"))
    expect(page.locator(".verdict")).to_have_text(demo_outcome.result.verdict.text)
    expect(page.locator(".banner")).to_contain_text("SIMULATED")
    assert page.evaluate("[...document.images].every((image) => image.naturalWidth > 500)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 1280


def test_pointing_at_an_observation_reads_it_and_a_click_chooses_its_night(opened, folder, demo_outcome):
    page, table = with_charts(opened(folder / "fit.html")), demo_outcome.residuals.to_pandas()
    row = table.iloc[point := int(table.gravity_residual_ra_arcsec.idxmax())]
    page.mouse.move(*(place := page.evaluate(PLACE_OF, point)), steps=3)
    tooltip = page.locator(".bk-tooltip-content").first
    for words in (
        row.station,
        f"{row.time_utc.round('s'):%Y-%m-%d %H:%M:%S}",
        f"{row.gravity_residual_ra_arcsec:.3f}″",
    ):
        expect(tooltip).to_contain_text(words)
    expect(tooltip).to_contain_text(re.compile(rf"Sigma:?\s*{row.total_sigma_ra_arcsec:.3f}″.*Share", re.S))
    page.mouse.click(*place)
    expect(page.locator("#chosen")).to_contain_text(f"--exclude {row.station}@{row.time_utc:%Y-%m-%d}")


def test_dragging_zooms_both_charts(opened, folder):
    page = with_charts(opened(folder / "fit.html"))
    span = "charts[1].plot.x_range.end - charts[1].plot.x_range.start"
    whole, (x, y) = page.evaluate(span), page.evaluate(PLACE_OF, 0)
    page.mouse.move(x - 10, y - 10)
    page.mouse.down()
    page.mouse.move(x + 150, y + 10, steps=5)
    page.mouse.up()
    page.wait_for_function(f"() => {span} < {whole / 4}")


def test_the_filter_leaves_one_station(opened, folder, demo_outcome):
    page, stations = with_charts(opened(folder / "fit.html")), demo_outcome.residuals.table.station.tolist()
    page.select_option("#station", stations[0])
    expect(page.locator("#shown")).to_have_text(f"{stations.count(stations[0])} of {len(stations)} shown")
    assert set(page.evaluate("charts[0].used.data_source.data.station")) == {stations[0]} != set(stations)
    expect(page.locator("#chosen")).to_contain_text(f"--exclude {stations[0]} ")


def test_the_command_for_a_chosen_night_fits_without_it(opened, folder, demo_outcome, tmp_path, monkeypatch):
    page = with_charts(opened(folder / "fit.html"))
    page.select_option("#night", index=1)
    night = min((group for group in demo_outcome.evidence().without if group.kind == "night"), key=first_row)
    expect(page.locator("#chosen")).to_contain_text(probability_text(night.false_alarm_probability))
    words = shlex.split(page.inner_text("#chosen .command"))
    monkeypatch.chdir(tmp_path)
    run = CliRunner(catch_exceptions=False).invoke(main, [*words[1:], "--models=gravity", "--no-plots"])
    assert run.exit_code == 0, run.output
    status = bomfit.load(tmp_path / words[-1] / "2010VL65").residuals.status
    assert [row for row, word in enumerate(status) if "rule" in word] == night.rows


def first_row(group):
    return group.rows[0]


def test_an_object_or_a_station_named_script_stays_text(opened, demo_outcome, tmp_path):
    residuals, details = demo_outcome.residuals, demo_outcome.evidence()
    rows = [dataclasses.replace(row, station=HOSTILE) for row in residuals.table.rows]
    without = [replace(group, label=HOSTILE, exclude=HOSTILE) for group in details.without]
    hostile = dataclasses.replace(
        demo_outcome,
        result=replace(demo_outcome.result, object=HOSTILE, warnings=[HOSTILE]),
        residuals=dataclasses.replace(residuals, table=ObservationTable(rows)),
        evidence=lambda: replace(details, without=without),
    )
    store_fit(tmp_path / "hostile", hostile, True)
    page = with_charts(opened(tmp_path / "hostile/fit.html"))
    page.select_option("#station", HOSTILE)
    page.mouse.move(*page.evaluate(PLACE_OF, 0), steps=3)
    for place in ("h1", "#warnings", "#stations", "#chosen", ".bk-tooltip-content"):
        expect(page.locator(place).first).to_contain_text(HOSTILE)


def test_the_report_of_many_objects_links_to_the_page(opened, folder):
    assert CliRunner().invoke(main, ["table", str(folder.parent)]).exit_code == 0
    link = opened(folder.parent / "report.html").locator('a[href$="fit.html"]').first
    assert link.evaluate("(link) => link.href") == (folder / "fit.html").as_uri()


def test_a_screen_links_to_its_candidate_and_loses_no_column(opened, simulated_data, tmp_path):
    folders = [str(simulated_data / name) for name in ("2016NJ33", "2005VL1")]
    (config := tmp_path / "quick.toml").write_text('models = ["gravity"]\nadd_sunlight = false\n')
    run = CliRunner().invoke(
        main, ["screen", *folders, f"--config={config}", f"--out={tmp_path}", "--workers=1"]
    )
    assert run.exit_code == 0, run.output
    page = opened(tmp_path / "screen.html")
    assert (tmp_path / page.locator('a[href$="fit.html"]').first.get_attribute("href")).is_file()
    hidden = "[...document.querySelectorAll('table')].map((t) => t.scrollWidth - t.parentElement.clientWidth)"
    assert max(page.evaluate(hidden)) <= 0
