"""The posterior that a verdict quotes: the cones about its axis, and the strengths of gas and sunlight."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from bomfit.core.frames import angle_between_axes_deg, direction
from bomfit.records.estimate import Interval, two_digits
from bomfit.records.outcome import Raster
from bomfit.records.posterior import Axis, Posterior
from bomfit.records.results import Result
from bomfit.records.verdict import Verdict, odds_text
from bomfit.report.plots.maps.marks import Mark, known_axes, quoted_axis
from bomfit.report.plots.maps.parts import OUTLINE_COLOUR, REGION_COLOURS, region_handle
from bomfit.report.plots.maps.sky import Sky, patch_of_sky, whole_sky
from bomfit.report.plots.sheet import Sheet, typeset
from bomfit.report.terminal.details import interval_text

GAS_COLOUR, SUN_COLOUR = "#6a4c93", "#e69f00"
_ZOOM_BELOW_DEG = 12.0


def draw_posterior(
    sheet: Sheet, result: Result, verdict: Verdict, posterior: Posterior, projection: str | None
) -> None:
    """Every number in it is the verdict's."""
    sheet.title(result, f"gas or sunlight? {verdict.heading}")
    odds = odds_text(verdict.log10_odds_beyond_sunlight or 0)
    sheet.text(
        f"One posterior of both forces, with shared errors. The odds for more than sunlight are {odds}."
    )
    sheet.alarm("The detection is doubtful: do not quote this." * (verdict.finding == "doubtful"))
    if sheet.is_narrow:
        panels = sheet.panels(result, [1], 2.3, above_em=1.8)
    else:
        panels = sheet.panels(result, [1, 1.3], above_em=1.8)
    handles = _draw_axis(sheet, panels[0], result, posterior, projection)
    sheet.legend(handles)
    for axes in sheet.panels(result, [1], 1.5, above_em=1.8) if sheet.is_narrow else panels[1:]:
        sheet.caption(axes, "Strengths: thick 68%, thin 95%")
        _draw_strengths(axes, verdict, posterior, sheet.font_pt)


def _draw_axis(
    sheet: Sheet, axes: Axes, result: Result, posterior: Posterior, projection: str | None
) -> list[Artist]:
    pole, others = posterior.pole, posterior.other_islands
    ra_deg, dec_deg = np.linspace(0, 180, 121), np.linspace(-90, 90, 121)
    reach_deg = 1.6 * pole.radius_95_deg
    if projection or others or pole.radius_95_deg > _ZOOM_BELOW_DEG or abs(pole.dec_deg) + reach_deg > 80:
        sky = whole_sky(axes, 180, projection, sheet.font_pt)
    else:
        steps = np.linspace(-reach_deg, reach_deg, 121)
        ra_deg, dec_deg = pole.ra_deg + steps / np.cos(np.radians(pole.dec_deg)), pole.dec_deg + steps
        sky = patch_of_sky(axes, Raster(ra_deg, dec_deg, steps, steps), sheet.font_pt)
    marks: list[Mark] = [*known_axes(result)]
    if not posterior.pole_constrained:
        sheet.caption(axes, "The spin axis is not constrained")
        return [mark.draw(sky) for mark in marks]
    sheet.caption(axes, "The spin axis, by either end")
    grid = ra_deg, dec_deg, direction(ra_deg, dec_deg[:, None])
    radii = {"68%": pole.radius_68_deg, "95%": pole.radius_95_deg}
    angles = _angles_deg(grid[2], pole)
    axes.contourf(
        *grid[:2], angles, [-1, *radii.values()], colors=REGION_COLOURS[:2], transform=sky.transform
    )
    _outline(sky, grid, pole, [*radii.values()])
    marks.insert(0, quoted_axis("Axis", pole))
    for island in others:
        _outline(sky, grid, island.axis, [island.axis.radius_68_deg])
        marks.append(quoted_axis(f"Another island, with {island.probability:.0%}", island.axis, other=True))
    cones = [
        region_handle(f"{share} within {two_digits(radius)}°", colour)
        for (share, radius), colour in zip(radii.items(), REGION_COLOURS, strict=False)
    ]
    return [*cones, *(mark.draw(sky) for mark in marks)]


def _angles_deg(nodes: np.ndarray, axis: Axis) -> np.ndarray:
    return angle_between_axes_deg(nodes, direction(axis.ra_deg, axis.dec_deg))


def _outline(sky: Sky, grid: tuple[np.ndarray, ...], axis: Axis, radii_deg: list[float]) -> None:
    style: dict[str, Any] = {"colors": OUTLINE_COLOUR, "linewidths": 0.6, "transform": sky.transform}
    sky.axes.contour(*grid[:2], _angles_deg(grid[2], axis), radii_deg, **style)


def _draw_strengths(axes: Axes, verdict: Verdict, posterior: Posterior, font_pt: float) -> None:
    """A row each for the gas, the sunlight, and the sunlight that the body's size allows."""
    body, c0 = verdict.body, posterior.C0
    if verdict.rules_out_sunlight:
        labels = [f"Gas: C0 = {interval_text(c0)}"]
        _draw_interval(axes, 0, c0, GAS_COLOUR)
    else:
        labels = [f"Gas: C0 < {two_digits(c0.high_95)} (97.5% probability)"]
        style: dict[str, Any] = {"color": GAS_COLOUR, "label": "limit"}
        axes.plot([c0.high_95, c0.high_95 / 8], [0, 0], marker="|", markersize=10, markevery=[0], **style)
        axes.plot(c0.high_95 / 8, 0, "<", color=GAS_COLOUR)
    if body and (allowed := body.phi) and not body.size_is_a_limit:
        labels += [f"Sunlight: Φ = {interval_text(posterior.phi)}", "The Φ that a body of this size can have"]
        _draw_interval(axes, 1, posterior.phi, SUN_COLOUR)
        axes.plot(
            [allowed.low, allowed.high], [2, 2], color=SUN_COLOUR, alpha=0.35, lw=7, solid_capstyle="butt"
        )
    for row, label in enumerate(labels):
        place = (0.02, row), (0, 7), axes.get_yaxis_transform(), "offset points"
        axes.annotate(typeset(label).replace(" from ", ": "), *place, size=font_pt - 1)
    logarithmic_axis(axes, "Acceleration at 1 au (au/d²)")
    axes.set(ylim=(len(labels) - 0.6, -1.15), yticks=[])  # with room for the stamp SIMULATED


def _draw_interval(axes: Axes, row: int, interval: Interval, colour: str) -> None:
    for ends, width in (((interval.low_95, interval.high_95), 1), ((interval.low_68, interval.high_68), 4)):
        axes.plot(ends, [row, row], color=colour, linewidth=width, solid_capstyle="butt")
    axes.plot(interval.median, row, "|", color="black", markersize=8)


def logarithmic_axis(axes: Axes, label: str) -> None:
    """Make the x axis whole decades wide, with no mathtext, which is slow."""
    axes.set(xscale="log", xlabel=label)
    low, high = np.log10(axes.get_xlim())
    axes.set_xlim(10 ** np.floor(low), 10 ** np.ceil(high))
    axes.xaxis.set_major_formatter(lambda value, _: typeset(f"{value:.0e}").removeprefix("1 × "))
    axes.xaxis.set_minor_locator(NullLocator())
