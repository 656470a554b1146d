"""All the evidence for an acceleration in one object's observations, from one converged orbit."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from bomfit.core.arrays import Floats, length, unit
from bomfit.core.errors import FitError
from bomfit.core.orbit import ForceLaw
from bomfit.estimation.evidence.coma import test_with_offset_coma
from bomfit.estimation.evidence.detection import Test, chi2_tail, run_test, run_tests
from bomfit.estimation.evidence.shared_errors import SharedErrors
from bomfit.estimation.evidence.weak_links import WeakLink, weak_links
from bomfit.estimation.least_squares import Fit
from bomfit.estimation.linear import LinearSystem, pseudo_inverse, tangents
from bomfit.estimation.model_fits import fit_models
from bomfit.estimation.poles.posterior import Posterior
from bomfit.forces.force import OrbitPoints
from bomfit.forces.models import DETECTION_MODELS, GENERAL, GRAVITY, MARSDEN_MODEL, Model
from bomfit.forces.outgassing import STRONGEST_COMET_AU_DAY2
from bomfit.forces.registry import derivatives

_WORTH_CHECKING = 0.05  # a false-alarm probability, which a full fit of gravity can only raise


@dataclass(frozen=True)
class Evidence:
    """All of it allows for the errors that observations share. Each part is worked out when asked for."""

    errors: SharedErrors
    reference: Fit
    """The fit that settled the outliers. All is to first order about it."""
    full_fits: dict[Model, Fit | FitError] = field(default_factory=dict, init=False, compare=False)
    """Those that `full_fit` has made. The table of models takes them over."""

    @cached_property
    def system(self) -> LinearSystem:
        return self.errors.system(self.reference)

    @cached_property
    def inverse_square_system(self) -> LinearSystem:
        """The linear system about the reference orbit for forces that fall as 1/r^2, whatever g(r) is."""
        problem, evaluation = self.errors.problem, self.reference.evaluation
        if problem.propagator.law == ForceLaw():
            return self.system
        quadrature = problem.quadrature(evaluation)
        points = OrbitPoints(
            quadrature.points.days_tdb, quadrature.points.position, quadrature.points.velocity
        )
        rows = problem.rows_for(evaluation, quadrature, derivatives(points, {}, evaluation.columns))
        return LinearSystem(evaluation.orbit._replace(force={}), evaluation.columns, self.errors.factor(rows))

    @cached_property
    def first_order_tests(self) -> list[Test]:
        """The test of each kind of acceleration against gravity, the most significant first."""
        return run_tests(self.system, self.errors.problem.n_values)

    @cached_property
    def tests(self) -> list[Test]:
        """`first_order_tests`, with a detection checked against gravity's full fit.

        The first order may overstate gravity's chi2, and with it every gain.
        """
        n_values, tests = self.errors.problem.n_values, self.first_order_tests
        if tests[0].false_alarm_probability >= _WORTH_CHECKING or self.reference.model is GRAVITY:
            return tests
        gravity = self.full_fit(GRAVITY)
        full_chi2 = self.errors.system(gravity).solve(GRAVITY).chi2 if gravity else np.inf
        return (
            run_tests(self.system, n_values, full_chi2)
            if full_chi2 < self.system.solve(GRAVITY).chi2 - 0.01
            else tests
        )

    @cached_property
    def weak_links(self) -> list[WeakLink]:
        """The few observations that carry the most of the signal, worst first."""
        rows = self.errors.problem.weighted_rows(self.reference.evaluation)
        return weak_links(self.errors, rows, self.system, self.tests[0])

    @cached_property
    def arc_too_short(self) -> bool:
        """Whether not even an active comet's force would move the positions by one sigma."""
        if self.errors.problem.n_values <= 7:
            return True
        return bool(length(self.system.force_problem()[0].T).max() * STRONGEST_COMET_AU_DAY2 < 1)

    def test_of(self, fit: Fit) -> Test:
        """The test of a fit's pole, against the model's other terms."""
        known = next((test for test in self.tests if test.model == fit.model), None)
        if known:
            return known
        is_standard = fit.system.columns == self.system.columns and not fit.model.held
        system = self.system if is_standard else self.errors.system(fit)
        return run_test(system, fit.model, self.errors.problem.n_values)

    def test_with_offset_coma(self) -> Test:
        """The most significant test, if the centre of light may lie off the nucleus."""
        return test_with_offset_coma(self.errors, self.reference.evaluation)

    def full_fit(self, model: Model) -> Fit | None:
        """A model's fit by full integrations, with independent errors. None if it fails."""
        if model not in self.full_fits:
            self.full_fits.update(fit_models(self.errors.problem, [model], self.reference))
        return fit if isinstance(fit := self.full_fits[model], Fit) else None

    def marsden_terms(self, about: Fit) -> tuple[Floats, Floats]:
        """The values and sigmas of A1, A2 and A3, to first order about a fit.

        A sigma is NaN if the data leave it open.
        """
        system = self.system if about is self.reference else self.errors.system(about)
        values = system.solve(MARSDEN_MODEL).values
        return values, length(system.covariance_root(tangents(MARSDEN_MODEL, values, system.columns))[6:])

    def c0_posterior(self) -> Posterior:
        """The posterior of the pole and C0 under balanced outgassing alone."""
        problem = self.system.pole_problem(next(model for model in DETECTION_MODELS if model.has_pole))
        minima = unit(np.array([jet for _, jet in problem.minima()]).reshape(-1, 3))
        return Posterior(problem, minima, problem.at, strips=60)

    def chance_of_misfit(self, fit: Fit) -> float:
        """The probability that noise leaves the model as far behind the general force as it is."""
        system = self.errors.system(fit)
        signals = system.factor[:, :-1] @ fit.tangents
        misfit = system.misfit_of(fit.solution.orbit)
        chi2 = np.sum((misfit - signals @ (pseudo_inverse(signals) @ misfit)) ** 2)
        freedom = max(1, len(GENERAL.free) - len(fit.model.parameter_names))
        return float(chi2_tail(np.array([max(0, chi2 - self.system.solve(GENERAL).chi2)]), freedom)[0])
