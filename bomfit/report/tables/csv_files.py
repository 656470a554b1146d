"""The CSV files of a result. docs/results.md lists their columns."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from bomfit.core.arrays import Floats
from bomfit.records.outcome import Raster, Residuals
from bomfit.records.poles import Omitted
from bomfit.records.tabular.columns import DATA_COLUMN, Column, Columns, data_label
from bomfit.records.tabular.of_outcome import leave_out_columns, raster_columns, residual_columns

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[Any]], simulated: bool) -> bytes:
    """A CSV file, with a last column that says whether the data were SIMULATED or observed."""
    text, label = io.StringIO(), data_label(simulated)
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*header, DATA_COLUMN])
    writer.writerows([*row, label] for row in rows)
    return text.getvalue().encode(errors="replace")


def as_text(text: str) -> str:
    """Keeps a spreadsheet from running what came from a user's file as a formula."""
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text


def original_text(cell: str) -> str:
    """Undoes `as_text`."""
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(_FORMULA_STARTS) else cell


def columns_csv(columns: Columns, simulated: bool) -> bytes:
    """A table as a CSV file, in which a number that does not apply is an empty cell."""
    return csv_bytes(list(columns), zip(*map(_cells, columns.values()), strict=True), simulated)


def raster_csv(raster: Raster, simulated: bool, strength: str = "c0") -> bytes:
    """raster-<model>.csv. It can have millions of rows, so each RA's are formatted in one step."""
    columns = raster_columns(raster, simulated, strength)
    ra_style, dec_style, chi2_style, c0_style = (column.style for column in list(columns.values())[:4])
    line_ends = [
        f",{dec:{dec_style}},%{chi2_style},%{c0_style}{',1' * simulated}\n" for dec in raster.dec_deg
    ]
    file = io.BytesIO()  # unlike a list of parts, it needs no second copy at the end
    file.write(f"{','.join(columns)}\n".encode())
    for ra, chi2, c0 in zip(raster.ra_deg, raster.chi2, raster.c0, strict=True):
        template = format(ra, ra_style).join(["", *line_ends])
        file.write((template % tuple(np.column_stack([chi2, c0]).ravel().tolist())).encode())
    return file.getvalue()


def omissions_csv(omissions: Sequence[Omitted], simulated: bool) -> bytes:
    """leave-out-<model>.csv."""
    return columns_csv(leave_out_columns(omissions), simulated)


def residuals_csv(residuals: Residuals, simulated: bool) -> bytes:
    """residuals.csv."""
    return columns_csv(residual_columns(residuals), simulated)


def numbers(values: Floats, style: str = ".6g") -> list[str]:
    """Each number in that format, and NaN as an empty cell."""
    return ["" if math.isnan(value) else format(value, style) for value in values.tolist()]


def _cells(column: Column) -> list[Any]:
    if column.kind == "number":
        return numbers(np.asarray(column.values, float), column.style)
    if column.kind in ("count", "flag"):
        return np.asarray(column.values, int).tolist()
    return [as_text(value) for value in np.asarray(column.values, str).tolist()]
