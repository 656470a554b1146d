"""What the figures share.

They are laid out by hand and use no mathtext, because a layout engine and the mathtext parser are slow.
"""

import io
import re
from collections.abc import Sequence
from typing import Any

from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bomfit.records.results import Result
from bomfit.report.text import printable

ALARM_COLOUR = "#c1121f"
FONT_PT = 9
PUBLISHABLE_FONTS: Any = {"pdf.fonttype": 42, "ps.fonttype": 42}
"""TrueType. Journals refuse matplotlib's default, Type 3."""


class InlineFigure(Figure):
    """A Figure that a notebook shows as a picture. A plain one needs pyplot to have been started."""

    def savefig(self, *args: Any, **options: Any) -> None:
        """Save the figure as matplotlib does, but with no Type 3 fonts."""
        with rc_context(PUBLISHABLE_FONTS):
            super().savefig(*args, **options)

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=100)
        return image.getvalue()


def titled_figure(result: Result, subject: str, width_in: float, height_in: float) -> Figure:
    """An empty figure with the object and `subject` as its title, in the top 0.4 inches."""
    figure = InlineFigure(figsize=(width_in, height_in))
    title = printable(f"{result.object}: {subject}")
    top = 1 - 0.12 / height_in
    figure.text(0.75 / width_in, top, title, va="top", size=13, parse_math=False)
    if result.simulated:
        figure.text(0.985, top, "SIMULATED data", ha="right", va="top", size=13, color=ALARM_COLOUR)
    return figure


def panel(figure: Figure, left_in: float, bottom_in: float, width_in: float, height_in: float) -> Axes:
    """Add axes at this place, in inches from the figure's lower left corner."""
    across, up = figure.get_size_inches()
    axes = figure.add_axes((left_in / across, bottom_in / up, width_in / across, height_in / up))
    axes.tick_params(labelsize=FONT_PT)
    axes.set_title("", y=1)  # or matplotlib lays out every tick again, to find a place for no title
    return axes


def pin_labels(axes: Axes, left_in: float, below_in: float = 0.27) -> None:
    """Set the axis labels this far from the panel, which spares matplotlib a slow search for room."""
    width_in, height_in = axes.bbox.width / axes.figure.dpi, axes.bbox.height / axes.figure.dpi
    axes.xaxis.set_label_coords(0.5, -below_in / height_in)
    axes.yaxis.set_label_coords(-left_in / width_in, 0.5)


def legend_at(
    figure: Any, handles: Sequence[Artist], left_in: float, top_in: float, columns: int = 1
) -> None:
    """Add a legend outside the panels, with its upper left corner this far from the figure's lower left."""
    legend = figure.legend(
        handles=handles,
        loc="upper left",
        bbox_to_anchor=(left_in / figure.get_figwidth(), top_in / figure.get_figheight()),
        ncols=columns,
        frameon=False,
        fontsize=FONT_PT,
    )
    for text in legend.get_texts():
        text.set(parse_math=False, text=re.sub(r"-(?=\d)", "−", text.get_text()))


def caption(axes: Axes, text: str, colour: str = "black") -> None:
    """Write a line above the panel, at its left."""
    axes.annotate(text, (0, 1), (0, 4), "axes fraction", "offset points", va="bottom", size=10, color=colour)


def stamp(axes: Axes, result: Result) -> None:
    """Mark a panel of simulated data as such. The mark is inside it, so that cropping does not lose it."""
    if result.simulated:
        box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1.5}
        place = ((1, 1), (-4, -4), "axes fraction", "offset points")
        axes.annotate(
            "SIMULATED", *place, ha="right", va="top", size=8, color=ALARM_COLOUR, bbox=box, zorder=9
        )
