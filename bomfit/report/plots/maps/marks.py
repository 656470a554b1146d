"""The poles that a map marks: ours, the paper's, a simulation's truth and one that the user gave."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from matplotlib.lines import Line2D

from bomfit.records.catalogue import lookup
from bomfit.records.estimate import Estimate, plus_minus
from bomfit.records.poles import PoleResult
from bomfit.records.posterior import Axis
from bomfit.records.results import ModelResult, Result
from bomfit.records.sunlight import SunlightResult
from bomfit.report.plots.maps.sky import Sky
from bomfit.report.terminal.quoting import axis_place
from bomfit.report.text import printable

_FILLED = {"markeredgecolor": "black", "markeredgewidth": 0.7}
_BEST = {"marker": "X", "markersize": 7.5, "color": "#e5251f", "zorder": 8, **_FILLED}
_OTHER = {"marker": "P", "markersize": 7, "color": "white", "zorder": 7, **_FILLED}
_PAPER = {"marker": "o", "markersize": 5, "color": "#f28e00", "zorder": 7, **_FILLED}
_TRUTH = {"marker": "*", "markersize": 12, "color": "#ffe600", "zorder": 6, **_FILLED}
_GIVEN = {"marker": "D", "markersize": 7, "color": "#d65cd6", "zorder": 7, **_FILLED}
_MOST_LISTED, _MARKED_BELOW_DELTA_CHI2 = 3, 100


class Mark(NamedTuple):
    """Poles, as (RA, Dec), that share a marker and a line of the legend."""

    label: str
    poles_deg: list[tuple[float, float]]
    style: dict[str, Any]
    sigmas_deg: tuple[float, float] | None = None
    signed: bool = False
    """Whether it is a north pole, and not an axis with two like ends."""

    def draw(self, sky: Sky) -> Line2D:
        """At both ends of each axis and a turn either side, so that it shows in any range of RA."""
        half_turns = np.arange(-2, 3, 1 + self.signed)[:, None]
        ra_deg, dec_deg = np.transpose(self.poles_deg)
        ra_deg, dec_deg = (ra_deg + 180 * half_turns).ravel(), (dec_deg * (-1.0) ** half_turns).ravel()
        if self.sigmas_deg:
            steps = np.append(np.linspace(-1, 1, 9), np.nan)
            cross = np.hstack([np.outer([1, 0], steps), np.outer([0, 1], steps)]).T * self.sigmas_deg
            bars = (np.column_stack([ra_deg, dec_deg])[:, None] + cross).reshape(-1, 2).T
            sky.axes.plot(*bars, color=self.style["color"], linewidth=1.2, zorder=5, transform=sky.transform)
        return sky.axes.plot(ra_deg, dec_deg, ls="", label=self.label, transform=sky.transform, **self.style)[
            0
        ]


def quoted_axis(name: str, axis: Axis, other: bool = False) -> Mark:
    """The axis of a verdict's posterior, or of an `other` island of it."""
    return Mark(f"{name}: {axis_place(axis)}", [(axis.ra_deg, axis.dec_deg)], _OTHER if other else _BEST)


def known_axes(result: Result) -> Iterator[Mark]:
    """A simulation's truth, or the pole from light curves."""
    if (truth := result.truth) and "ra_deg" in truth.parameters:
        yield _mark(
            "Truth of the simulation", truth.parameters["ra_deg"], truth.parameters["dec_deg"], _TRUTH
        )
    if not result.simulated and (measured := lookup(result.object).measured_pole):
        yield Mark(f"From light curves: ({measured[0]:g}, {measured[1]:g})°", [measured], _PAPER)


def marks_of(result: Result, model: str, pole: PoleResult) -> Iterator[Mark]:
    """The axes to mark on the map of a model with outgassing. Ours is marked only if it is detected."""
    if result.detects_pole(model):
        name = "Most probable" if pole.minimum_not_quoted else "Best fit"
        yield _best(name, result.models[model])
    others = [minimum for minimum in pole.rival_minima if minimum.delta_chi2 < _MARKED_BELOW_DELTA_CHI2]
    if others and result.detects_pole(model):
        levels = ", ".join(f"{minimum.delta_chi2:.1f}" for minimum in others[:_MOST_LISTED])
        label = f"Other {'minima' if others[1:] else 'minimum'}: Δχ² = {levels}"
        label += ", …" * (len(others) > _MOST_LISTED)
        yield Mark(label, [(minimum.ra_deg, minimum.dec_deg) for minimum in others], _OTHER)
    if not result.simulated and (paper := result.paper) and "ra_deg" in paper.parameters:
        ra, dec = paper.parameters["ra_deg"], paper.parameters["dec_deg"]
        name = printable(paper.source + f", {paper.model}" * (paper.model != model))
        label = f"{name}: ({ra.value:g} ± {ra.sigma:g}, {dec.value:g} ± {dec.sigma:g})°"
        yield Mark(label, [(ra.value, dec.value)], _PAPER, (ra.sigma, dec.sigma))
    if (truth := result.truth) and "C0" in truth.parameters:
        yield _mark(
            "Truth of the simulation", truth.parameters["ra_deg"], truth.parameters["dec_deg"], _TRUTH
        )
    if given := pole.given_pole:
        verdict = f"Δχ² = {given.delta_chi2:z.1f}" if given.c0.value > 0 else "C₀ < 0"
        label = f"Given pole: ({given.ra_deg:g}, {given.dec_deg:g})°, {verdict}"
        yield Mark(label, [(given.ra_deg, given.dec_deg)], _GIVEN)


def signed_marks_of(result: Result, model: str, sunlight: SunlightResult) -> list[Mark]:
    """The north poles to mark on a map of the whole sphere."""
    marks = []
    if result.shows_acceleration:
        name = "Most probable" if sunlight.minimum_not_quoted else "Best fit"
        marks.append(_best(name, result.models[model]))
    if not result.truth or "phi" in result.truth.parameters:
        marks += known_axes(result)
    if given := sunlight.given_pole:
        marks.append(
            Mark(
                f"Given pole: ({given.ra_deg:g}, {given.dec_deg:g})°", [(given.ra_deg, given.dec_deg)], _GIVEN
            )
        )
    return [mark._replace(signed=True) for mark in marks]


def _best(name: str, fit: ModelResult) -> Mark:
    """A poor fit's sigmas mean nothing, and are left out."""
    ra, dec = fit.parameters["ra_deg"], fit.parameters["dec_deg"]
    mark = _mark(name, ra, dec, _BEST)
    return mark if fit.fits_data else mark._replace(label=f"{name}: ({ra.value:z.0f}, {dec.value:z.0f})°")


def _mark(name: str, ra: Estimate, dec: Estimate, style: dict[str, Any]) -> Mark:
    return Mark(f"{name}: ({plus_minus(ra)}, {plus_minus(dec)})°", [(ra.value, dec.value)], style)
