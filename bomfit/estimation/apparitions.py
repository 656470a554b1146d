"""Observing seasons, and the check that a fit has kept them all."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bomfit.core.arrays import Floats, Ints, Mask
from bomfit.core.constants import APPARITION_GAP_DAYS
from bomfit.core.errors import FitError
from bomfit.core.timescales import calendar_date
from bomfit.core.warnings import CodedWarning
from bomfit.estimation.problem import Problem

FEWEST_TO_LINK = 3
"""One or two stray positions may be rejected as outliers. More than that is a linkage."""

_FEW_POSITIONS = 6
_FEW_SHARE = 0.25


class _Group(NamedTuple):
    label: str
    rows: frozenset[int]
    kept: int
    is_arc: bool

    @property
    def size(self) -> int:
        return len(self.rows)


def apparition_numbers(days: Floats) -> Ints:
    """The apparition of each time, counted from 0. The times must be in order."""
    return np.cumsum(np.diff(days, prepend=days[0]) > APPARITION_GAP_DAYS)


def date_range(days: Floats) -> str:
    """For messages: `2010-09-05 to 2010-09-08`, or one date if that is all."""
    first, last = calendar_date(days.min()), calendar_date(days.max())
    return first if first == last else f"{first} to {last}"


def night_labels(problem: Problem, pattern: str = "{date} at {station}") -> dict[int, str]:
    """A different name for each night in use, such as `2010-09-05 at G96`.

    A station can begin two nights on one UTC date. Those are told apart by `(1 of 2)` and `(2 of 2)`.
    """
    days, used = problem.measurements.days_tdb, np.flatnonzero(problem.used)
    namesakes = defaultdict(list)
    for row in np.sort(used[np.unique(problem.night[used], return_index=True)[1]]):
        name = pattern.format(date=calendar_date(days[row]), station=problem.station[row])
        namesakes[name].append(int(problem.night[row]))
    return {
        night: f"{name} ({count} of {len(nights)})" if len(nights) > 1 else name
        for name, nights in namesakes.items()
        for count, night in enumerate(nights, start=1)
    }


def lone_positions(problem: Problem) -> Mask:
    """The positions whose apparition is too slight to be an arc: a single night, or a handful of them."""
    apparition = apparition_numbers(problem.measurements.days_tdb)
    slight = [n for n in np.unique(apparition) if not is_arc(problem, apparition == n)]
    return np.isin(apparition, slight) & problem.measurements.is_optical


def require_linked(problem: Problem) -> None:
    """Raises FitError if the fit holds only by giving up a whole arc, or half the data."""
    lost = [g for g in _groups(problem) if g.is_arc and g.kept < g.size // 3 and g.size < len(problem)]
    if lost:
        listed = "; ".join(g.label for g in lost if not any(g.rows < other.rows for other in lost))
        raise FitError(
            f"No orbit was found that links {listed} with {_label(problem, problem.used)}. "
            "If either are of another object, or wrong, remove their file or exclude them in the config."
        )
    if problem.used.mean() < 0.5:
        raise FitError(
            f"The best orbit fits only {problem.used.sum()} of {len(problem)} observations. "
            "Check that they are of one object, and that their sigmas are not too small."
        )


def rejection_warnings(problem: Problem) -> list[CodedWarning]:
    """A warning for each apparition or designation that is mostly outliers, and one if over 10% are."""
    warnings = [
        CodedWarning(
            "group_mostly_rejected",
            f"Only {group.kept} of {group.label} fit; the rest were rejected as outliers.",
        )
        for group in _groups(problem)
        if group.kept < group.size / 2
    ]
    if problem.used.mean() < 0.9:
        warnings.append(
            CodedWarning(
                "many_outliers",
                f"{1 - problem.used.mean():.0%} of the observations were rejected as outliers.",
            )
        )
    return warnings


def is_arc(problem: Problem, rows: Mask) -> bool:
    """Whether these rows are more than a slip could explain: several nights, or much of all the data."""
    count = rows.sum()
    few = count <= _FEW_POSITIONS or np.ptp(problem.measurements.days_tdb[rows]) < 1
    return bool(count >= FEWEST_TO_LINK and (not few or count > _FEW_SHARE * len(problem)))


def _groups(problem: Problem) -> Iterator[_Group]:
    def group(rows: Mask) -> _Group:
        members, kept = frozenset(np.flatnonzero(rows).tolist()), int(problem.used[rows].sum())
        return _Group(_label(problem, rows), members, kept, is_arc(problem, rows))

    days = problem.measurements.days_tdb
    masks = [
        labels == label
        for labels in (apparition_numbers(days), problem.designation)
        for label in np.unique(labels[~problem.used])
    ]
    yield from dict.fromkeys(map(group, masks))


def _label(problem: Problem, rows: Mask) -> str:
    if not rows.any():
        return "the others"
    names = ", ".join(sorted(set(problem.designation[rows]) - {""})) or "the object"
    return f"the {rows.sum()} observations of {names} from {date_range(problem.measurements.days_tdb[rows])}"
