"""The plots of a screen: acceleration against size, and the test statistics against those of noise."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bomfit.core.arrays import Floats
from bomfit.forces.outgassing import STRONGEST_COMET_AU_DAY2
from bomfit.forces.sunlight import MOST_PER_PHI
from bomfit.pipeline.body import most_phi
from bomfit.records.screens import ScreenRow
from bomfit.report.plots.parts import ALARM_COLOUR, FONT_PT, caption, panel
from bomfit.report.text import printable

_MARKS = {
    "beyond_sunlight": ("o", "#d55e00"),
    "acceleration": ("s", "#cc79a7"),
    "sunlight": ("o", "#0072b2"),
    "doubtful": ("x", "#555555"),
}
_TERM_COLOURS = ("#0072b2", "#d55e00", "#009e73")
_MOST_NAMED = 10
_WIDEST_SIGMAS = 5.0


def size_figure(
    detections: Sequence[ScreenRow], diameters_m: Floats, limits: Floats, simulated: bool
) -> Figure:
    """The detections, the most remarkable first, over the other objects' upper limits on C0 in au/d^2."""
    figure = _figure(9.5, 5.6, simulated)
    axes = panel(figure, 0.85, 0.6, 6.3, 4.6)
    axes.set(xscale="log", yscale="log", xlabel="Diameter, m", ylabel="Acceleration at 1 au, au/d²")
    telling = limits < STRONGEST_COMET_AU_DAY2  # those of short arcs would stretch the axis by five decades
    axes.plot(
        diameters_m[telling], limits[telling], "v", ms=2.5, mew=0, color="#b5b5b5", label="upper limit on C0"
    )
    drawn = [row for row in detections if row.diameter_m and row.least_acceleration]
    for finding, (marker, colour) in _MARKS.items():
        if points := [(row.diameter_m, row.least_acceleration) for row in drawn if row.finding == finding]:
            axes.plot(*np.array(points).T, marker, ms=5, color=colour, label=finding.replace("_", " "))
    _draw_sunlight(axes, np.array([10.0, 1000.0, *diameters_m, *(row.diameter_m for row in drawn)]))
    _name_the_first(axes, [row for row in drawn if row.status == "candidate"])
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), fontsize=FONT_PT, frameon=False)
    return figure


def null_figure(ratios: Mapping[str, Floats], probabilities: Floats, simulated: bool) -> Figure:
    """`ratios` has each term's values over their sigmas. The probabilities are the verdicts'."""
    figure = _figure(9.5, 4.2, simulated)
    _draw_ratios(panel(figure, 0.75, 0.6, 3.9, 3.0), ratios)
    _draw_probabilities(panel(figure, 5.5, 0.6, 3.8, 3.0), probabilities)
    return figure


def _figure(width_in: float, height_in: float, simulated: bool) -> Figure:
    figure = Figure(figsize=(width_in, height_in))
    if simulated:
        figure.text(0.985, 0.985, "SIMULATED data", ha="right", va="top", size=13, color=ALARM_COLOUR)
    return figure


def _draw_sunlight(axes: Axes, diameters_m: Floats) -> None:
    """The most that the priors allow. Sunlight gives much less along or across the orbit than outwards."""
    ends_m = np.array([diameters_m.min() / 2, diameters_m.max() * 3])
    outwards, sideways = (
        most_phi(ends_m) * part[term] for part, term in zip(MOST_PER_PHI, ("A1", "A2"), strict=False)
    )
    axes.plot(ends_m, outwards, color="#e69f00", label="sunlight's limit, outwards")
    axes.plot(ends_m, sideways, "--", color="#e69f00", label="and for A2 or A3")
    axes.set_xlim(*ends_m)


def _name_the_first(axes: Axes, rows: list[ScreenRow]) -> None:
    """A name that would cover another is left out."""
    axes.autoscale_view()
    taken: list[Floats] = []
    for row in rows[:_MOST_NAMED]:
        point = (row.diameter_m or 0, row.least_acceleration or 0)
        place = axes.transAxes.inverted().transform(axes.transData.transform(point))
        if all((np.abs(place - other) > (0.13, 0.03)).any() for other in taken):
            axes.annotate(
                printable(row.object), point, (4, 3), "data", "offset points", size=8, parse_math=False
            )
            taken.append(place)


def _draw_ratios(axes: Axes, ratios: Mapping[str, Floats]) -> None:
    edges = np.linspace(-_WIDEST_SIGMAS, _WIDEST_SIGMAS, 31)
    for (term, values), colour in zip(ratios.items(), _TERM_COLOURS, strict=True):
        if len(values):
            density = np.histogram(values.clip(edges[0], edges[-1]), edges, density=True)[0]
            axes.stairs(density, edges, color=colour, label=term)
    x = np.linspace(edges[0], edges[-1], 200)
    axes.plot(x, np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi), "--", color="black", lw=1, label="noise")
    axes.set(xlabel="Value over sigma (the end bins hold all beyond)", ylabel="Density")
    axes.legend(fontsize=FONT_PT, frameon=False)
    caption(axes, "The three accelerations")


def _draw_probabilities(axes: Axes, probabilities: Floats) -> None:
    least = min(1e-3, 0.1 / max(len(probabilities), 1))
    levels = np.geomspace(least, 1, 300)
    counts = np.searchsorted(np.sort(probabilities), levels, side="right")
    axes.plot(levels, np.where(counts, counts, np.nan), color=_TERM_COLOURS[0], label="found")
    axes.plot(levels, levels * len(probabilities), "--", color="black", lw=1, label="noise, at most")
    axes.set(xlim=(least, 1), ylim=(0.5, 2 * max(len(probabilities), 1)), xscale="log", yscale="log")
    axes.set(xlabel="False-alarm probability", ylabel="Objects at or below it")
    axes.legend(fontsize=FONT_PT, frameon=False, loc="upper left")
    caption(axes, "The verdict's test")
