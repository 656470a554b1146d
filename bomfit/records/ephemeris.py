"""What an ephemeris holds, and the columns of its table. See docs/ephemeris.md."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bomfit.astrometry.table import ObservationTable
from bomfit.core.arrays import Floats, Mask
from bomfit.core.frames import ra_dec_deg
from bomfit.core.timescales import iso_time
from bomfit.core.warnings import CodedWarning
from bomfit.measurement.prediction import Cloud, Prediction
from bomfit.measurement.visibility import Circumstances
from bomfit.records.results import Result
from bomfit.records.tabular.columns import Column, Columns, to_frame

if TYPE_CHECKING:
    import pandas as pd

AGREES_WITHIN_SIGMAS = 3.5


class Track(NamedTuple):
    """Where a family of orbits puts the object in each row, how surely, and how well it can be seen."""

    prediction: Prediction
    circumstances: Circumstances
    distance_au: Floats
    magnitude: Floats
    """V. NaN if the absolute magnitude is not known."""


class Echoes(NamedTuple):
    """Each array has shape (N, 2): the round-trip delay in microseconds, and the Doppler shift in Hz."""

    values: Floats
    sigmas: Floats


class Agreement(NamedTuple):
    """How measurements compare with the prediction."""

    offsets: Floats
    """Observed minus predicted, shape (N, 2): RA cos(Dec) and Dec in arcsec, or an echo's value and NaN."""
    sigmas: Floats
    """That distance, in the errors of both."""


@dataclass(frozen=True)
class ObserverEphemeris:
    """What `bomfit.ephemeris` gives. Arrays have one row for each time."""

    result: Result
    covers: str
    """What the ellipse allows for."""
    table: ObservationTable
    """The times and the observers, with the measurements if astrometry was given."""
    track: Track
    within_99_arcsec: Floats
    rates_arcsec_min: Floats
    sun_distance_au: Floats
    moon_distance_deg: Floats
    moon_illumination: Floats
    beyond_first_order: Mask
    cloud: Cloud | None
    dark_comet_arcsec: Floats | None
    """Without a detection: how far a dark comet's force could move the object."""
    echoes: Echoes | None
    agreement: Agreement | None
    warnings: list[CodedWarning]

    @property
    def simulated(self) -> bool:
        """Whether the result, or the astrometry that is compared with it, is SIMULATED."""
        return self.result.simulated or bool(self.table.simulated.any())

    @property
    def times_utc(self) -> list[str]:
        """Each row's time, as in 2027-01-31T08:15:30.000Z."""
        return [iso_time(row.day_mjd, row.seconds_utc) for row in self.table.rows]

    def to_pandas(self) -> "pd.DataFrame":
        """The columns of the ephemeris's CSV file, with `time_utc` as timestamps."""
        return to_frame(ephemeris_columns(self), self.simulated)

    def clones_to_pandas(self) -> "pd.DataFrame":
        """Where each clone is at each time that needed clones. It has no rows if first order was enough."""
        rows = self.cloud.rows if self.cloud else np.empty(0, np.intp)
        places = self.cloud.directions(self.track.prediction) if self.cloud else np.empty((0, 0, 3))
        ra_deg, dec_deg = ra_dec_deg(places.reshape(-1, 3))
        row = np.repeat(rows, places.shape[1])
        columns = {
            "time_utc": Column(np.array(self.times_utc)[row].tolist(), "time"),
            "station": Column(self.table.station[row], "text"),
            "clone": Column(np.tile(np.arange(places.shape[1]), len(rows)), "count"),
            "ra_deg": Column(ra_deg),
            "dec_deg": Column(dec_deg),
        }
        return to_frame(columns, self.simulated)

    def __repr__(self) -> str:
        return (
            f"<Ephemeris of {'SIMULATED ' * self.simulated}{self.result.object} at {len(self.table)} times. "
            f"The ellipse covers {self.covers}. Use .to_pandas() for the table.>"
        )


