"""The map of a spin pole: the whole sky, and a zoom on the credible region."""

import math
from functools import partial
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.patches import Patch

from bomfit.forces.delay import DT
from bomfit.forces.outgassing import BOM_PARAMETERS
from bomfit.records.estimate import plus_minus, scientific
from bomfit.records.outcome import MapPanel, Outcome, Raster
from bomfit.records.poles import PoleResult, Region
from bomfit.records.results import ModelResult
from bomfit.records.sunlight import SunlightResult
from bomfit.report.plots.maps.contours import contour_handles, draw_contours
from bomfit.report.plots.maps.marks import Mark, marks_of, signed_marks_of
from bomfit.report.plots.maps.parts import (
    FRAME_COLOUR,
    PAPERS_METHOD,
    closed,
    draw_regions,
    frame_zoom,
    region_handles,
    strength_text,
)
from bomfit.report.plots.maps.sky import Sky, patch_of_sky, whole_sky
from bomfit.report.plots.sheet import Sheet, typeset


class _Content(NamedTuple):
    """What differs between the map of an axis, under outgassing, and that of a north pole, under sunlight."""

    signed: bool
    values: str
    alarms: str
    regions: list[Region]
    marks: list[Mark]
    best_chi2: float
    exact: Raster | None = None
    """For the contours of the whole sky, in place of the panel's."""


def draw_map(sheet: Sheet, outcome: Outcome, model: str, projection: str | None) -> None:
    """The chi2 contours and credible regions of a pole. Only a pole that means something gets a zoom."""
    result, fit = outcome.result, outcome.result.models[model]
    if fit.sunlight:
        content = _of_north_pole(outcome, model, fit.sunlight)
    elif fit.pole:
        content = _of_axis(outcome, model, fit.pole)
    sheet.title(result, f"{'north pole' if content.signed else 'spin axis'} under {model}")
    # A poor fit's values are left out, lest they be quoted.
    values = f"{content.values}; " * fit.fits_data
    sheet.text(typeset(f"{PAPERS_METHOD} {values}χ² = {fit.chi2:.1f}, {fit.degrees_of_freedom} d.o.f."))
    whole, near = outcome.maps[model].panels()
    large = result.shows_pole(model)
    zoomed = large and near.is_closer
    panels = _panels(sheet, outcome, 1 + content.signed, large, zoomed)
    sky = whole_sky(panels[0], 360 if content.signed else 180, projection, sheet.font_pt)
    same = "the sense of the spin matters" if content.signed else "(RA + 180°, −Dec) is the same"
    sheet.caption(panels[0], f"Whole sky: {same}")
    views: list[tuple[Sky, MapPanel, Raster]] = [(sky, whole, content.exact or whole.raster)]
    for axes in panels[1:]:
        frame_zoom(sky, near.raster, content.signed)
        sheet.caption(axes, "The 95% region", FRAME_COLOUR)
        views.append((patch_of_sky(axes, near.raster, sheet.font_pt), near, near.raster))
    for view, panel, raster in views:
        draw_regions(view, panel, content.regions)
        marks = [mark.draw(view) for mark in content.marks]
        draw_contours(view, raster, content.best_chi2)
    black = Patch(color="black", label=f"Fitted {'Φ' if content.signed else 'C₀'} < 0")
    if not sheet.is_borrowed:
        sheet.legend([*contour_handles(), *region_handles(content.regions), black])
    sheet.legend(marks)
    sheet.alarm(typeset(content.alarms))


def _panels(sheet: Sheet, outcome: Outcome, aspect: int, large: bool, zoomed: bool) -> list[Axes]:
    row = partial(sheet.panels, outcome.result, above_em=1.8)
    if sheet.is_narrow:
        height_in = (0.62 if large else 0.42) * sheet.width_in
        return row([1], min(height_in, 0.82 * sheet.width_in / aspect)) + (
            row([1], height_in) if zoomed else []
        )
    if zoomed:
        return row([aspect, 1])
    if large or sheet.is_borrowed:
        return row([1], 0.45 * sheet.width_in)
    return row([1, 0], 0.22 * sheet.width_in)


def _of_axis(outcome: Outcome, model: str, pole: PoleResult) -> _Content:
    result, fit = outcome.result, outcome.result.models[model]
    return _Content(
        signed=False,
        values=_values(fit, pole) if result.detects_pole(model) else "No pole is detected",
        alarms=_footnotes(fit, pole),
        regions=pole.regions,
        marks=[*marks_of(result, model, pole)],
        best_chi2=(fit.chi2 or 0.0) - pole.quoted_delta_chi2,
        exact=closed(outcome.maps[model].raster) if _exact_will_do(pole) else None,
    )


def _of_north_pole(outcome: Outcome, model: str, sunlight: SunlightResult) -> _Content:
    result, fit = outcome.result, outcome.result.models[model]
    strength = strength_text("Φ", fit.parameters["phi"], sunlight.phi_interval)
    doubt = "" if result.shows_acceleration else "No acceleration is detected."
    return _Content(
        signed=True,
        values=f"{strength}, λ₀ = {plus_minus(fit.parameters['lambda0'])}",
        alarms=doubt if fit.fits_data else f"POOR FIT: {fit.poor_fit_reason or 'its pole means little'}.",
        regions=sunlight.regions,
        marks=signed_marks_of(result, model, sunlight),
        best_chi2=sunlight.minimum.chi2,
    )


def _exact_will_do(pole: PoleResult) -> bool:
    """The edge of the black, drawn from a coarser raster, can swallow the best fit."""
    return pole.raster.exact and pole.raster.step_deg <= 2


def _values(fit: ModelResult, pole: PoleResult) -> str:
    others = [
        f"{name} = {scientific(value)} {'d' if name == DT.name else 'au/d²'}"
        for name, value in fit.parameters.items()
        if name not in BOM_PARAMETERS
    ]
    return ", ".join([strength_text("C0", fit.parameters["C0"], pole.c0_interval), *others])


def _footnotes(fit: ModelResult, pole: PoleResult) -> str:
    footnotes = []
    if not fit.fits_data:
        footnotes.append("POOR FIT: this model does not describe the data, so its pole means little.")
    elif not (test := pole.significance).detected:
        footnotes.append(f"No detection against {test.null_model}, so the regions mean little.")
    elif pole.minimum_not_quoted:
        footnotes.append("The χ² minimum holds little probability, so the most probable pole is quoted.")
    if fit.fits_data and pole.significance.detected and pole.c0_unbounded:
        footnotes.append("The data set no upper bound on C₀, so that end of its range is the prior's.")
    if not pole.raster.refits:
        footnotes.append("The map is to first order.")
    elif (level := pole.raster.approximate_above_delta_chi2) is not None:
        footnotes.append(f"The contours are approximate{f' above Δχ² = {math.floor(level)}' * (level >= 1)}.")
    if pole.raster.exact:
        parts = "Zoom and regions" if _exact_will_do(pole) else "Map"
        footnotes.append(f"{parts} by the fast method, not by exact refits.")
    return "  ".join(footnotes)
