"""The evidence: what the orbit under gravity alone leaves, and what each model makes of that."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from bomfit.core.arrays import Floats
from bomfit.records.evidence import Mean, Signal
from bomfit.records.results import Result
from bomfit.report.evidence_words import curve_styles, evidence_heading, evidence_key
from bomfit.report.plots.parts import ALARM_COLOUR
from bomfit.report.plots.sheet import Sheet, typeset, width_of
from bomfit.report.plots.time_axis import draw_time_axis, time_scale
from bomfit.report.time_scale import TimeScale

_CROWD = 60


def draw_evidence(sheet: Sheet, result: Result, signal: Signal) -> None:
    """The nightly means with their errors, each model's curve, and the weak points."""
    sheet.title(result, typeset(evidence_heading(result)))
    (axes,) = sheet.panels(result, [1], max(0.36 * sheet.width_in, 1.9))
    scale = time_scale(np.array([mean.mjd_utc for mean in signal.means]), width_of(axes), sheet.font_pt)
    draw_time_axis(axes, scale, sheet.font_pt)
    axes.set_ylabel(f"O − C {signal.direction} ({signal.unit})")
    axes.set_ylim(signal.limits)
    axes.locator_params(axis="y", nbins=5)
    gravity = axes.plot(scale.limits, [0, 0], color="0.35", linewidth=0.8, label="gravity alone", zorder=1)
    curves = [
        _curve(axes, scale, [mean.models[name] for mean in signal.means], number, *style)
        for number, (name, style) in enumerate(curve_styles(result, signal).items())
    ]
    sheet.legend([*gravity, *curves, *_points(axes, scale.positions, signal.means)])
    sheet.text(evidence_key(signal), "0.3")


def _curve(axes: Axes, scale: TimeScale, values: list[float], number: int, label: str, colour: str) -> Line2D:
    """Later curves are thinner, so that those which agree can all be seen. No curve crosses a cut."""
    x, y = scale.positions, np.array(values)
    if scale.arcs:
        repeats = 1 + (np.bincount(scale.numbers)[scale.numbers] == 1)  # a lone night gets a short dash
        x, y, arc = (np.repeat(column, repeats) for column in (x, y, scale.numbers))
        x[np.repeat(repeats, repeats) == 2] += np.resize([-0.2, 0.2], 2 * np.sum(repeats == 2))
        x, y = (np.insert(column, np.flatnonzero(np.diff(arc)) + 1, np.nan) for column in (x, y))
    style: dict[str, Any] = {"linewidth": max(2.6 - 0.8 * number, 0.9), "color": colour, "label": label}
    return axes.plot(x, y, linestyle="--" if "POOR" in label else "-", zorder=2, **style)[0]


def _points(axes: Axes, x: Floats, means: list[Mean]) -> list[Artist]:
    values, sigma = np.array([(mean.value, mean.sigma) for mean in means]).T
    crowded = len(means) > _CROWD
    bars: dict[str, Any] = {"color": "black", "solid_capstyle": "butt", "zorder": 3}
    shared = np.array([mean.sigma_shared for mean in means], float)
    for size, width, alpha in ((shared, 0.5, 0.6), (sigma, 1.2, 0.9)):
        ends = np.column_stack([values - size, values + size, np.nan * size]).ravel()
        axes.plot(np.repeat(x, 3), ends, linewidth=width, alpha=alpha / (1 + 1.5 * crowded), **bars)
    dots: dict[str, Any] = {"markersize": 2.2 if crowded else 3.5, "markeredgewidth": 0, "zorder": 4}
    handles: list[Artist] = [*axes.plot(x, values, "ko", label="Nightly mean", **dots)]
    low, high = axes.get_ylim()
    for beyond, edge, marker in ((values > high, high, "^"), (values < low, low, "v")):
        if beyond.any():
            axes.plot(
                x[beyond], np.full(beyond.sum(), edge), marker, color="0.5", markersize=3, clip_on=False
            )
    for name in dict.fromkeys(mean.weak_point for mean in means if mean.weak_point):
        own = np.array([mean.weak_point == name for mean in means])
        ring: dict[str, Any] = {"color": ALARM_COLOUR, "fillstyle": "none", "markersize": 10, "zorder": 5}
        marker = "osD^"[(len(handles) - 1) % 4]
        handles += axes.plot(x[own], values[own], marker, label=f"Weak point: the {name}", **ring)
    return handles
