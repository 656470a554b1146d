import dataclasses
import io
import itertools
import re
import subprocess
import sys

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from msgspec.structs import replace
from PIL import Image

from bomfit.astrometry.table import ObservationTable
from bomfit.core.errors import InputError
from bomfit.records.estimate import Estimate, two_digits
from bomfit.records.outcome import OUTLIER, USED, Raster
from bomfit.records.poles import GivenPole
from bomfit.report.plots.images import (
    evidence_figure,
    figure_bytes,
    gas_or_sunlight_figure,
    map_figure,
    paper_figure,
    residuals_figure,
)
from bomfit.report.plots.maps.parts import PAPERS_METHOD
from bomfit.report.plots.maps.sky import EqualArea
from bomfit.report.plots.sheet import typeset
from bomfit.report.terminal.fit import describe
from bomfit.report.time_scale import TimeScale
from bomfit.store.writing import plot_files

FIGURES = [evidence_figure, gas_or_sunlight_figure, map_figure, residuals_figure, paper_figure]


def texts(figure):
    return "\n".join(text.get_text() for text in figure.findobj(Text))


def with_result(outcome, **changes):
    return dataclasses.replace(outcome, result=replace(outcome.result, **changes))


def with_pole(outcome, fits_data=True, **changes):
    fit = outcome.result.models["bom"]
    return with_result(
        outcome, models={"bom": replace(fit, fits_data=fits_data, pole=replace(fit.pole, **changes))}
    )


def with_zoom(outcome, raster):
    whole, zoom = outcome.maps["bom"].panels()
    changed = outcome.maps["bom"]._replace(panels=lambda: (whole, zoom._replace(raster=raster)))
    return dataclasses.replace(outcome, maps={"bom": changed})


def visible(axes, label):
    (line,) = (line for line in axes.lines if line.get_label().startswith(label))
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    return [(x, y) for x, y in line.get_xydata().tolist() if left <= x <= right and bottom <= y <= top]


def points(axes, label):
    return np.vstack([line.get_xydata() for line in axes.lines if line.get_label().startswith(label)])


def test_the_evidence_comes_first_and_each_map_has_a_png(demo_outcome):
    files = plot_files(demo_outcome)
    assert list(files) == [
        "evidence.png",
        "gas-or-sunlight.png",
        "map-bom.png",
        "map-sunlight.png",
        "residuals.png",
    ]
    assert all(content.startswith(b"\x89PNG") for content in files.values())


def test_plots_leave_pyplot_alone():
    code = "import sys, bomfit.report.plots.images; sys.exit('matplotlib.pyplot' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize("draw", FIGURES)
def test_simulated_is_on_every_panel_of_simulated_data_only(demo_outcome, draw):
    assert all("SIMULATED" in texts(axes) for axes in draw(demo_outcome).axes)
    assert "SIMULATED" not in texts(draw(with_result(demo_outcome, simulated=False)))


def test_users_text_is_not_mathtext(demo_outcome):
    broken = r"$\nonsense{$"
    outcome = with_result(
        demo_outcome, object=broken, paper=replace(demo_outcome.result.paper, source=broken)
    )
    for figure in (map_figure(outcome, "bom"), residuals_figure(outcome)):
        assert broken in texts(figure)
        assert figure_bytes(figure, "pdf").startswith(b"%PDF")


def test_the_sky_is_black_where_c0_is_negative(demo_outcome):
    canvas = FigureCanvasAgg(map_figure(demo_outcome, "bom"))
    canvas.draw()
    image = np.asarray(canvas.buffer_rgba())[::-1, :, :3]
    raster = demo_outcome.maps["bom"].raster
    nodes = np.stack(np.meshgrid(raster.ra_deg, raster.dec_deg, indexing="ij"), axis=-1).reshape(-1, 2)
    x, y = canvas.figure.axes[0].transData.transform(nodes).astype(int).T
    black, negative = image[y, x].max(axis=1) < 20, raster.c0.ravel() < 0
    assert 0.1 < negative.mean() < 0.9
    assert (black == negative).mean() > 0.95  # the rest is under the frame, the labels and the markers


