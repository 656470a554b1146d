"""A forecast against time: how far the models are apart, how sure each is, and when one can look."""

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from bomfit.records.forecast import ALL_FORCES, Forecast
from bomfit.report.plots.parts import FONT_PT, legend_at, panel, stamp, titled_figure

_OBSERVABLE_COLOUR = "#d8f3dc"
_MODEL_COLOURS = ("#0072b2", "#e69f00", "#b2182b", "#7b3294", "#56b4e9", "#8c564b", "#e377c2", "#14213d")
"""None is green, grey or black, which mean other things here."""
_MOST_PAIRS = 8  # the legend has room for no more
_BOTTOMS_IN, _PANEL_IN = (5.0, 2.8, 0.6), 2.05


def forecast_figure(forecast: Forecast) -> Figure:
    """Three panels against the date: how far the models are apart, how sure each is, and the brightness.

    A model has one colour throughout, and a pair of models has a line of both their colours.
    """
    figure = titled_figure(forecast.result, f"forecast for station {forecast.station}", 11.2, 7.6)
    dates = np.datetime64("1858-11-17") + forecast.day_mjd.astype("timedelta64[D]")
    for bottom_in, draw in zip(_BOTTOMS_IN, (_contrasts, _uncertainties, _brightness), strict=True):
        axes, last = panel(figure, 1.05, bottom_in, 7.15, _PANEL_IN), draw is _brightness
        handles, shades = draw(axes, dates, forecast), _shade_observable(axes, dates, forecast)
        axes.set_xlim(dates[0] - 1, dates[-1] + 1)
        axes.xaxis.set_major_locator(locator := AutoDateLocator(minticks=2))
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))
        axes.tick_params(labelbottom=last)
        legend_at(figure, handles + shades[:last], 8.8 if last else 8.25, bottom_in + _PANEL_IN + 0.1)
        stamp(axes, forecast.result)
    return figure


def _colours(forecast: Forecast) -> dict[str, str]:
    return dict(zip(forecast.tracks, cycle(_MODEL_COLOURS)))


def _shade_observable(axes: Axes, dates: np.ndarray, forecast: Forecast) -> list[Artist]:
    half = np.timedelta64(12 * int(np.diff(forecast.day_mjd).max(initial=1)), "h")
    edges = np.flatnonzero(np.diff(forecast.observable, prepend=False, append=False)).reshape(-1, 2)
    return [
        axes.axvspan(dates[first] - half, dates[end - 1] + half, color=_OBSERVABLE_COLOUR, label="Observable")
        for first, end in edges
    ]


def _contrasts(axes: Axes, dates: np.ndarray, forecast: Forecast) -> list[Artist]:
    """The pairs that are still undecided, and each poor fit against the best model. The CSV has all pairs."""
    colours, leader = _colours(forecast), next(iter(forecast.tracks))
    shown = [
        pair for pair in forecast.contrasts() if forecast.undecided(pair.models) or leader in pair.models
    ]
    lines: list[Artist] = []
    for contrast in shown[:_MOST_PAIRS]:
        one, other = (colours[model] for model in contrast.models)
        style: dict[str, Any] = {"color": other, "linestyle": ":"}
        if forecast.undecided(contrast.models):
            style = {"color": other, "gapcolor": one, "dashes": (3, 3), "linewidth": 1.8}
        lines += axes.plot(dates, contrast.sigmas, label=" / ".join(contrast.models), **style)
        best = forecast.best_rows(contrast, 1)
        axes.plot(dates[best], contrast.sigmas[best], "o", color="black", fillstyle="none")
    if shown and forecast.observable.any():
        lines += axes.plot([], [], "o", color="black", fillstyle="none", label="Best observable date")
    axes.set(ylabel="Models apart (sigmas)", yscale="log")
    return [*lines, axes.axhline(3, color="black", linewidth=0.6, linestyle="--", label="3 sigmas")]


def _uncertainties(axes: Axes, dates: np.ndarray, forecast: Forecast) -> list[Artist]:
    lines: list[Artist] = []
    for model, colour in _colours(forecast).items():
        fits, sigma = forecast.result.models[model].fits_data, forecast.tracks[model].prediction.ellipse()[0]
        label = model if fits else f"{model} (poor fit)"
        lines += axes.plot(dates, sigma, "-" if fits else ":", color=colour, label=label)
    if forecast.all_forces:
        sigma = forecast.all_forces.prediction.ellipse()[0]
        lines[:0] = axes.plot(dates, sigma, color="0.25", linewidth=2.2, zorder=1.9, label=ALL_FORCES)
    axes.set(ylabel="Sigma, long axis (arcsec)", yscale="log")
    return lines


def _brightness(axes: Axes, dates: np.ndarray, forecast: Forecast) -> list[Artist]:
    lines: list[Artist] = [*axes.plot(dates, forecast.leader.magnitude, color="black", label="V")]
    limit = forecast.limits.magnitude
    lines.append(
        axes.axhline(limit, color="black", linewidth=0.6, linestyle="--", label="Faintest observable")
    )
    axes.set(ylabel="V magnitude", xlabel="Date (UTC)")
    axes.invert_yaxis()
    beside = axes.twinx()
    lines += beside.plot(
        dates, forecast.leader.circumstances.elongation_deg, color="0.55", label="Elongation"
    )
    beside.set(ylim=(0, 180), yticks=range(0, 181, 45))
    beside.set_ylabel("Elongation (deg)", color="0.4")
    beside.tick_params(labelsize=FONT_PT)
    return lines
