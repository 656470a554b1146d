"""Errors learned from real asteroids

A file's objects are dealt in turn into two halves, in order of name. `bomfit calibrate` learns from each
half, and `bomfit screen --errors` judges the other. A false alarm is a false-alarm probability under 0.01,
whatever the finding. The widths are [those of a screen's own check](screen.md#the-check-on-the-errors).
Nothing is debiased, so a part of the gain is what debiasing would give.

The main belt is the 49 controls, whose records name no star catalogue. The sparse arcs are those of
`verdicts/sparse-2013.obs`, whose records do. With chance alone, the false alarms exceed their target in under
5% of such files.
"""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy.stats import binom

from bomfit.screen.output.null_check import TERMS, Null
from scripts.validation.common import SHARED, Figure
from scripts.validation.screens import Rows, calibrated, cost_in_screens, is_below, ratios, screened

_LEVEL = 0.01
_MOST_OF_FIXED_SIGMA = {"A2": 0.75, "A3": 0.55}


def figures() -> Iterator[Figure]:
    with TemporaryDirectory() as scratch:
        yield from _main_belt(SHARED / "controls/main-belt.csv", Path(scratch))
        yield from _sparse_arcs(SHARED / "verdicts/sparse-2013.obs", Path(scratch))


def _main_belt(file: Path, scratch: Path) -> Iterator[Figure]:
    fixed, screening = screened(scratch / file.stem, file)
    learned = _by_the_other_half(file, sorted(fixed), scratch)
    yield _false_alarms("Main belt", fixed, learned, most=1)
    for term in TERMS:
        before, after = (Null.of(term, ratios(rows.values(), term)) for rows in (fixed, learned))
        ours = f"fixed: {before.width:.2f}; learned: {after.width:.2f}"
        yield Figure(
            f"Main belt: width of {term} over its sigma", ours, "0.7 to 1.25", 0.7 <= after.width <= 1.25
        )
        ours = f"fixed: {before.median:+.2f}; learned: {after.median:+.2f}"
        yield Figure(f"Main belt: median of {term} over its sigma", ours, "0 ± 0.4", abs(after.median) <= 0.4)
    for term, most in _MOST_OF_FIXED_SIGMA.items():
        share = _share_of_sigma(term, fixed, learned)
        quantity = f"Main belt: median sigma of {term}, over the fixed table's"
        yield Figure(quantity, f"{share:.2f}", f"at most {most}", share <= most)
    yield cost_in_screens(calibrated(scratch / "all.csv", file), screening)


def _sparse_arcs(file: Path, scratch: Path) -> Iterator[Figure]:
    fixed, _ = screened(scratch / file.stem, file)
    learned = _by_the_other_half(file, sorted(fixed), scratch)
    tested = sum(bool(row["false_alarm_probability"]) for row in learned.values())
    yield _false_alarms("Sparse arcs", fixed, learned, most=int(binom.ppf(0.95, tested, _LEVEL)))
    found = sum(is_below(row, "q_value", 0.05) for row in learned.values())
    yield Figure("Sparse arcs: discoveries at q < 0.05, learned", str(found), "0", not found)
    for term in TERMS:
        before, after = (Null.of(term, ratios(rows.values(), term)) for rows in (fixed, learned))
        ours = f"fixed: {before.width:.2f}; learned: {after.width:.2f}"
        yield Figure(
            f"Sparse arcs: width of {term} over its sigma", ours, "at most 1.25", after.width <= 1.25
        )


def _by_the_other_half(file: Path, names: list[str], scratch: Path) -> Rows:
    """Each object's row, with errors that were learned without it."""
    lists = [scratch / f"{file.stem}-{half}.txt" for half in (0, 1)]
    for half, listed in enumerate(lists):
        listed.write_text("\n".join(names[half::2]))
    rows: Rows = {}
    for taught, tried in (lists, lists[::-1]):
        calibrated(errors := taught.with_suffix(".csv"), file, f"--orbits={taught}")
        rows |= screened(tried.with_suffix(""), file, f"--orbits={tried}", f"--errors={errors}")[0]
    return rows


def _false_alarms(label: str, fixed: Rows, learned: Rows, most: int) -> Figure:
    def count(rows: Rows) -> tuple[int, int]:
        tested = [row for row in rows.values() if row["false_alarm_probability"]]
        return sum(is_below(row, "false_alarm_probability", _LEVEL) for row in tested), len(tested)

    (before, of_before), (after, of_after) = count(fixed), count(learned)
    ours = f"fixed: {before} of {of_before}; learned: {after} of {of_after}"
    return Figure(f"{label}: false alarms", ours, f"at most {most}", after <= most and of_after >= of_before)


def _share_of_sigma(term: str, fixed: Rows, learned: Rows) -> float:
    names = [name for name in fixed if fixed[name][term] and learned[name][term]]
    before, after = ([float(rows[name][f"{term}_sigma"]) for name in names] for rows in (fixed, learned))
    return float(np.median(after) / np.median(before))
