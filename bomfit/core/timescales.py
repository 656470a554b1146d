"""From the observers' clocks to TDB. Uniform times are days from J2000, good to a microsecond."""

import datetime
from functools import cache
from pathlib import Path

import erfa
import numpy as np
from astropy_iers_data import IERS_LEAP_SECOND_FILE
from numpy.typing import ArrayLike

from bomfit.core.arrays import Floats
from bomfit.core.constants import DAY_S, JD_J2000, JD_MJD_ZERO, MJD_J2000, YEAR_DAYS

TT_MINUS_TAI_S = 32.184
FIRST_UTC_MJD = 37_665  # 1962: earlier times are UT1, whatever the file says
_FIRST_LEAP_SECOND_MJD = 41_317  # 1972: before it, UTC drifted against TAI
_MJD_ZERO = datetime.date(1858, 11, 17)

# TT - UT1 in seconds by year, as tabulated in the Astronomical Almanac.
_DELTA_T = {
    1620: 124, 1650: 50, 1700: 9, 1750: 13, 1780: 17, 1800: 13.7, 1810: 12.5, 1820: 12.0, 1830: 7.5,
    1840: 5.7, 1850: 7.1, 1860: 7.88, 1865: 6.02, 1870: 1.61, 1875: -3.24, 1880: -5.40, 1885: -5.79,
    1890: -5.87, 1895: -6.47, 1900: -2.72, 1905: 3.86, 1910: 10.46, 1915: 17.20, 1920: 21.16, 1925: 23.62,
    1930: 24.02, 1935: 23.93, 1940: 24.33, 1945: 26.77, 1950: 29.15, 1955: 31.07, 1960: 33.15, 1962: 34.00,
}  # fmt: skip


def tt_minus_utc_s(day_mjd: ArrayLike, seconds_utc: ArrayLike = 0.0) -> Floats:
    """TT - UTC in seconds, shape (N,), at a UTC time given as a whole MJD and seconds into that day.

    A leap second still has the offset of the day that it ends. Before 1962 the time is taken as UT1, and the
    offset is interpolated in a table of Delta T.
    """
    day, seconds = np.broadcast_arrays(np.atleast_1d(day_mjd), seconds_utc)
    leap_days, tai_minus_utc = _leap_seconds()
    offset = tai_minus_utc[np.searchsorted(leap_days, day, side="right") - 1] + TT_MINUS_TAI_S
    drifting = (day >= FIRST_UTC_MJD) & (day < _FIRST_LEAP_SECOND_MJD)
    if drifting.any():
        date = erfa.jd2cal(JD_MJD_ZERO, day[drifting])[:3]
        offset[drifting] = erfa.dat(*date, np.minimum(seconds[drifting] / DAY_S, 1)) + TT_MINUS_TAI_S
    early = day < FIRST_UTC_MJD
    offset[early] = np.interp(decimal_year(day[early]), list(_DELTA_T), list(_DELTA_T.values()))
    return offset


def days_tt_from_utc(day_mjd: ArrayLike, seconds_utc: ArrayLike) -> Floats:
    """Days from J2000 in TT, for a UTC time given as a whole MJD and seconds into that day."""
    seconds_tt = np.asarray(seconds_utc) + tt_minus_utc_s(day_mjd, seconds_utc)
    return (np.asarray(day_mjd) - MJD_J2000) + seconds_tt / DAY_S


def tdb_minus_tt_s(days: Floats) -> Floats:
    """TDB - TT in seconds at the geocentre, from ERFA. `days` counts from J2000, in either scale."""
    return erfa.dtdb(JD_J2000, days, 0.0, 0.0, 0.0, 0.0)


def days_tdb_from_tt(days_tt: Floats) -> Floats:
    """TDB from TT, both in days from J2000, to 0.1 microsecond. ERFA's slow series is summed once a day."""
    if not days_tt.size:
        return days_tt
    whole_days: Floats = np.union1d(np.floor(days_tt), np.ceil(days_tt))
    return days_tt + np.interp(days_tt, whole_days, tdb_minus_tt_s(whole_days)) / DAY_S


def decimal_year(mjd: ArrayLike) -> Floats:
    """The Julian epoch, such as 2010.67, of a modified Julian date."""
    return 2000 + (np.asarray(mjd) - MJD_J2000) / YEAR_DAYS


def mjd_of(date: datetime.date) -> int:
    """The modified Julian date of the midnight that begins `date`."""
    return date.toordinal() - _MJD_ZERO.toordinal()


def iso_time(day_mjd: int, seconds: float) -> str:
    """A UTC time as in 2010-09-08T21:12:00.000Z, from a whole MJD and seconds into that day.

    A leap second is written as second 60.
    """
    milliseconds = min(round(seconds * 1000), 86_399_999 if seconds < DAY_S else 86_400_999)
    minutes = min(milliseconds // 60_000, 1439)
    date = _MJD_ZERO + datetime.timedelta(int(day_mjd))
    return f"{date}T{minutes // 60:02}:{minutes % 60:02}:{(milliseconds - 60_000 * minutes) / 1000:06.3f}Z"


def calendar_date(days: float) -> str:
    """For messages: the date of a time in days from J2000."""
    try:
        return str(_MJD_ZERO + datetime.timedelta(float(days) + MJD_J2000))
    except (OverflowError, ValueError):
        return f"JD {days + JD_J2000:.1f}"


@cache
def _leap_seconds() -> tuple[Floats, Floats]:
    """From the IERS file and not ERFA's built-in list, so that updating the data package is enough."""
    lines = Path(IERS_LEAP_SECOND_FILE).read_text().splitlines()
    table = np.array([line.split() for line in lines if line.strip() and line[0] != "#"], dtype=float)
    return table[:, 0], table[:, 4]
