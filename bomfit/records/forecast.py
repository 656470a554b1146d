"""What a forecast holds: each model's track, and where the models disagree. See docs/forecast.md."""

from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bomfit.core.arrays import Floats, Ints, Mask, length
from bomfit.core.constants import APPARITION_GAP_DAYS
from bomfit.core.timescales import iso_time
from bomfit.records.ephemeris import Track, position_columns, track_columns
from bomfit.records.results import Result
from bomfit.records.tabular.columns import Column, Columns, to_frame

if TYPE_CHECKING:
    import pandas as pd

ALL_FORCES = "all forces"
"""The name under which the ellipse of `bomfit ephemeris` stands beside those of the models."""


class Limits(NamedTuple):
    """What the telescope can do."""

    magnitude: float = 26.0
    altitude_deg: float = 25.0
    sigma_arcsec: float = 0.2
    """Of one night's position."""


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
    all_forces: Track | None = None
    """Under shared errors and every force that the data allow. A result of an earlier release has none."""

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
        return self.in_dark_sky & ~(self.leader.magnitude > self.limits.magnitude)

    @property
    def in_dark_sky(self) -> Mask:
        """Whether each date would be observable if the object were bright enough."""
        return self.leader.circumstances.in_dark_sky(self.limits.altitude_deg)

    def contrasts(self) -> list[Contrast]:
        """The contrast of each pair of models. Pairs that the present data cannot tell apart come first."""
        pairs = sorted(combinations(self.tracks, 2), key=lambda pair: not self.undecided(pair))
        return [self.contrast(*pair) for pair in pairs]

    def gas_against_sunlight(self) -> Contrast | None:
        """The contrast of the best model of outgassing with sunlight, if the present data allow both."""
        pair = self.result.gas_and_sunlight
        return (
            self.contrast(*pair) if pair and set(pair) <= set(self.tracks) and self.undecided(pair) else None
        )

    def undecided(self, pair: tuple[str, str]) -> bool:
        return all(self.result.models[name].fits_data for name in pair)

    def best_rows(self, contrast: Contrast, count: int) -> list[int]:
        """The observable dates on which the two differ most: one from each season, best first."""
        rows = np.flatnonzero(self.observable)
        seasons = np.split(rows, np.flatnonzero(np.diff(self.day_mjd[rows]) > APPARITION_GAP_DAYS) + 1)
        best = [int(season[contrast.sigmas[season].argmax()]) for season in seasons if len(season)]
        return sorted(best, key=lambda row: -contrast.sigmas[row])[:count]

    def contrast(self, a: str, b: str, sigma_arcsec: float | None = None) -> Contrast:
        """How far two models differ, for a position with this sigma. By default it is the limits' sigma."""
        one, other = self.tracks[a].prediction, self.tracks[b].prediction
        blur = other.covariance_arcsec2 + (sigma_arcsec or self.limits.sigma_arcsec) ** 2 * np.eye(2)
        separation = length(one.offsets_to_arcsec(other.direction))
        return Contrast((a, b), separation, one.sigmas_to(other.direction, blur))


def forecast_columns(forecast: Forecast) -> Columns:
    """A row for each date: each model's track, how far each pair is apart, and the ellipse of all forces."""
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
    return columns | (position_columns(forecast.all_forces.prediction) if forecast.all_forces else {})
