"""The delta chi2 contours of one panel of a map, with labels where there is room for them."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from bomfit.arrays import Floats
from bomfit.outcome import Raster

_COLOUR = "#333333"
_DASHES = {1: (0, (1, 1.5)), 4: (0, (5, 2)), 9: (0, (6, 1.5, 1, 1.5))}
"""These three crowd around a minimum, so the legend tells them apart even where no label fits."""
_HIGH_LEVELS = (25, *(factor * 10**power for power in range(2, 12) for factor in (1, 3)))
_MOST_HIGH_LEVELS = 4
_CANDIDATES, _LABELS_PER_LEVEL = 60, 3
# In widths of the panel.
_CLEARANCE, _CLEARANCE_PER_DIGIT, _LABEL_SPACING = 0.008, 0.006, 0.4


def draw_contours(axes: Axes, raster: Raster, best_chi2: float) -> None:
    """Draw the markers first: the labels keep clear of them."""
    grid, delta_chi2, c0 = (raster.ra_deg, raster.dec_deg), raster.chi2.T - best_chi2, raster.c0.T
    if (c0 < 0).any():
        axes.contourf(*grid, c0, [2 * np.nanmin(c0), 0], colors="black", antialiased=True, zorder=3)
    levels = _levels(delta_chi2[c0 > 0])
    if not levels:
        return
    styles = [_DASHES.get(level, "solid") for level in levels]
    allowed = np.ma.masked_where(~(c0 > 0), delta_chi2)
    drawn = axes.contour(*grid, allowed, levels, colors=_COLOUR, linewidths=0.8, linestyles=styles, zorder=2)
    lines = {level: np.asarray(path.vertices) for level, path in zip(levels, drawn.get_paths(), strict=True)}
    # The edge of the black: the nodes at which the sign of C0 is about to change.
    edge = ((c0 > 0) != np.roll(c0 > 0, 1, axis=0)) | ((c0 > 0) != np.roll(c0 > 0, 1, axis=1))
    _label(axes, lines, np.stack(np.meshgrid(*grid), axis=-1)[edge])


def contour_handles() -> list[Line2D]:
    styles = {f"Δχ² = {level}": dashes for level, dashes in _DASHES.items()} | {"Δχ² as labelled": "solid"}
    return [
        Line2D([], [], color=_COLOUR, linewidth=0.8, linestyle=s, label=name) for name, s in styles.items()
    ]


def _levels(delta_chi2: Floats) -> list[int]:
    """Those that the panel crosses, with the high ones thinned out."""
    low, high = delta_chi2.min(initial=np.inf), delta_chi2.max(initial=0)
    crossed = [level for level in _HIGH_LEVELS if low < level < high]
    stride = max(1, math.ceil(len(crossed) / _MOST_HIGH_LEVELS))
    return [level for level in _DASHES if low < level < high] + crossed[::stride]


def _label(axes: Axes, lines: dict[int, Floats], black_edge: Floats) -> None:
    """Matplotlib's `clabel` sees one contour at a time, and writes over the others in a steep valley."""
    to_panel = axes.transLimits.transform
    markers = np.vstack([line.get_xydata() for line in axes.lines])
    ring = np.array([[0.0, 0.0], [0.02, 0], [-0.02, 0], [0, 0.02], [0, -0.02]])
    taken = np.vstack([to_panel(black_edge), (to_panel(markers)[:, None] + ring).reshape(-1, 2)])
    for level, vertices in lines.items():
        others = np.vstack([taken, *(to_panel(line) for other, line in lines.items() if other != level)])
        spots = to_panel(vertices[:: max(1, len(vertices) // _CANDIDATES)])
        room = np.abs((spots @ [1, 1j])[:, None] - others @ [1, 1j]).min(axis=1)
        room[np.abs(spots - 0.5).max(axis=1) > 0.45] = 0
        for _ in range(_LABELS_PER_LEVEL):
            if room.max(initial=0) < _CLEARANCE + _CLEARANCE_PER_DIGIT * len(str(level)):
                break
            spot = spots[room.argmax()]
            box = {"facecolor": "white", "edgecolor": "none", "boxstyle": "round,pad=0.12", "alpha": 0.9}
            axes.text(
                *spot,
                str(level),
                transform=axes.transAxes,
                ha="center",
                va="center",
                size=8,
                bbox=box,
                zorder=5,
            )
            taken = np.vstack([taken, spot + ring])
            room[np.hypot(*(spots - spot).T) < _LABEL_SPACING] = 0
