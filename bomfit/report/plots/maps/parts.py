"""What the maps of a pole share: their credible regions, the frame of a zoom, and their words."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.patches import Patch

from bomfit.records.estimate import Estimate, Interval, two_digits
from bomfit.records.outcome import MapPanel, Raster
from bomfit.records.poles import Region
from bomfit.report.plots.maps.sky import Sky

FRAME_COLOUR, OUTLINE_COLOUR = "#1d8444", "#2f7fc1"
REGION_COLOURS = ("#63a9dc", "#a6d0ec", "#dcedf8")
PAPERS_METHOD = "The method of Taylor et al. 2024, with independent errors."


def strength_text(symbol: str, fitted: Estimate, interval: Interval) -> str:
    """An acceleration in the quoted fit, and the posterior's 68% interval."""
    value, low, high = map(two_digits, (fitted.value, interval.low_68, interval.high_68))
    return f"{symbol} = {value} au/d² (any pole: 68% from {low} to {high})"


def closed(raster: Raster) -> Raster:
    """A raster of axes with the column at RA 180, which is that at RA 0 upside down."""
    dec_deg = raster.dec_deg
    chi2, c0 = (np.vstack([v, np.interp(-dec_deg, dec_deg, v[0])]) for v in (raster.chi2, raster.c0))
    return Raster(np.append(raster.ra_deg, 180), dec_deg, chi2, c0)


def frame_zoom(sky: Sky, patch: Raster, signed: bool) -> None:
    """Outline the zoom's patch on the sky: at both ends of the axis, unless it is `signed`."""
    ra, dec = patch.ra_deg, patch.dec_deg
    sides = [(ra, dec[0]), (ra[-1], dec), (ra[::-1], dec[-1]), (ra[0], dec[::-1]), (ra[:1], np.nan)]
    outline = np.hstack([np.broadcast_arrays(*side) for side in sides])
    turns = range(-2, 3, 1 + signed)
    line = np.hstack([outline * [[1], [(-1.0) ** half]] + [[180 * half], [0]] for half in turns])
    sky.axes.plot(*line, "--", color=FRAME_COLOUR, linewidth=0.9, zorder=4, transform=sky.transform)


def draw_regions(sky: Sky, view: MapPanel, regions: list[Region]) -> None:
    """Fill and outline the credible regions.

    The outlines go over the black: a weak detection leaves probability where the best C0 is negative.
    """
    grid = (view.raster.ra_deg, view.raster.dec_deg, view.credibility.T)
    levels = [region.probability for region in regions]
    sky.axes.contourf(*grid, [-1, *levels], colors=REGION_COLOURS, zorder=1, transform=sky.transform)
    sky.axes.contour(*grid, levels, colors=OUTLINE_COLOUR, linewidths=0.5, zorder=4, transform=sky.transform)


def region_handles(regions: list[Region], areas: bool = True) -> list[Artist]:
    """A legend's entry for each credible region."""
    return [
        region_handle(
            f"{100 * r.probability:g}% region" + f": {two_digits(r.area_deg2)} deg²" * areas, colour
        )
        for r, colour in zip(regions, REGION_COLOURS, strict=True)
    ]


def region_handle(label: str, colour: str) -> Patch:
    """A legend's entry for one region."""
    return Patch(facecolor=colour, edgecolor=OUTLINE_COLOUR, linewidth=0.5, label=label)
