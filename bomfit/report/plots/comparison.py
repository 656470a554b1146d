"""Gas or sunlight: the pole under each, and the push that gas would need beside that which sunlight gives."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.markers import TICKDOWN
from matplotlib.ticker import NullLocator

from bomfit.core.errors import InputError
from bomfit.forces.sunlight import shape_factors
from bomfit.records.outcome import MapPanel, Outcome
from bomfit.records.poles import Region
from bomfit.records.results import Result
from bomfit.records.tabular.of_result import remark_on
from bomfit.report.plots.map_marks import Mark, marks_of, signed_marks_of
from bomfit.report.plots.map_parts import draw_frame, draw_regions, region_handles, typeset
from bomfit.report.plots.parts import (
    ALARM_COLOUR,
    FONT_PT,
    caption,
    legend_at,
    panel,
    pin_labels,
    stamp,
    titled_figure,
)

_GAS_COLOUR, _SUN_COLOUR = "#6a4c93", "#f2a900"
_WIDTH_IN, _HEIGHT_IN = 12.4, 9.1
_MAPS_BOTTOM_IN, _MAPS_HEIGHT_IN = 4.25, 3.55


def gas_or_sunlight_figure(outcome: Outcome) -> Figure:
    """The verdict, both pole maps, and the C0 that gas would need against that which sunlight gives.

    Raises InputError unless a model with `bom` and the model `sunlight` both converged.
    """
    result, (gas, sun) = outcome.result, outcome.result.gas_and_sunlight or ("", "")
    if not (gas and (pole := result.models[gas].pole) and (sunlight := result.models[sun].sunlight)):
        raise InputError("This figure needs a model with bom and the model sunlight, and both must converge.")
    figure = titled_figure(result, "gas or sunlight?", _WIDTH_IN, _HEIGHT_IN)
    if verdict := result.verdict:
        text = textwrap.fill(typeset(f"{verdict.heading}. {verdict.text}"), 150)
        figure.text(0.75 / _WIDTH_IN, 1 - 0.45 / _HEIGHT_IN, text, va="top", size=10, parse_math=False)
    left, right = (
        panel(figure, left_in, _MAPS_BOTTOM_IN, width_in, _MAPS_HEIGHT_IN)
        for left_in, width_in in ((0.75, 3.55), (5.05, 7.1))
    )
    for axes, left_in, name, title, regions, marks in (
        (left, 0.65, gas, f"Axis if gas ({gas})", pole.regions, list(marks_of(result, gas, pole))),
        (
            right,
            4.95,
            sun,
            "North pole if sunlight",
            sunlight.regions,
            signed_marks_of(result, sun, sunlight),
        ),
    ):
        handles = _draw_sky(axes, outcome.maps[name].panels()[0], regions, marks)
        _describe(axes, title, result, name)
        legend_at(figure, handles, left_in, _MAPS_BOTTOM_IN - 0.5)
        stamp(axes, result)
    legend_at(figure, region_handles(sunlight.regions, areas=False), 10.75, _MAPS_BOTTOM_IN - 0.5)
    _draw_strengths(panel(figure, 0.75, 0.9, 11.4, 1.6), outcome, gas)
    return figure


def _draw_sky(axes: Axes, whole: MapPanel, regions: list[Region], marks: list[Mark]) -> list[Line2D]:
    draw_frame(axes, whole.raster)
    draw_regions(axes, whole, regions)
    axes.set(xticks=range(0, round(whole.raster.ra_deg[-1]) + 1, 60), yticks=range(-90, 91, 30))
    return [mark.draw(axes) for mark in marks]


def _describe(axes: Axes, title: str, result: Result, model: str) -> None:
    """A poor fit's reason is given, since that of sunlight can have the lowest chi2 of all."""
    fit, remark = result.models[model], remark_on(result, model)
    text = f"{title}: χ² = {fit.chi2:.1f}"
    if not remark:
        caption(axes, text)
        return
    cause = "noise could gain as much" if fit.fits_data else fit.poor_fit_reason
    reason = f"{remark[0].upper()}{remark[1:]}: {cause or 'its pole means little'}."
    letters = round(axes.get_position().width * _WIDTH_IN * 16)
    caption(axes, text if fit.fits_data else f"{text}, {remark}", ALARM_COLOUR)
    axes.annotate(
        textwrap.fill(typeset(reason), letters - 12),
        (0, 0),
        (5, 5),
        "axes fraction",
        "offset points",
        size=FONT_PT,
        color=ALARM_COLOUR,
        bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.7, "pad": 1.5},
        parse_math=False,
        zorder=5,
    )


def _draw_strengths(axes: Axes, outcome: Outcome, gas: str) -> None:
    """Sunlight has a term of just the form of outgassing, so the two differ only in how large C0 can be."""
    result, c0 = outcome.result, outcome.maps[gas].strengths
    c0 = c0[c0 > 0]
    least, most = np.quantile(c0, [0.002, 0.998])
    edges = np.geomspace(0.8 * least, 1.25 * most, 31)
    shares, remark = np.histogram(c0, edges)[0] / len(c0), remark_on(result, gas)
    # On a logarithmic axis, a mere upper limit has a peak too.
    verb = "allows" if remark and result.models[gas].fits_data else "needs"
    label = f"What {gas} {verb}" + f" ({remark})" * bool(remark)
    axes.stairs(shares, edges, fill=not remark, color=_GAS_COLOUR, label=label, zorder=3)
    if (body := result.body) and (phi := body.phi):
        per_phi = 4 / 9 * float(shape_factors(body.axis_ratio.typical)[1])
        low, high = per_phi * phi.low, per_phi * phi.high
        axes.axvspan(low, high, color=_SUN_COLOUR, alpha=0.3, label="What sunlight can give")
        axes.axvline(per_phi * phi.typical, color=_SUN_COLOUR, zorder=4, label="Sunlight on a typical body")
    if result.verdict and (needed := result.verdict.outgassing):
        label = "The least that any outgassing needs"
        axes.axvline(needed.least_c0, color="black", linestyle="--", zorder=4, label=label)
    axes.set(xscale="log", xlabel="C₀ (au/d²)", ylabel="Probability in each bin")
    axes.locator_params(axis="y", nbins=4, steps=[1, 2, 5, 10])
    pin_labels(axes, 0.48)
    axes.xaxis.set_major_formatter(lambda value, _: typeset(f"{value:.0e}").removeprefix("1 × "))
    _mark_decades(axes)
    caption(axes, "The push along the spin axis")
    legend_at(axes.figure, axes.get_legend_handles_labels()[0], 0.65, 0.38, columns=4)
    stamp(axes, result)


def _mark_decades(axes: Axes) -> None:
    """The minor ticks as one line of markers: matplotlib takes milliseconds to make each of its own."""
    low, high = axes.get_xlim()
    decades = 10 ** np.arange(np.floor(np.log10(low)), np.log10(high))
    ticks = np.outer(decades, np.arange(2, 10)).ravel()
    ticks = ticks[(low < ticks) & (ticks < high)]
    axes.xaxis.set_minor_locator(NullLocator())
    style: dict = {"linestyle": "none", "marker": TICKDOWN, "markersize": 2, "markeredgewidth": 0.6}
    line = Line2D(
        ticks, 0 * ticks, color="black", transform=axes.get_xaxis_transform(), clip_on=False, **style
    )
    axes.add_artist(line)
