"""A panel that shows a part of the sky, as a plain grid of RA and Dec or in an equal-area projection."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Transform

from bomfit.core.arrays import Floats
from bomfit.core.errors import InputError
from bomfit.records.outcome import Raster

EQUAL_AREA = "equal-area"


class EqualArea(Transform):
    """From RA and Dec in degrees: Lambert's disc for RA up to 180, and Hammer's ellipse for RA up to 360.

    What lies outside that range of RA is not drawn.
    """

    input_dims = output_dims = 2

    def __init__(self, span_deg: float) -> None:
        super().__init__()
        self.span_deg = span_deg

    def transform_non_affine(self, values: Any) -> Floats:
        ra_deg, dec_deg = np.asarray(values, float).T
        across, up = np.pi * (ra_deg / self.span_deg - 0.5), np.radians(dec_deg)
        inside = (np.abs(across) <= np.pi / 2 + 1e-9) & (np.abs(dec_deg) <= 90 + 1e-9)
        scale = np.where(inside, 1 + np.cos(up) * np.cos(across), np.nan) ** -0.5
        return (
            np.column_stack([self.span_deg / 180 * np.cos(up) * np.sin(across), np.sin(up)]) * scale[:, None]
        )


class Sky(NamedTuple):
    """A panel, and the transform for all that is drawn on it in RA and Dec."""

    axes: Axes
    transform: Transform
    font_pt: float


def patch_of_sky(axes: Axes, patch: Raster, font_pt: float) -> Sky:
    """Give the axes the patch's range of RA and Dec, and their labels."""
    axes.set(xlim=patch.ra_deg[[0, -1]], ylim=patch.dec_deg[[0, -1]])
    axes.set(xlabel="RA (deg, ICRF)", ylabel="Dec (deg)")
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.xaxis.set_major_formatter(lambda ra_deg, _: f"{round(ra_deg, 7) % 360:.9g}")
    axes.locator_params(nbins=5)
    return Sky(axes, axes.transData, font_pt)


def whole_sky(axes: Axes, span_deg: float, projection: str | None, font_pt: float) -> Sky:
    """RA from 0 to `span_deg`, and every Dec. Raises InputError for an unknown projection."""
    meridians = np.linspace(0, span_deg, 5)
    if projection is None:
        axes.set(xlim=(0, span_deg), ylim=(-90, 90), xticks=meridians, yticks=range(-90, 91, 45))
        axes.set(xlabel="RA (deg, ICRF)", ylabel="Dec (deg)")
        return Sky(axes, axes.transData, font_pt)
    if projection != EQUAL_AREA:
        raise InputError(f'projection must be None or "{EQUAL_AREA}".')
    reach = 1.005 * span_deg / 180
    axes.set(xlim=(-reach, reach), ylim=(-1.005, 1.005), xticks=[], yticks=[], aspect=1, frame_on=False)
    axes.set_xlabel("RA and Dec (deg, ICRF), equal-area")
    sky = Sky(axes, EqualArea(span_deg) + axes.transData, font_pt)
    _draw_graticule(sky, meridians)
    return sky


def _draw_graticule(sky: Sky, meridians: Floats) -> None:
    steps = np.append(np.linspace(0, 1, 61), np.nan)
    lines = [(ra_deg + 0 * steps, 180 * steps - 90) for ra_deg in meridians]
    lines += [(meridians[-1] * steps, dec_deg + 0 * steps) for dec_deg in range(-60, 61, 30)]
    common: dict[str, Any] = {"transform": sky.transform, "zorder": 4}
    sky.axes.plot(*np.hstack(lines), color="0.6", linewidth=0.3, **common)
    sky.axes.plot(*np.hstack([lines[0], lines[len(meridians) - 1]]), color="black", linewidth=0.8, **common)
    text: dict[str, Any] = {"size": sky.font_pt, "textcoords": "offset points", "xycoords": sky.transform}
    text |= {"annotation_clip": False, "zorder": 6}
    for dec_deg in range(-60, 61, 30):
        label, upwards = f"{dec_deg}°".replace("-", "−"), dec_deg / 15
        sky.axes.annotate(label, (0, dec_deg), (-3, upwards), ha="right", va="center", **text)
    box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 0.5}
    for ra_deg in meridians[1:-1]:
        sky.axes.annotate(f"{ra_deg:g}°", (ra_deg, -30), (0, -2), ha="center", va="top", bbox=box, **text)
