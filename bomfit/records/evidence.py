"""evidence.json, as types: the signal that gravity leaves, and the observations on which the verdict leans.

A row is a place in residuals.csv, counted from 0.
"""

from typing import Annotated

import msgspec

from bomfit.records.results import Result

_NOT_EMPTY = msgspec.Meta(min_length=1)


class Mean(msgspec.Struct, frozen=True, kw_only=True):
    """The weighted mean of one UTC day's residuals from the orbit under gravity alone."""

    rows: Annotated[list[int], _NOT_EMPTY]
    mjd_utc: float
    value: float
    sigma: float
    """With independent errors."""
    sigma_shared: float | None
    """With the errors that observations share as well. None if those were not stored."""
    models: dict[str, float]
    """The value that each model with a force predicts."""
    weak_point: str = ""
    """The name of the weak point that these rows belong to. A weak point has means of its own."""


class Signal(msgspec.Struct, frozen=True, kw_only=True):
    """Nightly means, in the one direction in which the best model differs the most from gravity."""

    direction: str
    unit: str
    means: Annotated[list[Mean], _NOT_EMPTY]

    @property
    def limits(self) -> tuple[float, float]:
        """A range for an axis. It holds the curves and all but the least precise means, with their bars."""
        curves = [value for mean in self.means for value in mean.models.values()]
        usual = sorted(mean.sigma for mean in self.means)[len(self.means) * 3 // 4]
        precise = max(usual, max(map(abs, curves), default=0))
        kept = [mean for mean in self.means if mean.sigma <= precise or mean.weak_point]
        ends = [0.0, *curves, *(mean.value + sign * mean.sigma for mean in kept for sign in (-1, 1))]
        margin = 0.08 * (max(ends) - min(ends))
        return min(ends) - margin, max(ends) + margin


class Without(msgspec.Struct, frozen=True, kw_only=True):
    """The verdict's test without one position, one station's night or one station, to first order."""

    kind: str
    label: str
    rows: Annotated[list[int], _NOT_EMPTY]
    exclude: str
    """The value of --exclude that leaves these observations out."""
    false_alarm_probability: float
    share: float
    """The part of the verdict's delta chi2 that is lost. It is negative if they speak against the force."""


class EvidenceDetails(msgspec.Struct, frozen=True, kw_only=True):
    """What the evidence figure and the page of a fit show."""

    fingerprint: str
    """That of the result to which it belongs."""
    data: str
    signal: Signal
    without: list[Without]

    def belongs_to(self, result: Result) -> bool:
        """Whether every row and model that it names is one of the result's."""
        means, models = self.signal.means, set(self.signal.means[0].models)
        rows = {row for mean in means for row in mean.rows} | {row for w in self.without for row in w.rows}
        has_rows = min(rows) >= 0 and max(rows) < result.observations.read
        return has_rows and models <= set(result.models) and all(set(m.models) == models for m in means)
