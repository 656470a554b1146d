"""The file of learned errors. It is a stored format: later versions must read today's columns."""

import csv
import io
import math
from collections.abc import Iterator
from typing import NamedTuple, NoReturn

import numpy as np

from bomfit.astrometry import delimited
from bomfit.astrometry.decoding import decode
from bomfit.astrometry.error_model.learned_table import (
    ANY,
    EVERYTHING,
    LEAST_SIGMA_FACTOR,
    NO_CATALOGUE,
    OBJECT,
    ON_PLATES,
    POSITION,
    SCATTERS,
    SEASON,
    Group,
    LearnedTable,
)
from bomfit.astrometry.formats.fields import FieldError, number, quoted, station_code
from bomfit.core.errors import InputError

_SMALLEST_ARCSEC, _LARGEST_ARCSEC = 1e-4, 100.0
_DATA = {"real": False, "SIMULATED": True}
_PAIRS = [f"{name}_{axis}_arcsec" for name in ("offset", "offset_sigma", *SCATTERS) for axis in ("ra", "dec")]
_NUMBERS = ("objects", "positions", *_PAIRS, "usual_sigma_arcsec")
_OF_WHOLE_FILE = ("sigma_factor", "debiasing", "data")
COLUMNS = (*Group._fields, *_NUMBERS, *_OF_WHOLE_FILE)


class _Row(NamedTuple):
    line: int
    numbers: list[float]
    of_whole_file: tuple[float, str, bool]


def table_text(table: LearnedTable) -> str:
    """The table as CSV. What holds for the whole file is in every row, so that no extract loses it."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(COLUMNS)
    scatter = np.maximum(table.scatter, _SMALLEST_ARCSEC).reshape(len(table.groups), -1)
    arcsec = np.column_stack([table.offset, table.offset_sigma, scatter, table.usual_sigma])
    whole = f"{table.sigma_factor:.3f}", table.debiasing, "SIMULATED" if table.simulated else "real"
    for group, objects, positions, values in zip(
        table.groups, table.objects, table.positions, arcsec, strict=True
    ):
        cells = ["" if math.isnan(value) else f"{value:z.4f}" for value in values]
        writer.writerow([*group, objects, positions, *cells, *whole])
    return text.getvalue()


def read_table(content: bytes, source: str) -> LearnedTable:
    """The file may be as a spreadsheet saves it, with its rows in any order. Raises InputError."""
    rows: dict[Group, _Row] = {}
    for line, cells in _cells(content, source):
        try:
            group = _group(cells)
            row = _Row(line, _numbers(cells, group), _of_whole_file(cells))
            _require_agreement(group, row, rows)
        except FieldError as error:
            raise InputError.at(source, line, f"{error}.") from error
        rows[group] = row
    if EVERYTHING not in rows:
        raise InputError(f"{source} lacks the row whose station and catalogue are both `{ANY}`.")
    for group, row in rows.items():
        if group.of_all_stations not in rows:
            raise InputError.at(
                source, row.line, f"no row has this catalogue and these years for `{ANY}` stations."
            )
    groups = sorted(rows, key=lambda group: group != EVERYTHING)
    numbers = np.array([rows[group].numbers for group in groups])
    objects, positions = numbers[:, :2].T.astype(np.intp)
    pairs = numbers[:, 2:-1].reshape(len(groups), -1, 2)
    whole = rows[EVERYTHING].of_whole_file
    return LearnedTable(
        tuple(groups), objects, positions, pairs[:, 0], pairs[:, 1], numbers[:, -1], pairs[:, 2:], *whole
    )


def _cells(content: bytes, source: str) -> Iterator[tuple[int, dict[str, str]]]:
    def refuse(line: int, cause: Exception) -> NoReturn:
        raise InputError.at(source, line, f"{cause}.") from cause

    lines = delimited.Lines(enumerate(decode(content, source).split("\n"), 1))
    heading = next((numbered for numbered in lines if delimited.is_content(numbered[1])), (1, ""))
    try:
        table = delimited.Table(heading, lines)
        names = [name.lower() for name in table.names]
        if lacking := [name for name in COLUMNS if names.count(name) != 1]:
            raise FieldError(
                f"this is not a table from `bomfit calibrate`, which has one column {lacking[0]}"
            )
    except FieldError as error:
        refuse(heading[0], error)
    for line, cells in table.rows(refuse):
        try:
            named = {name: cell.strip() for name, cell in zip(names, cells, strict=True)}
            yield line, delimited.with_decimal_points(named, (*_NUMBERS, "sigma_factor"))
        except FieldError as error:
            refuse(line, error)


def _group(cells: dict[str, str]) -> Group:
    station, catalogue = cells["station"], cells["catalogue"]
    if station == catalogue == ANY:
        return EVERYTHING
    if station != ANY:  # a spreadsheet writes 024 as 24
        station = station_code(station.zfill(3) if station.isdecimal() else station)
    if len(catalogue) != 1 and catalogue not in (NO_CATALOGUE, ON_PLATES):
        raise FieldError(
            f"the catalogue {quoted(catalogue)} is not one letter, `{NO_CATALOGUE}` or `{ON_PLATES}`"
        )
    first = int(number(cells["first_year"], "first_year", 0, 9999))
    return Group(station, catalogue, first, int(number(cells["last_year"], "last_year", first, 9999)))


def _numbers(cells: dict[str, str], group: Group) -> list[float]:
    """Those of `_NUMBERS`, with NaN for the sigmas that this kind of row does not have."""
    first = OBJECT if group == EVERYTHING else SEASON if group.station == ANY else POSITION
    unused = (*SCATTERS[:first], *["usual"] * (first != POSITION))

    def value(name: str) -> float:
        if not name.endswith("_arcsec"):
            return number(cells[name], name, 0)
        if name.partition("_")[0] in unused:
            return math.nan
        lowest = 0 if "offset_sigma" in name else -_LARGEST_ARCSEC if "offset" in name else _SMALLEST_ARCSEC
        return number(cells[name], name, lowest, _LARGEST_ARCSEC)

    return [value(name) for name in _NUMBERS]


def _of_whole_file(cells: dict[str, str]) -> tuple[float, str, bool]:
    if cells["data"] not in _DATA:
        raise FieldError(f"data is {quoted(cells['data'])}, and must be {' or '.join(_DATA)}")
    return (
        number(cells["sigma_factor"], "sigma_factor", LEAST_SIGMA_FACTOR, 100),
        cells["debiasing"],
        _DATA[cells["data"]],
    )


def _require_agreement(group: Group, row: _Row, earlier: dict[Group, _Row]) -> None:
    first = next(iter(earlier.values()), row)
    if row.of_whole_file != first.of_whole_file:
        raise FieldError(f"{', '.join(_OF_WHOLE_FILE)} must be as in line {first.line}")
    for other in earlier:
        if (
            other[:2] == group[:2]
            and other.first_year <= group.last_year
            and group.first_year <= other.last_year
        ):
            raise FieldError(
                f"line {earlier[other].line} already has this station and catalogue in these years"
            )
