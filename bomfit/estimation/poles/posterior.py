"""The probability of each pole, for a prior that is uniform on the sphere and flat in C0 >= 0.

It is summed over cells that follow the likelihood (see `sphere`), so it does not depend on the raster's step.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from bomfit.core.arrays import Floats, Ints, Mask, length
from bomfit.core.frames import angle_between_axes_deg
from bomfit.estimation.poles.mesh import Mesh
from bomfit.estimation.poles.pole_problem import PoleFits, PoleProblem

_NEGLIGIBLE_CHI2 = 40.0
_CELL_SIGMAS = 0.25
_DRAWS = 2000
_OFFSETS_RAD = np.geomspace(1e-6, 0.06, 60)
# The log of the normal distribution's integral, as a table: importing scipy would take longer than a fit.
_Z = np.linspace(-30, 6, 3601)
_LOG_POSITIVE = np.log([math.erfc(-z / math.sqrt(2)) / 2 for z in _Z])
_Z_STEP, _LOG_POSITIVE_STEPS = _Z[1] - _Z[0], np.diff(_LOG_POSITIVE, append=0)


class CellPosterior:
    """A probability on the sphere, as cells with a pole, an area and a density each."""

    def __init__(self, poles: Floats, steradians: Floats, log_density: Floats) -> None:
        self.poles, self.steradians, self.log_density = poles, steradians, log_density
        weights = steradians * np.exp(log_density - log_density.max())
        self.probability = weights / weights.sum()
        self._densest_first = np.argsort(-log_density)
        self._enclosed = np.cumsum(self.probability[self._densest_first])

    def credibility_at(self, log_density: Floats) -> Floats:
        """For poles of these densities, the probability of the smallest region that holds each."""
        return np.interp(-log_density, -self.log_density[self._densest_first], self._enclosed, left=0)

    def cells_within(self, probability: float) -> tuple[Floats, Floats]:
        """The poles of the cells in that region, and the credibility of each."""
        inside = self._enclosed <= max(probability, self._enclosed[0])
        return self.poles[self._densest_first[inside]], self._enclosed[inside]

    def area_deg2(self, probability: float) -> float:
        """The area of the smallest region with that probability."""
        areas = np.cumsum(self.steradians[self._densest_first])
        return float(np.interp(probability, self._enclosed, areas)) * math.degrees(1) ** 2

    def representatives(self, count: int) -> Ints:
        """Cells that each stand for an equal share of the probability."""
        return np.searchsorted(np.cumsum(self.probability), (np.arange(count) + 0.5) / count)

    @staticmethod
    def pick(weights: Floats, stride: float = 0.754_877_666) -> Ints:
        """One column from each row of probabilities. An irrational `stride` spreads the picks evenly."""
        return np.argmax(weights.cumsum(axis=1) > (np.arange(len(weights)) * stride % 1)[:, None], axis=1)


class Posterior(CellPosterior):
    """Of balanced outgassing. Its cells hold each axis once: 20,626 square degrees."""

    def __init__(
        self, problem: PoleProblem, minima: Floats, fits_at: Callable[[Floats], PoleFits], strips: int = 180
    ) -> None:
        """`problem` shapes the cells, `minima` (unit vectors, best first) draw them closer together, and
        `fits_at` gives the values."""
        self.problem, self.minima = problem, minima
        mesh = Mesh(problem.matrix)
        close_by = mesh.longitudes(minima)[:, None] + np.append(-_OFFSETS_RAD, _OFFSETS_RAD)
        edges = np.unique(np.append(np.linspace(0, np.pi, strips + 1), close_by % np.pi))
        poles, steradians = mesh.cells(edges, strips // 2, self._too_coarse)
        self.fits = fits_at(poles)
        super().__init__(poles, steradians, log_density(self.fits))

    def credibility(self, fits: PoleFits) -> Floats:
        """For each pole, the probability of the smallest region that holds it."""
        return self.credibility_at(log_density(fits))

    def c0_quantiles(self, probabilities: Sequence[float]) -> Floats:
        """The values of C0 below which these probabilities lie, whatever the pole."""
        c0, weights = self._c0_grids
        order = np.argsort(c0, axis=None)
        below = np.cumsum(weights.ravel()[order]) / len(c0)
        return c0.ravel()[order[np.searchsorted(below, probabilities)]]

    @cached_property
    def draws(self) -> tuple[Floats, Floats]:
        """Poles, shape (N, 3), each with a C0. Every pair stands for an equal share of the probability."""
        c0, weights = self._c0_grids
        return self.poles[self.representatives(_DRAWS)], c0[np.arange(_DRAWS), self.pick(weights)]

    def probable_pole(self) -> Floats:
        """The pole that is most probable if C0 has its median, among those whose own C0 is not far above.

        Without that condition the density would peak at a runaway, however little probability is there.
        """
        median, high = self.c0_quantiles([0.5, 0.841])
        chi2, c0, sigma = self.fits
        sound = (c0 > 0) & (c0 <= high)
        return self.poles[np.where(sound, chi2 + ((c0 - median) / sigma) ** 2, np.inf).argmin()]

    def leaves_c0_unbounded(self) -> bool:
        """Whether some pole fits within two sigmas of the best with a hundred times the median C0."""
        chi2, c0, sigma = self.fits
        huge = 100 * self.c0_quantiles([0.5])[0]
        best = np.where(c0 > 0, chi2, self.problem.null_chi2).min()
        return bool(np.min(chi2 + (np.maximum(huge - c0, 0) / sigma) ** 2) < best + 4)

    @cached_property
    def _c0_grids(self) -> tuple[Floats, Floats]:
        cells = self.representatives(_DRAWS)
        return strength_grids(self.fits.c0[cells], self.fits.sigma_c0[cells])

    def mode_weights(self) -> Floats:
        """The probability of the poles that lead downhill to each minimum. The rest have no C0 > 0."""
        if len(self.minima) == 1:
            return np.array([self.probability[self.fits.c0 > 0].sum()])
        cells = self.representatives(count := 500)
        cells = cells[self.fits.c0[cells] > 0]
        ends = self.problem.descend(np.sqrt(self.fits.c0[cells, None]) * self.poles[cells], iterations=25)
        nearest = angle_between_axes_deg(ends[:, None], self.minima).argmin(axis=1)
        return np.bincount(nearest, minlength=len(self.minima)) / count

    def _too_coarse(self, a: Floats, b: Floats) -> Mask:
        """Split a cell if the fit changes across it, unless even at its best it is far from good."""
        target, minima = self.problem.target, self.problem.at(self.minima)
        size, size_a, size_b = float(length(target)), length(a), length(b)
        turn = length(a / size_a[:, None] - b / size_b[:, None])
        ceiling = np.maximum(a @ target / size_a, b @ target / size_b) + size * turn / 2
        matters = (
            np.maximum(ceiling, 0) ** 2
            > np.max((minima.c0 / minima.sigma_c0) ** 2, initial=0) - _NEGLIGIBLE_CHI2
        )
        return matters & (
            (turn * max(size, 2) > _CELL_SIGMAS) | (np.abs(np.log(size_a / size_b)) > _CELL_SIGMAS)
        )


def strength_grids(best: Floats, sigma: Floats) -> tuple[Floats, Floats]:
    """For each best fit of a strength such as C0, 32 values and their weights: a normal cut off at zero."""
    centre = (best / sigma)[:, None]
    low, high = np.maximum(centre - 5, 0), np.maximum(centre, 0) + 5 / np.maximum(1, -centre / 2)
    shifts = (np.arange(len(best)) * 0.618_034 % 1)[:, None]  # so that the grids interleave
    grid = low + (high - low) * (np.arange(32) + shifts) / 32
    weights = np.exp((np.minimum(centre, 0) ** 2 - (grid - centre) ** 2) / 2)
    return grid * sigma[:, None], weights / weights.sum(axis=1, keepdims=True)


def log_density(fits: PoleFits) -> Floats:
    """The likelihood integrated over C0 >= 0, up to a constant."""
    return np.log(fits.sigma_c0) - fits.chi2 / 2 + log_normal_integral(fits.c0 / fits.sigma_c0)


def log_normal_integral(z: Floats) -> Floats:
    """The log of the probability that a standard normal number lies below each `z`."""
    place = (np.clip(z, _Z[0], _Z[-1]) - _Z[0]) / _Z_STEP  # even steps need no search, as np.interp's do
    below = np.fmax(place, 0).astype(int)
    logs = _LOG_POSITIVE[below] + (place - below) * _LOG_POSITIVE_STEPS[below]
    if (far_below := z < _Z[0]).any():
        logs[far_below] = -(z[far_below] ** 2) / 2 - np.log(-z[far_below] * math.sqrt(2 * math.pi))
    return logs
