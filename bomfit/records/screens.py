"""A row of screen.csv: what a screen found for one object. docs/screen.md explains the columns."""

from typing import Literal, get_args

import msgspec

from bomfit.records.verdict import Finding

Status = Literal["candidate", "screened", "too_short", "missing", "failed"]
STATUSES: tuple[Status, ...] = get_args(Status)

CANDIDATE_FINDINGS: tuple[Finding, ...] = ("beyond_sunlight", "acceleration", "sunlight")
"""Sunlight is among them because it can also move the smaller of the known dark comets."""


class ScreenRow(msgspec.Struct, frozen=True, kw_only=True):
    """The fields are the columns, in their order. Accelerations are in au/d^2, and None is an empty cell."""

    object: str
    status: Status
    finding: Finding | None = None
    false_alarm_probability: float | None = None
    q_value: float | None = None
    A1: float | None = None
    A1_sigma: float | None = None
    A2: float | None = None
    A2_sigma: float | None = None
    A3: float | None = None
    A3_sigma: float | None = None
    c0_high_95: float | None = None
    A1_limit_95: float | None = None
    A2_limit_95: float | None = None
    A3_limit_95: float | None = None
    strongest_test: str | None = None
    delta_chi2: float | None = None
    least_acceleration: float | None = None
    absolute_magnitude: float | None = None
    diameter_m: float | None = None
    times_sunlight: float | None = None
    observations: int | None = None
    outliers: int | None = None
    apparitions: int | None = None
    arc_days: float | None = None
    simulated: bool = False
    folder: str | None = None
    warnings: str | None = None
    message: str = ""
    log10_odds_beyond_sunlight: float | None = None
