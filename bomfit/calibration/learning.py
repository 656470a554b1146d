"""The rounds in which a table is learned, and then tried on objects that it has not seen."""

from array import array
from collections.abc import Container
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bomfit.astrometry.error_model.learned_table import LearnedTable
from bomfit.calibration.estimates import Totals, final, first_guess, improved
from bomfit.calibration.held_out import Trial, factor_for, trial_of
from bomfit.calibration.passes import FOLDS, Passes
from bomfit.calibration.sums import sums_of
from bomfit.core.arrays import Floats

_ROUNDS_WITH_ALL_FORCES, _ROUNDS = 2, 5
_MAY_HAVE_FORCE_BELOW = 0.01  # in any of five tests, so about 3% of the objects without one are taken too
_MOST_WITH_FORCE = 0.25


class Learning(NamedTuple):
    """A table, and how it was found and tried."""

    table: LearnedTable
    with_force: int
    """For how many objects a force was projected out to the end."""
    held_out: Floats
    """Shape (objects, 3): A1, A2 and A3 over their sigmas, by tables that were learned without the object."""


def learn(passes: Passes, fixed: LearnedTable) -> Learning:
    """Start from the fixed table's rows.

    A force can mimic an offset, so every object's force is projected out at first. That also hides most of
    the offsets that mimic a force, which matter the most. So the later rounds take those objects to have no
    force in which the first table, which no force can have touched, finds no sign of one.
    """
    table = first_guess(fixed)
    without_force: set[str] = set()
    for number in range(1, _ROUNDS):
        totals = Totals.joined(_totals(passes, table, number, without_force))
        if number == _ROUNDS_WITH_ALL_FORCES:
            without_force = _without_force(passes, final(table, fixed, totals))
        table = improved(table, fixed, totals)
    folds = _totals(passes, table, _ROUNDS, without_force)
    others = [final(table, fixed, Totals.joined(folds[:n] + folds[n + 1 :])) for n in range(FOLDS)]
    ratios = _held_out(passes, others)
    table = replace(final(table, fixed, Totals.joined(folds)), sigma_factor=factor_for(ratios))
    return Learning(table, passes.objects - len(without_force), ratios / table.sigma_factor)


def _totals(passes: Passes, table: LearnedTable, number: int, without_force: Container[str]) -> list[Totals]:
    """Those of each fold."""
    folds = [Totals.of_none(len(table.groups)) for _ in range(FOLDS)]
    title = f"Learning, round {number} of {_ROUNDS}"
    passes.run(title, sums_of, [table] * FOLDS, lambda fold, name, sums: folds[fold].add(sums), without_force)
    return folds


def _without_force(passes: Passes, table: LearnedTable) -> set[str]:
    """The objects that show no sign of a force. If many do show one, the rest may have it too: then none."""
    names: set[str] = set()

    def take(fold: int, name: str, trial: Trial) -> None:
        if trial.probability >= _MAY_HAVE_FORCE_BELOW:
            names.add(name)

    passes.run("Looking for forces", trial_of, [table] * FOLDS, take)
    return names if len(names) >= (1 - _MOST_WITH_FORCE) * passes.objects else set()


def _held_out(passes: Passes, tables: list[LearnedTable]) -> Floats:
    ratios = array("d")
    passes.run("Cross-validating", trial_of, tables, lambda fold, name, trial: ratios.extend(trial.ratios))
    return np.array(ratios).reshape(-1, 3)
