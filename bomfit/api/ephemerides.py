"""Where the object is at any times, and how surely."""

import datetime
import os
import re
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

import numpy as np

from bomfit.api.arguments import count_of, number_of, path_of, say, several, wrong
from bomfit.api.limits import CLONES, DEFAULT_CLONES, FORECAST, RADAR_MHZ
from bomfit.api.quantities import in_unit, plain
from bomfit.astrometry.formats.fields import FieldError
from bomfit.astrometry.in_memory import as_file, is_instance
from bomfit.astrometry.reading import read_bytes
from bomfit.astrometry.time_list import FORMS, utc_moment
from bomfit.core.constants import DAY_S
from bomfit.core.errors import InputError
from bomfit.core.processors import available_cores
from bomfit.core.timescales import mjd_of
from bomfit.core.warnings import issue
from bomfit.pipeline.follow_up.chosen_fit import ResultSource, result_of
from bomfit.pipeline.follow_up.predicting import Choices, ephemeris_of
from bomfit.pipeline.follow_up.schedule import (
    MOST_TIMES,
    Schedule,
    read_schedule,
    schedule_of,
    with_observers,
)
from bomfit.records.ephemeris import ObserverEphemeris
from bomfit.records.results import Result
from bomfit.report.terminal.progress import Progress, Stage

