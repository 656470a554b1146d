"""A figure of any width, filled from the top with rows of text, panels and legends.

Each row takes the height that it needs, so nothing overprints, and no slow layout engine runs.
"""

import math
import re
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.transforms import ScaledTranslation

from bomfit.core.errors import InputError
from bomfit.records.results import Result
from bomfit.report.plots.parts import ALARM_COLOUR, InlineFigure, stamp
from bomfit.report.text import printable, unbroken_words

PAGE_IN, WIDTHS_IN = 7.1, (3.0, 20.0)
"""The width of a journal's page, and the range that a figure may have."""
_NARROW_IN, _EDGE_IN, _LINE = 5.0, 0.06, 1.25
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def typeset(text: str) -> str:
    """Text for the terminal as a figure spells it: with powers of ten, superscripts and minus signs."""
    text = re.sub(r"(?<=[\d)])e(-?)0?(\d+)", lambda m: f" × 10{(m[1] + m[2]).translate(_SUPERSCRIPTS)}", text)
    return re.sub(r"(?<![\w])-(?=\d)", "−", text).replace("^2", "²").replace("chi2", "χ²").replace("C0", "C₀")


class Sheet:
    """With `ax`, the panels are the caller's axes. They hold the legend and any alarm, and no other text."""

    def __init__(self, width_in: float = PAGE_IN, ax: Any = None) -> None:
        if (
            not isinstance(width_in, int | float | np.integer | np.floating)
            or not WIDTHS_IN[0] <= width_in <= WIDTHS_IN[1]
        ):
            raise InputError(f"width must be from {WIDTHS_IN[0]:g} to {WIDTHS_IN[1]:g} inches.")
        self._given: list[Axes] | None = None if ax is None else _checked_axes(ax)
        self._first: Any = self._given[0] if self._given else None
        self.figure: Any = self._first.figure.figure if self._first else InlineFigure(figsize=(width_in, 10))
        self.width_in, self._depth_in = width_in, _EDGE_IN
        self._alarms: list[str] = []
        self.is_borrowed = ax is not None
        self.is_narrow = not self.is_borrowed and width_in < _NARROW_IN
        self.font_pt = 7 if self.is_narrow or self._first else 8 if width_in < 9 else 10
        self.em_in = self.font_pt / 72
        self._places: dict[Axes, tuple[float, float, float, float]] = {}
        figure: Any = self.figure
        self._from_top = figure.dpi_scale_trans + ScaledTranslation(0, 1, figure.transFigure)

    def title(self, result: Result, subject: str) -> None:
        """The object and `subject`."""
        self.text(f"{result.object}: {subject}", scale=1.25)
        self.text("SIMULATED data" * result.simulated, ALARM_COLOUR)

    def text(self, text: str, colour: str = "black", scale: float = 1.0) -> None:
        """A paragraph across the whole width. An empty one takes no room."""
        if not text or self._first:
            return
        lines = _broken(text, (self.width_in - 2 * _EDGE_IN) / (self.em_in * scale))
        style = {"size": self.font_pt * scale, "color": colour, "va": "top", "linespacing": 1.2}
        place = _EDGE_IN, -self._depth_in
        self.figure.text(*place, "\n".join(lines), transform=self._from_top, parse_math=False, **style)
        self._depth_in += (_LINE * len(lines) + 0.3) * self.em_in * scale

    def alarm(self, text: str) -> None:
        """A paragraph in red, which a figure on the caller's axes has too."""
        self.text(text, ALARM_COLOUR)
        self._alarms += [text] * bool(text)

    def panels(
        self,
        result: Result | None,
        shares: Sequence[float],
        height_in: float | None = None,
        above_em: float = 0.6,
        below_em: float = 3.6,
    ) -> list[Axes]:
        """A row of panels, with widths in the ratio of `shares`, or as many as are left of the caller's.

        Without `height_in`, a panel with a share of 1 is square. A share of 0 leaves a place of 1 empty.
        """
        if self._given is not None:
            made, self._given = self._given[: len(shares)], self._given[len(shares) :]
        else:
            gap_in, made = 5.9 * self.em_in, []
            unit_in = (self.width_in - 1.4 * self.em_in - gap_in * len(shares)) / sum(s or 1 for s in shares)
            height_in, left_in = height_in or unit_in, gap_in
            self._depth_in += above_em * self.em_in + height_in
            for share in shares:
                made += [self._panel(left_in, share * unit_in, height_in)] if share else []
                left_in += (share or 1) * unit_in + gap_in
            self._depth_in += below_em * self.em_in
        if result:
            for axes in made:
                stamp(axes, result)
        return made

    def _panel(self, left_in: float, width_in: float, height_in: float) -> Axes:
        axes = self.figure.add_axes((0, 0, width_in / self.width_in, height_in / 10))
        self._places[axes] = left_in, self._depth_in, width_in, height_in
        axes.tick_params(labelsize=self.font_pt, length=2.5, pad=2)
        axes.set_title("", y=1)  # or matplotlib lays out every tick again, to find a place for no title
        axes.xaxis.set_label_coords(0.5, -1.9 * self.em_in / height_in)  # which spares it another search
        axes.yaxis.set_label_coords(-3.7 * self.em_in / width_in, 0.5)
        axes.xaxis.label.set_size(self.font_pt)
        axes.yaxis.label.set_size(self.font_pt)
        return axes

    def caption(self, axes: Axes, text: str, colour: str = "black") -> None:
        """A line above a panel, for which `panels` needs an `above_em` of 1.8."""
        style: dict[str, Any] = {"size": self.font_pt, "color": colour, "parse_math": False}
        axes.annotate(text, (0, 1), (0, 2), "axes fraction", "offset points", va="bottom", **style)

    def legend(self, handles: Sequence[Artist]) -> None:
        """A legend in as many columns as fit."""
        labels = [typeset(printable(str(handle.get_label()))) for handle in handles]
        if not labels:
            return
        style: dict[str, Any] = {"fontsize": self.font_pt, "labelspacing": 0.3, "handletextpad": 0.5}
        if self._first:
            legend = self._first.legend(handles, labels, loc="best", **style)
        else:
            room_em = (self.width_in - 2 * _EDGE_IN) / self.em_in
            labels = ["\n".join(_broken(label, room_em - 3)) for label in labels]
            columns = _columns(labels, room_em)
            style |= {"borderpad": 0, "borderaxespad": 0, "columnspacing": 1.2, "frameon": False}
            place = {"bbox_to_anchor": (_EDGE_IN, -self._depth_in), "bbox_transform": self._from_top}
            legend = self.figure.legend(
                handles, labels, loc="upper left", ncols=len(columns), **place, **style
            )
            rows = max(sum(1.45 + 1.25 * label.count("\n") for label in column) for column in columns)
            self._depth_in += (rows + 0.3) * self.em_in
        for text in legend.get_texts():
            text.set_parse_math(False)

    def finished(self) -> Figure:
        """The figure, as high as its rows."""
        if self._first and self._alarms:
            text = "\n".join(_broken(" ".join(self._alarms), width_of(self._first) / self.em_in - 2))
            box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1.5}
            style: dict[str, Any] = {"size": self.font_pt, "color": ALARM_COLOUR, "bbox": box, "zorder": 10}
            self._first.annotate(
                text, (0, 0), (4, 4), "axes fraction", "offset points", parse_math=False, **style
            )
        if not self._first:
            total_in = self._depth_in + _EDGE_IN
            self.figure.set_figheight(total_in)
            for axes, (left_in, depth_in, width_in, height_in) in self._places.items():
                box_in = np.array([left_in, total_in - depth_in, width_in, height_in])
                axes.set_position(tuple(box_in / ([self.width_in, total_in] * 2)))
        return self.figure


