"""A fit's residuals, rasters and leave-out rows, with their columns. docs/results.md explains them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bomfit.astrometry.error_model.weighting import Weights
from bomfit.astrometry.table import ObservationTable
from bomfit.core.arrays import Floats
from bomfit.core.timescales import iso_time
from bomfit.records.poles import Omitted
from bomfit.records.tabular.columns import Column, Columns, to_frame

if TYPE_CHECKING:
    import pandas as pd

SIGMA_SUM = "sigma_sum_arcsec"
"""The sum of a position's two sigmas. When the table comes back as astrometry, it shows which were edited."""
RECORD_TEXTS = ("provisional", "band", "mode", "catalogue", "program", "missing_columns")
RECORD_NUMBERS = (
    *("magnitude", "precision_time_s", "precision_ra_arcsec", "precision_dec_arcsec"),
    *("rms_ra_arcsec", "rms_dec_arcsec", "rms_correlation", "rms_time_s"),
)
"""With `RECORD_TEXTS`, the fields of an `Observation` that decide its weight or the object's size."""


class Raster(NamedTuple):
    """`chi2` and `c0` have shape (RA, Dec). They are NaN where an exact refit failed.

    Under sunlight, `c0` holds phi.
    """

    ra_deg: Floats
    dec_deg: Floats
    chi2: Floats
    c0: Floats


@dataclass(frozen=True)
class Residuals:
    """One row for each observation that was read, in order of time."""

    table: ObservationTable
    weights: Weights
    status: NDArray[np.str_]
    """USED, OUTLIER, or why it was left out."""
    total_sigma: Floats
    """(N, 2), like `weights.sigma` but with the timing term. NaN for those left out."""
    by_model: dict[str, Floats]
    """(N, 2), observed minus computed after debiasing, in the units of the sigmas. NaN outside the arc."""
    has_records: bool = True
    """False if it was read from a file that lacks the observers' own columns, such as the star catalogue."""

    def to_pandas(self) -> "pd.DataFrame":
        """The columns of residuals.csv, with `time_utc` as timestamps."""
        return to_frame(residual_columns(self), self._simulated)

    def __repr__(self) -> str:
        count = f"{len(self.status)} {'SIMULATED ' * self._simulated}observations"
        return f"<Residuals of {count} under {', '.join(self.by_model)}. Use .to_pandas() for the table.>"

    @property
    def _simulated(self) -> bool:
        return bool(self.table.simulated.any())


def residual_columns(residuals: Residuals) -> Columns:
    """A row for each observation that was read. The radar columns are there only if there is radar."""
    table, weights, optical = residuals.table, residuals.weights, residuals.table.is_optical

    def on_sky(prefix: str, values: Floats) -> Columns:
        ra, dec = np.where(optical, values.T, np.nan)
        return {f"{prefix}_ra_arcsec": Column(ra), f"{prefix}_dec_arcsec": Column(dec)}

    def of_radar(name: str, values: Floats) -> Columns:
        return {} if optical.all() else {name: Column(np.where(optical, np.nan, values), style=".13g")}

    columns = {
        "time_utc": Column([iso_time(row.day_mjd, row.seconds_utc) for row in table.rows], "time"),
        **{name: Column(getattr(table, name), "text") for name in ("station", "designation", "kind")},
        "status": Column(residuals.status, "text"),
        "ra_deg": Column(table.ra_deg, style=".9f"),
        "dec_deg": Column(table.dec_deg, style=".9f"),
        **on_sky("bias", weights.bias_arcsec),
        **on_sky("sigma", weights.sigma),
        "correlation": Column(weights.correlation),
        "sigma_time_s": Column(weights.sigma_time_s),
        "sigma_source": Column(weights.sigma_source, "text"),
        **on_sky("total_sigma", residuals.total_sigma),
        **of_radar("radar_value", table.radar_value),
        **of_radar("sigma_radar", weights.sigma[:, 0]),
    }
    for model, values in residuals.by_model.items():
        columns |= on_sky(f"{model}_residual", values) | of_radar(f"{model}_residual_radar", values[:, 0])
    columns |= {"file": Column(table.source, "text"), "line": Column(table.line, "count")}
    return columns | (_record_columns(table, weights) if residuals.has_records else {})


def _record_columns(table: ObservationTable, weights: Weights) -> Columns:
    """The rest of each record, so that the table can be fitted again."""
    columns = {name: Column(getattr(table, name), "text") for name in RECORD_TEXTS}
    columns |= {name: Column(getattr(table, name)) for name in RECORD_NUMBERS}
    if (table.observer_frame != "").any():
        places = zip("xyz", table.observer_km.T, strict=True)
        columns["observer_frame"] = Column(table.observer_frame, "text")
        columns |= {f"observer_{axis}_km": Column(values, style=".13g") for axis, values in places}
    if not table.is_optical.all():
        columns["transmitter"] = Column(table.transmitter, "text")
        columns["frequency_mhz"] = Column(table.frequency_mhz, style=".13g")
        columns["surface_bounce"] = Column(table.surface_bounce, "flag")
    # Of the sigmas as the file rounds them, so that a table that is read and written again keeps its digits.
    sums = [float(f"{ra:.6g}") + float(f"{dec:.6g}") for ra, dec in weights.sigma.tolist()]
    return columns | {SIGMA_SUM: Column(sums)}


def raster_columns(raster: Raster, simulated: bool, strength: str) -> Columns:
    """A row for each node, with Dec running fastest. `strength` names the column of C0, or of phi.

    It stays all numbers, for `numpy.loadtxt`: simulated data add a column of ones named SIMULATED.
    """
    columns = {
        "ra_deg": Column(np.repeat(raster.ra_deg, len(raster.dec_deg)), style=".10g"),
        "dec_deg": Column(np.tile(raster.dec_deg, len(raster.ra_deg)), style=".10g"),
        "chi2": Column(raster.chi2.ravel(), style=".5f"),
        strength: Column(raster.c0.ravel(), style=".6e"),
    }
    return columns | ({"SIMULATED": Column(np.ones(raster.chi2.size, int), "count")} if simulated else {})


def leave_out_columns(omissions: Sequence[Omitted]) -> Columns:
    """A row for the fit without each night, station and apparition."""
    rows = {name: [getattr(omitted, name) for omitted in omissions] for name in Omitted.__struct_fields__}
    return {name: Column(values, style="") for name, values in rows.items()} | {
        "kind": Column(rows["kind"], "text"),
        "label": Column(rows["label"], "text"),
        "observations": Column(rows["observations"], "count"),
    }
