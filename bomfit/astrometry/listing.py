"""What a list of orbits says of an object's size and of its observations, and whether we have them all."""

import msgspec
import numpy as np

from bomfit.astrometry.placeholders import measured_size
from bomfit.astrometry.table import ObservationTable
from bomfit.core.warnings import CodedWarning

SOURCE = "the list of orbits"
"""For messages and results. The file's own name may change from month to month."""

SHORTFALL = "arc_shorter_than_listed"
_ENOUGH_OF_THE_COUNT = 0.8
_ENOUGH_OF_THE_ARC = 0.9
_FEWEST_MISSING = 3
_ROUNDING_DAYS = 1.5


class Listing(msgspec.Struct, frozen=True):
    """The figures are as the list gives them, placeholders included. One that it does not give is None."""

    absolute_magnitude: float | None = None
    diameter_km: float | None = None
    observations: int | None = None
    arc_days: float | None = None
    """The shortest arc that agrees with the list, which may give only the first and the last year."""

    def size(self) -> tuple[float | None, float | None, tuple[CodedWarning, ...]]:
        """H and the diameter in metres, with None and a warning for each placeholder."""
        return measured_size(self.absolute_magnitude, self.diameter_km, SOURCE)

    def shortfall(self, table: ObservationTable) -> list[CodedWarning]:
        """A warning if the table's count or arc falls well short of the list's."""
        count, arc_days = len(table), float(np.ptp(table.mjd_utc))
        lacks = []
        if (listed := self.observations) and count < min(
            _ENOUGH_OF_THE_COUNT * listed, listed - _FEWEST_MISSING + 1
        ):
            lacks.append(f"{count:,} observations, where {SOURCE} has {listed:,}")
        if self.arc_days and arc_days < _ENOUGH_OF_THE_ARC * self.arc_days - _ROUNDING_DAYS:
            lacks.append(f"an arc of {arc_days:,.0f} days, where {SOURCE} has {self.arc_days:,.0f} or more")
        text = (
            f"The files give {'; and '.join(lacks)}. They may be older than the list, or an arc may be "
            "filed under another designation: give the MPC's identifications with --identifications."
        )
        return [CodedWarning(SHORTFALL, text)] if lacks else []
