"""Gas or sunlight: the verdict's posterior, or where there is none, each force's own fit."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from bomfit.core.errors import InputError
from bomfit.forces.sunlight import shape_factors
from bomfit.records.outcome import Outcome
from bomfit.records.tabular.of_result import remark_on
from bomfit.report.plots.maps.marks import marks_of, signed_marks_of
from bomfit.report.plots.maps.parts import PAPERS_METHOD, draw_regions, region_handles
from bomfit.report.plots.maps.posterior import GAS_COLOUR, SUN_COLOUR, draw_posterior, logarithmic_axis
from bomfit.report.plots.maps.sky import whole_sky
from bomfit.report.plots.sheet import Sheet, typeset


def draw_gas_or_sunlight(sheet: Sheet, outcome: Outcome, projection: str | None) -> list[str]:
    """Draw the posterior, or else each force's own map. Returns the models whose maps were drawn.

    Raises InputError unless there is a posterior, or a model with `bom` and `sunlight` both converged.
    """
    result = outcome.result
    if result.verdict and result.verdict.posterior:
        draw_posterior(sheet, result, result.verdict, result.verdict.posterior, projection)
        return []
    if not (models := result.gas_and_sunlight):
        raise InputError("This figure needs a model with bom and the model sunlight, and both must converge.")
    sheet.title(result, "gas alone, or sunlight alone?")
    sheet.text(f"{PAPERS_METHOD} Each force is fitted alone, and the verdict does not rest on these fits.")
    for model in models:
        _draw_map(sheet, outcome, model, projection)
    for axes in sheet.panels(result, [1], 1.1, above_em=1.8):
        sheet.caption(axes, "The push along the spin axis")
        sheet.legend(_draw_strengths(axes, outcome, models[0]))
    return list(models)


def _draw_map(sheet: Sheet, outcome: Outcome, model: str, projection: str | None) -> None:
    """A poor fit's reason is given, since that of sunlight can have the lowest chi2 of all."""
    result, fit = outcome.result, outcome.result.models[model]
    if fit.pole:
        title, regions = f"Axis if gas ({model})", fit.pole.regions
        marks = [*marks_of(result, model, fit.pole)]
    elif fit.sunlight:
        title, regions = "North pole if sunlight", fit.sunlight.regions
        marks = signed_marks_of(result, model, fit.sunlight)
    is_large = result.shows_pole(model) or sheet.is_narrow or sheet.is_borrowed
    shares, height_in = ([1], 0.3 * sheet.width_in + 0.3) if is_large else ([1, 0], 0.2 * sheet.width_in)
    for axes in sheet.panels(result, shares, height_in, above_em=1.8):
        whole = outcome.maps[model].panels()[0]
        sky = whole_sky(axes, whole.raster.ra_deg[-1], projection, sheet.font_pt)
        draw_regions(sky, whole, regions)
        sheet.caption(axes, f"{title}: χ² = {fit.chi2:.1f}")
        sheet.legend([*region_handles(regions, areas=False), *(mark.draw(sky) for mark in marks)])
        if remark := remark_on(result, model):
            cause = "noise could gain as much" if fit.fits_data else fit.poor_fit_reason
            sheet.alarm(typeset(f"{remark[0].upper()}{remark[1:]}: {cause or 'its pole means little'}."))


def _draw_strengths(axes: Axes, outcome: Outcome, gas: str) -> list[Artist]:
    """Sunlight has a term of just the form of outgassing, so the two differ only in how large C0 can be."""
    result, c0 = outcome.result, outcome.maps[gas].strengths
    c0 = c0[c0 > 0]
    least, most = np.quantile(c0, [0.002, 0.998])
    edges = np.geomspace(0.8 * least, 1.25 * most, 31)
    shares, remark = np.histogram(c0, edges)[0] / len(c0), remark_on(result, gas)
    # On a logarithmic axis, a mere upper limit has a peak too.
    verb = "allows" if remark and result.models[gas].fits_data else "needs"
    label = f"What {gas} {verb}" + f" ({remark})" * bool(remark)
    axes.stairs(shares, edges, fill=not remark, color=GAS_COLOUR, label=label, zorder=3)
    if (body := result.body) and (phi := body.phi):
        per_phi = 4 / 9 * float(shape_factors(body.axis_ratio.typical)[1])
        low, high = per_phi * phi.low, per_phi * phi.high
        axes.axvspan(low, high, color=SUN_COLOUR, alpha=0.3, label="What sunlight can give")
        axes.axvline(per_phi * phi.typical, color=SUN_COLOUR, zorder=4, label="Sunlight on a typical body")
    logarithmic_axis(axes, "C₀ (au/d²)")
    axes.set_ylabel("Probability")
    axes.locator_params(axis="y", nbins=4, steps=[1, 2, 5, 10])
    return axes.get_legend_handles_labels()[0]
