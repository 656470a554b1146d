"""Who looks, and when: from a user's times and observers to places in the solar system."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bomfit.astrometry.decoding import decode
from bomfit.astrometry.formats import fields
from bomfit.astrometry.reading import NotAstrometryError, read_astrometry
from bomfit.astrometry.table import Observation, ObservationTable
from bomfit.astrometry.time_list import FORMS, TimeList, read_time_list
from bomfit.core.arrays import Floats
from bomfit.core.constants import AU_KM, DAY_S
from bomfit.core.errors import InputError
from bomfit.core.timescales import days_tdb_from_tt, days_tt_from_utc
from bomfit.core.warnings import CodedWarning
from bomfit.dynamics.ephemeris import Ephemeris
from bomfit.estimation.prediction.sightings import Views
from bomfit.measurement.observers import locate, observer_warnings, unplaced
from bomfit.measurement.stations import Station, is_listed, stations_itrf_km

MOST_TIMES = 50_000
_MOST_FROM_HORIZONS = 2000
_GEOCENTRE, _GAIA = "500", "258"
# The spacecraft among the MPC's codes, by their numbers in Horizons.
_SPACECRAFT = {
    "245": "-79", "249": "-21", "250": "-48", "258": "-139479", "273": "-680", "274": "-170", "C49": "-234",
    "C50": "-235", "C51": "-163", "C52": "-128485", "C53": "-139089", "C54": "-98", "C55": "-227",
    "C57": "-95",
}  # fmt: skip
_HORIZONS_ID = re.compile(r"@(-?\d{1,9})", re.ASCII)
_OBSERVERS = (
    "Give an MPC code such as 568, a place as LONGITUDE,LATITUDE,HEIGHT in degrees east, degrees and metres, "
    "or a spacecraft's number in Horizons such as @-170. A table of times can also give x_km, y_km and z_km"
)


class Schedule(NamedTuple):
    """The rows of an ephemeris, before their observers are placed."""

    table: ObservationTable
    velocity_km_s: Floats
    """As in `TimeList`."""
    is_astrometry: bool = False
    """Whether the rows also hold measurements, which are to be compared with the prediction."""


def schedule_of(moments: list[tuple[int, float]]) -> Schedule:
    """The schedule of times that are each a UTC day (MJD) and seconds into it."""
    rows = [Observation(source="", line=0, day_mjd=day, seconds_utc=s, station="") for day, s in moments]
    return Schedule(ObservationTable(rows), np.full((len(rows), 3), np.nan))


def read_schedule(content: bytes, source: str) -> Schedule:
    """The schedule in a list of times, or in astrometry in any format. Raises InputError."""
    if listed := _time_list(content, source):
        return Schedule(*listed)
    try:
        table = read_astrometry(content, source)
    except NotAstrometryError as error:
        raise InputError(
            f"{source} is neither astrometry nor a list of times. A list has one UTC time on each line, such "
            f"as {FORMS}, or is a table with the column time_utc."
        ) from error
    return Schedule(table, np.full((len(table), 3), np.nan), is_astrometry=True)


def with_observers(
    schedule: Schedule,
    station: str | None,
    radar_mhz: float | None,
    own_stations: Mapping[str, Station],
    say: Callable[[str], None],
) -> Schedule:
    """Give each row an observer whose place is known, asking Horizons for a spacecraft's if need be.

    `station` is for the rows that name none. With `radar_mhz`, each station also transmits. Astrometry keeps
    its own stations, and loses the rows whose station is unknown. Raises InputError or ServiceError.
    """
    table = schedule.table
    if len(table) > MOST_TIMES:
        raise InputError(f"That is {len(table)} times, and the most is {MOST_TIMES}.")
    warnings = [*table.warnings]
    if station and (schedule.is_astrometry or (table.station != "").all()):
        warnings.append(
            CodedWarning("option_ignored", "The file names its stations, so --station is ignored.")
        )
    if schedule.is_astrometry:
        if radar_mhz:
            raise InputError("--radar does not go with astrometry, whose echoes have their own frequencies.")
        return _placed_astrometry(table, own_stations, warnings)
    rows, velocity = _placed_times(schedule, station, own_stations, say)
    if radar_mhz:
        rows = [_as_radar(row, radar_mhz) for row in rows]
    return Schedule(ObservationTable(rows, warnings), velocity)


def views_of(schedule: Schedule, ephemeris: Ephemeris, own_stations: Mapping[str, Station]) -> Views:
    """Place the observers that `with_observers` gave. Raises InputError for a time outside the ephemeris."""
    table = schedule.table
    observers = locate(table, ephemeris, own_stations)
    in_space = (table.observer_frame == "ICRF")[:, None]
    own_motion = np.where(in_space, np.nan_to_num(schedule.velocity_km_s), 0) * DAY_S / AU_KM
    # A dish that was given as a place is in no list of stations, and hears its own echo.
    transmitter = np.where(
        (table.transmitter == table.station)[:, None], observers.geocentric, observers.transmitter_geocentric
    )
    observers = replace(
        observers, velocity=observers.velocity + own_motion, transmitter_geocentric=transmitter
    )
    return Views(observers, table.frequency_mhz, table.station != _GAIA)


def _time_list(content: bytes, source: str) -> TimeList | None:
    try:
        text = decode(content, source)
    except InputError:
        return None  # it may be Parquet
    return None if text.lstrip()[:1] in ("<", "{", "[") else read_time_list(text, source)


def _placed_astrometry(
    table: ObservationTable, own_stations: Mapping[str, Station], warnings: list[CodedWarning]
) -> Schedule:
    reasons = unplaced(table, own_stations) if len(table) else []
    if all(reasons):
        raise InputError(" ".join(["No observation is left to compare.", *warnings, *sorted(set(reasons))]))
    warnings += [w for w in observer_warnings(table, reasons) if w.code == "observer_unknown"]
    rows = [row for row, reason in zip(table.rows, reasons, strict=True) if not reason]
    return Schedule(ObservationTable(rows, warnings), np.full((len(rows), 3), np.nan), is_astrometry=True)


def _placed_times(
    schedule: Schedule, station: str | None, own_stations: Mapping[str, Station], say: Callable[[str], None]
) -> tuple[list[Observation], Floats]:
    rows, velocity = [*schedule.table.rows], schedule.velocity_km_s.copy()
    by_observer: dict[str, list[int]] = {}
    for index, row in enumerate(rows):
        if row.observer_frame:
            rows[index] = replace(row, station=row.station or station or "spacecraft")
        else:
            by_observer.setdefault(row.station or (_GEOCENTRE if station is None else station), []).append(
                index
            )
    for name, indices in by_observer.items():
        code = _code_of(name, own_stations)
        if horizons_id := _horizons_id(code, own_stations):
            states = _from_horizons(horizons_id, schedule.table[np.array(indices)], say) * AU_KM
            velocity[indices] = states[:, 3:] / DAY_S
            for index, (x, y, z) in zip(indices, states[:, :3].tolist(), strict=True):
                rows[index] = replace(rows[index], station=code, observer_frame="ICRF", observer_km=(x, y, z))
            continue
        frame, place_km = _on_earth(code, own_stations, rows[indices[0]])
        for index in indices:
            rows[index] = replace(rows[index], station=code, observer_frame=frame, observer_km=place_km)
    return rows, velocity


def _code_of(name: str, own_stations: Mapping[str, Station]) -> str:
    return name if name in own_stations else name.strip().upper()


def _horizons_id(code: str, own_stations: Mapping[str, Station]) -> str | None:
    match = _HORIZONS_ID.fullmatch(code)
    return None if code in own_stations else match[1] if match else _SPACECRAFT.get(code)


def _from_horizons(horizons_id: str, table: ObservationTable, say: Callable[[str], None]) -> Floats:
    from bomfit.services.client import Client  # only now: requests is slow to import
    from bomfit.services.spacecraft import fetch_geocentric_states

    if len(table) > _MOST_FROM_HORIZONS:
        raise InputError(
            f"Horizons would have to place the spacecraft at {len(table)} times, and the most is "
            f"{_MOST_FROM_HORIZONS}. Ask for fewer, or give x_km, y_km and z_km in a table of times."
        )
    days_tdb = days_tdb_from_tt(days_tt_from_utc(table.day_mjd, table.seconds_utc))
    with Client(say) as client:
        return fetch_geocentric_states(client, horizons_id, days_tdb)


def _on_earth(code: str, own_stations: Mapping[str, Station], first_row: Observation) -> fields.Observer:
    """A station, or a place that is given by its coordinates."""
    try:
        if len(parts := code.split(",")) in (2, 3):
            return "ITRF", fields.roving_km(*[*parts, "0"][:3])
        if np.isnan(stations_itrf_km([code], own_stations)).any():
            fault = "has no fixed place" if is_listed(code) else "is not in the MPC's list"
            raise fields.FieldError(f"the station {fields.quoted(code)} {fault}. {_OBSERVERS}")
    except fields.FieldError as error:
        if first_row.station:
            raise InputError.at(first_row.source, first_row.line, f"{error}.") from error
        raise InputError(f"--station: {error}.") from error
    return fields.FIXED_STATION


def _as_radar(row: Observation, frequency_mhz: float) -> Observation:
    if row.observer_frame == "ICRF" or (not row.observer_frame and row.station == _GEOCENTRE):
        raise InputError(
            "--radar needs a dish on the ground. Give one with --station, such as 253, Goldstone."
        )
    return replace(row, transmitter=row.station, frequency_mhz=frequency_mhz)
