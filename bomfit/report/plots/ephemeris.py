"""An ephemeris on the sky at a few of its times: the clones, the ellipse and any measured position."""

from typing import Any

import msgspec
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bomfit.core.arrays import Floats
from bomfit.core.errors import InputError
from bomfit.core.frames import ra_dec_deg
from bomfit.records.ephemeris import ObserverEphemeris
from bomfit.report.plots.parts import ALARM_COLOUR, FONT_PT, caption, legend_at, panel, stamp, titled_figure

_MOST_TIMES = 3
_COLUMN_IN, _PANEL_IN = 3.9, 2.95
_CLONE_COLOUR = "#0072b2"
_ELLIPSE_SIGMAS = 3


def ephemeris_figure(ephemeris: ObserverEphemeris) -> Figure:
    """The uncertainty on the sky at up to three times, from among those that needed clones if any did.

    The upper panels are as the sky looks. The lower ones are turned along the ellipse and stretched across
    it, which shows how a thin cloud bends.

    Parameters
    ----------
    ephemeris : ObserverEphemeris
        What `bomfit.ephemeris` returns.

    Returns
    -------
    matplotlib.figure.Figure
        Two panels for each time.
    """
    if not isinstance(ephemeris, ObserverEphemeris):
        raise InputError(f"Give what bomfit.ephemeris returns, not this {type(ephemeris).__name__}.")
    offered = ephemeris.cloud.rows if ephemeris.cloud else np.arange(len(ephemeris.table))
    rows = offered[np.unique(np.linspace(0, len(offered) - 1, _MOST_TIMES).round().astype(int))]
    result = msgspec.structs.replace(ephemeris.result, simulated=ephemeris.simulated)
    figure = titled_figure(result, "where it may be", 0.3 + _COLUMN_IN * max(len(rows), 2), 8.6)
    handles: dict[str, Artist] = {}
    for column, row in enumerate(rows.tolist()):
        sky, turned = (panel(figure, 1 + column * _COLUMN_IN, b, _PANEL_IN, _PANEL_IN) for b in (4.65, 1.0))
        _draw_time(sky, turned, ephemeris, row)
        handles |= {str(line.get_label()): line for line in sky.lines}
        for axes in (sky, turned):
            stamp(axes, result)
    legend_at(figure, [*handles.values()], 0.8, 0.45, columns=4)
    return figure


def _draw_time(sky: Axes, turned: Axes, ephemeris: ObserverEphemeris, row: int) -> None:
    prediction = ephemeris.track.prediction
    major, minor, angle_deg = (values[row] for values in prediction.ellipse())
    sine, cosine = np.sin(np.radians(angle_deg)), np.cos(np.radians(angle_deg))
    axes_of_ellipse = np.array([[sine, cosine], [cosine, -sine]])
    turn = np.linspace(0, 2 * np.pi, 200)
    outline = (
        _ELLIPSE_SIGMAS * np.column_stack([major * np.cos(turn), minor * np.sin(turn)]) @ axes_of_ellipse
    )
    (unit, size), (unit_across, size_across) = _unit_for(major), _unit_for(minor)

    def draw(offsets: Floats, marker: str, **style: Any) -> None:
        sky.plot(*(offsets / size).T, marker, **style)
        turned.plot(*(offsets @ axes_of_ellipse.T / [size, size_across]).T, marker, **style)

    draw(outline, "-", color="0.6", linewidth=0.8, label=f"{_ELLIPSE_SIGMAS} sigma ellipse")
    if cloud := ephemeris.cloud:
        draw(
            cloud.offsets_arcsec[np.searchsorted(cloud.rows, row)],
            ".",
            color=_CLONE_COLOUR,
            markersize=3,
            label="Clones",
        )
    draw(np.zeros((1, 2)), "+", color="black", markersize=10, label="Prediction")
    if ephemeris.agreement and ephemeris.table.is_optical[row]:
        draw(ephemeris.agreement.offsets[[row]], "x", color=ALARM_COLOUR, markersize=8, label="Measured")

    ra_deg, dec_deg = ra_dec_deg(prediction.direction[row])
    when = ephemeris.times_utc[row][:19].replace("T", " ")
    caption(sky, f"{when} UTC\nRA {ra_deg:.4f}°, Dec {dec_deg:+.4f}°")
    sky.set_aspect("equal", adjustable="datalim")
    sky.invert_xaxis()
    for axes, x, y in (
        (sky, f"East ({unit})", f"North ({unit})"),
        (turned, f"Along the ellipse ({unit})", f"Across it ({unit_across})"),
    ):
        axes.set_xlabel(x, size=FONT_PT)
        axes.set_ylabel(y, size=FONT_PT)


def _unit_for(sigma_arcsec: float) -> tuple[str, float]:
    """A unit's name, and its size in arcsec."""
    return (
        ("deg", 3600.0) if sigma_arcsec > 1800 else ("arcmin", 60.0) if sigma_arcsec > 60 else ("arcsec", 1.0)
    )
