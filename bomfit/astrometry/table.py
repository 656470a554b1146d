"""The one observation table that every reader fills."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from math import nan
from operator import attrgetter
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from bomfit.core.arrays import Floats, Ints, Mask
from bomfit.core.constants import DAY_S
from bomfit.core.warnings import CodedWarning


@dataclass(frozen=True, slots=True, kw_only=True)
class Observation:
    """One position on the sky, or one radar delay or Doppler shift. NaN and "" mean "not given".

    Every quantity along RA that is in arcseconds includes the factor cos(Dec).
    """

    source: str
    line: int
    designation: str = ""
    provisional: str = ""
    """Another designation of the same object, where a record gives one beside its number or primary one."""
    kind: Literal["optical", "delay", "doppler"] = "optical"
    simulated: bool = False
    superseded: bool = False

    # The day and the time of day are apart so that a leap second (86400 and over) keeps its day.
    day_mjd: int
    seconds_utc: float
    station: str
    """The MPC code; for radar, the receiver's."""
    observer_frame: Literal["", "ICRF", "ITRF"] = ""
    """ICRF for a spacecraft, ITRF for a roving observer: then `observer_km` is its geocentric position."""
    observer_km: tuple[float, float, float] = (nan, nan, nan)

    ra_deg: float = nan
    dec_deg: float = nan
    magnitude: float = nan
    band: str = ""
    mode: str = "UNK"
    """As in ADES (CCD CMO VID TDI OCC PHO ENC PMT MIC MER UNK), or NOR for a normal place."""
    catalogue: str = ""
    """The MPC's letter for the star catalogue."""
    program: str = ""
    """Column 14 of an 80-column record."""
    missing_columns: str = ""
    """Which of `astCat`, `mode` and `prog` the file omits, as opposed to stating that they are unknown."""

    # The value of the last digit written.
    precision_time_s: float = 0.0
    precision_ra_arcsec: float = 0.0
    precision_dec_arcsec: float = 0.0

    # The observer's own uncertainties.
    rms_ra_arcsec: float = nan
    rms_dec_arcsec: float = nan
    rms_correlation: float = nan
    rms_time_s: float = nan

    # What another orbit computer made of it, from an .rwo file or an ADES residual block.
    adopted_sigma_ra_arcsec: float = nan
    adopted_sigma_dec_arcsec: float = nan
    adopted_bias_ra_arcsec: float = nan
    adopted_bias_dec_arcsec: float = nan
    adopted_rejection: bool = False

    # Radar: a round-trip delay in microseconds, or a Doppler shift in Hz, positive when approaching.
    radar_value: float = nan
    radar_sigma: float = nan
    frequency_mhz: float = nan
    transmitter: str = ""
    surface_bounce: bool = False


class ObservationTable:
    """Observations in rows, with each field of `Observation` as an array: `table.ra_deg`."""

    def __init__(self, rows: Iterable[Observation], warnings: Iterable[CodedWarning] = ()) -> None:
        self.rows = tuple(rows)
        self.warnings = tuple(warnings)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, selection: Mask | Ints) -> "ObservationTable":
        return ObservationTable((self.rows[i] for i in np.arange(len(self))[selection]), self.warnings)

    def __getattr__(self, name: str) -> NDArray[Any]:
        if name not in Observation.__dataclass_fields__:
            raise AttributeError(name)
        column = self.__dict__[name] = np.array([*map(attrgetter(name), self.rows)])
        column.flags.writeable = False
        return column

    def lacks(self, column: str) -> Mask:
        """The rows whose file omits this ADES column: `astCat`, `mode` or `prog`."""
        return np.array([column in row.missing_columns for row in self.rows], dtype=bool)

    @cached_property
    def mjd_utc(self) -> Floats:
        """Each time as one float, good to a microsecond. A leap second runs into the next day."""
        return self.day_mjd + self.seconds_utc / DAY_S

    @cached_property
    def is_optical(self) -> Mask:
        return self.kind == "optical"

    @classmethod
    def merge(cls, tables: Iterable["ObservationTable"]) -> "ObservationTable":
        """All rows in order of time. Simultaneous ones keep the order in which they were read."""
        tables = list(tables)
        rows = sorted((r for table in tables for r in table.rows), key=lambda r: (r.day_mjd, r.seconds_utc))
        return cls(rows, (warning for table in tables for warning in table.warnings))
