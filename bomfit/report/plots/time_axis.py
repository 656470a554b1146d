"""A time axis with the long gaps cut out, so that arcs of a week, years apart, can each be read."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from bomfit.report.time_scale import TimeScale

_LABEL_EM, _YEAR_EM = 6.3, 3.0


def time_scale(mjd_utc: np.ndarray, width_in: float, font_pt: float) -> TimeScale:
    """The scale for a panel of this width. It cuts the gaps out if each arc has room for its year."""
    return TimeScale(mjd_utc, int(width_in * 72 / font_pt / _YEAR_EM))


def draw_time_axis(axes: Axes, scale: TimeScale, font_pt: float, labelled: bool = True) -> None:
    """Make this the panel's x axis. Only a `labelled` one gets dates and a name."""
    axes.set_xlim(scale.limits)
    if not scale.arcs:
        axes.locator_params(axis="x", nbins=6, integer=True)
        axes.ticklabel_format(axis="x", useOffset=False)
        axes.tick_params(labelbottom=labelled)
        axes.set_xlabel("Year" * labelled)
        return
    count = len(scale.arcs)
    cuts = np.repeat(np.arange(1, count), 3), np.tile([0, 1, np.nan], count - 1)
    style: dict[str, Any] = {"color": "0.7", "linewidth": 0.6, "linestyle": (0, (4, 3)), "zorder": 0}
    axes.plot(*cuts, transform=axes.get_xaxis_transform(), scalex=False, scaley=False, **style)
    has_room = axes.bbox.width / axes.figure.dpi * 72 / font_pt > _LABEL_EM * count
    labels = [f"{start}\n{length}" if has_room else start[:4] for start, length in scale.labels]
    axes.set_xticks(np.arange(count * labelled) + 0.5, labels * labelled)
    axes.tick_params(axis="x", length=0, pad=3)
    axes.set_xlabel("Apparition (the gaps are cut out)" * (labelled and not has_room))
