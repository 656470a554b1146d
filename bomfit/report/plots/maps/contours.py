"""The delta chi2 contours of one panel of a map, with labels where there is room for them."""

import math
from typing import Any

import numpy as np
from matplotlib.lines import Line2D

from bomfit.core.arrays import Floats
from bomfit.records.outcome import Raster
from bomfit.report.plots.maps.sky import Sky

_COLOUR = "#333333"
_DASHES: dict[int, Any] = {1: (0, (1, 1.5)), 4: (0, (5, 2)), 9: (0, (6, 1.5, 1, 1.5))}
"""These three crowd around a minimum, so the legend tells them apart even where no label fits."""
_HIGH_LEVELS = (25, *(factor * 10**power for power in range(2, 12) for factor in (1, 3)))
_MOST_HIGH_LEVELS = 4
_LABEL_BOX = {"facecolor": "white", "edgecolor": "none", "boxstyle": "round,pad=0.12", "alpha": 0.9}
_LABEL_STYLE: dict[str, Any] = {"ha": "center", "va": "center", "zorder": 5}
_CANDIDATES, _LABELS_PER_LEVEL = 60, 2
_PANEL_EM = 36
# In widths of a panel that is `_PANEL_EM` wide.
_CLEARANCE, _CLEARANCE_PER_DIGIT, _LABEL_SPACING = 0.008, 0.006, 0.4


def draw_contours(sky: Sky, raster: Raster, best_chi2: float, dashed: bool = True) -> None:
    """Draw lines of chi2 above `best_chi2`, and black where the strength is negative.

    Draw the markers first: the labels keep clear of them.
    """
    grid, delta_chi2, c0 = (raster.ra_deg, raster.dec_deg), raster.chi2.T - best_chi2, raster.c0.T
    if (c0 < 0).any():
        black: dict[str, Any] = {"colors": "black", "antialiased": True, "zorder": 3}
        sky.axes.contourf(*grid, c0, [2 * np.nanmin(c0), 0], transform=sky.transform, **black)
    levels = _levels(delta_chi2[c0 > 0])
    if not levels:
        return
    styles = [_DASHES.get(level, "solid") if dashed else "solid" for level in levels]
    look: dict[str, Any] = {"colors": _COLOUR, "linewidths": 0.7, "linestyles": styles}
    drawn = sky.axes.contour(*grid, delta_chi2, levels, transform=sky.transform, **look)
    lines = {
        level: _outside_black(np.asarray(path.vertices), raster)
        for level, path in zip(levels, drawn.get_paths(), strict=True)
    }
    # The edge of the black: the nodes at which the sign of C0 is about to change.
    edge = ((c0 > 0) != np.roll(c0 > 0, 1, axis=0)) | ((c0 > 0) != np.roll(c0 > 0, 1, axis=1))
    _label(sky, lines, np.stack(np.meshgrid(*grid), axis=-1)[edge])


def contour_handles() -> list[Line2D]:
    """A legend's entry for each style of contour."""
    styles: dict[str, Any] = {f"Δχ² = {level}": dashes for level, dashes in _DASHES.items()}
    styles["Δχ² as labelled"] = "solid"
    return [
        Line2D([], [], color=_COLOUR, linewidth=0.8, linestyle=s, label=name) for name, s in styles.items()
    ]


def _levels(delta_chi2: Floats) -> list[int]:
    """Those that the panel crosses, with the high ones thinned out."""
    low, high = delta_chi2.min(initial=np.inf), delta_chi2.max(initial=0)
    crossed = [level for level in _HIGH_LEVELS if low < level < high]
    stride = max(1, math.ceil(len(crossed) / _MOST_HIGH_LEVELS))
    return [level for level in _DASHES if low < level < high] + crossed[::stride]


def _outside_black(vertices: Floats, raster: Raster) -> Floats:
    column = np.searchsorted(raster.ra_deg[:-1], vertices[:, 0])
    row = np.searchsorted(raster.dec_deg[:-1], vertices[:, 1])
    return vertices[raster.c0[column, row] > 0]


def _label(sky: Sky, lines: dict[int, Floats], black_edge: Floats) -> None:
    """Matplotlib's `clabel` sees one contour at a time, and writes over the others in a steep valley."""
    axes, to_axes = sky.axes, sky.transform + sky.axes.transAxes.inverted()

    def to_panel(places_deg: Floats) -> Floats:
        return np.nan_to_num(to_axes.transform(places_deg), nan=-9.0)

    marked = (line.get_xydata() for line in axes.lines if line.get_marker() != "None")
    markers = np.vstack([[-1e3, -1e3], *marked])  # never none
    enlarged = _PANEL_EM * sky.font_pt / (axes.bbox.width / axes.figure.dpi * 72)
    ring = np.array([[0.0, 0.0], [0.02, 0], [-0.02, 0], [0, 0.02], [0, -0.02]])
    taken = np.vstack([to_panel(black_edge), (to_panel(markers)[:, None] + ring).reshape(-1, 2)])
    placed = {level: to_panel(line) for level, line in lines.items()}
    for level, vertices in placed.items():
        others = np.vstack([taken, *(line for other, line in placed.items() if other != level)])
        spots = vertices[:: max(1, len(vertices) // _CANDIDATES)]
        room = np.abs((spots @ [1, 1j])[:, None] - others @ [1, 1j]).min(axis=1)
        room[np.abs(spots - 0.5).max(axis=1) > 0.45] = 0
        for _ in range(_LABELS_PER_LEVEL):
            if room.max(initial=0) < enlarged * (_CLEARANCE + _CLEARANCE_PER_DIGIT * len(str(level))):
                break
            x, y = spot = spots[room.argmax()]
            axes.text(
                x,
                y,
                str(level),
                transform=axes.transAxes,
                bbox=_LABEL_BOX,
                size=sky.font_pt - 1,
                **_LABEL_STYLE,
            )
            taken = np.vstack([taken, spot + ring])
            room[np.hypot(*(spots - spot).T) < _LABEL_SPACING] = 0
