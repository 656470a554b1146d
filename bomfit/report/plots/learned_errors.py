"""What was learned: each large station's offset and scatter through the years, beside the fixed table's."""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from bomfit.astrometry.error_model.learned_table import ANY, NIGHT, OBJECT, POSITION, LearnedTable
from bomfit.core.arrays import Floats
from bomfit.report.plots.parts import ALARM_COLOUR, caption, legend_at, panel

_MOST_STATIONS = 6
_FIRST_YEAR = 1994  # the earlier eras are decades long, and would leave no room for the rest
_ROW_IN, _TOP_IN, _BOTTOM_IN, _PANEL_IN = 1.45, 1.5, 0.15, 4.1
_AXES = {"RA": "#0072b2", "Dec": "#d55e00"}
_SCATTERS = {POSITION: ("a position", "#222222"), NIGHT: ("a night", "#009e73")}
_BAND_COLOUR = "#e3e3e3"


class _Era(NamedTuple):
    """A station's rows in some years, one for each star catalogue."""

    years: tuple[int, int]
    """The beginning and the end."""
    rows: list[int]
    shares: Floats
    """Of the era's positions."""


def stations_figure(table: LearnedTable, fixed: LearnedTable) -> Figure:
    """`fixed` has the fixed table's errors in the same rows. An era's star catalogues are averaged."""
    stations = _largest_stations(table)
    height_in = _TOP_IN + _BOTTOM_IN + _ROW_IN * len(stations)
    figure = Figure(figsize=(10, height_in))
    top = 1 - 0.12 / height_in
    figure.text(0.075, top, f"Errors learned from {table.objects[0]:,} objects", va="top", size=13)
    if table.simulated:
        figure.text(0.985, top, "SIMULATED data", ha="right", va="top", size=13, color=ALARM_COLOUR)
    years = [year for eras in stations.values() for era in eras for year in era.years]
    for place, (station, eras) in enumerate(stations.items(), start=1):
        bottom_in = height_in - _TOP_IN - _ROW_IN * place + 0.3
        left, right = (panel(figure, left_in, bottom_in, _PANEL_IN, _ROW_IN - 0.55) for left_in in (0.8, 5.7))
        _draw_offsets(left, eras, table, fixed)
        _draw_scatters(right, eras, table, fixed)
        for axes, subject in ((left, "offset"), (right, "scatter")):
            axes.set(xlim=(min(years), max(years)), ylabel="arcsec")
            axes.xaxis.set_major_locator(MaxNLocator(7, integer=True))
            caption(axes, f"{station}: {subject}")
    _add_legends(figure, height_in - 0.45)
    return figure


def _largest_stations(table: LearnedTable) -> dict[str, list[_Era]]:
    rows = [row for row, group in enumerate(table.groups) if group.station != ANY]
    rows = [row for row in rows if table.groups[row].first_year >= _FIRST_YEAR] or rows
    positions: Counter[str] = Counter()
    eras: defaultdict[str, defaultdict[tuple[int, int], list[int]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        group = table.groups[row]
        positions[group.station] += int(table.positions[row])
        eras[group.station][group.first_year, group.last_year + 1].append(row)
    return {
        station: [
            _Era(years, own, table.positions[own] / table.positions[own].sum())
            for years, own in eras[station].items()
        ]
        for station, _ in positions.most_common(_MOST_STATIONS)
    }


def _draw_offsets(axes: Axes, eras: list[_Era], table: LearnedTable, fixed: LearnedTable) -> None:
    axes.axhline(0, color="#888888", lw=0.6)
    sigmas = np.sqrt(table.with_rows_above(table.offset_sigma**2))
    allowed = np.sqrt(table.with_rows_above(fixed.scatter[:, OBJECT, 0] ** 2))
    for years, rows, shares in eras:
        axes.fill_between(years, -shares @ allowed[rows], shares @ allowed[rows], color=_BAND_COLOUR, lw=0)
        for axis, colour in enumerate(_AXES.values()):
            offset, middle = shares @ table.offset[rows, axis], np.mean(years) + 0.5 * axis - 0.25
            axes.plot(years, [offset] * 2, color=colour)
            axes.errorbar(middle, offset, shares @ sigmas[rows, axis], color=colour, lw=0.8)


def _draw_scatters(axes: Axes, eras: list[_Era], table: LearnedTable, fixed: LearnedTable) -> None:
    for years, rows, shares in eras:
        for kind, (_, colour) in _SCATTERS.items():
            for source, style in ((table, "-"), (fixed, ":")):
                sigma = np.sqrt(shares @ np.mean(source.scatter[rows, kind] ** 2, axis=1))
                axes.plot(years, [sigma] * 2, style, color=colour)
    axes.set_ylim(0, 1.1 * axes.dataLim.ymax)


def _add_legends(figure: Figure, top_in: float) -> None:
    offsets = [Line2D([], [], color=colour, label=f"{name}, ± 1 sigma") for name, colour in _AXES.items()]
    band = Patch(color=_BAND_COLOUR, label="The fixed table: 0 ± 1 sigma")
    legend_at(figure, [*offsets, band], 0.7, top_in)
    scatters = [
        Line2D([], [], ls=style, color=colour, label=f"Of {name}, {source}")
        for name, colour in _SCATTERS.values()
        for style, source in (("-", "learned"), (":", "in the fixed table"))
    ]
    legend_at(figure, scatters, 5.6, top_in)
