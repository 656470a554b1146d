"""Running `bomfit screen` and `bomfit calibrate` for a check, on one worker and without debiasing."""

import csv
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from bomfit.core.arrays import Floats
from scripts.benchmark.stopwatch import BOMFIT, Cost, cost
from scripts.validation.common import Figure

Row = dict[str, str]
Rows = dict[str, Row]
"""Those of screen.csv, by object."""


def screened(out: Path, *arguments: str | Path) -> tuple[Rows, Cost]:
    spent = _run("screen", out, *arguments)
    rows = csv.DictReader((out / "screen.csv").read_text(encoding="utf-8").splitlines())
    return {row["object"]: row for row in rows}, spent


def calibrated(out: Path, *arguments: str | Path) -> Cost:
    return _run("calibrate", out, *arguments)


def cost_in_screens(calibrating: Cost, screening: Cost) -> Figure:
    screens = calibrating.cpu_seconds / screening.cpu_seconds
    return Figure("The calibration's processor time", f"{screens:.2f} screens", "at most 1.5", screens <= 1.5)


def is_below(row: Row, column: str, level: float) -> bool:
    return float(row[column] or 1) < level


def ratios(rows: Iterable[Row], term: str) -> Floats:
    """A term over its sigma, for each row that has it."""
    return np.array([float(row[term]) / float(row[f"{term}_sigma"]) for row in rows if row[term]])


def _run(command: str, out: Path, *arguments: str | Path) -> Cost:
    """An object that fails has its row, and does not stop the check."""
    (config := out.with_name("settings.toml")).write_text("error_model.debias = false")
    options = [f"--config={config}", f"--out={out}", "--workers=1", "--no-plots"]
    return cost([BOMFIT, command, *arguments, *options], may_fail=True)