_STEP = re.compile(r"(\d+\.?\d*|\.\d+) *([a-z]*)", re.ASCII)
_UNITS_S = {
    **dict.fromkeys(("s", "sec", "second", "seconds"), 1.0),
    **dict.fromkeys(("m", "min", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hour", "hours"), 3600.0),
    **dict.fromkeys(("", "d", "day", "days"), DAY_S),
}
_STEP_LIMITS_S = (0.001, 36_600 * DAY_S)
_DEFAULT_STEPS = 30
_DAY_US = 86_400_000_000
_DISHES_MHZ = {"251": 2380.0, "253": 8560.0}  # Arecibo and Goldstone's DSS-14


def ephemeris(
    result: ResultSource,
    *,
    station: Any = None,
    start: Any = None,
    end: Any = None,
    step: Any = None,
    times: Any = None,
    model: str | None = None,
    dark_comet: bool = False,
    radar: Any = None,
    clones: int = DEFAULT_CLONES,
    absolute_magnitude: Any = None,
) -> ObserverEphemeris:
    """Predict an object's positions with their error ellipses, as `bomfit ephemeris` does.

    No file is written. The ephemeris's warnings are issued as Python warnings.

    Parameters
    ----------
    result : Outcome, Result or path
        The outcome of a fit, its result, or the path of a result.json or its folder.
    station : str, tuple or EarthLocation, optional
        An MPC code; a place as (east longitude, latitude, height), in degrees and metres; or a spacecraft's
        number in Horizons, as in "@-170". By default the geocentre.
    start : str, datetime, Time or float, optional
        The first time, in UTC. A number is a JD or an MJD. By default the last whole hour.
    end : str, datetime, Time or float, optional
        The last time. By default 30 steps on.
    step : str, Quantity, timedelta or float, optional
        Such as "30s", "10m", "1h" or "2d". A number is in days. By default a day, or an hour if `end` is
        within two days of `start`.
    times : list, path, open file, DataFrame or Table, optional
        In place of `start`, `end` and `step`: times, or astrometry to compare with the prediction.
    model : str, optional
        One model of the result. By default the ellipse covers every force that the data allow.
    dark_comet : bool
        If no acceleration was detected, allow in full for a dark comet's force.
    radar : float or Quantity, optional
        The transmitter's frequency in MHz, which adds the delay and the Doppler shift.
    clones : int
        How many orbits are integrated where first order fails. Zero gives a warning there instead.
    absolute_magnitude : float, optional
        The H from which V is found, in place of the result's.

    Returns
    -------
    ObserverEphemeris
        Its `to_pandas()` has a row for each time, and its `clones_to_pandas()` the places of any clones.

    Raises
    ------
    InputError
        An argument cannot be used.
    FitError
        The orbit cannot be followed to these times.
    ServiceError
        Horizons is needed for a spacecraft, and is out of reach.
    """
    if not (model is None or isinstance(model, str)):
        raise wrong("model", 'the name of a model, such as "bom"', model)
    if not isinstance(dark_comet, bool | np.bool_):
        raise wrong("dark_comet", "True or False", dark_comet)
    if absolute_magnitude is not None:
        absolute_magnitude = number_of(
            "absolute_magnitude", absolute_magnitude, *FORECAST["absolute_magnitude"]
        )
    answer = predict(
        result_of(result)[0],
        requested_times(start, end, step, times),
        _observer(station),
        None if radar is None else number_of("radar", radar, RADAR_MHZ, "MHz"),
        Choices(model, bool(dark_comet), count_of("clones", clones, (0, CLONES[1])), absolute_magnitude),
        say,
    )
    issue(answer.warnings)
    return answer


def predict(
    result: Result,
    schedule: Schedule,
    station: str | None,
    radar_mhz: float | None,
    choices: Choices,
    say: Callable[[str], None],
) -> ObserverEphemeris:
    """The ephemeris, with the progress of any clones shown on stderr."""
    if 0 < choices.clones < CLONES[0]:
        raise InputError(f"Fewer than {CLONES[0]} clones show no cloud. Ask for more, or for 0.")
    is_plain = not (schedule.is_astrometry or (schedule.table.station != "").any())
    if radar_mhz is None and is_plain and not (schedule.table.observer_frame != "").any():
        radar_mhz = _DISHES_MHZ.get(station or "")
    schedule = with_observers(schedule, station, radar_mhz, result.settings.stations, say)
    with ExitStack() as shown:
        stages: list[Stage] = []

        def on_progress(done: int, total: int) -> None:
            if not stages:
                title = f"First order fails, so {total} clones are being integrated"
                stages.append(shown.enter_context(Progress(say).stage(title, total, announce=True)))
            stages[0].reach(done)

        return ephemeris_of(result, schedule, choices._replace(threads=available_cores()), on_progress)


def requested_times(start: Any, end: Any, step: Any, times: Any) -> Schedule:
    """The rows that these arguments ask for. Raises InputError."""
    if times is None:
        return schedule_of(_stepped(start, end, step))
    if any(value is not None for value in (start, end, step)):
        raise InputError("--times takes the place of --start, --end and --step. Give one or the other.")
    if isinstance(times, str | os.PathLike):
        path = path_of("times", times)
        return read_schedule(read_bytes(path), str(path))
    if hasattr(times, "read") or hasattr(times, "columns"):
        source, content = _as_file(times)
        return read_schedule(content, source)
    if not (moments := [_moment("Each of times", time) for time in several(times)]):
        raise InputError("times is empty.")
    return schedule_of(moments)


def _as_file(source: Any) -> tuple[str, bytes]:
    """A table without the columns of a measurement is a table of times."""
    names = {str(name).lower() for name in getattr(source, "columns", ["ra"])}
    if names & {"ra", "dec", "delay", "doppler"}:
        return as_file(source)
    if is_instance(source, "astropy.table", "Table"):
        if with_units := [name for name in source.colnames if getattr(source[name], "unit", None)]:
            source = source.copy()
            for name in with_units:
                unit = "km / s" if name.endswith("_km_s") else "km" if name.endswith("_km") else None
                source[name] = in_unit(name, source[name].quantity, unit) if unit else source[name]
        for name in [name for name in source.colnames if is_instance(source[name], "astropy.time", "Time")]:
            source = source.copy(copy_data=False)
            source[name] = source[name].utc
        return "<Table>", source.to_pandas().to_csv(index=False).encode()
    if is_instance(source, "pandas", "DataFrame"):
        return "<DataFrame>", source.to_csv(index=False).encode()
    return as_file(source)


def _stepped(start: Any, end: Any, step: Any) -> list[tuple[int, float]]:
    """Steps are on the UTC clock, so that a leap second does not move the later ones off the whole minute."""
    this_hour = datetime.datetime.now(datetime.UTC).replace(minute=0, second=0, microsecond=0)
    first = _microseconds(_moment("--start", this_hour if start is None else start))
    last = None if end is None else _microseconds(_moment("--end", end))
    if last is not None and last < first:
        raise InputError("--end is before --start, which is now unless it is given.")
    if step is None:
        step = "1h" if last is not None and last - first < 2 * _DAY_US else "1d"
    step_us = round(1e6 * _step_s(step))
    count = 1 + (_DEFAULT_STEPS if last is None else (last - first) // step_us)
    if count > MOST_TIMES:
        raise InputError(f"That is {count} times, and the most is {MOST_TIMES}. Raise --step.")
    moments = (divmod(first + index * step_us, _DAY_US) for index in range(count))
    return [(day, microseconds / 1e6) for day, microseconds in moments]


def _microseconds(moment: tuple[int, float]) -> int:
    return moment[0] * _DAY_US + round(1e6 * moment[1])


def _moment(name: str, value: Any) -> tuple[int, float]:
    time = plain(value, name)
    if isinstance(time, datetime.datetime):
        time = time.astimezone(datetime.UTC) if time.tzinfo else time
        return mjd_of(time), 3600 * time.hour + 60 * time.minute + time.second + time.microsecond / 1e6
    if isinstance(time, datetime.date):
        return mjd_of(time), 0.0
    if isinstance(time, bool) or not isinstance(time, str | int | float):
        raise wrong(name, f"a UTC time such as {FORMS}, a datetime or a Time", value)
    try:
        return utc_moment(str(time))
    except FieldError as error:
        raise InputError(f"{name}: {error}.") from error


def _step_s(step: Any) -> float:
    seconds = None
    if isinstance(step, str):
        if (match := _STEP.fullmatch(step.strip().lower())) and match[2] in _UNITS_S:
            seconds = float(match[1]) * _UNITS_S[match[2]]
    elif isinstance(days := plain(step, "step_days"), int | float) and not isinstance(days, bool):
        seconds = days * DAY_S
    if seconds is None or not _STEP_LIMITS_S[0] <= round(seconds, 6) <= _STEP_LIMITS_S[1]:
        raise wrong("--step", "from a millisecond to a century, written like 30s, 10m, 1h or 2d", step)
    return seconds


def _observer(station: Any) -> str | None:
    """As the command line would spell it."""
    if station is None or isinstance(station, str):
        return station
    if is_instance(station, "astropy.coordinates", "EarthLocation") and station.isscalar:
        station = tuple(station.to_geodetic("WGS84"))
    if not (isinstance(station, tuple | list) and len(station) in (2, 3)):
        raise wrong(
            "station", 'an MPC code as text, such as "568", or (longitude, latitude, height)', station
        )
    parts = (("longitude", (-180, 360), "deg"), ("latitude", (-90, 90), "deg"), ("height", (-1e3, 1e5), "m"))
    numbers = (
        number_of(f"The {name}", x, limits, unit)
        for (name, limits, unit), x in zip(parts, station, strict=False)
    )
    return ",".join(f"{number:.10g}" for number in numbers)
