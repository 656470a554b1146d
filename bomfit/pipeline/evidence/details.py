"""From the verdict's evidence to what the evidence figure and the page of a fit show."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from bomfit.astrometry.error_model.exclusions import exclusion_of
from bomfit.core.arrays import Floats, Ints, dot, unit
from bomfit.core.frames import east_north
from bomfit.dynamics.ephemeris import MajorBody
from bomfit.estimation.evidence.assessment import Evidence
from bomfit.estimation.evidence.influence import tests_without_each
from bomfit.estimation.evidence.shared_errors import SharedErrors
from bomfit.estimation.evidence.weak_links import group_labeller
from bomfit.estimation.problem import Problem
from bomfit.forces.models import GRAVITY
from bomfit.pipeline.evidence.signal import directions, signal_of
from bomfit.records.evidence import EvidenceDetails, Signal, Without
from bomfit.records.outcome import Residuals
from bomfit.records.results import Result


def evidence_details(evidence: Evidence, result: Result, residuals: Residuals) -> EvidenceDetails:
    """The nightly means, and the verdict's test without each position, night and station."""
    return EvidenceDetails(
        fingerprint=result.fingerprint,
        data=result.data,
        signal=_signal(evidence, result, residuals),
        without=[] if evidence.arc_too_short else list(_without_each(evidence, result, residuals)),
    )


def _signal(evidence: Evidence, result: Result, residuals: Residuals) -> Signal:
    problem, reference = evidence.errors.problem, evidence.reference

    def by_table_row(values: Floats) -> Floats:
        spread = np.zeros((len(residuals.table), *values.shape[1:]))
        spread[problem.table_row] = values
        return spread

    if (gravity := residuals.by_model.get("gravity")) is None:
        fit = evidence.full_fit(GRAVITY) or replace(reference, solution=reference.system.solve(GRAVITY))
        gravity = by_table_row(fit.residuals())
    choices = [*directions(residuals, by_table_row(_along_orbit(evidence, residuals)))]
    named = [(loss.kind, loss.label) for loss in result.verdict.weak_points] if result.verdict else []
    links = {(link.kind, link.label): link.rows for link in reversed(evidence.weak_links if named else [])}
    weak = {" ".join(name): problem.table_row[links[name]] for name in named}
    shared_sigmas = partial(_shared_sigmas, evidence.errors.of_fixed_table)
    covariance = by_table_row(problem.full_covariance)
    return signal_of(result, residuals, gravity, covariance, choices, weak, shared_sigmas)


def _along_orbit(evidence: Evidence, residuals: Residuals) -> Floats:
    """For each measurement, the direction of the heliocentric velocity on the sky, as east and north."""
    problem = evidence.errors.problem
    days, table = problem.measurements.days_tdb, residuals.table
    sun = problem.propagator.ephemeris.states(MajorBody.SUN, days)
    velocity = (evidence.reference.evaluation.trajectory.states(days) - sun)[:, 3:]
    axes = east_north(*(np.nan_to_num(angle[problem.table_row]) for angle in (table.ra_deg, table.dec_deg)))
    return unit(dot(axes, velocity[:, None]))


def _shared_sigmas(errors: SharedErrors, weights: Floats, mean: Ints) -> Floats:
    """The scatter, under shared errors, of sums of residuals. The arguments are as `signal_of` gives them."""
    problem, count = errors.problem, mean.max() + 1
    weights, mean = weights[problem.table_row], np.maximum(mean[problem.table_row], 0)
    to_weighted = problem.weighted(np.tile(np.eye(2), (len(problem), 1, 1)))
    of_weighted = np.linalg.solve(to_weighted.swapaxes(1, 2), weights[:, :, None])
    variance = np.bincount(mean, errors.inflation**2 * np.sum(of_weighted**2, axis=(1, 2)), count)
    for offset in (*errors.nested, *errors.crossed):
        pairs, pair = np.unique(offset.group * count + mean, return_inverse=True)
        shifts = np.zeros((len(pairs), offset.effect.shape[2]))
        np.add.at(shifts, pair, np.sum(offset.effect * of_weighted, axis=1))
        variance += np.bincount(pairs % count, dot(shifts, shifts), count)
    return np.sqrt(variance)


def _without_each(evidence: Evidence, result: Result, residuals: Residuals) -> Iterator[Without]:
    problem, strongest = evidence.errors.problem, evidence.tests[0]
    groups, label_of = list(_groups(problem)), group_labeller(problem)
    rows = problem.weighted_rows(evidence.reference.evaluation)
    found = tests_without_each(evidence.errors, rows, evidence.system, [used for _, used, _ in groups])
    # The verdict has tested its weak links in full, and the page must give the same numbers.
    known = (
        {link.rows.tobytes(): link.test for link in evidence.weak_links} if result.shows_acceleration else {}
    )
    for (kind, used, offered), tests in zip(groups, found, strict=True):
        same_test = next(test for test in tests if test.model == strongest.model)
        best, same_test = (known.get(used.tobytes(), test) for test in (tests[0], same_test))
        label = label_of(kind, used)
        yield Without(
            kind=kind,
            label=label,
            rows=problem.table_row[used].tolist(),
            exclude=label if kind == "station" else exclusion_of(residuals.table, problem.table_row[offered]),
            false_alarm_probability=best.false_alarm_probability,
            share=1 - same_test.delta_chi2 / strongest.delta_chi2 if strongest.delta_chi2 else 0.0,
        )


def _groups(problem: Problem) -> Iterator[tuple[str, Ints, Ints]]:
    """Each group's kind, its observations in use, and those with its outliers."""
    kinds = {"position": np.arange(len(problem)), "night": problem.night, "station": problem.station}
    for kind, labels in kinds.items():
        order = np.argsort(labels, kind="stable")
        for members in np.split(order, np.unique(labels[order], return_index=True)[1][1:]):
            if len(used := members[problem.used[members]]):
                yield kind, used, members
