"""A list of the times at which an ephemeris is wanted, perhaps with the observer's place at each."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from bomfit.astrometry import delimited
from bomfit.astrometry.formats import fields
from bomfit.astrometry.formats.columns import plain_name
from bomfit.astrometry.formats.fields import FieldError, quoted
from bomfit.astrometry.table import Observation, ObservationTable
from bomfit.core.arrays import Floats
from bomfit.core.errors import InputError
from bomfit.core.warnings import CodedWarning

FORMS = "2027-01-31, 2027-01-31T08:15:30, 2027 01 31.344, a JD or an MJD"

_TIME_NAMES = (
    "timeutc",
    "obstime",
    "utc",
    "datetime",
    "jd",
    "jdutc",
    "mjd",
    "mjdutc",
    "epoch",
    "date",
    "time",
)
_STATION_NAMES = ("station", "stn", "observatory")
_POSITION, _VELOCITY = ("xkm", "ykm", "zkm"), ("vxkms", "vykms", "vzkms")
_KNOWN = {"", *_TIME_NAMES, *_STATION_NAMES, *_POSITION, *_VELOCITY}
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CALENDAR = re.compile(
    r"(\d{4})([-/ ])(\d\d?|[a-z]{3})\2(\d\d?)(?:(\.\d+)|(?:T| +)(\d\d?):(\d\d)(:\d\d(?:[.,]\d*)?)?(.*))?",
    re.ASCII | re.IGNORECASE,
)
_MJD = re.compile(r"\d{5}(?:\.\d*)?", re.ASCII)
_MOST_TITLE_LINES = 10
_SERIAL_OF_2050 = 54789


class TimeList(NamedTuple):
    """Rows without a measurement. A row's station is "" if none was given."""

    table: ObservationTable
    velocity_km_s: Floats
    """Shape (N, 3): of a spacecraft about Earth's centre, in the ICRF. NaN where it was not given."""


def utc_moment(text: str) -> tuple[int, float]:
    """The UTC day (MJD) and the seconds into it, from any of `FORMS`. Raises FieldError."""
    text = text.strip()
    if match := _CALENDAR.fullmatch(text):
        year, _, month, day, fraction, hours, minutes, seconds, zone = match.groups("")
        if month.lower() in _MONTHS:
            month = str(_MONTHS.index(month.lower()) + 1)
        if fraction:
            return fields.decimal_date(f"{year} {month:0>2} {day:0>2}{fraction[:13]}")[:2]
        clock = f"{hours:0>2}:{minutes:0>2}{seconds or ':00'}"
        return fields.iso_time(f"{year}-{month:0>2}-{day:0>2}T{clock}{zone}", "the time")[:2]
    try:
        return fields.julian_date(f"M0{text}" if _MJD.fullmatch(text) else text)[:2]
    except FieldError:
        raise FieldError(f"{quoted(text)} is not a UTC time such as {FORMS}") from None


def read_time_list(text: str, source: str) -> TimeList | None:
    """One time to a line, or a table with a column of times. None if the text is neither.

    A table that also has the columns of a measurement is astrometry, and gives None. Raises InputError.
    """
    lines = [(n, line) for n, line in enumerate(text.splitlines(), start=1) if delimited.is_content(line)]
    for index, (number, line) in enumerate(lines[:_MOST_TITLE_LINES]):
        if _is_time(_alone(line)):
            _refuse_lost_rows(lines[:index], source)
            return _time_list(((n, {"epoch": _alone(row)}) for n, row in lines[index:]), source, [])
        names = {plain_name(name) for name in line.split(delimited.delimiter_of(line))}
        if names & {"ra", "dec", "delay", "doppler"}:
            return None
        if names & set(_TIME_NAMES):
            _refuse_lost_rows(lines[:index], source)
            return _table((number, line), lines[index + 1 :], source)
    return None


def _alone(line: str) -> str:
    """A line's one value, without the quotes and empty cells that a spreadsheet puts about it."""
    return line.strip(' "\t,;|')


def _is_time(text: str) -> bool:
    try:
        utc_moment(text)
    except FieldError:
        return False
    return True


