"""Fitting each model of a run to the same observations, and finding every minimum of those with a pole."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from bomfit.core.arrays import Floats
from bomfit.core.errors import FitError
from bomfit.core.frames import angle_between_axes_deg
from bomfit.estimation.least_squares import Fit, fit_model
from bomfit.estimation.linear import LinearSystem
from bomfit.estimation.nonlinear import fit_by_scan
from bomfit.estimation.problem import Evaluation, Problem
from bomfit.forces.models import Model

_SAME_CHI2 = 0.01
_SAME_POLE_DEG = 1.0
_MOST_MINIMA = 8


def fit_models(
    problem: Problem, models: Iterable[Model], reference: Fit, known: Mapping[Model, Fit | FitError] = {}
) -> dict[Model, Fit | FitError]:
    """Fit each model, starting from `reference`, unless that has been done and its fit is `known`.

    One model's failure is returned in its place, and does not stop the others.
    """

    def attempt(model: Model) -> Fit | FitError:
        fit = known.get(model) or _attempt(problem, model, reference.evaluation)
        # A known fit may list its terms in another order than was asked.
        return replace(fit, model=model) if isinstance(fit, Fit) else fit

    models = list(dict.fromkeys(models))
    attempts = problem.propagator.map(attempt, models)
    fits = dict(zip(models, attempts, strict=True))
    for model in sorted(models, key=lambda model: len(model.parameter_names)):
        fits[model] = _no_worse_than_nested(problem, model, fits)
    return fits


def all_minima(problem: Problem, fit: Fit, refit_below_chi2: float = np.inf) -> list[Fit]:
    """The fit at each distinct minimum of the sky with C0 > 0, best first.

    Those that lie above `refit_below_chi2` are left as `fit` gives them to first order.
    """
    hopeless_chi2 = 2 * fit.chi2 + 100  # far outside every region, even if the sigmas are too small

    def fit_at(minimum: tuple[float, Floats]) -> Fit | None:
        chi2, jet = minimum
        if chi2 < refit_below_chi2:
            return refit_near(problem, fit.model, fit.system, jet, hopeless_chi2)
        return replace(fit, solution=fit.system.solve(fit.model, jet))

    others = [
        (chi2, jet) for chi2, jet in fit.system.pole_problem(fit.model).minima() if not _is_at(fit, jet)
    ]
    return distinct([fit, *filter(None, problem.propagator.map(fit_at, others[:_MOST_MINIMA]))])


def refit_near(
    problem: Problem, model: Model, system: LinearSystem, jet: Floats, hopeless_chi2: float = np.inf
) -> Fit | None:
    """The full fit at the minimum nearest `jet`, or None if it fails."""
    with suppress(FitError):
        start = problem.evaluate(system.solve(model, jet).orbit, system.columns)
        return _checked(fit_model(problem, model, start, near_jet=jet, hopeless_chi2=hopeless_chi2))
    return None


def distinct(fits: list[Fit]) -> list[Fit]:
    """Best first, without those whose pole is within a degree of a better one's."""
    kept: list[Fit] = []
    for fit in sorted(fits, key=lambda fit: fit.chi2):
        if not any(_is_at(better, fit.solution.jet) for better in kept):
            kept.append(fit)
    return kept


def _is_at(fit: Fit, jet: Floats) -> bool:
    return bool(angle_between_axes_deg(fit.solution.jet, jet) < _SAME_POLE_DEG)


def _attempt(problem: Problem, model: Model, start: Evaluation) -> Fit | FitError:
    if problem.n_values < 6 + len(model.parameter_names):
        return FitError("there are fewer measurements than parameters")
    try:
        return _checked((fit_by_scan if model.nonlinear else fit_model)(problem, model, start))
    except FitError as failure:
        return failure


def _checked(fit: Fit) -> Fit:
    if fit.model.has_pole and not fit.solution.jet.any():
        raise FitError("no pole gives a positive C0")
    if not np.isfinite(fit.covariance_root).all():
        raise FitError("the observations do not determine its parameters")
    return fit


def _no_worse_than_nested(
    problem: Problem, model: Model, fits: dict[Model, Fit | FitError]
) -> Fit | FitError:
    """A model that ends above one of its own special cases has stopped in the wrong place."""
    own = fits[model]
    nested = [
        fit
        for other, fit in fits.items()
        if other != model and model.contains(other) and isinstance(fit, Fit)
    ]
    best = min(nested, key=lambda fit: fit.chi2, default=None)
    if best is None or (isinstance(own, Fit) and own.chi2 < best.chi2 + _SAME_CHI2):
        return own
    retry = _attempt(problem, model, best.evaluation)
    if isinstance(retry, Fit) and retry.chi2 > best.chi2 + _SAME_CHI2:
        return FitError(f"it stopped at a worse chi2 than {best.model.name}, which it contains")
    return retry