def position_columns(prediction: Prediction) -> Columns:
    """The position and its one-sigma ellipse."""
    ra_deg, dec_deg = ra_dec_deg(prediction.direction)
    major, minor, angle = prediction.ellipse()
    return {
        "ra_deg": Column(ra_deg, style=".7f"),
        "dec_deg": Column(dec_deg, style=".7f"),
        "sigma_major_arcsec": Column(major, style=".4g"),
        "sigma_minor_arcsec": Column(minor, style=".4g"),
        "position_angle_deg": Column(angle, style=".3f"),  # a long, thin ellipse needs the digits
    }


def track_columns(track: Track) -> Columns:
    """The position, its ellipse, and how well the object can be seen."""
    return position_columns(track.prediction) | {
        "magnitude": Column(track.magnitude, style=".2f"),
        "elongation_deg": Column(track.circumstances.elongation_deg, style=".1f"),
        "altitude_deg": Column(track.circumstances.altitude_deg, style=".1f"),
        "distance_au": Column(track.distance_au, style=".9g"),
    }


def ephemeris_columns(ephemeris: ObserverEphemeris) -> Columns:
    """A row for each time. The columns of dark comets, radar and astrometry are there only if they apply."""
    seen, rates = ephemeris.track.circumstances, ephemeris.rates_arcsec_min
    method = np.where(
        ephemeris.beyond_first_order, "clones" if ephemeris.cloud else "unreliable", "first order"
    )
    columns = {
        "time_utc": Column(ephemeris.times_utc, "time"),
        "station": Column(ephemeris.table.station, "text"),
        **track_columns(ephemeris.track),
        "within_99_arcsec": Column(ephemeris.within_99_arcsec, style=".3g"),
        "ellipse_from": Column(method, "text"),
        "ra_rate_arcsec_min": Column(rates[:, 0], style=".7g"),
        "dec_rate_arcsec_min": Column(rates[:, 1], style=".7g"),
        "sun_distance_au": Column(ephemeris.sun_distance_au, style=".9g"),
        "phase_deg": Column(seen.phase_deg, style=".2f"),
        "sun_altitude_deg": Column(seen.sun_altitude_deg, style=".1f"),
        "moon_distance_deg": Column(ephemeris.moon_distance_deg, style=".1f"),
        "moon_illumination": Column(ephemeris.moon_illumination, style=".2f"),
    }
    if ephemeris.dark_comet_arcsec is not None:
        columns["dark_comet_arcsec"] = Column(ephemeris.dark_comet_arcsec, style=".3g")
    if echoes := ephemeris.echoes:
        columns |= {
            "frequency_mhz": Column(ephemeris.table.frequency_mhz, style=".9g"),
            "delay_us": Column(echoes.values[:, 0], style=".3f"),
            "sigma_delay_us": Column(echoes.sigmas[:, 0], style=".4g"),
            "doppler_hz": Column(echoes.values[:, 1], style=".4f"),
            "sigma_doppler_hz": Column(echoes.sigmas[:, 1], style=".4g"),
        }
    return columns | (_agreement_columns(ephemeris.table, ephemeris.agreement) if ephemeris.agreement else {})


def _agreement_columns(table: ObservationTable, agreement: Agreement) -> Columns:
    def of_kind(kind: str, part: int) -> Column:
        return Column(np.where(table.kind == kind, agreement.offsets[:, part], np.nan), style=".3f")

    columns = {
        "designation": Column(table.designation, "text"),
        "line": Column(table.line, "count"),
        "offset_ra_arcsec": of_kind("optical", 0),
        "offset_dec_arcsec": of_kind("optical", 1),
    }
    if not table.is_optical.all():
        columns |= {"offset_delay_us": of_kind("delay", 0), "offset_doppler_hz": of_kind("doppler", 0)}
    return columns | {"sigmas": Column(agreement.sigmas, style=".2f")}
