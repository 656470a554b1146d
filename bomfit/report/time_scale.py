"""Times along an axis, for the figures and the page alike."""

import numpy as np

from bomfit.core.arrays import Floats
from bomfit.core.constants import MJD_J2000
from bomfit.core.timescales import calendar_date, decimal_year
from bomfit.estimation.apparitions import apparition_numbers

_MARGIN = 0.07


class TimeScale:
    """Each apparition gets a width of 1 and its own scale. If they are too many, the scale is of years."""

    def __init__(self, mjd_utc: Floats, most_arcs: int) -> None:
        """`mjd_utc` is in order, and `positions` gives the place of each."""
        self._mjd_utc = mjd_utc
        self.numbers = apparition_numbers(mjd_utc)
        self.arcs: list[Floats] = []
        self.positions = decimal_year(mjd_utc)
        if self.numbers[-1] < most_arcs:
            self.arcs = np.split(mjd_utc, np.flatnonzero(np.diff(self.numbers)) + 1)
            self.positions = self.numbers + np.concatenate([_spread(arc) for arc in self.arcs])

    @property
    def limits(self) -> tuple[float, float]:
        """The ends of the axis."""
        if self.arcs:
            return 0, len(self.arcs)
        margin = 0.02 * max(np.ptp(self.positions), 0.01)
        return self.positions[0] - margin, self.positions[-1] + margin

    @property
    def stretches(self) -> list[tuple[float, float, float, float]]:
        """For each part of the axis that has one scale: its first and last position, and their MJDs."""
        firsts = np.flatnonzero(np.diff(self.numbers, prepend=-1)) if self.arcs else np.array([0])
        lasts = np.append(firsts[1:], len(self.numbers)) - 1
        ends = (
            values[rows].tolist() for values in (self.positions, self._mjd_utc) for rows in (firsts, lasts)
        )
        return list(zip(*ends, strict=True))

    @property
    def labels(self) -> list[tuple[str, str]]:
        """The UTC date on which each arc starts, and its length."""
        return [(calendar_date(arc[0] - MJD_J2000), _length(arc[-1] - arc[0])) for arc in self.arcs]


def _spread(arc: Floats) -> Floats:
    if arc[0] == arc[-1]:
        return np.full(len(arc), 0.5)
    return np.interp(arc, arc[[0, -1]], [_MARGIN, 1 - _MARGIN])


def _length(days: float) -> str:
    return "one night" if days < 0.3 else f"{days:.{int(days < 10)}f} d"
