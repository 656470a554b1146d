"""When a body is observed and from where, and the errors of those observations.

The errors' sizes are this file's own, and not read from bomfit's error model, which they are to test.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bomfit.astrometry.table import Observation, ObservationTable
from bomfit.core.arrays import Floats, Ints, dot, length, unit
from bomfit.core.constants import ARCSEC_PER_RAD, DAY_S, MJD_J2000
from bomfit.core.frames import east_north, ra_dec_deg
from bomfit.dynamics.ephemeris import Ephemeris, MajorBody
from bomfit.dynamics.trajectory import Trajectory
from bomfit.estimation.apparitions import apparition_numbers
from bomfit.measurement.observers import locate
from bomfit.measurement.optical import observe
from bomfit.measurement.stations import stations_itrf_km
from bomfit.measurement.visibility import Circumstances
from scripts.population.bodies import FIRST_MJD, LAST_MJD, Discovery


class _Station(NamedTuple):
    code: str
    first_year: int
    faintest: float
    scatter_arcsec: float
    offset_arcsec: tuple[float, float]
    """In RA and Dec, for every object."""


_STATIONS = (
    _Station("704", 1999, 19.5, 0.6, (0.06, 0.10)),
    _Station("703", 2003, 20.0, 0.5, (-0.08, 0.03)),
    _Station("T05", 2016, 19.5, 0.35, (0.02, -0.05)),
    _Station("691", 1999, 21.8, 0.3, (-0.04, 0.06)),
    _Station("G96", 2005, 21.8, 0.25, (-0.05, -0.02)),
    _Station("F51", 2010, 22.3, 0.12, (0.01, 0.04)),
    _Station("474", 1999, 21.8, 0.3, (0.07, -0.06)),
    _Station("H21", 2005, 22.5, 0.25, (0.03, 0.05)),
    _Station("291", 2002, 22.7, 0.25, (0.00, 0.00)),
    _Station("807", 2000, 22.7, 0.2, (-0.02, -0.04)),
    _Station("568", 1999, 24.0, 0.12, (0.01, 0.01)),
)
_CATALOGUE_OFFSETS_ARCSEC = {"V": (0.0, 0.0), "q": (-0.02, 0.04), "o": (-0.05, 0.13)}
_FOLLOWED_TO, _RECOVERED_AT = 22.7, 21.3
_MICRODAY_S = DAY_S / 1e6


def nights(random: np.random.Generator, body: Discovery, path: Trajectory, ephemeris: Ephemeris) -> Ints:
    """Many after the discovery, while it can be followed, and a few in most later and earlier returns."""
    days = np.arange(FIRST_MJD, LAST_MJD)
    sun, earth = (_daily(ephemeris, which) for which in (MajorBody.SUN, MajorBody.EARTH))
    position = path.states(days - MJD_J2000)[:, :3]
    sight, from_sun = position - earth, position - sun
    phase_deg = np.degrees(np.arccos(dot(unit(sight), unit(from_sun)).clip(-1, 1)))
    magnitude = body.absolute_magnitude + 5 * np.log10(length(sight) * length(from_sun)) + 0.035 * phase_deg
    visible = (magnitude < _FOLLOWED_TO) & (dot(unit(sight), unit(sun - earth)) < 0.25)
    visible[body.day_mjd - FIRST_MJD] = True
    days, magnitude = days[visible], magnitude[visible]
    numbers, chosen = apparition_numbers(days.astype(float)), [np.array([body.day_mjd])]
    for rows in (numbers == number for number in np.unique(numbers)):
        if body.day_mjd in days[rows]:
            after = days[rows & (days >= body.day_mjd)]
            soon = random.exponential(len(after) / 3, random.integers(2, 25)).astype(int)
            chosen += [after[:2], after[soon[soon < len(after)]]]
        elif magnitude[rows].min() < _RECOVERED_AT and random.random() < (
            0.8 if days[rows][0] > body.day_mjd else 0.25
        ):
            bright = days[rows & (magnitude < _RECOVERED_AT + 0.7)]
            chosen.append(random.choice(bright, random.integers(2, 14)))
    return np.unique(np.concatenate(chosen))


_DAILY: dict[MajorBody, Floats] = {}


def _daily(ephemeris: Ephemeris, body: MajorBody) -> Floats:
    if body not in _DAILY:
        _DAILY[body] = ephemeris.states(body, np.arange(FIRST_MJD, LAST_MJD) - MJD_J2000)[:, :3]
    return _DAILY[body]


def observations(
    random: np.random.Generator, body: Discovery, path: Trajectory, ephemeris: Ephemeris
) -> list[Observation]:
    """Tracklets of three or four, from stations that have the body in a dark sky and within their reach."""
    planned = ObservationTable.merge(
        [ObservationTable(_tracklets(random, nights(random, body, path, ephemeris)))]
    )
    observers = locate(planned, ephemeris, {})
    sight = observe(path, observers)
    seen = Circumstances.of(sight, observers)
    magnitude = body.absolute_magnitude + seen.magnitude_less_h
    faintest = {station.code: station.faintest for station in _STATIONS}
    able = seen.in_dark_sky(20) & (magnitude < np.array([faintest[code] for code in planned.station]))
    if not able.any():
        return []
    table, direction, days = planned[able], sight.direction[able], observers.days_tdb[able]
    velocity = (path.states(days) - ephemeris.states(MajorBody.EARTH, days))[:, 3:]
    axes = east_north(*ra_dec_deg(direction))
    rate_arcsec_s = dot(axes, velocity[:, None]) / sight.distance_au[able, None] * ARCSEC_PER_RAD / DAY_S
    errors_rad = _errors_arcsec(random, table, rate_arcsec_s)[:, :, None] / ARCSEC_PER_RAD
    places = zip(*ra_dec_deg(direction + np.sum(errors_rad * axes, axis=1)), strict=True)
    magnitudes = magnitude[able] + random.normal(0, 0.3, len(table))
    return [
        replace(row, ra_deg=ra, dec_deg=dec, magnitude=round(v, 1))
        for row, (ra, dec), v in zip(table.rows, places, magnitudes, strict=True)
    ]


def _tracklets(random: np.random.Generator, days_mjd: Ints) -> Iterator[Observation]:
    for day in days_mjd.tolist():
        year = 2000 + (day + 1 - MJD_J2000) / 365.25
        open_stations = [station for station in _STATIONS if station.first_year <= year]
        for index in random.choice(len(open_stations), 3, replace=False):
            code = open_stations[index].code
            x, y, _ = stations_itrf_km([code], {})[0]
            start_s = (-np.arctan2(y, x) / (2 * np.pi) % 1 + random.uniform(-0.13, 0.13)) * DAY_S
            for exposure in range(random.integers(3, 5)):
                yield Observation(
                    source="",
                    line=0,
                    simulated=True,
                    day_mjd=day,
                    seconds_utc=round((start_s + 600 * exposure) / _MICRODAY_S) * _MICRODAY_S,
                    station=code,
                    mode="CCD",
                    band="V",
                    catalogue="V" if year >= 2018 else "q" if year >= 2010 else "o",  # Gaia, UCAC4, USNO-B1
                )


def offset_arcsec(code: str, catalogue: str) -> Floats:
    """The mean error in RA and Dec of a station with a star catalogue. It is the same for every object."""
    station = next(station for station in _STATIONS if station.code == code)
    return np.add(station.offset_arcsec, _CATALOGUE_OFFSETS_ARCSEC[catalogue])


def _errors_arcsec(random: np.random.Generator, table: ObservationTable, rate_arcsec_s: Floats) -> Floats:
    """Shape (N, 2): scatter, one outlier in a hundred, and the offsets that groups of observations share.

    All but `offset_arcsec` are drawn anew for each object.
    """
    drawn: defaultdict[Hashable, Floats] = defaultdict(lambda: random.standard_normal(2))
    scatter = {station.code: station.scatter_arcsec for station in _STATIONS}
    zone_arcsec = {"V": 0.02, "q": 0.05, "o": 0.15}
    errors = []
    for row, season, rate in zip(table.rows, apparition_numbers(table.mjd_utc), rate_arcsec_s, strict=True):
        own = scatter[row.station] * (8 if random.random() < 0.01 else 1) * random.standard_normal(2)
        errors.append(
            own
            + offset_arcsec(row.station, row.catalogue)
            + 0.5 * scatter[row.station] * drawn["night", row.station, row.day_mjd]
            + 0.05 * drawn["season", row.station, season]
            + 0.04 * drawn["station", row.station]
            + zone_arcsec[row.catalogue] * drawn["zone", row.catalogue, season]
            + 0.02 * drawn["all"]
            + 0.3 * drawn["clock", row.station, season][0] * rate
        )
    return np.array(errors)