def test_contours_and_labels_of_a_known_bowl(demo_outcome):
    axis = np.linspace(-7, 7, 121)
    chi2 = demo_outcome.result.models["bom"].chi2 + axis[:, None] ** 2 + (axis / 0.5) ** 2
    zoom = map_figure(with_zoom(demo_outcome, Raster(axis + 10, axis - 40, chi2, chi2)), "bom").axes[1]
    (contours,) = (c for c in zoom.collections if 9 in getattr(c, "levels", ()))
    for level, path in zip(contours.levels, contours.get_paths(), strict=True):
        x, y = (path.vertices - (10, -40)).T
        np.testing.assert_allclose(x**2 + (y / 0.5) ** 2, level, atol=0.02)
    labels = [text for text in zoom.texts if text.get_text().isdigit()]
    assert {"1", "9", "25"} <= {label.get_text() for label in labels}
    for label in labels:
        x, y = 14 * np.array(label.get_position()) - 7
        assert x**2 + (y / 0.5) ** 2 == pytest.approx(int(label.get_text()), abs=0.02)


def test_the_map_marks_each_pole_and_gives_each_area(demo_outcome):
    figure = map_figure(demo_outcome, "bom")
    pole = demo_outcome.result.models["bom"].pole
    best = (pole.minima[0].ra_deg, pole.minima[0].dec_deg)
    for axes in figure.axes:
        assert visible(axes, "Best fit") == [pytest.approx(best)]
    assert visible(figure.axes[0], "Truth") == [(84, 24)]
    assert not any(line.get_label().startswith("Taylor") for line in figure.axes[0].lines)
    assert "Taylor" not in texts(figure).replace(PAPERS_METHOD, "")
    as_if_real = dataclasses.replace(demo_outcome, result=replace(demo_outcome.result, simulated=False))
    assert visible(map_figure(as_if_real, "bom").axes[0], "Taylor") == [(84, 24)]
    area = float(texts(figure).partition("95% region: ")[2].split()[0])
    assert area == pytest.approx(pole.regions[1].area_deg2, rel=0.05)


def test_markers_wrap_to_the_other_end_of_the_axis(demo_outcome):
    given = GivenPole(
        ra_deg=350, dec_deg=20, c0=Estimate(1e-10, 1e-11), chi2=30, delta_chi2=5, credibility=0.9
    )
    raster = demo_outcome.maps["bom"].panels()[1].raster
    raster = raster._replace(ra_deg=np.linspace(-30, 30, 121), dec_deg=np.linspace(-30, 30, 121))
    sky, zoom = map_figure(with_zoom(with_pole(demo_outcome, given_pole=given), raster), "bom").axes
    assert visible(sky, "Given pole") == [(170, -20)]
    assert visible(zoom, "Given pole") == [(-10, 20)]


def test_the_map_says_what_is_wrong_with_it(demo_outcome):
    pole = demo_outcome.result.models["bom"].pole
    sound = with_pole(demo_outcome, raster=replace(pole.raster, approximate_above_delta_chi2=None))
    doubtful = {
        "POOR FIT": with_pole(sound, fits_data=False),
        "approximate above Δχ² = 36": with_pole(
            sound, raster=replace(pole.raster, approximate_above_delta_chi2=36.7)
        ),
        "No detection": with_pole(
            sound, significance=replace(pole.significance, false_alarm_probability=0.3)
        ),
        "by the fast method": with_pole(sound, raster=replace(pole.raster, exact=True)),
    }
    unmarked = texts(map_figure(sound, "bom"))
    for words, outcome in doubtful.items():
        assert words in texts(map_figure(outcome, "bom"))
        assert words not in unmarked


