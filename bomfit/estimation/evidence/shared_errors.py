"""Least squares when groups of observations share offsets: in RA, in Dec, and of a station's clock.

Each offset is a random number with a mean of zero. docs/verdict.md lists the groups.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from bomfit.astrometry.error_model.shared_errors import SharedPriors
from bomfit.core.arrays import Floats, Ints, Mask, dot
from bomfit.estimation.evidence.sightings import Sightings
from bomfit.estimation.evidence.whitening import Offset, Whitening
from bomfit.estimation.least_squares import Fit
from bomfit.estimation.linear import LinearSystem, triangular_factor
from bomfit.estimation.problem import Problem

TRUST_IN_SIGMAS = 4  # stated sigmas count as this many residuals that agree with them


@dataclass(frozen=True)
class SharedErrors:
    """The errors of a problem's observations, with all that they share."""

    problem: Problem
    inflation: Floats
    """For each observation, how many times its station's or night's residuals exceed their sigmas, or 1."""
    nested: tuple[Offset, ...]
    """Of a night, a station's apparition with its clock, and a station. Each lies within the next."""
    crossed: tuple[Offset, ...]
    """Of the sky's zones, the catalogues, and all. They are few, and cut across the stations."""

    @classmethod
    def of(cls, problem: Problem, priors: SharedPriors, reference: Fit) -> Self:
        """Group the observations. The residuals of `reference` show which sigmas are too small."""
        sightings = Sightings.of(problem)
        nested, crossed = sightings.offsets(
            priors, problem.weighted(np.tile(np.eye(2), (len(problem), 1, 1)))
        )
        freedom = max(problem.n_values - 6 - len(reference.model.parameter_names), 1)
        # A fit follows its own data, so its residuals are smaller than the errors.
        residuals = problem.weighted_residuals(reference.evaluation) * np.sqrt(problem.n_values / freedom)
        excess = np.maximum(
            _station_excess(problem, sightings.station, residuals),
            _night_excess(problem, nested[0], residuals),
        )
        return cls(problem, np.sqrt(np.maximum(1, excess)), nested, crossed)

    @property
    def of_fixed_table(self) -> "SharedErrors":
        """The errors of residuals from which no learned offset was subtracted, as those of a model's fit."""
        return self

    def reweighted(self, rows: Floats) -> Floats:
        """Rows with the paper's weights, in the weights to which `inflation` and the offsets apply."""
        return rows

    def decorrelated(self, rows: Floats, used: Mask) -> tuple[Floats, Floats]:
        """From every observation's weighted rows, shape (N, 2, K), to rows with independent unit errors.

        The last column must be the residuals. Those of the observations in `used` come first, and then those
        of the crossed offsets' priors.
        """
        if used is self.problem.used:
            return self._whitening(self.reweighted(rows))
        return Whitening(self.nested, self.crossed, self.inflation, used)(self.reweighted(rows))

    @cached_property
    def _whitening(self) -> Whitening:
        return Whitening(self.nested, self.crossed, self.inflation, self.problem.used)

    def factor(self, rows: Floats, used: Mask | None = None) -> Floats:
        """The triangular factor of weighted rows under these errors."""
        return triangular_factor(*self.decorrelated(rows, self.problem.used if used is None else used))

    def system(self, fit: Fit) -> LinearSystem:
        """The fit's least-squares problem under these errors."""
        factor = self.factor(self.problem.weighted_rows(fit.evaluation))
        return LinearSystem(fit.system.orbit, fit.system.columns, factor)

    def sigma_ratios(self, fit: Fit) -> Floats:
        """For each of the model's parameters: its real scatter under these errors, over its formal sigma.

        The fit itself keeps its independent weights.
        """
        errors, used, root = self.of_fixed_table, self.problem.used, fit.linear_covariance_root
        directions = (root[6:] / np.linalg.norm(root[6:], axis=1, keepdims=True)).T
        influence = self.problem.weighted_rows(fit.evaluation)[used][:, :, :-1] @ (
            fit.tangents @ root @ directions
        )
        variance = 1 + np.einsum("n,nik->k", errors.inflation[used] ** 2 - 1, influence**2)
        for offset in (*errors.nested, *errors.crossed):
            shifts = np.zeros((offset.group.max() + 1, offset.effect.shape[2], len(variance)))
            np.add.at(shifts, offset.group[used], offset.effect[used].swapaxes(1, 2) @ influence)
            variance += np.sum(shifts**2, axis=(0, 1))
        return np.sqrt(variance)


def _station_excess(problem: Problem, station: Ints, residuals: Floats) -> Floats:
    """For each observation, the variance of its station's weighted residuals."""
    chi2 = np.bincount(station, problem.used * dot(residuals, residuals))
    values = np.bincount(station, problem.used * (1 + problem.measurements.is_optical))
    return ((chi2 + TRUST_IN_SIGMAS) / (values + TRUST_IN_SIGMAS))[station]


def _night_excess(problem: Problem, night: Offset, residuals: Floats) -> Floats:
    """The same for its night's mean residual. It gives a night's offset the long tails of Student's t."""
    chi2 = np.zeros(night.group.max() + 1)
    for effect in np.moveaxis(night.effect, -1, 0) * problem.used[:, None]:
        size, pull = (np.bincount(night.group, dot(effect, other)) for other in (effect, residuals))
        chi2 += pull**2 / np.maximum(size * (1 + size), 1e-300)
    return ((chi2 + TRUST_IN_SIGMAS) / (2 + TRUST_IN_SIGMAS))[night.group]
