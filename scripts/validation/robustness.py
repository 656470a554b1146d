"""Leaving data out

The leave-out figures, which are first order, are compared with full refits of the real 2010 RF12 astrometry
without each night, station and apparition.
"""

from collections.abc import Iterator

import numpy as np

from bomfit.core.arrays import Ints
from bomfit.core.frames import angle_between_axes_deg
from bomfit.core.processors import available_cores
from bomfit.estimation.evidence.leave_out import omissions
from bomfit.estimation.least_squares import Fit, fit_model
from bomfit.estimation.problem import Problem
from bomfit.forces.models import GRAVITY, Model
from bomfit.pipeline.analysis import settled
from bomfit.pipeline.loading.dataset import Dataset
from scripts.validation.common import Figure, below, near, real

_BOM = Model.parse("bom")


def figures() -> Iterator[Figure]:
    yield from leave_out("2010 RF12", real("2010 RF12"))


def leave_out(case: str, dataset: Dataset, every: int = 1) -> Iterator[Figure]:
    problem, reference = settled(dataset, available_cores(), print)
    best = fit_model(problem, _BOM, reference.evaluation)
    chi2_errors, pole_errors = [], []
    for omission in omissions(problem, best, GRAVITY)[::every]:
        null, refit = _refits(problem, best, omission.rows)
        if omission.kind == "apparition":
            quantity = f"{case} without {omission.label}: delta chi2"
            yield near(quantity, omission.delta_chi2, null.chi2 - refit.chi2, 1)
        else:
            chi2_errors.append(abs(null.chi2 - refit.chi2 - omission.delta_chi2))
            pole_errors.append(float(angle_between_axes_deg(refit.solution.jet, omission.jet)))
    case = f"{case} without each of {len(chi2_errors)} nights and stations"
    yield below(f"{case}: largest error of delta chi2", max(chi2_errors), 0.1)
    yield below(f"{case}: largest error of the pole, degrees", max(pole_errors), 0.5)


def _refits(problem: Problem, best: Fit, omitted: Ints) -> list[Fit]:
    rest = problem[problem.used & ~np.isin(np.arange(len(problem)), omitted)]
    epoch = float(np.median(rest.measurements.days_tdb))  # a fit is most nearly linear amid its data
    start = rest.evaluate(problem.propagator.move_epoch(best.solution.orbit, epoch))
    return [fit_model(rest, model, start) for model in (GRAVITY, _BOM)]
