"""Reading back the CSV files that `report/tables/csv_files.py` writes."""

import csv
import datetime
import io
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from bomfit.astrometry.error_model.weighting import Weights
from bomfit.astrometry.table import Observation, ObservationTable
from bomfit.core.arrays import Floats
from bomfit.core.errors import InputError
from bomfit.core.timescales import mjd_of
from bomfit.estimation.poles.raster import raster_axes
from bomfit.records.outcome import OUTLIER, USED, Raster, Residuals
from bomfit.records.poles import Omitted
from bomfit.records.results import RESULT_FILE, Result
from bomfit.records.tabular.of_outcome import RECORD_NUMBERS, RECORD_TEXTS, SIGMA_SUM
from bomfit.report.tables.csv_files import original_text

_ADVICE = "Restore the file, or fit again."


class _StoredTable:
    """A CSV file's cells by column. Each method raises an InputError that names the file and the line."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            reader = csv.reader(io.StringIO(path.read_bytes().decode("utf-8-sig", "replace"), newline=""))
            rows = [(reader.line_num, row) for row in reader if row]
        except (OSError, csv.Error) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(
                f"Cannot read {path}: {cause}. bomfit.read_result needs only {RESULT_FILE}."
            ) from error
        self.names, self.rows = rows[0][1] if rows else [], rows[1:]
        for line, row in self.rows:
            if len(row) != len(self.names):
                raise InputError.at(path, line, f"it has {len(row)} of {len(self.names)} cells. {_ADVICE}")

    def column(self, name: str, parse: Callable[[str], Any] = original_text) -> list[Any]:
        if name not in self.names:
            raise InputError.at(self.path, 1, f"there is no column {name}. {_ADVICE}")
        index, values = self.names.index(name), []
        for line, row in self.rows:
            try:
                values.append(parse(row[index]))
            except ValueError:
                raise InputError.at(self.path, line, f"{row[index][:40]!r} is no {name}. {_ADVICE}") from None
        return values

    def numbers(self, name: str) -> Floats:
        return np.array(self.column(name, lambda cell: float(cell or "nan")))

    def require(self, holds: bool, what: str) -> None:
        if not holds:
            raise InputError(f"{self.path} does not have the {what} that {RESULT_FILE} describes. {_ADVICE}")


def read_raster(path: Path, step_deg: float, sunlight: bool) -> Raster:
    """A raster-<model>.csv with this step. Under sunlight it has phi, and covers the whole sphere."""
    table = _StoredTable(path)
    ra_deg, dec_deg = raster_axes(step_deg, whole_sphere=sunlight)
    table.require(len(table.rows) == len(ra_deg) * len(dec_deg), "nodes")
    names = ("ra_deg", "dec_deg", "chi2", "phi" if sunlight else "c0")
    ra, dec, chi2, strength = (table.numbers(name).reshape(len(ra_deg), -1) for name in names)
    table.require(np.allclose(ra, ra_deg[:, None]) and np.allclose(dec, dec_deg), "order of nodes")
    return Raster(ra_deg, dec_deg, chi2, strength)


def read_omissions(path: Path) -> list[Omitted]:
    """The rows of a leave-out-<model>.csv."""
    table = _StoredTable(path)
    parsers: dict[str, Any] = {"kind": original_text, "label": original_text, "observations": int}
    columns = {
        name: table.column(name, parsers.get(name, lambda cell: float(cell) if cell else None))
        for name in Omitted.__struct_fields__
    }
    return [Omitted(**dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True)]


def read_residuals(path: Path, result: Result) -> Residuals:
    """A residuals.csv. What it does not hold of the observations and their weights is left blank."""
    table = _StoredTable(path)
    status, counts = np.array(table.column("status"), str), result.observations
    table.require((len(status), np.sum(status == USED)) == (counts.read, counts.used), "observations")
    observations = _observations(table, result.simulated)

    def pairs(prefix: str, radar_column: str | None) -> Floats:
        values = np.column_stack([table.numbers(f"{prefix}_{axis}_arcsec") for axis in ("ra", "dec")])
        if (radar := ~observations.is_optical).any() and radar_column:
            values[radar, 0] = table.numbers(radar_column)[radar]
        return values

    weights = Weights(
        sigma=pairs("sigma", "sigma_radar"),
        correlation=table.numbers("correlation"),
        sigma_time_s=table.numbers("sigma_time_s"),
        bias_arcsec=pairs("bias", None),
        sigma_source=np.array(table.column("sigma_source"), str),
        left_out=np.where(np.isin(status, (USED, OUTLIER)), "", status),
        forced=np.zeros(len(status), bool),
        night=np.full(len(status), -1),
        warnings=(),
    )
    total_sigma = pairs("total_sigma", "sigma_radar")  # radar has no timing term
    total_sigma[weights.left_out != ""] = np.nan
    converged = [name for name, fit in result.models.items() if fit.converged]
    by_model = {name: pairs(f"{name}_residual", f"{name}_residual_radar") for name in converged}
    return Residuals(observations, weights, status, total_sigma, by_model, SIGMA_SUM in table.names)


def _observations(table: _StoredTable, simulated: bool) -> ObservationTable:
    fields: dict[str, Any] = {name: table.column(name) for name in ("station", "designation", "kind")}
    fields |= {"source": table.column("file"), "line": table.column("line", int)}
    fields["day_mjd"], fields["seconds_utc"] = zip(*table.column("time_utc", _day_and_seconds), strict=True)
    present = [name for name in (*RECORD_NUMBERS, "radar_value", "frequency_mhz") if name in table.names]
    fields |= {name: table.numbers(name).tolist() for name in ("ra_deg", "dec_deg", *present)}
    texts = (*RECORD_TEXTS, "observer_frame", "transmitter")
    fields |= {name: table.column(name) for name in texts if name in table.names}
    if "observer_frame" in table.names:
        fields["observer_km"] = [*zip(*(table.numbers(f"observer_{axis}_km") for axis in "xyz"), strict=True)]
    if "surface_bounce" in table.names:
        fields["surface_bounce"] = (table.numbers("surface_bounce") == 1).tolist()
    rows = zip(*fields.values(), strict=True)
    return ObservationTable(
        Observation(**dict(zip(fields, r, strict=True)), simulated=simulated) for r in rows
    )


def _day_and_seconds(time_utc: str) -> tuple[int, float]:
    """By hand, because `datetime` refuses a leap second."""
    date, clock = time_utc.removesuffix("Z").split("T")
    hours, minutes, seconds = map(float, clock.split(":"))
    return mjd_of(datetime.date.fromisoformat(date)), 3600 * hours + 60 * minutes + seconds
