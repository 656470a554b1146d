"""The part of a result that belongs to a model with `bom`. docs/results.md describes it."""

from typing import Literal

import msgspec

from bomfit.records.estimate import Estimate, Interval
from bomfit.records.verdict import DETECTED_BELOW
from bomfit.theory.summary import PoleTheory

REGION_PROBABILITIES = (0.683, 0.95, 0.997)


class Minimum(msgspec.Struct, frozen=True, kw_only=True):
    """One local minimum of chi2 on the sky, with C0 > 0."""

    c0: float
    ra_deg: float
    dec_deg: float
    delta_chi2: float
    probability: float
    """Of all the poles that lead downhill to it."""
    chi2: float | None = None


class RasterReport(msgspec.Struct, frozen=True, kw_only=True):
    """How the raster was made, and how far it can be trusted."""

    step_deg: float
    exact: bool
    refits: int
    """The full refits that checked the fast method, and that it was linearised about again. There are none
    if the pole is not quoted."""
    error_chi2: float | None
    """The largest error of the fast method at the last refits with delta chi2 < 25; all of them if exact."""
    approximate_above_delta_chi2: float | None
    """From here up, the error may pass 0.05 (below 25) or 1% of delta chi2."""


class Region(msgspec.Struct, frozen=True):
    """The smallest part of the sky that holds this probability."""

    probability: float
    area_deg2: float


class Significance(msgspec.Struct, frozen=True, kw_only=True):
    """The test of a pole against a model without one."""

    null_model: str
    delta_chi2: float
    false_alarm_probability: float
    """At its floor of 1 / (trials + 1) it is an upper limit."""
    trials: int
    ordinary_rival: str | None = None
    """A model with only the forces of sunlight in place of the pole, that fits as well."""
    shared_delta_chi2: float | None = None
    shared_false_alarm_probability: float | None = None
    """As the verdict tests it: with shared errors, and against the model's other terms."""

    @property
    def detected(self) -> bool:
        """Whether the pole is significant both with independent errors and with shared ones."""
        return max(self.false_alarm_probability, self.shared_false_alarm_probability or 0) < DETECTED_BELOW


class Omitted(msgspec.Struct, frozen=True, kw_only=True):
    """The fit without one night, station or apparition. A runaway, or no C0 > 0, leaves it no pole."""

    kind: str
    label: str
    observations: int
    c0: float | None
    ra_deg: float | None
    dec_deg: float | None
    pole_shift_deg: float | None
    delta_chi2: float
    """Of the null model over this one."""
    false_alarm_probability: float


class Robustness(msgspec.Struct, frozen=True, kw_only=True):
    """What the loss of one night, station or apparition would do."""

    weakest: list[Omitted]
    """The night, the station and the apparition whose loss costs the most significance, worst first."""
    rests_on: list[Omitted]
    """Those without which a detection is none."""


class GivenPole(msgspec.Struct, frozen=True, kw_only=True):
    """The full fit with the pole that the user gave."""

    ra_deg: float
    dec_deg: float
    c0: Estimate
    """If it is negative, the pole cannot explain the acceleration."""
    chi2: float
    delta_chi2: float
    credibility: float
    """The probability of the smallest region that holds this pole."""


class PoleResult(msgspec.Struct, frozen=True, kw_only=True):
    """All that is found of one model's pole."""

    minima: list[Minimum]
    raster: RasterReport
    regions: list[Region]
    c0_interval: Interval
    significance: Significance
    robustness: Robustness
    given_pole: GivenPole | None
    theory: PoleTheory
    minimum_not_quoted: Literal["runaway", "improbable"] | None = None
    """Why the model's fit is not `minima[0]`, but that at the most probable pole."""
    quoted_delta_chi2: float = 0.0
    """Of the model's fit over `minima[0]`."""
    c0_unbounded: bool = False
    """The data set no upper bound on C0, so the upper ends of `c0_interval` come from the prior."""

    @property
    def rival_minima(self) -> list[Minimum]:
        """The minima besides the quoted one, without the runaways."""
        others = [] if self.minimum_not_quoted else self.minima[1:]
        return [minimum for minimum in others if minimum.c0 <= self.c0_interval.high_95]