def test_a_model_without_a_map_is_refused(demo_outcome):
    with pytest.raises(InputError, match="The maps are: bom"):
        map_figure(demo_outcome, "gravity")


def test_residuals_are_drawn_by_status_and_radar_in_sigmas(demo_outcome):
    residuals = demo_outcome.residuals
    rows, status = list(residuals.table.rows), np.full(len(residuals.table), USED, dtype="U20")
    values, sigma = residuals.by_model["bom"].copy(), residuals.total_sigma.copy()
    status[:3], values[:3] = (
        (OUTLIER, "duplicate", "before 2010"),
        [(500, 0.25), (0.125, 0), (np.nan, np.nan)],
    )
    rows[3], values[3], sigma[3] = dataclasses.replace(rows[3], kind="delay"), (30, np.nan), (20, np.nan)
    changed = dataclasses.replace(
        residuals, table=ObservationTable(rows), status=status, total_sigma=sigma, by_model={"bom": values}
    )
    figure = residuals_figure(dataclasses.replace(demo_outcome, residuals=changed))
    ra, dec, radar = figure.axes
    for axes, fitted in zip((ra, dec), values[4:].T, strict=True):
        assert sorted(points(axes, ("Station", "Other stations"))[:, 1]) == sorted(fitted)
    assert len({line.get_color() for line in ra.lines if line.get_label().startswith("Station")}) > 1
    assert points(ra, "Outliers")[:, 1] == ra.get_ylim()[1] < 500
    assert points(dec, "Outliers")[:, 1] == 0.25
    assert points(ra, "Left out")[:, 1] == 0.125
    assert points(radar, "Delays")[:, 1] == 1.5
    assert "Off the scale" in texts(figure)
    assert "1 more left out" in texts(figure)


def test_two_short_arcs_each_fill_half_the_time_axis():
    first, second = TimeScale(np.array([55500, 55507, 59500, 59507.0]), 6).positions.reshape(2, 2)
    assert 0 < first[0] < first[1] < 1 < second[0] < second[1] < 2
    assert min(np.ptp(first), np.ptp(second)) > 0.8


def test_many_apparitions_get_an_axis_of_years():
    positions = TimeScale(51544.5 + 365.25 * np.arange(30), 6).positions
    np.testing.assert_allclose(positions, 2000 + np.arange(30))


@pytest.mark.parametrize("width", [3.4, 7.1])
@pytest.mark.parametrize("draw", FIGURES)
def test_at_a_journals_width_the_type_is_legible_and_nothing_overprints(demo_outcome, draw, width):
    FigureCanvasAgg(figure := draw(demo_outcome, width=width)).draw()
    assert figure.get_figwidth() == width and figure.get_figheight() < 10
    assert min(text.get_size() for text in figure.findobj(Text) if text.get_text()) >= 6
    boxes = [part.get_tightbbox() for part in (*figure.axes, *figure.legends, *figure.texts)]
    boxes = [box for box in boxes if box and box.width > 0]
    assert not any(axes.get_legend() for axes in figure.axes)
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())


@pytest.mark.parametrize("draw", FIGURES)
def test_a_figure_is_drawn_on_the_callers_axes_and_nowhere_else(demo_outcome, draw):
    figure = Figure()
    ours, theirs = figure.subplots(1, 2)
    assert draw(demo_outcome, ax=ours) is figure
    assert ours.lines and "SIMULATED" in texts(ours) and not theirs.lines
    assert figure.axes == [ours, theirs] and not figure.texts and not figure.legends


@pytest.mark.parametrize("span_deg", [180, 360])
def test_the_projection_keeps_areas(span_deg):
    places = np.random.default_rng(0).uniform([1, -85], [span_deg - 1, 85], (50, 2))
    project = EqualArea(span_deg).transform
    jacobians = np.stack([project(places + step) - project(places - step) for step in 1e-4 * np.eye(2)], 1)
    scales = np.linalg.det(jacobians) / np.cos(np.radians(places[:, 1]))
    np.testing.assert_allclose(scales, scales[0], rtol=1e-6)


