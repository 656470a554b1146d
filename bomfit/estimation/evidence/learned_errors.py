"""The shared errors when a population has shown each station's offset and scatter.

Learned sigmas are about half of those that rejected the outliers, so some outliers remain. They are given
less weight here, as are a night or a station that do worse for this object than they usually do.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from bomfit.astrometry.error_model.learned_table import Learned
from bomfit.core.arrays import Floats, Ints, dot
from bomfit.estimation.evidence.shared_errors import TRUST_IN_SIGMAS, SharedErrors
from bomfit.estimation.evidence.sightings import Sightings
from bomfit.estimation.evidence.whitening import Offset
from bomfit.estimation.least_squares import Fit
from bomfit.estimation.linear import pseudo_inverse

_MOST_CHI2 = 9.0  # of a position or a night: one in a hundred exceeds it by chance


class Reweighting(NamedTuple):
    """From rows with the paper's weights to rows with the learned ones, and without the learned offsets."""

    matrix: Floats
    """Shape (N, 2, 2)."""
    per_arcsec: Floats
    """The same, from arcseconds."""
    offset_arcsec: Floats

    def __call__(self, rows: Floats) -> Floats:
        """For rows of shape (N, 2, K), whose last column is the residuals."""
        rows = self.matrix @ rows
        rows[:, :, -1] -= dot(self.per_arcsec, self.offset_arcsec[:, None])
        return rows

    def widened(self, factors: Floats) -> "Reweighting":
        """This reweighting with all the errors of each observation multiplied by its factor."""
        weight = 1 / factors[:, None, None]
        return self._replace(matrix=self.matrix * weight, per_arcsec=self.per_arcsec * weight)


class LearnedCovariance(NamedTuple):
    """One object's errors. The last three are as in `SharedErrors`, for reweighted rows."""

    reweighting: Reweighting
    inflation: Floats
    nested: tuple[Offset, ...]
    crossed: tuple[Offset, ...]

    @classmethod
    def of(cls, sightings: Sightings, learned: Learned, rows: Floats, outliers_only: bool = False) -> Self:
        """`rows` are the weighted [partials | residual] of the fit whose residuals show the outliers.

        With `outliers_only`, a station or a night that is merely worse than usual keeps its weight.
        """
        per_arcsec = np.linalg.inv(sightings.sigma_root(learned.scale)).astype(float)
        matrix = per_arcsec @ sightings.sigma_root(np.ones_like(learned.scale))
        reweighting = Reweighting(matrix, per_arcsec, learned.offset_arcsec)
        (night, *nested), crossed = sightings.offsets(learned.priors, per_arcsec)
        scatter = _Scatter(sightings, night.group, _residuals(reweighting(rows), sightings))
        inflation = scatter.position_inflation(outliers_only)
        more = scatter.night_variance_lacking(inflation, (night, *nested, *crossed), outliers_only)
        size = np.maximum(np.sum(night.effect**2, axis=(1, 2)) / 2, 1e-300)
        night = night._replace(effect=night.effect * np.sqrt(1 + more / size)[:, None, None])
        return cls(reweighting, inflation, (night, *nested), crossed)


@dataclass(frozen=True)
class LearnedErrors(SharedErrors):
    """`SharedErrors` for the verdict and its posterior, with what was learned in place of the fixed table."""

    reweighting: Reweighting
    tabulated: SharedErrors

    @classmethod
    def in_place_of(cls, tabulated: SharedErrors, learned: Learned, reference: Fit) -> Self:
        """The residuals of `reference` show the outliers."""
        problem = tabulated.problem
        sightings, rows = Sightings.of(problem), problem.weighted_rows(reference.evaluation)
        own = np.concatenate([rows[:, :, :-1] @ reference.tangents, rows[:, :, -1:]], axis=2)
        reweighting, inflation, nested, crossed = LearnedCovariance.of(sightings, learned, own)
        widened = reweighting.widened(np.where(sightings.is_optical, learned.factor, 1))
        return cls(problem, inflation, nested, crossed, widened, tabulated)

    @property
    def of_fixed_table(self) -> SharedErrors:
        return self.tabulated

    def reweighted(self, rows: Floats) -> Floats:
        return self.reweighting(rows)


