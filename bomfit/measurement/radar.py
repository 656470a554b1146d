"""Radar round-trip delays and Doppler shifts, referred to the object's centre and the time of reception."""

import numpy as np

from bomfit.core.arrays import Floats, dot, length, unit
from bomfit.core.constants import DAY_S, GM_SUN, LIGHT_AU_DAY
from bomfit.core.timescales import tdb_minus_tt_s
from bomfit.dynamics.ephemeris import Ephemeris, MajorBody
from bomfit.dynamics.trajectory import Trajectory
from bomfit.measurement.earth_rotation import SPIN_RAD_DAY
from bomfit.measurement.light_time import emission
from bomfit.measurement.observers import Observers

_US_PER_DAY = DAY_S * 1e6
_HALF_INTERVAL_DAYS = 2.0**-14  # 5 s, and a power of two so that adding it to a time is exact


def delay_us(
    trajectory: Trajectory, ephemeris: Ephemeris, observers: Observers, later_days: float = 0.0
) -> tuple[Floats, Floats]:
    """The round-trip time of each echo in microseconds, shape (N,), and its partials, shape (N, K).

    The echo is received `later_days` after the observers' times. The delay is as the stations' clocks measure
    it, and includes the Sun's Shapiro delay and the troposphere's.
    """
    received = observers.days_tdb + later_days
    receiver = _Antenna(ephemeris, observers, observers.geocentric)
    transmitter = _Antenna(ephemeris, observers, observers.transmitter_geocentric)
    end = receiver.states(received)[:, :3]
    bounce = emission(trajectory.states, received, end)
    start = emission(transmitter.states, received, bounce.position, bounce.lag_days)
    sent = received - start.lag_days

    down, up = unit(bounce.position - end), unit(bounce.position - start.position)
    delay = _US_PER_DAY * start.lag_days
    delay += _shapiro_us(end, bounce.position, observers.sun) + _troposphere_us(down, receiver.at(received))
    delay += _shapiro_us(start.position, bounce.position, observers.sun) + _troposphere_us(
        up, transmitter.at(sent)
    )
    delay += transmitter.tdb_minus_tt_us(sent) - receiver.tdb_minus_tt_us(received)

    moved = trajectory.position_partials(received - bounce.lag_days)
    down_lag = (down[:, None] @ moved)[:, 0] / (LIGHT_AU_DAY + dot(down, bounce.velocity))[:, None]
    up_path = (up[:, None] @ moved)[:, 0] - dot(up, bounce.velocity - start.velocity)[:, None] * down_lag
    return delay, _US_PER_DAY * (down_lag + up_path / (LIGHT_AU_DAY - dot(up, start.velocity))[:, None])


def doppler_hz(
    trajectory: Trajectory, ephemeris: Ephemeris, observers: Observers, frequency_mhz: Floats
) -> tuple[Floats, Floats]:
    """The Doppler shift of each echo, shape (N,), and its partials, shape (N, K).

    It is minus the transmitter's frequency times the rate of change of `delay_us`, by a central difference,
    and so has every correction that the delay has.
    """
    before, partials_before = delay_us(trajectory, ephemeris, observers, -_HALF_INTERVAL_DAYS)
    after, partials_after = delay_us(trajectory, ephemeris, observers, _HALF_INTERVAL_DAYS)
    hz_per_us = -frequency_mhz / (2 * _HALF_INTERVAL_DAYS * DAY_S)
    return hz_per_us * (after - before), hz_per_us[:, None] * (partials_after - partials_before)


class _Antenna:
    """A radar station's motion within minutes of the time of reception, as a turn about a fixed axis."""

    def __init__(self, ephemeris: Ephemeris, observers: Observers, geocentric: Floats) -> None:
        self.ephemeris, self.days_tdb, self.axis = ephemeris, observers.days_tdb, observers.spin_axis
        self.along_axis = self.axis * dot(self.axis, geocentric)[:, None]
        self.outward = geocentric - self.along_axis

    def at(self, days_tdb: Floats) -> Floats:
        """The geocentric position."""
        angle = SPIN_RAD_DAY * (days_tdb - self.days_tdb)[:, None]
        return (
            self.along_axis + np.cos(angle) * self.outward + np.sin(angle) * np.cross(self.axis, self.outward)
        )

    def states(self, days_tdb: Floats) -> Floats:
        geocentric = self.at(days_tdb)
        spin = SPIN_RAD_DAY * np.cross(self.axis, geocentric)
        return self.ephemeris.states(MajorBody.EARTH, days_tdb) + np.hstack([geocentric, spin])

    def tdb_minus_tt_us(self, days_tdb: Floats) -> Floats:
        """TDB - TT, with the daily term of 2 microseconds from the station's place on the moving Earth."""
        earth_velocity = self.ephemeris.states(MajorBody.EARTH, days_tdb)[:, 3:]
        daily = dot(earth_velocity, self.at(days_tdb)) / LIGHT_AU_DAY**2
        return 1e6 * tdb_minus_tt_s(days_tdb) + _US_PER_DAY * daily


def _shapiro_us(station: Floats, target: Floats, sun: Floats) -> Floats:
    """The relativistic delay that the Sun's gravity adds to one leg of the path."""
    radii, path = length(station - sun) + length(target - sun), length(target - station)
    return _US_PER_DAY * 2 * GM_SUN / LIGHT_AU_DAY**3 * np.log((radii + path) / (radii - path))


def _troposphere_us(direction: Floats, geocentric: Floats) -> Floats:
    """The atmosphere's delay on one leg: 7 ns at the zenith, with Chao's mapping to other angles."""
    cos_z = np.clip(dot(direction, unit(geocentric)), 0, 1)  # a trial orbit may be below the horizon
    sin_z = np.sqrt(1 - cos_z**2)
    return 7e-3 / (cos_z + 0.0014 * sin_z / (0.045 * sin_z + cos_z))