def test_the_evidence_has_each_nightly_mean_and_each_models_curve(demo_outcome):
    (axes,), means = evidence_figure(demo_outcome).axes, demo_outcome.evidence().signal.means
    assert points(axes, "Nightly mean")[:, 1].tolist() == [mean.value for mean in means]
    curve = points(axes, "bom")[:, 1]
    assert curve[np.isfinite(curve)].tolist() == [mean.models["bom"] for mean in means]


def test_figure_2_has_the_papers_cross_and_nothing_of_ours(demo_outcome):
    figure = paper_figure(demo_outcome)
    (axes,), best = figure.axes, demo_outcome.result.models["bom"].pole.minima[0]
    assert [line.get_xydata().tolist() for line in axes.lines] == [[[best.ra_deg, best.dec_deg]]]
    assert (axes.get_xlim(), axes.get_ylim()) == ((0, 180), (-90, 90))
    assert not figure.legends and not figure.texts


def test_the_map_quotes_the_range_that_the_terminal_does_but_none_for_a_poor_fit(demo_outcome):
    ends = re.search(r"  C0 +\S+ \(68% from (\S+) to (\S+)\)", describe(demo_outcome.result)).groups()
    quoted = two_digits(demo_outcome.result.models["bom"].parameters["C0"].value), *ends
    words = "C₀ = {} au/d² (any pole: 68% from {} to {})".format(*map(typeset, quoted))
    assert words in texts(map_figure(demo_outcome, "bom")).replace("\n", " ")
    poor = texts(map_figure(with_pole(demo_outcome, fits_data=False), "bom"))
    assert "C₀ =" not in poor and "±" not in poor


def test_gas_or_sunlight_does_not_pass_an_upper_limit_off_as_a_measurement(demo_outcome):
    verdict = demo_outcome.result.verdict
    assert "Gas: C₀ < " in texts(gas_or_sunlight_figure(demo_outcome))
    decided = replace(verdict, finding="beyond_sunlight", log10_odds_beyond_sunlight=5)
    assert "Gas: C₀ = " in texts(gas_or_sunlight_figure(with_result(demo_outcome, verdict=decided)))
    demo_outcome = with_result(demo_outcome, verdict=replace(verdict, posterior=None))
    assert "NOT DETECTED" not in texts(gas_or_sunlight_figure(demo_outcome))
    models = demo_outcome.result.models
    pole = models["bom"].pole
    unseen = replace(pole, significance=replace(pole.significance, shared_false_alarm_probability=0.5))
    outcome = with_result(demo_outcome, models=models | {"bom": replace(models["bom"], pole=unseen)})
    words = texts(gas_or_sunlight_figure(outcome))
    assert "Pole NOT DETECTED" in words and "What bom allows" in words and "What bom needs" not in words


def test_typesetting_leaves_dates_alone():
    text = "A3 = (-1.6 ± 0.2)e-11 au/d^2 on 2011-05-30"
    assert typeset(text) == "A3 = (−1.6 ± 0.2) × 10⁻¹¹ au/d² on 2011-05-30"


def test_a_zoom_as_wide_as_the_sky_is_left_out(demo_outcome):
    raster = demo_outcome.maps["bom"].panels()[1].raster._replace(ra_deg=np.linspace(-100, 250, 121))
    assert len(map_figure(with_zoom(demo_outcome, raster), "bom").axes) == 1


def test_a_plot_file_has_the_pixels_that_matplotlib_would_save(demo_outcome):
    files = plot_files(demo_outcome)["residuals.png"], figure_bytes(residuals_figure(demo_outcome))
    np.testing.assert_array_equal(*(Image.open(io.BytesIO(file)).convert("RGB") for file in files))
