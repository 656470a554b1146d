"""The verdict of a result: is there an acceleration, and what can cause it? See docs/verdict.md."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import Literal, get_args

import msgspec

from bomfit.records.body import Body
from bomfit.records.estimate import Estimate
from bomfit.records.posterior import Posterior

Finding = Literal["beyond_sunlight", "acceleration", "sunlight", "doubtful", "no_acceleration"]
FINDINGS: tuple[Finding, ...] = get_args(Finding)
"""The most remarkable first."""

DETECTED_BELOW = 0.01
"""A false-alarm probability."""
LOST_ABOVE = 0.05
"""A detection rests on observations without which its false-alarm probability is above this. It is well
above `DETECTED_BELOW`, so that a marginal detection is not said to rest on every one of its nights."""
BEYOND_LOG10_ODDS = 2.0
"""Odds of 100 to 1 for more than sunlight make a dark-comet candidate."""
UNDECIDED_LOG10_ODDS = 1.0
"""From odds of 10 to 1 up, the data ask for more than sunlight, even if it fits."""
SMALLEST_SHOWN = 1e-12
"""No model of the errors is good enough to tell smaller probabilities apart."""


class Loss(msgspec.Struct, frozen=True, kw_only=True):
    """The verdict's test without one position, night or isolated tracklet."""

    kind: str
    label: str
    observations: int
    delta_chi2: float
    false_alarm_probability: float


class SunlightNeed(msgspec.Struct, frozen=True, kw_only=True):
    """A lower bound on the sunlight that the data would need. The odds decide the finding, and not this."""

    least_phi: float
    times_typical: float
    """Over the phi of a typical body of this size."""
    limit: float
    """The same ratio for the smallest, lightest and flattest body that the priors allow."""


class Outgassing(msgspec.Struct, frozen=True, kw_only=True):
    """What gas would cost a typical body of this size, at 1 au. It is good to a factor of two."""

    least_c0: float
    least_mass_loss_kg_s: float
    longest_lifetime_years: float


class Verdict(msgspec.Struct, frozen=True, kw_only=True):
    """All its numbers allow for the errors that observations share. Accelerations are in au/d^2."""

    finding: Finding
    text: str
    false_alarm_probability: float
    """That an object with no force does as well in any of the tests."""
    strongest_test: str = ""
    """The model that gains the most significantly over gravity."""
    delta_chi2: float = 0.0
    """Its gain."""
    arc_too_short: bool = False
    accelerations: dict[str, Estimate] = {}
    """A1, A2 and A3, fitted together. Empty if the arc cannot tell them apart."""
    upper_limits: dict[str, float] = {}
    """Without a detection: on |A1|, |A2| and |A3| with 95% confidence, and on C0 with 97.5% probability."""
    weak_links: list[Loss] = []
    """With a detection: the few observations that carry much of it, worst first."""
    body: Body | None = None
    sunlight: SunlightNeed | None = None
    """With a detection, if the size is known."""
    outgassing: Outgassing | None = None
    """For the finding `beyond_sunlight`."""
    log10_odds_beyond_sunlight: float | None = None
    """With a detection, if the size is known: of gas with sunlight, against sunlight alone."""
    posterior: Posterior | None = None
    """With the odds, if sunlight and balanced outgassing together fit the data."""
    accelerations_fit_data: bool = True
    """False if A1+A2+A3 is a poor fit. Do not quote `accelerations` then."""

    @property
    def quotable_accelerations(self) -> dict[str, Estimate]:
        """`accelerations`, or none if they do not fit the data."""
        return self.accelerations if self.accelerations_fit_data else {}

    @property
    def weak_points(self) -> list[Loss]:
        """The weak links that hold the detection, or over half of its signal. The smallest is first."""
        weak = [
            loss
            for loss in self.weak_links
            if loss.false_alarm_probability >= DETECTED_BELOW
            or (loss.delta_chi2 < self.delta_chi2 / 2 and loss.false_alarm_probability > SMALLEST_SHOWN)
        ]
        return sorted(weak, key=lambda loss: loss.observations > 1)

    @property
    def is_significant(self) -> bool:
        """Whether gravity fails the test, even if that is `doubtful`."""
        return self.finding != "no_acceleration"

    @property
    def rules_out_sunlight(self) -> bool:
        """Whether the odds are 100 or more against sunlight alone, even if the finding is `doubtful`."""
        odds = self.log10_odds_beyond_sunlight
        return self.finding == "beyond_sunlight" or (odds is not None and odds >= BEYOND_LOG10_ODDS)

    @property
    def heading(self) -> str:
        """The finding in capitals, for a person."""
        return self.finding.replace("_", " ").upper()


def probability_text(probability: float) -> str:
    """A probability as text, as in 0.03, 3e-10 or < 1e-12."""
    return (
        f"< {SMALLEST_SHOWN:g}"
        if probability < SMALLEST_SHOWN
        else f"{probability:.{1 + (probability > 1e-3)}g}"
    )


def odds_text(log10_odds: float) -> str:
    """Odds as in "4 to 1", "1 to 20" or "1e14 to 1". They are cut to the digits that seeds agree on."""
    size = abs(log10_odds)
    power = math.floor(size)
    ratio = (
        str(int(10 ** (size - power) + 1e-9) * 10**power)
        if power < 4
        else f"1e{power - power % 10 * (power > 99)}"
    )
    return f"{ratio} to 1" if log10_odds >= 0 else f"1 to {ratio}"


def count_findings(findings: Iterable[str]) -> str:
    """A sentence such as "Verdicts: 1 sunlight, 12 no acceleration." Empty if there are none."""
    counts = Counter(findings)
    parts = [f"{counts[finding]} {finding.replace('_', ' ')}" for finding in FINDINGS if counts[finding]]
    return f"Verdicts: {', '.join(parts)}." if parts else ""
