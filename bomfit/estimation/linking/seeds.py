"""The arcs from which a search for an orbit may grow, the most promising first."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Literal, NamedTuple

import numpy as np

from bomfit.core.errors import FitError, PropagationError
from bomfit.core.orbit import StartingOrbit
from bomfit.estimation.linking.arcs import Arc
from bomfit.estimation.linking.bridging import guesses_across_gaps, is_sparse
from bomfit.estimation.linking.budget import Budget
from bomfit.estimation.linking.initial_orbit import Guess, guess_from_orbit, guesses_from_observations
from bomfit.estimation.problem import Problem

SHARE_FOR_A_BRIDGE = 0.2
"""Of the budget, for fitting the guesses across one gap, and again for growing the best."""

_MAX_ATTEMPTS = 3
_SHARE_FOR_BRIDGES = 0.5
_STEPS_PER_SEARCH = 1000  # a search across a gap integrates nothing, but takes as long as this many steps


class Seed(NamedTuple):
    """An arc to grow, and where its first guess came from."""

    arc: Arc
    origin: Literal["start", "spell", "bridge"]
    """The starting orbit; one spell of observations; or two, with the gap between them."""
    rivals: tuple[Arc, ...] = ()
    """Other orbits that bridge the same gap, such as with one more turn about the Sun."""


def seeds(problem: Problem, start: StartingOrbit | None, budget: Budget) -> Iterator[Seed]:
    """Each is worked out only when it is asked for. Raises BudgetSpentError."""
    given: list[Arc] = []
    if start:
        with suppress(PropagationError):
            given = _fit_guesses(problem, [guess_from_orbit(problem, start)])
    yield from (Seed(arc, "start") for arc in given)
    arcs = (
        arc for guesses in guesses_from_observations(problem) for arc in _fit_guesses(problem, guesses)[:2]
    )
    spells = (Seed(arc, "spell") for arc in islice(arcs, _MAX_ATTEMPTS - len(given)))
    bridges = _bridges(problem, budget)
    for kind in (bridges, spells) if is_sparse(problem.measurements) else (spells, bridges):
        yield from kind


def _bridges(problem: Problem, budget: Budget) -> Iterator[Seed]:
    """They may use a share of the budget, their growth included."""
    limit = budget.spent + _SHARE_FOR_BRIDGES * budget.total
    searches = guesses_across_gaps(problem.measurements)
    while budget.spent < limit and (guesses := next(searches, None)) is not None:
        budget.charge(_STEPS_PER_SEARCH)
        arcs: list[Arc] = []
        with budget.share(SHARE_FOR_A_BRIDGE):
            for guess in guesses:  # an active comet's force could bridge almost any two spells
                arcs += _fit_guesses(problem, [guess], may_be_active=False)
        if arcs:
            best, *rivals = sorted(arcs, key=lambda arc: (-arc.used.sum(), arc.least_chi2))
            yield Seed(best, "bridge", tuple(rivals))


def _fit_guesses(problem: Problem, guesses: list[Guess], may_be_active: bool = True) -> list[Arc]:
    """Those that fit, best first."""
    arcs = []
    for guess in guesses:
        with suppress(FitError):
            arcs.append(Arc.fit(problem, guess.rows, guess.rows, guess.orbit, may_be_active))
    return sorted(arcs, key=lambda arc: np.minimum(arc.problem.chi2_of_each(arc.evaluation), 25).sum())
