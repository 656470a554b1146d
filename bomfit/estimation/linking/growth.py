"""Finding an orbit through all the observations: trying one seed after another, and judging what grows."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bomfit.core.arrays import Mask, length
from bomfit.core.constants import GM_SUN
from bomfit.core.errors import FitError, PropagationError
from bomfit.core.orbit import StartingOrbit
from bomfit.core.warnings import CodedWarning
from bomfit.estimation.apparitions import apparition_numbers, is_arc, lone_positions, require_linked
from bomfit.estimation.linking.arcs import Arc
from bomfit.estimation.linking.budget import Budget, BudgetSpentError
from bomfit.estimation.linking.extension import Extension
from bomfit.estimation.linking.seeds import SHARE_FOR_A_BRIDGE, Seed, seeds
from bomfit.estimation.problem import Evaluation, Problem

_WRONG_ARCSEC = 3600.0
_RIVAL_CHI2 = 9.0
_DISTINCT_SIGMAS = 5.0


class Found(NamedTuple):
    """An arc that holds the observations, and the seed from which it grew."""

    arc: Arc
    seed: Seed


def link(
    problem: Problem, start: StartingOrbit | None, warn: Callable[[CodedWarning], None]
) -> tuple[Problem, Evaluation]:
    """An orbit close enough for least squares, and the problem with its gross outliers marked as unused.

    Positions that are hopelessly wrong are not in that problem at all, so that no later integration has to
    go to a mistyped year. Raises FitError if a whole arc does not link.
    """
    arc, seed = find_arc(problem, start, Budget.of(problem))
    if start and seed.origin != "start":
        warn(
            CodedWarning(
                "starting_orbit_unused",
                "The starting orbit did not lead to a fit, so one was found from the observations alone.",
            )
        )
    for warning in _ambiguity(arc, seed):
        warn(warning)
    problem = problem.using(arc.used | ~problem.measurements.is_optical)
    problem = problem[~_hopeless(problem, arc)]
    return problem, problem.evaluate_again(arc.evaluation)


def find_arc(problem: Problem, start: StartingOrbit | None, budget: Budget) -> Found:
    """A fit that holds every arc of the problem.

    Raises FitError, which is an UnlinkedError if some of the observations did give an orbit.
    """
    optical = problem.measurements.is_optical
    if len(np.unique(problem.measurements.days_tdb[optical])) < 3:
        raise FitError("An orbit needs positions at three or more different times.")
    failures: list[UnlinkedError] = []
    linked: list[Found] = []
    with (
        suppress(BudgetSpentError),
        np.errstate(all="ignore"),
    ):  # a wild trial orbit overflows, and is dropped
        for found in _grown(problem, start, budget):
            try:
                require_linked(problem.using(_truly_linked(problem, found.arc, budget)))
            except FitError as failure:
                failures.append(UnlinkedError(str(failure), found.arc))
                continue
            linked.append(found)
            # A wrong orbit can also bridge two or three nights, so one that leaves out a night must wait.
            if found.seed.origin != "bridge" or _nights(problem, found.arc.used) == _nights(problem, optical):
                break
    if linked:
        return max(reversed(linked), key=lambda found: _nights(problem, found.arc.used))
    if not failures:
        raise FitError("No orbit could be found from these observations. Give a starting orbit with --orbit.")
    hint = " If both are right, a starting orbit (--orbit) may shorten the search, which ran out."
    longest = max(failures, key=lambda failure: failure.arc.used.sum())
    raise UnlinkedError(f"{longest}{hint * budget.is_spent}", longest.arc)


def _grown(problem: Problem, start: StartingOrbit | None, budget: Budget) -> Iterator[Found]:
    # Only nearness matters here, and sigmas that are too small must not make the right orbit look wrong.
    lenient = budget.charging(replace(problem, covariance=problem.covariance + np.eye(2)))
    for seed in seeds(lenient, start, budget):
        extension = Extension(lenient, seed.arc, budget)
        with (
            budget.share(SHARE_FOR_A_BRIDGE if seed.origin == "bridge" else 1),
            suppress(np.linalg.LinAlgError),
        ):
            extension.run()
        yield Found(extension.arc, seed)


def _nights(problem: Problem, rows: Mask) -> int:
    return len(np.unique(problem.night[rows]))


def _ambiguity(arc: Arc, seed: Seed) -> Iterator[CodedWarning]:
    """A warning if quite another orbit fits the same observations about as well."""
    for rival in seed.rivals:
        if rival.used.sum() < arc.used.sum() or rival.least_chi2 > arc.least_chi2 + _RIVAL_CHI2:
            continue
        ours, theirs = (
            each.evaluation.trajectory.states(arc.orbit.epoch_days_tdb)[0] for each in (arc, rival)
        )
        if (np.abs(ours - theirs) > _DISTINCT_SIGMAS * length(arc.covariance_root()[:6])).any():
            a_au = [1 / (2 / length(state[:3]) - state[3:] @ state[3:] / GM_SUN) for state in (ours, theirs)]
            yield CodedWarning(
                "orbit_ambiguous",
                f"The observations are too few to decide between two orbits, with a = {a_au[0]:.3g} au and "
                f"{a_au[1]:.3g} au. All figures are of the first, and their sigmas do not allow for the "
                "second. If you know which is right, give it with --orbit.",
            )
            return


class UnlinkedError(FitError):
    """An orbit fits some of the observations, but not all that it should."""

    def __init__(self, message: str, arc: Arc) -> None:
        super().__init__(message)
        self.arc = arc

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return FitError, (str(self),)  # the arc cannot go to another process


def _truly_linked(problem: Problem, arc: Arc, budget: Budget) -> Mask:
    """The rows that fit, less every apparition of which a good part is not this object at all.

    A wrong arc's first nights can often be met, by a long search or an active comet's force. After either,
    even one night that is missing counts against it.
    """
    optical, used = problem.measurements.is_optical, arc.used
    strained = budget.is_spent or arc.is_active
    missing = optical.copy()
    missing[arc.rows] &= length(arc.evaluation.comparison.residuals) > _WRONG_ARCSEC
    apparition = apparition_numbers(problem.measurements.days_tdb)
    for number in np.unique(apparition[missing]):
        rows = optical & (apparition == number)
        if missing[rows].mean() > 0.25 and (strained or is_arc(problem, rows & missing)):
            used &= ~rows
    return used | ~optical


def _hopeless(problem: Problem, arc: Arc) -> Mask:
    """Positions that are wrong and not merely poor: a degree off, or lone and out of the orbit's reach."""
    unused = ~problem.used & ~problem.protected
    lost = unused & lone_positions(problem) & ~arc.evaluation.trajectory.covers(problem.measurements.days_tdb)
    try:
        residuals = problem[~lost].evaluate_again(arc.evaluation).comparison.residuals
    except PropagationError:  # they are dated after an impact
        return unused & ~arc.rows
    lost[~lost] = length(residuals) > _WRONG_ARCSEC
    return lost & unused