def width_of(axes: Axes) -> float:
    """The width of a panel, in inches."""
    return axes.bbox.width / axes.figure.dpi


def _checked_axes(ax: Any) -> list[Axes]:
    given = list(np.ravel(np.array(ax, dtype=object)))
    if not given or not all(isinstance(axes, Axes) and axes.name == "rectilinear" for axes in given):
        raise InputError("ax must be plain matplotlib Axes, or a list of them with one for each panel.")
    return given


def _columns(labels: list[str], room_em: float) -> list[list[str]]:
    """The labels, split as matplotlib would, in the fewest rows that fit."""
    for rows in range(1, len(labels) + 1):
        columns = [part.tolist() for part in np.array_split(labels, math.ceil(len(labels) / rows))]
        widths = (max(_width_em(line) for text in column for line in text.split("\n")) for column in columns)
        if sum(width + 3.7 for width in widths) - 1.2 <= room_em:
            break
    return columns


def _broken(text: str, room_em: float) -> list[str]:
    lines: list[str] = []
    for word in unbroken_words(text):
        if lines and _width_em(f"{lines[-1]} {word}") <= room_em:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


def _width_em(text: str) -> float:
    return 1.03 * sum(map(_advance_em, text))  # hinting widens small type


@cache
def _advance_em(character: str) -> float:
    font = get_font(findfont(FontProperties()))
    if not font.get_char_index(ord(character)):
        return 1.0
    font.set_size(100, 72)
    return font.load_char(ord(character)).linearHoriAdvance / 65536 / 100
