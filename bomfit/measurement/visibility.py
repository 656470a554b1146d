"""Whether, and how well, an object can be seen from a station."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from bomfit.astrometry.table import Observation, ObservationTable
from bomfit.core.arrays import Floats, Ints, Mask, dot, length, unit
from bomfit.core.constants import AU_KM, EARTH_RADIUS_KM, LIGHT_AU_DAY
from bomfit.core.errors import InputError
from bomfit.core.frames import east_north, ra_dec_deg
from bomfit.dynamics.ephemeris import Ephemeris, MajorBody
from bomfit.dynamics.trajectory import Trajectory
from bomfit.measurement.observers import Observers, locate, unplaced
from bomfit.measurement.optical import LineOfSight, observe, sky_rates_arcsec_s
from bomfit.measurement.stations import Station

DARK_SUN_ALTITUDE_DEG = -12.0
_SLOPE_G = 0.15
_SECOND_ECCENTRICITY2 = 0.006_739_497  # of WGS84
_FARTHEST_FROM_GROUND_KM = 120.0


class Circumstances(NamedTuple):
    """How the object and the Sun stand in each observer's sky, and how bright the object is.

    Altitudes leave out refraction. They are NaN for an observer who is not on the ground, such as one at the
    geocentre. Add the absolute magnitude H to `magnitude_less_h` to get V.
    """

    altitude_deg: Floats
    sun_altitude_deg: Floats
    elongation_deg: Floats
    phase_deg: Floats
    magnitude_less_h: Floats

    @classmethod
    def of(cls, sight: LineOfSight, observers: Observers) -> Self:
        to_sun, zenith = unit(observers.sun - observers.position), _zenith(observers)
        phase_deg = _angle_deg(sight.heliocentric, sight.direction)
        return cls(
            altitude_deg=90 - _angle_deg(zenith, sight.direction),
            sun_altitude_deg=90 - _angle_deg(zenith, to_sun),
            elongation_deg=_angle_deg(to_sun, sight.direction),
            phase_deg=phase_deg,
            magnitude_less_h=_magnitude_less_h(sight, phase_deg),
        )

    def in_dark_sky(self, lowest_altitude_deg: float) -> Mask:
        """Whether the object is above this altitude while the Sun is more than 12 degrees down.

        For an observer at the geocentre, it is whether that is so anywhere on Earth.
        """
        anywhere = self.elongation_deg > lowest_altitude_deg - DARK_SUN_ALTITUDE_DEG
        here = (self.altitude_deg > lowest_altitude_deg) & (self.sun_altitude_deg < DARK_SUN_ALTITUDE_DEG)
        return np.where(np.isnan(self.altitude_deg), anywhere, here)


@dataclass(frozen=True)
class Telescope:
    """One station, by its MPC code, from which observations are planned."""

    station: str
    ephemeris: Ephemeris
    own_stations: Mapping[str, Station]

    def at(self, day_mjd: Ints, seconds_utc: Floats) -> Observers:
        """The station as an observer at these UTC times. Raises InputError if it has no fixed place."""
        times = zip(day_mjd.tolist(), seconds_utc.tolist(), strict=True)
        table = ObservationTable(
            Observation(source="", line=0, day_mjd=day, seconds_utc=seconds, station=self.station)
            for day, seconds in times
        )
        if any(unplaced(table[np.arange(1)], self.own_stations)):
            raise InputError(
                f"{self.station!r} is not the MPC code of a fixed station, such as 568, or 500 for the "
                "geocentre. For a spacecraft or another place, use `bomfit ephemeris`."
            )
        return locate(table, self.ephemeris, self.own_stations)

    def best_seconds_utc(self, trajectory: Trajectory, day_mjd: Ints) -> Floats:
        """The best whole hour to observe on each UTC day, in seconds from midnight.

        It is when the object is highest in a dark sky, or if the sky is never dark, when the Sun is lowest.
        For the geocentre it is midnight.
        """
        hours_s = 3600.0 * np.arange(24)
        observers = self.at(np.repeat(day_mjd, 24), np.tile(hours_s, len(day_mjd)))
        seen = Circumstances.of(observe(trajectory, observers), observers)
        dark = seen.sun_altitude_deg < DARK_SUN_ALTITUDE_DEG
        merit = np.where(dark, seen.altitude_deg, -200 - seen.sun_altitude_deg)
        return hours_s[np.nan_to_num(merit).reshape(-1, 24).argmax(axis=1)]


def moonlight(sight: LineOfSight, observers: Observers, ephemeris: Ephemeris) -> tuple[Floats, Floats]:
    """The Moon's angle from the object in degrees, and the share of its disc that is lit."""
    moon = ephemeris.states(MajorBody.MOON, observers.days_tdb)[:, :3]
    to_moon = unit(moon - observers.position)
    return _angle_deg(to_moon, sight.direction), (1 + dot(to_moon, unit(moon - observers.sun))) / 2


def rates_arcsec_min(sight: LineOfSight, observers: Observers) -> Floats:
    """How fast the astrometric position changes along RA cos(Dec) and Dec, shape (N, 2).

    The light time changes too, so the object's own motion is seen a little faster or slower than it is.
    """
    velocity = sight.relative_velocity + observers.velocity
    lag_rate = dot(sight.direction, sight.relative_velocity) / (LIGHT_AU_DAY + dot(sight.direction, velocity))
    seen = sight._replace(relative_velocity=sight.relative_velocity - lag_rate[:, None] * velocity)
    return 60 * sky_rates_arcsec_s(seen, east_north(*ra_dec_deg(sight.direction)))


def _zenith(observers: Observers) -> Floats:
    """The normal to the WGS84 ellipsoid."""
    place, axis = observers.geocentric, observers.spin_axis
    on_ground = np.abs(length(place) * AU_KM - EARTH_RADIUS_KM) < _FARTHEST_FROM_GROUND_KM
    normal = place + _SECOND_ECCENTRICITY2 * dot(place, axis)[:, None] * axis
    return normal / np.where(on_ground, length(normal), np.nan)[:, None]


def _angle_deg(a: Floats, b: Floats) -> Floats:
    return np.degrees(np.arctan2(length(np.cross(a, b)), dot(a, b)))


def _magnitude_less_h(sight: LineOfSight, phase_deg: Floats) -> Floats:
    """V - H in the IAU's H, G system (Bowell et al. 1989)."""
    half_tangent = np.tan(np.radians(phase_deg) / 2)
    lit = (1 - _SLOPE_G) * np.exp(-3.33 * half_tangent**0.63) + _SLOPE_G * np.exp(-1.87 * half_tangent**1.22)
    return 5 * np.log10(length(sight.heliocentric) * sight.distance_au) - 2.5 * np.log10(lit + 1e-30)
