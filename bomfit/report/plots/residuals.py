"""Residuals against time: a row for each model, and panels for RA, Dec and any radar."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from bomfit.core.arrays import Floats, Mask
from bomfit.records.outcome import OUTLIER, USED, Outcome, Residuals
from bomfit.records.results import ModelResult, Result
from bomfit.report.evidence_words import station_colours
from bomfit.report.plots.parts import ALARM_COLOUR
from bomfit.report.plots.sheet import Sheet, width_of
from bomfit.report.plots.time_axis import draw_time_axis, time_scale

_DOT: dict[str, Any] = {"marker": "o", "markeredgewidth": 0, "zorder": 3}
_OUTLIER: dict[str, Any] = {"marker": "x", "color": "#e5251f", "markeredgewidth": 0.8, "zorder": 4}
_LEFT_OUT: dict[str, Any] = {"marker": "o", "color": "0.55", "fillstyle": "none", "markeredgewidth": 0.6}
_CROWD = 2000
_MOST_IN_A_COLUMN = 4
_LONG_TAILS = 50
"""The largest residual over the median one, beyond which a linear scale would hide most of the points."""


class _Column(NamedTuple):
    label: str
    rows: Mask
    coordinate: int
    unit: Floats | float


class _Group(NamedTuple):
    label: str
    rows: Mask
    style: dict[str, Any]


def draw_residuals(sheet: Sheet, outcome: Outcome, models: list[str]) -> None:
    """Observed minus computed. The models that fit share one scale, so that they can be compared."""
    result, residuals = outcome.result, outcome.residuals
    # Observations outside the fitted arc have no residual.
    shown = np.any([np.isfinite(values[:, 0]) for values in residuals.by_model.values()], axis=0)
    columns, groups = _columns(residuals, shown), _groups(residuals)
    rows = [[column] for column in columns] if sheet.is_narrow else [columns]
    sheet.title(result, "observed minus computed")
    if sheet.is_narrow and len(models) > _MOST_IN_A_COLUMN:
        models = _without_poor_fits(sheet, result, models)
    drawn = []
    for model in models:
        sound = [name for name in models if result.models[name].fits_data]
        for row in rows:
            is_top, is_last = row is rows[0], model == models[-1] and row is rows[-1]
            dated = is_last or (len(rows) > 2 and not is_top)  # radar has a time axis of its own
            margins = {"above_em": 1.8 if is_top else 0.7, "below_em": 3.6 if dated else 0.4}
            panels = sheet.panels(
                result, [1] * len(row), 0.8 if sheet.is_narrow else 0.17 * sheet.width_in, **margins
            )
            for axes, column in zip(panels, row, strict=False):
                scaled = sound if model in sound else [model]
                _draw_panel(sheet, axes, residuals, column, groups, model, scaled, dated)
            if is_top and panels:
                _describe(sheet, panels[0], model, result.models[model])
            drawn += panels
            if not result.models[model].fits_data:
                for axes in panels:
                    axes.set_facecolor("#fdeeee")
    sheet.legend(_handles(drawn, groups, shown))


def _without_poor_fits(sheet: Sheet, result: Result, models: list[str]) -> list[str]:
    """Gravity and the models that fit, since all of them would be taller than a page."""
    poor = [name for name in models if name != "gravity" and not result.models[name].fits_data]
    if len(poor) == len(models):
        return models
    sheet.text(f"Not shown, as poor fits: {', '.join(poor)}." * bool(poor))
    return [name for name in models if name not in poor]


def _draw_panel(
    sheet: Sheet,
    axes: Axes,
    residuals: Residuals,
    column: _Column,
    groups: list[_Group],
    model: str,
    scaled_to: list[str],
    dated: bool,
) -> None:
    time = time_scale(residuals.table.mjd_utc[column.rows], width_of(axes), sheet.font_pt)
    draw_time_axis(axes, time, sheet.font_pt, dated or sheet.is_borrowed)
    used = column.rows & (residuals.status == USED)
    _scale(
        axes, np.array([(residuals.by_model[name] / column.unit)[used] for name in scaled_to]), column.label
    )
    values = (residuals.by_model[model] / column.unit)[column.rows, column.coordinate]
    for group in groups:
        chosen = group.rows[column.rows]
        _points(axes, time.positions[chosen], values[chosen], group, len(values) > _CROWD)


def _columns(residuals: Residuals, shown: Mask) -> list[_Column]:
    optical, radar = shown & residuals.table.is_optical, shown & ~residuals.table.is_optical
    columns = [_Column("RA cos Dec (″)", optical, 0, 1.0), _Column("Dec (″)", optical, 1, 1.0)]
    if radar.any():
        sigma = np.fmax(residuals.total_sigma[:, :1], residuals.weights.sigma[:, :1])
        columns.append(_Column("Radar (σ)", radar, 0, sigma))
    return columns


def _groups(residuals: Residuals) -> list[_Group]:
    """The stations with the most weight each get a colour."""
    used, outlier, table = residuals.status == USED, residuals.status == OUTLIER, residuals.table
    optical, colours = used & table.is_optical, station_colours(residuals)
    others = optical & ~np.isin(table.station, list(colours))
    return [
        _Group("Other stations", others, _DOT | {"color": "0.6", "zorder": 2.5}),
        *(
            _Group(f"Station {name}", optical & (table.station == name), _DOT | {"color": colour})
            for name, colour in colours.items()
        ),
        _Group("Delays", used & (table.kind == "delay"), _DOT | {"color": "black"}),
        _Group("Doppler shifts", used & (table.kind == "doppler"), _DOT | {"color": "0.5", "marker": "s"}),
        _Group("Outliers", outlier, _OUTLIER),
        _Group("Left out", ~used & ~outlier, _LEFT_OUT),
    ]


def _scale(axes: Axes, used: Floats, label: str) -> None:
    """It holds every point that was fitted, and is the same for RA and Dec."""
    sizes = np.abs(used[np.isfinite(used)])
    largest, median = (sizes.max(), np.median(sizes)) if sizes.any() else (3.0, 1.0)
    reach = 1.25 * largest
    axes.locator_params(axis="y", nbins=4)
    if largest > _LONG_TAILS * median > 0:
        linear = 10 ** np.round(np.log10(3 * median))
        axes.set_yscale("symlog", linthresh=linear)
        axes.minorticks_off()
        top = 10 ** np.floor(np.log10(2 * largest))
        axes.set_yticks([-top, -linear, linear, top])
        axes.yaxis.set_major_formatter(lambda value, _: f"{value:g}".replace("-", "−"))
        note = f"log beyond ±{linear:g}"
        axes.text(0.99, 0.02, note, transform=axes.transAxes, ha="right", size=6, color="0.3", zorder=6)
        reach = 2 * largest
    axes.set(ylim=(-reach, reach), ylabel=label)
    axes.axhline(0, color="0.3", linewidth=0.5, zorder=1)


def _points(axes: Axes, positions: Floats, values: Floats, group: _Group, crowded: bool) -> None:
    """Those off the scale become arrowheads on its edge."""
    reach = axes.get_ylim()[1]
    style = group.style | {"linestyle": "none", "markersize": 1.6 if crowded else 3, "rasterized": crowded}
    up: dict[str, Any] = style | {"marker": "^", "markersize": 3.5, "clip_on": False}
    down: dict[str, Any] = up | {"marker": "v"}
    for chosen, look in ((np.abs(values) <= reach, style), (values > reach, up), (values < -reach, down)):
        if chosen.any():
            axes.plot(positions[chosen], values[chosen].clip(-reach, reach), label=group.label, **look)


def _describe(sheet: Sheet, axes: Axes, name: str, model: ModelResult) -> None:
    text = f"{name}: χ² = {model.chi2:.1f}, rms {model.rms_arcsec:.2f}″"
    sheet.caption(
        axes, text if model.fits_data else f"{text}, POOR FIT", "black" if model.fits_data else ALARM_COLOUR
    )


def _handles(panels: list[Axes], groups: list[_Group], shown: Mask) -> list[Line2D]:
    handles = [
        Line2D([], [], linestyle="none", markersize=4, label=f"{group.label} ({count})", **group.style)
        for group in groups
        if (count := np.sum(group.rows & shown))
    ]
    if any(line.get_marker() in ("^", "v") for axes in panels for line in axes.lines):
        handles.append(Line2D([], [], linestyle="none", marker="^", color="0.3", label="Off the scale"))
    if hidden := np.sum(~shown):
        handles.append(Line2D([], [], linestyle="none", label=f"{hidden} more left out, with no residual"))
    return handles
