"""Figure 2 of Taylor et al. 2024, by its caption: delta chi2 contours, a cross, and black where C0 < 0."""

from collections.abc import Sequence

from bomfit.core.errors import InputError
from bomfit.records.outcome import Outcome
from bomfit.report.plots.maps.contours import draw_contours
from bomfit.report.plots.maps.parts import closed
from bomfit.report.plots.maps.sky import whole_sky
from bomfit.report.plots.parts import stamp
from bomfit.report.plots.sheet import Sheet
from bomfit.report.text import printable

_PANEL_IN = 2.3


def draw_papers_maps(sheet: Sheet, outcomes: Sequence[Outcome], projection: str | None) -> None:
    """A panel for each outcome, from its raster. Only several get names. Raises InputError."""
    across = min(len(outcomes), max(1, int(sheet.width_in / _PANEL_IN)))
    named, height_in = len(outcomes) > 1, 0.6 * sheet.width_in if across == 1 else None
    for first in range(0, len(outcomes), across):
        row = outcomes[first : first + across]
        shares = [1] * len(row) + [0] * (across - len(row))
        panels = sheet.panels(None, shares, height_in, above_em=1.8 if named else 0.6)
        if len(panels) < len(row):
            raise InputError(f"Give ax one Axes for each of the {len(outcomes)} outcomes.")
        for axes, outcome in zip(panels, row, strict=False):
            result, model = outcome.result, papers_model(outcome)
            fit, sky = result.models[model], whole_sky(axes, 180, projection, sheet.font_pt)
            assert fit.pole and fit.chi2 is not None, "a model that has a raster of axes has both"
            for best in fit.pole.minima[:1]:
                axes.plot(best.ra_deg, best.dec_deg, "kx", markersize=6, zorder=8, transform=sky.transform)
            draw_contours(
                sky, closed(outcome.maps[model].raster), fit.chi2 - fit.pole.quoted_delta_chi2, False
            )
            stamp(axes, result)
            if named:
                sheet.caption(axes, printable(result.object + f", {model}" * (model != "bom")))


def papers_model(outcome: Outcome) -> str:
    """The paper's model for the object if that was fitted, or else the first with bom. Raises InputError."""
    result = outcome.result
    with_axis = [name for name in outcome.maps if result.models[name].pole]
    if not with_axis:
        raise InputError(f"{result.object} has no model with bom that converged, and so no map of chi2.")
    theirs = result.paper and result.name_of(result.paper.model)
    return theirs if theirs and theirs in with_axis else with_axis[0]