def _residuals(rows: Floats, sightings: Sightings) -> Floats:
    """Shape (N, 2): what is left of the last column once the others are fitted. Zero where not in use."""
    rows = rows * sightings.used[:, None, None]
    flat = rows.reshape(-1, rows.shape[-1])
    left = flat[:, -1] - flat[:, :-1] @ (pseudo_inverse(flat[:, :-1]) @ flat[:, -1])
    n_values = np.sum(sightings.used * (1 + sightings.is_optical))
    # A fit follows its own data, so its residuals are smaller than the errors.
    return left.reshape(-1, 2) * np.sqrt(n_values / max(n_values - flat.shape[1] + 1, 1))


class _Scatter:
    """Residuals, in units of each position's own sigma, within nights and between them."""

    def __init__(self, sightings: Sightings, night: Ints, residuals: Floats) -> None:
        self.station, self.night, self.residuals = sightings.station, night, residuals
        self.counted, self.is_radar = (
            sightings.used & sightings.is_optical,
            sightings.used & ~sightings.is_optical,
        )
        self.count = np.maximum(self._sum_of_night(np.ones(len(night))), 1)

    def position_inflation(self, outliers_only: bool) -> Floats:
        """How many times its sigma each position's own error is. Radar is judged by its station alone."""
        apart = self.residuals - self._night_mean(np.ones(len(self.night)))
        freedom = 2 * (1 - 1 / self.count) * self.counted
        chi2 = dot(apart, apart) * self.counted
        outlying = np.maximum(1, 2 * chi2 / np.maximum(freedom, 1) / _MOST_CHI2)
        radar_chi2 = dot(self.residuals, self.residuals) * self.is_radar
        excess = self._station_excess(chi2 / outlying + radar_chi2, freedom + self.is_radar)
        return np.sqrt(np.maximum(outlying, np.where(self.is_radar | (not outliers_only), excess, 1)))

    def night_variance_lacking(
        self, inflation: Floats, offsets: tuple[Offset, ...], outliers_only: bool
    ) -> Floats:
        """For each observation, the variance to add to its night's offset, for the mean residual to fit."""
        weights = inflation**-2.0
        shared = np.sum([np.sum(offset.effect**2, axis=(1, 2)) for offset in offsets], axis=0) / 2
        variance = (
            1 / np.maximum(self._sum_of_night(weights), 1e-300) + self._sum_of_night(shared) / self.count
        )
        mean = self._night_mean(weights)
        chi2 = dot(mean, mean) / variance
        excess = np.maximum(1, chi2 / _MOST_CHI2)
        if not outliers_only:
            share = self.counted / self.count
            of_station = self._station_excess(share * chi2 / excess, 2 * share)
            long_tails = (chi2 + TRUST_IN_SIGMAS) / (2 + TRUST_IN_SIGMAS)  # as of Student's t
            excess = np.maximum(excess, np.maximum(of_station, long_tails))
        return np.where(self.counted, (excess - 1) * variance, 0)

    def _sum_of_night(self, values: Floats) -> Floats:
        return np.bincount(self.night, values * self.counted).astype(float)[self.night]

    def _night_mean(self, weights: Floats) -> Floats:
        sums = np.column_stack([self._sum_of_night(weights * column) for column in self.residuals.T])
        return sums / np.maximum(self._sum_of_night(weights), 1e-300)[:, None]

    def _station_excess(self, chi2: Floats, freedom: Floats) -> Floats:
        found, due = (np.bincount(self.station, each) + TRUST_IN_SIGMAS for each in (chi2, freedom))
        return (found / due)[self.station]
