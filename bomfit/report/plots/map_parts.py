"""What the maps of a pole share: their frame, their credible regions and their legend."""

import re
import textwrap

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from bomfit.records.estimate import Estimate, Interval, two_digits
from bomfit.records.outcome import MapPanel, Raster
from bomfit.records.poles import Region
from bomfit.records.results import ModelResult
from bomfit.report.plots.map_contours import contour_handles
from bomfit.report.plots.parts import ALARM_COLOUR, FONT_PT, caption, legend_at, pin_labels

_FRAME_COLOUR = "#1d8444"
_WIDEST_ZOOM_DEG = 240
_REGION_COLOURS = ("#63a9dc", "#a6d0ec", "#dcedf8")
_OUTLINE_COLOUR = "#2f7fc1"
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def typeset(text: str) -> str:
    """Text for the terminal as a figure spells it: with powers of ten, superscripts and minus signs."""
    text = re.sub(r"(?<=[\d)])e(-?)0?(\d+)", lambda m: f" × 10{(m[1] + m[2]).translate(_SUPERSCRIPTS)}", text)
    return re.sub(r"(?<![\w])-(?=\d)", "−", text).replace("^2", "²").replace("chi2", "χ²").replace("C0", "C₀")


def strength_text(symbol: str, fitted: Estimate, interval: Interval) -> str:
    """An acceleration in the quoted fit, and the posterior's 68% interval."""
    value, low, high = map(two_digits, (fitted.value, interval.low_68, interval.high_68))
    return f"{symbol} = {value} au/d² (any pole: 68% from {low} to {high})"


def draw_summary(figure: Figure, fit: ModelResult, values: str, footnote: str) -> None:
    """Write `values` and chi2 under the title, and `footnote` in red at the foot.

    A poor fit's values are left out, lest they be quoted.
    """
    width_in, height_in = figure.get_size_inches()
    chi2 = f"χ² = {fit.chi2:.1f}, {fit.degrees_of_freedom} d.o.f."
    text, colour = (typeset(values), "black") if fit.fits_data else ("POOR FIT", ALARM_COLOUR)
    text += (";  " if len(text + chi2) < 13 * (width_in - 1) else "\n") + chi2
    figure.text(0.75 / width_in, 1 - 0.42 / height_in, text, va="top", size=10, color=colour)
    footnote = textwrap.fill(typeset(footnote), round(14 * (width_in - 0.75)))
    figure.text(0.75 / width_in, 0.012, footnote, size=FONT_PT, color=ALARM_COLOUR, parse_math=False)


def is_closer(zoom: Raster) -> bool:
    """Whether a zoom on this patch shows more than the whole sky does."""
    return bool(np.ptp(zoom.ra_deg) < _WIDEST_ZOOM_DEG)


def frame_zoom(sky: Axes, zoom: Axes, patch: Raster, signed: bool) -> None:
    """Label the zoom, and outline its patch on the sky: at both ends of the axis, unless it is `signed`."""
    caption(zoom, "The 95% region", _FRAME_COLOUR)
    zoom.set_ylabel("")
    zoom.xaxis.set_major_formatter(lambda ra_deg, _: f"{round(ra_deg, 7) % 360:.9g}")
    zoom.locator_params(nbins=6)
    size = np.ptp(patch.ra_deg), np.ptp(patch.dec_deg)
    for half_turns in range(-2, 3, 1 + signed):
        left = patch.ra_deg[0] + 180 * half_turns
        corner = left, -patch.dec_deg[-1] if half_turns % 2 else patch.dec_deg[0]
        if -size[0] < left < sky.get_xlim()[1]:
            sky.add_artist(Rectangle(corner, *size, fill=False, color=_FRAME_COLOUR, ls="--", zorder=4))


def draw_frame(axes: Axes, raster: Raster) -> None:
    """Give the axes the raster's range of RA and Dec, and their labels."""
    axes.set(xlim=raster.ra_deg[[0, -1]], ylim=raster.dec_deg[[0, -1]])
    axes.set(xlabel="RA (deg, ICRF)", ylabel="Dec (deg)")
    axes.ticklabel_format(useOffset=False, style="plain")
    pin_labels(axes, 0.42)


def draw_regions(axes: Axes, view: MapPanel, regions: list[Region]) -> None:
    """Fill and outline the credible regions.

    The outlines go over the black: a weak detection leaves probability where the best C0 is negative.
    """
    grid = (view.raster.ra_deg, view.raster.dec_deg, view.credibility.T)
    levels = [region.probability for region in regions]
    axes.contourf(*grid, [-1, *levels], colors=_REGION_COLOURS, zorder=1)
    axes.contour(*grid, levels, colors=_OUTLINE_COLOUR, linewidths=0.5, zorder=4)


def region_handles(regions: list[Region], areas: bool = True) -> list[Artist]:
    """A legend's entry for each credible region."""
    return [
        Patch(
            facecolor=colour,
            edgecolor=_OUTLINE_COLOUR,
            linewidth=0.5,
            label=f"{100 * region.probability:g}% region" + f": {two_digits(region.area_deg2)} deg²" * areas,
        )
        for region, colour in zip(regions, _REGION_COLOURS, strict=True)
    ]


def draw_legend(figure: Figure, regions: list[Region], marks: list[Line2D], black: str) -> None:
    """Explain the contours, regions and markers under a map. `black` says what the black area is."""
    patches = [*region_handles(regions), Patch(color="black", label=black)]
    for handles, left_in in ((contour_handles(), 0.65), (patches, 2.35), (marks, 4.7)):
        legend_at(figure, handles, left_in, 1.3)
