"""What a forecast holds: each model's track, and where the models disagree. See docs/forecast.md."""

from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bomfit.core.arrays import Floats, Ints, Mask, length
from bomfit.core.constants import APPARITION_GAP_DAYS
from bomfit.core.frames import ra_dec_deg
from bomfit.core.timescales import iso_time
from bomfit.measurement.prediction import Prediction
from bomfit.measurement.visibility import Circumstances
from bomfit.records.results import Result
from bomfit.records.tabular.columns import Column, Columns, to_frame

if TYPE_CHECKING:
    import pandas as pd


class Limits(NamedTuple):
    """What the telescope can do."""

    magnitude: float = 26.0
    altitude_deg: float = 25.0
    sigma_arcsec: float = 0.2
    """Of one night's position."""


class Track(NamedTuple):
    prediction: Prediction
    circumstances: Circumstances
    distance_au: Floats
    magnitude: Floats
    """V. NaN if the absolute magnitude is not known."""

    def observable(self, limits: Limits) -> Mask:
        return self.circumstances.in_dark_sky(limits.altitude_deg) & ~(self.magnitude > limits.magnitude)


class Contrast(NamedTuple):
    models: tuple[str, str]
    separation_arcsec: Floats
    sigmas: Floats
    """In both models' uncertainties and that of the observation, together."""


@dataclass(frozen=True)
class Forecast:
    """Arrays have one row for each date."""

    result: Result
    station: str
    limits: Limits
    day_mjd: Ints
    seconds_utc: Floats
    tracks: dict[str, Track]
    """By model, that of lowest AIC first."""
    warnings: list[str]

    def to_pandas(self) -> "pd.DataFrame":
        """The columns of the forecast's CSV file, with `time_utc` as timestamps."""
        return to_frame(forecast_columns(self), self.result.simulated)

    def __repr__(self) -> str:
        return (
            f"<Forecast of {'SIMULATED ' * self.result.simulated}{self.result.object} from station "
            f"{self.station} under {', '.join(self.tracks)}: observable on {self.observable.sum()} of "
            f"{len(self.day_mjd)} dates. Use .to_pandas() for the table.>"
        )

    @property
    def leader(self) -> Track:
        return next(iter(self.tracks.values()))

    @property
    def observable(self) -> Mask:
        return self.leader.observable(self.limits)

    def contrasts(self) -> list[Contrast]:
        """For each pair of models. Pairs that the present data cannot tell apart come first."""
        pairs = sorted(combinations(self.tracks, 2), key=lambda pair: not self.undecided(pair))
        return [self._contrast(*pair) for pair in pairs]

    def gas_against_sunlight(self) -> Contrast | None:
        """Of the best model of outgassing with that of sunlight, if the present data allow both."""
        pair = self.result.gas_and_sunlight
        return (
            self._contrast(*pair) if pair and set(pair) <= set(self.tracks) and self.undecided(pair) else None
        )

    def undecided(self, pair: tuple[str, str]) -> bool:
        return all(self.result.models[name].fits_data for name in pair)

    def best_rows(self, contrast: Contrast, count: int) -> list[int]:
        """The observable dates on which the two differ most: one from each season, best first."""
        rows = np.flatnonzero(self.observable)
        seasons = np.split(rows, np.flatnonzero(np.diff(self.day_mjd[rows]) > APPARITION_GAP_DAYS) + 1)
        best = [int(season[contrast.sigmas[season].argmax()]) for season in seasons if len(season)]
        return sorted(best, key=lambda row: -contrast.sigmas[row])[:count]

    def _contrast(self, a: str, b: str) -> Contrast:
        one, other = self.tracks[a].prediction, self.tracks[b].prediction
        blur = other.covariance_arcsec2 + self.limits.sigma_arcsec**2 * np.eye(2)
        separation = length(one.offsets_to_arcsec(other.direction))
        return Contrast((a, b), separation, one.sigmas_to(other.direction, blur))


def forecast_columns(forecast: Forecast) -> Columns:
    """A row for each date: each model's track, and then how far each pair of models is apart."""
    columns = {
        "time_utc": Column(
            [*map(iso_time, forecast.day_mjd.tolist(), forecast.seconds_utc.tolist())], "time"
        ),
        "observable": Column(forecast.observable, "flag"),
        "sun_altitude_deg": Column(forecast.leader.circumstances.sun_altitude_deg, style=".1f"),
    }
    for model, track in forecast.tracks.items():
        columns |= {f"{model}_{name}": column for name, column in track_columns(track).items()}
    for contrast in forecast.contrasts():
        pair = "_vs_".join(contrast.models)
        columns[f"{pair}_arcsec"] = Column(contrast.separation_arcsec, style=".4g")
        columns[f"{pair}_sigmas"] = Column(contrast.sigmas, style=".4g")
    return columns


def track_columns(track: Track) -> Columns:
    """Where one model puts the object on each date, how surely, and how well it can be seen."""
    ra_deg, dec_deg = ra_dec_deg(track.prediction.direction)
    major, minor, angle = track.prediction.ellipse()
    return {
        "ra_deg": Column(ra_deg, style=".7f"),
        "dec_deg": Column(dec_deg, style=".7f"),
        "sigma_major_arcsec": Column(major, style=".4g"),
        "sigma_minor_arcsec": Column(minor, style=".4g"),
        "position_angle_deg": Column(angle, style=".1f"),
        "magnitude": Column(track.magnitude, style=".2f"),
        "elongation_deg": Column(track.circumstances.elongation_deg, style=".1f"),
        "altitude_deg": Column(track.circumstances.altitude_deg, style=".1f"),
        "distance_au": Column(track.distance_au),
    }
