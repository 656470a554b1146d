"""Sigmas by station, method, star catalogue and date, from a table in which the first matching row wins."""

import math
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

import numpy as np

from bomfit.astrometry import delimited
from bomfit.astrometry.decoding import decode
from bomfit.astrometry.formats.fields import FieldError, number, station_code
from bomfit.astrometry.table import ObservationTable
from bomfit.core.arrays import Floats, Mask
from bomfit.core.errors import InputError
from bomfit.core.timescales import mjd_of

VERES_2017 = Path(__file__).with_name("weights.csv")

_LISTS = {"stations": "station", "modes": "mode", "catalogues": "catalogue", "programs": "program"}
_COLUMNS = (*_LISTS, "observer", "since", "before", "sigma_arcsec", "floor_arcsec", "source")
_FRAMES = {"fixed": "", "spacecraft": "ICRF", "roving": "ITRF"}
_GAIA_DR2, _ANY = "V", "any value"


@dataclass(frozen=True)
class _Row:
    allowed: dict[str, list[str]]
    """For each column of the observation table that the row restricts, the values that match."""
    since_mjd: float
    before_mjd: float
    sigma_arcsec: float
    floor_arcsec: float

    def matches(self, table: ObservationTable, columns: dict[str, Any]) -> Mask:
        """`columns` stands in for the table's own. An entry of _ANY in it matches every value."""
        mask = (table.mjd_utc >= self.since_mjd) & (table.mjd_utc < self.before_mjd)
        for name, values in self.allowed.items():
            mask &= np.isin(columns[name] if name in columns else getattr(table, name), [*values, _ANY])
        return mask


class Tabulated(NamedTuple):
    """What the weights tables say of each observation."""

    sigma_arcsec: Floats
    floor_arcsec: Floats
    """The station's own floor under a reported sigma, or NaN."""
    fallback: Mask
    """Where the sigma could be smaller if the file gave the star catalogue, mode or program that it omits."""


def tabulated_sigmas(table: ObservationTable, paths: list[Path]) -> Tabulated:
    """Each observation's values from the first row that matches it in these files; NaN if none does."""
    stations = set(table.station.tolist())
    rows = [row for path in paths for row in _read_rows(path)]
    rows = [row for row in rows if not stations.isdisjoint(row.allowed.get("station", stations))]
    sigma, floor = _first_matches(table, rows, {})
    if not any(row.missing_columns for row in table.rows):
        return Tabulated(sigma, floor, np.zeros(len(table), dtype=bool))
    at_best = {
        "catalogue": np.where(table.lacks("astCat"), _GAIA_DR2, table.catalogue),
        "mode": np.where(table.lacks("mode") & (table.mode == "UNK"), "CCD", table.mode),
        "program": np.where(table.lacks("prog"), _ANY, table.program),
    }
    return Tabulated(sigma, floor, _first_matches(table, rows, at_best)[0] < sigma)


def tabulated_sigmas_arcsec(table: ObservationTable, paths: list[Path]) -> Floats:
    """Only the sigmas of `tabulated_sigmas`."""
    return tabulated_sigmas(table, paths).sigma_arcsec


def _first_matches(table: ObservationTable, rows: list[_Row], columns: dict[str, Any]) -> Floats:
    """The sigmas and the floors, with shape (2, N)."""
    values = np.full((len(table), 2), np.nan)
    for row in rows:
        values[np.isnan(values[:, 0]) & row.matches(table, columns)] = row.sigma_arcsec, row.floor_arcsec
    return values.T


def _read_rows(path: Path) -> list[_Row]:
    """The file may be as a spreadsheet saves it: with semicolons or tabs, and then with decimal commas."""
    try:
        text = decode(path.read_bytes(), str(path))
    except OSError as error:
        raise InputError(f"Cannot read the weights table {path}: {error.strerror or error}.") from error

    def refuse(line: int, cause: Exception) -> NoReturn:
        raise InputError.at(path, line, f"{cause}.") from cause

    lines = delimited.Lines(enumerate(text.split("\n"), 1))
    line, heading = next((numbered for numbered in lines if delimited.is_content(numbered[1])), (1, ""))
    try:
        table = delimited.Table((line, heading), lines)
        header = [name.lower() for name in table.names]
        named = [name for name in header if name]
        if "sigma_arcsec" not in header or len(set(named) & set(_COLUMNS)) < len(named):
            raise ValueError(f"the header needs sigma_arcsec, and may have only {','.join(_COLUMNS)}")
        rows = []
        for line, cells in table.rows(refuse):  # noqa: B007 (a fault is reported at this line)
            rows.append(_parse_row(header, cells))
    except (ValueError, FieldError) as error:
        refuse(line, error)
    return rows


def _parse_row(header: list[str], cells: list[str]) -> _Row:
    given = {name: cell.strip() for name, cell in zip(header, cells, strict=True) if cell.strip()}
    given = delimited.with_decimal_points(given, ("sigma_arcsec", "floor_arcsec"))
    allowed = {
        column: ["" if word == "none" else word for word in given[name].split()]
        for name, column in _LISTS.items()
        if name in given
    }
    if "" in given:
        raise ValueError(f"{given['']!r} is in a column without a name")
    if "station" in allowed:  # a spreadsheet writes 024 as 24
        allowed["station"] = [station_code(s.zfill(3) if s.isdecimal() else s) for s in allowed["station"]]
    if observer := given.get("observer"):
        if observer not in _FRAMES:
            raise ValueError(f"observer is {observer!r}; it must be empty or one of {', '.join(_FRAMES)}")
        allowed["observer_frame"] = [_FRAMES[observer]]
    sigma = number(given.get("sigma_arcsec", ""), "sigma_arcsec")
    if sigma <= 0:
        raise ValueError("sigma_arcsec must be a positive number")
    floor_text = given.get("floor_arcsec", "")
    floor = number(floor_text, "floor_arcsec", 0, 3600) if floor_text else math.nan
    since = mjd_of(date.fromisoformat(given["since"])) if "since" in given else -math.inf
    before = mjd_of(date.fromisoformat(given["before"])) if "before" in given else math.inf
    if since >= before:
        raise ValueError("since must be earlier than before")
    return _Row(allowed, since, before, sigma, floor)
