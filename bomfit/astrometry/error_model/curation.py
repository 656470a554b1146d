"""Rules in a config that leave observations out, take them back, force them in or set their sigma."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from typing import Annotated, Any, Literal

import msgspec
import numpy as np
from numpy.typing import NDArray

from bomfit.astrometry.error_model.duplicates import SAME_TIME_S
from bomfit.astrometry.table import ObservationTable
from bomfit.core.arrays import Floats, Ints, Mask
from bomfit.core.constants import DAY_S
from bomfit.core.timescales import mjd_of
from bomfit.core.warnings import CodedWarning

SMALLEST_SIGMA_ARCSEC, LARGEST_SIGMA_ARCSEC = 1e-6, 3600

Station = Annotated[str, msgspec.Meta(min_length=1)]
Moment = Any
"""A date, a date-time (UTC unless it says otherwise) or either as ISO text: a union that msgspec refuses."""

_ROUND_OFF_D = 1e-8  # so that a time copied to the millisecond selects its own observation


class Rule(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """One [[error_model.rules]] table: what to do, to the observations that meet all of its conditions."""

    action: Literal["exclude", "allow", "include"] | None = None
    """`allow` undoes an earlier rule and leaves the outlier test in force; `include` also overrides that."""
    sigma_arcsec: float | tuple[float, float] | None = None
    """One sigma, or one for RA cos(Dec) and one for Dec. It gets no night factor."""

    stations: tuple[Station, ...] = ()
    since: Moment = None
    until: Moment = None
    """Inclusive: a date means the end of that day."""
    time: Moment = None
    """With one station, a single observation."""
    kind: Literal["optical", "delay", "doppler"] | None = None
    simulated: bool | None = None
    """False keeps a rule about the faults of real observations from touching a simulated stand-in."""
    note: str = ""

    def __post_init__(self) -> None:
        if self.action is None and self.sigma_arcsec is None:
            raise ValueError("a rule needs an action (exclude, allow or include) or a sigma_arcsec")
        if self.sigma_arcsec is not None:
            self._check_sigma(np.array(self.sigma_arcsec))
        first_mjd, end_mjd = self._span_mjd()
        if first_mjd >= end_mjd:
            raise ValueError(f"since ({self.since}) is later than until ({self.until})")
        if self.time is None:
            return
        if not isinstance(_parse(self.time), datetime):
            raise ValueError("time needs a time of day; for a whole day use since and until")
        if len(self.stations) != 1 or self.since is not None or self.until is not None:
            raise ValueError("time names one observation: give one station with it, and no since or until")

    def _check_sigma(self, sigma_arcsec: Floats) -> None:
        # Not left to msgspec.Meta: bounds on a union of a float and a pair crash msgspec 0.23.
        if not np.all((sigma_arcsec >= SMALLEST_SIGMA_ARCSEC) & (sigma_arcsec <= LARGEST_SIGMA_ARCSEC)):
            raise ValueError(f"sigma_arcsec must be from {SMALLEST_SIGMA_ARCSEC} to {LARGEST_SIGMA_ARCSEC}")
        if self.action == "exclude":
            raise ValueError("a rule cannot both exclude observations and set their sigma")
        if self.kind in ("delay", "doppler"):
            raise ValueError("sigma_arcsec applies to optical observations, not to radar")

    def _span_mjd(self) -> tuple[float, float]:
        first = -math.inf if self.since is None else _mjd_utc(_parse(self.since)) - _ROUND_OFF_D
        if self.until is None:
            return first, math.inf
        until = _parse(self.until)
        if isinstance(until, datetime):
            return first, _mjd_utc(until) + _ROUND_OFF_D
        return first, mjd_of(until) + 1 - _ROUND_OFF_D

    def selects(self, table: ObservationTable, exposure: Ints) -> Mask:
        """The rows that the rule applies to, with every other record of the same exposures."""
        first_mjd, end_mjd = self._span_mjd()
        mask = (table.mjd_utc >= first_mjd) & (table.mjd_utc < end_mjd)
        if self.stations:
            mask &= np.isin(table.station, self.stations)
        if self.kind:
            mask &= table.kind == self.kind
        if self.simulated is not None:
            mask &= table.simulated == self.simulated
        if self.action is None:
            mask &= table.is_optical
        if self.time is not None:
            offset_s = np.abs(table.mjd_utc - _mjd_utc(_parse(self.time))) * DAY_S
            mask &= ~table.superseded & (offset_s <= np.maximum(SAME_TIME_S, table.precision_time_s))
            mask &= offset_s <= offset_s.min(where=mask, initial=math.inf)
        return np.isin(exposure, exposure[mask])


@dataclass(frozen=True)
class Curation:
    """Each row's action and sigma from the rules, and the number of the rule, from 1, or 0 for none."""

    action: NDArray[np.str_]
    action_rule: Ints
    sigma_arcsec: Floats
    sigma_rule: Ints
    warnings: tuple[CodedWarning, ...]


def curate(table: ObservationTable, rules: Sequence[Rule], exposure: Ints) -> Curation:
    """Apply the rules in order, so that a later one overrides an earlier one."""
    count = len(table)
    action, sigma_arcsec = np.full(count, "", dtype="U7"), np.full((count, 2), np.nan)
    action_rule, sigma_rule = np.zeros((2, count), dtype=np.intp)
    warnings = []
    for number, rule in enumerate(rules, start=1):
        selected = rule.selects(table, exposure)
        meant_for_these_data = rule.simulated is None or rule.simulated in table.simulated
        if meant_for_these_data and not selected.any():
            note = f" ({rule.note[:60]})" if rule.note else ""
            warnings.append(
                CodedWarning(
                    "rule_unused",
                    f"Rule {number} of the error model{note} matches no observation: "
                    "check its stations and UTC dates.",
                )
            )
        if rule.action is not None:
            action[selected], action_rule[selected] = rule.action, number
        if rule.sigma_arcsec is not None:
            selected &= table.is_optical
            sigma_arcsec[selected], sigma_rule[selected] = rule.sigma_arcsec, number
    return Curation(action, action_rule, sigma_arcsec, sigma_rule, tuple(warnings))


def _mjd_utc(moment: date) -> float:
    if not isinstance(moment, datetime):
        return mjd_of(moment)
    since_midnight = moment.replace(tzinfo=moment.tzinfo or UTC) - datetime.combine(moment, time(), UTC)
    return mjd_of(moment) + since_midnight / timedelta(days=1)


def _parse(moment: Moment) -> date:
    if isinstance(moment, date):
        return moment
    try:
        return date.fromisoformat(moment) if len(moment) <= 10 else datetime.fromisoformat(moment)
    except (TypeError, ValueError):
        raise ValueError(f"{moment!r} is not a date such as 1998-06-02 or 1998-06-02T07:30:15") from None
