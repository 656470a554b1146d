"""The map of a spin pole: the whole sky, and a zoom on the minimum."""

import math

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from bomfit.arrays import Floats
from bomfit.errors import InputError
from bomfit.outcome import Outcome, Raster, View
from bomfit.report.map_marks import marks_of
from bomfit.report.plot_parts import ALARM_COLOUR, FONT_PT, caption, panel, stamp, titled_figure
from bomfit.report.text import scientific
from bomfit.results import ModelResult, PoleResult

_REGION_COLOURS = ("#4a98d3", "#9ccbea", "#dcedf8")
_OUTLINE_COLOUR, _CONTOUR_COLOUR, _FRAME_COLOUR = "#2f7fc1", "#3c3c3c", "#2a9d55"
_LEVELS = (1, 4, 9, 25, *(factor * 10**power for power in range(2, 12) for factor in (1, 3)))
_MOST_LEVELS = 6
_SIDE_IN, _BOTTOM_IN = 4.4, 1.6


def map_figure(outcome: Outcome, model: str) -> Figure:
    """Raises InputError unless `model` is one of `outcome.maps`."""
    result, fit = outcome.result, outcome.result.models.get(model)
    if not fit or not (pole := fit.pole):
        raise InputError(f"There is no map of {model!r}. The maps are: {', '.join(outcome.maps) or 'none'}.")
    views, best_chi2 = outcome.maps[model], fit.chi2 or 0.0
    figure = titled_figure(result, f"spin pole under {model}", 10.5, 7.0)
    sky, zoom = (panel(figure, left_in, _BOTTOM_IN, _SIDE_IN, _SIDE_IN) for left_in in (0.75, 5.9))
    sky_raster = _closed(views.raster) if pole.raster.exact else views.sky.raster
    for axes, view, raster in ((sky, views.sky, sky_raster), (zoom, views.zoom, views.zoom.raster)):
        _frame(axes, view.raster)
        _regions(axes, view, pole)
        _contours(axes, raster, best_chi2)
        marks = [mark.draw(axes) for mark in marks_of(result, model, pole)]
        stamp(axes, result)
    sky.set(xticks=range(0, 181, 30), yticks=range(-90, 91, 30))
    _outline_zoom(sky, views.zoom.raster)
    caption(sky, "Every axis: (RA + 180°, −Dec) is the same one")
    caption(zoom, "Around the best fit", _FRAME_COLOUR)
    figure.text(0.75 / 10.5, 0.932, _summary(fit), va="top", size=10)
    figure.text(0.75 / 10.5, 0.012, _cautions(fit, pole), size=FONT_PT, color=ALARM_COLOUR)
    _legend(figure, pole, marks)
    return figure


def _closed(raster: Raster) -> Raster:
    """With the column at RA 180, which is that at RA 0 upside down."""
    dec_deg = raster.dec_deg
    chi2, c0 = (np.vstack([v, np.interp(-dec_deg, dec_deg, v[0])]) for v in (raster.chi2, raster.c0))
    return Raster(np.append(raster.ra_deg, 180), dec_deg, chi2, c0)


def _frame(axes: Axes, raster: Raster) -> None:
    axes.set(xlim=raster.ra_deg[[0, -1]], ylim=raster.dec_deg[[0, -1]])
    axes.set(xlabel="RA (deg, ICRF)", ylabel="Dec (deg)")
    axes.ticklabel_format(useOffset=False, style="plain")


def _regions(axes: Axes, view: View, pole: PoleResult) -> None:
    """The outlines go over the black: a weak detection leaves probability where the best C0 is negative."""
    grid = (view.raster.ra_deg, view.raster.dec_deg, view.credibility.T)
    levels = [region.probability for region in pole.regions]
    axes.contourf(*grid, [-1, *levels], colors=_REGION_COLOURS, zorder=1)
    axes.contour(*grid, levels, colors=_OUTLINE_COLOUR, linewidths=0.5, zorder=4)


def _contours(axes: Axes, raster: Raster, best_chi2: float) -> None:
    grid, delta_chi2, c0 = (raster.ra_deg, raster.dec_deg), raster.chi2.T - best_chi2, raster.c0.T
    if (c0 < 0).any():
        axes.contourf(*grid, c0, [2 * np.nanmin(c0), 0], colors="black", zorder=3)
    if levels := _levels(delta_chi2[c0 > 0]):
        allowed = np.ma.masked_where(~(c0 > 0), delta_chi2)
        lines = axes.contour(*grid, allowed, levels, colors=_CONTOUR_COLOUR, linewidths=0.7, zorder=2)
        lines.clabel(fmt="%g", fontsize=8, inline_spacing=2)


def _levels(delta_chi2: Floats) -> list[int]:
    """Those that the panel crosses, thinned out if there are many."""
    if not delta_chi2.size:
        return []
    crossed = [level for level in _LEVELS if delta_chi2.min() < level < delta_chi2.max()]
    return crossed[:: max(1, math.ceil(len(crossed) / _MOST_LEVELS))]


def _outline_zoom(sky: Axes, zoom: Raster) -> None:
    width, height = np.ptp(zoom.ra_deg), np.ptp(zoom.dec_deg)
    for shift, bottom in ((0, zoom.dec_deg[0]), (-180, -zoom.dec_deg[-1]), (180, -zoom.dec_deg[-1])):
        corner = (zoom.ra_deg[0] + shift, bottom)
        sky.add_artist(Rectangle(corner, width, height, fill=False, color=_FRAME_COLOUR, ls="--", zorder=4))


def _summary(fit: ModelResult) -> str:
    terms = [f"{name} = {scientific(value)}" for name, value in fit.parameters.items() if "deg" not in name]
    accelerations = ", ".join(terms).replace("C0", "C₀")
    return f"{accelerations} au/d²;  χ² = {fit.chi2:.1f} for {fit.degrees_of_freedom} degrees of freedom"


def _cautions(fit: ModelResult, pole: PoleResult) -> str:
    cautions = []
    if not fit.fits_data:
        cautions.append("POOR FIT: this model does not describe the data, so its pole means little.")
    if (level := pole.raster.approximate_above_delta_chi2) is not None:
        cautions.append(f"The contours are approximate above Δχ² = {math.floor(level)}.")
    if pole.raster.exact:
        cautions.append(f"Left contours: exact refits every {pole.raster.step_deg:g}°.")
    return "  ".join(cautions)


def _legend(figure: Figure, pole: PoleResult, marks: list[Line2D]) -> None:
    regions: list[Artist] = [
        Patch(
            facecolor=colour,
            edgecolor=_OUTLINE_COLOUR,
            linewidth=0.5,
            label=f"{100 * region.probability:g}% region: {float(f'{region.area_deg2:.2g}'):g} deg²",
        )
        for region, colour in zip(pole.regions, _REGION_COLOURS, strict=True)
    ]
    surface = [
        Line2D([], [], color=_CONTOUR_COLOUR, linewidth=0.7, label="Δχ² from the best fit"),
        Patch(color="black", label="C₀ < 0"),
    ]
    for handles, left in ((surface, 0.065), (regions, 0.27), (marks, 0.555)):
        legend = figure.legend(
            handles=handles, loc="upper left", bbox_to_anchor=(left, 0.165), frameon=False, fontsize=FONT_PT
        )
        for text in legend.get_texts():
            text.set_parse_math(False)
