"""The probability of each signed pole: uniform on the sphere, with the problem's priors for the rest."""

from functools import cached_property

import numpy as np

from bomfit.core.arrays import Floats, Ints
from bomfit.core.frames import direction
from bomfit.estimation.poles.posterior import CellPosterior, strength_grids
from bomfit.estimation.poles.signed_problem import PoleMarginals, SignedPoleProblem
from bomfit.estimation.poles.sunlight_basis import spiral_poles

_FIRST_ROWS = 30  # of 6 degrees
_MAX_SPLITS = 10
_MOST_IN_A_CELL = 1 / 800  # of the probability
_MOST_LAGS = 1536
_NEIGHBOURS = np.array([(i, j) for i in (-1, 0, 1) for j in (-1, 0, 1)])
_QUARTERS = np.array([(0, 0), (0, 1), (1, 0), (1, 1)])


class SignedPosterior(CellPosterior):
    """Summed over cells of RA and Dec, which are quartered until none holds much of the probability."""

    def __init__(self, problem: SignedPoleProblem) -> None:
        self.problem = _with_enough_lags(problem)
        poles, steradians, self.marginals = _cells(self.problem)
        super().__init__(poles, steradians, self.marginals.log_density)

    @cached_property
    def draws(self) -> tuple[Floats, Floats, Floats]:
        """Poles, strengths and lags. Every three stand for an equal share of the probability."""
        poles = self.poles[self.representatives(600)]
        fits, density = self.problem.fits(poles)
        rows, weights = np.arange(len(poles)), np.exp(density - density.max(axis=1, keepdims=True))
        lag = self.pick(weights / weights.sum(axis=1, keepdims=True), 0.569_840_291)
        strengths, weights = strength_grids(fits.c0[rows, lag], fits.sigma_c0[rows, lag])
        return poles, strengths[rows, self.pick(weights)], np.exp(self.problem.log_lags[lag])

    def minimum(self) -> tuple[Floats, float]:
        """The pole and the log of the lag at which chi2, with the priors, is least."""
        marginals = self.marginals
        penalised = marginals.chi2 + marginals.penalty
        best = np.where(marginals.strength > 0, penalised, np.inf).argmin()
        return self.problem.descend(self.poles[best], marginals.log_lag[best])

    def probable_pole(self) -> tuple[Floats, float]:
        """The densest among the poles whose own strength is not far above the median, and its best lag."""
        strength = self.marginals.strength
        sound = (strength > 0) & (strength <= np.quantile(self.draws[1], 0.841))
        best = np.where(sound, self.log_density, -np.inf).argmax()
        return self.problem.descend(self.poles[best], self.marginals.log_lag[best], move_pole=False)


def _with_enough_lags(problem: SignedPoleProblem) -> SignedPoleProblem:
    """A well measured drift can leave each pole only a narrow range of lags."""
    poles = spiral_poles(2000)
    poles = poles[np.argsort(problem.finer().at(poles).log_density)[-100:]]
    while problem.n_lags < _MOST_LAGS:
        coarse, fine = (version.at(poles).log_density for version in (problem, problem.finer()))
        if np.abs(coarse - fine)[fine > fine.max() - 10].max() < 0.1:
            break
        problem = problem.finer()
    return problem


def _cells(problem: SignedPoleProblem) -> tuple[Floats, Floats, PoleMarginals]:
    """A cell's neighbours are split with it, since a narrow peak may reach into them unseen."""
    rows, cells = _FIRST_ROWS, np.indices((2 * _FIRST_ROWS, _FIRST_ROWS)).reshape(2, -1).T
    done = np.empty((0, 4 + len(PoleMarginals._fields)))  # the pole, the area, then the marginals
    for remaining in range(_MAX_SPLITS, -1, -1):
        poles, steradians = _centres_and_areas(cells, rows)
        found = np.column_stack([poles, steradians, *problem.at(poles)])
        everything = np.vstack([done, found])
        weights = everything[:, 3] * np.exp(everything[:, 4] - everything[:, 4].max())
        heavy = cells[weights[len(done) :] > _MOST_IN_A_CELL * weights.sum()]
        split = np.isin(_keys(cells, rows), _keys(heavy[:, None] + _NEIGHBOURS, rows)) & (remaining > 0)
        done = np.vstack([done, found[~split]])
        if not split.any():
            break
        rows, cells = 2 * rows, (2 * cells[split, None] + _QUARTERS).reshape(-1, 2)
    return done[:, :3], done[:, 3], PoleMarginals(*done[:, 4:].T)


def _centres_and_areas(cells: Ints, rows: int) -> tuple[Floats, Floats]:
    side_deg = 180 / rows
    ra_deg, dec_deg = ((cells + 0.5) * side_deg - [0, 90]).T
    side = np.radians(side_deg)
    return direction(ra_deg, dec_deg), 2 * side * np.sin(side / 2) * np.cos(np.radians(dec_deg))


def _keys(cells: Ints, rows: int) -> Ints:
    return cells[..., 0] % (2 * rows) * (rows + 2) + cells[..., 1] + 1
