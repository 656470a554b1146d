"""Every minimum of a model with a pole, and a checked chi2 surface through them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from bomfit.core.errors import FitError
from bomfit.estimation.least_squares import Fit
from bomfit.estimation.model_fits import all_minima, distinct, fit_models, refit_near
from bomfit.estimation.poles.surface import Surface
from bomfit.estimation.poles.surface_check import CheckReport, refine
from bomfit.estimation.problem import Problem
from bomfit.forces.models import Model

_MIGHT_BE_DEEPEST = 0.5  # in chi2, above the best


class Sky(NamedTuple):
    """chi2 as a function of the pole, for one model."""

    minima: list[Fit]
    """Best first."""
    surface: Surface
    check: CheckReport

    @property
    def best(self) -> Fit:
        return self.minima[0]


def search_sky(problem: Problem, fit: Fit, other_fits: Mapping[Model, Fit | FitError]) -> Sky:
    """Fit every minimum in full, and refit at other poles until the surface meets its tolerance.

    The fit without the pole, if there is one among `other_fits`, anchors the poles where C0 is near 0.
    """
    minima = all_minima(problem, fit)
    without_pole = other_fits.get(fit.model.without_pole())
    surface = Surface([*minima, without_pole] if isinstance(without_pole, Fit) else minima)
    check = refine(problem, surface, minima[0].chi2)
    if deeper := check.deeper:  # a valley that the first linearisation could not see
        jet = np.sqrt(deeper.solution.linear_values[-1]) * np.array(deeper.model.fixed_pole)
        if found := refit_near(problem, fit.model, deeper.system, jet):
            minima = distinct([*minima, found])
            surface.add(found)
            check = refine(problem, surface, minima[0].chi2)
    return Sky(minima, surface, check)


def sketch_sky(problem: Problem, fit: Fit, other_fits: Mapping[Model, Fit | FitError]) -> Sky:
    """Search the sky for a pole that will not be quoted. No full refits check the surface.

    The other minima are taken to first order, unless they might be the deepest.
    """
    minima = all_minima(problem, fit, refit_below_chi2=fit.chi2 + _MIGHT_BE_DEEPEST)
    anchors = [found for found in minima if found is fit or found.system is not fit.system] or [fit]
    without_pole = fit.model.without_pole()
    null = other_fits.get(without_pole) or fit_models(problem, [without_pole], fit)[without_pole]
    surface = Surface([*anchors, null] if isinstance(null, Fit) else anchors)
    return Sky(minima, surface, CheckReport([], None, 0.0, None))