def _refuse_lost_rows(titles: list[delimited.Numbered], source: str) -> None:
    """A line above the list is taken as a title, unless it may be a mistyped time or name a time scale."""
    for number, line in titles:
        if _alone(line)[:1].isdigit() or re.search(r"(?<![a-z])(tdb|tt|tai|local)(?![a-z])", line, re.I):
            raise InputError.at(source, number, f"{quoted(line)} is not a UTC time such as {FORMS}.")


def _table(heading: delimited.Numbered, lines: list[delimited.Numbered], source: str) -> TimeList:
    def refuse(number: int, error: FieldError) -> None:
        raise InputError.at(source, number, f"{error}.") from error

    try:
        table = delimited.Table(heading, delimited.Lines(lines))
    except FieldError as error:
        raise InputError.at(source, heading[0], f"{error}.") from error
    names = [*map(plain_name, table.names)]
    if repeated := [name for name in names if name and name in _KNOWN and names.count(name) > 1]:
        raise InputError.at(source, heading[0], f"the column {repeated[0]!r} appears twice. Remove one.")
    warnings = []
    if unknown := [quoted(name) for name in table.names if plain_name(name) not in _KNOWN]:
        text = (
            f"{source}: ignored the columns {', '.join(unknown[:5])}{' and others' * bool(unknown[5:])}. "
            "Astrometry needs the columns ra and dec, and a spacecraft needs x_km, y_km and z_km."
        )
        warnings.append(CodedWarning("text_ignored", text))
    rows = ((number, dict(zip(names, cells, strict=True))) for number, cells in table.rows(refuse))
    return _time_list(rows, source, warnings)


def _time_list(
    rows: Iterator[tuple[int, dict[str, str]]], source: str, warnings: list[CodedWarning]
) -> TimeList:
    times, velocities = [], []
    for number, cells in rows:
        try:
            cells = delimited.with_decimal_points(cells, ("jd", "mjd", *_POSITION, *_VELOCITY))
            times.append(_row(cells, source, number))
            velocities.append(_vector(cells, _VELOCITY))
        except FieldError as error:
            raise InputError.at(source, number, f"{error}.") from error
    if not times:
        raise InputError(f"{source} has a heading and no times.")
    return TimeList(ObservationTable(times, warnings), np.array(velocities))


def _row(cells: Mapping[str, str], source: str, line: int) -> Observation:
    name = next(name for name in _TIME_NAMES if name in cells)
    clock = next((cells[key].strip() for key in ("time", "utc", "timeutc") if key in cells), "")
    is_split = "date" in cells and re.match(r"\d\d?:", clock)
    _refuse_spreadsheet_date(name, cells[name].strip())
    day_mjd, seconds = utc_moment(f"{cells['date'].strip()} {clock}" if is_split else cells[name])
    station = next((cells[name].strip() for name in _STATION_NAMES if name in cells), "")
    position = _vector(cells, _POSITION)
    return Observation(
        source=source,
        line=line,
        day_mjd=day_mjd,
        seconds_utc=seconds,
        station="" if delimited.is_blank(station) else station,
        observer_frame="" if math.isnan(position[0]) else "ICRF",
        observer_km=position,
    )


def _refuse_spreadsheet_date(column: str, text: str) -> None:
    """A spreadsheet counts days from 1900, so its number for a date is also an MJD, 41 years early."""
    if "jd" not in column and column != "epoch" and _MJD.fullmatch(text) and float(text) < _SERIAL_OF_2050:
        raise FieldError(
            f"{quoted(text)} may be an MJD or a spreadsheet's date. Name the column mjd, or write the dates "
            "as 2027-01-31"
        )


def _vector(cells: Mapping[str, str], names: tuple[str, str, str]) -> tuple[float, float, float]:
    """All three components, or NaN for each if the row has none."""
    if all(delimited.is_blank(cells.get(name, "")) for name in names):
        return math.nan, math.nan, math.nan
    x, y, z = (
        fields.number(cells.get(name, ""), name.replace("kms", "km_s").replace("km", "_km")) for name in names
    )
    return x, y, z
