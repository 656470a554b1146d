"""How probable the data are for a body, whatever the five strengths in which its force is linear.

The strengths are A1, A2, A3, phi and C0. Their priors are normal, so they integrate in closed form.
"""

from typing import NamedTuple, Self

import numpy as np

from bomfit.core.arrays import Floats
from bomfit.estimation.causes.priors import Bodies
from bomfit.estimation.causes.responses import Responses
from bomfit.estimation.poles.posterior import CellPosterior, log_normal_integral, strength_grids

_PHI, _C0, _DATA = 3, 4, 5


class StrengthFits(NamedTuple):
    """For each of N bodies, the least-squares problem of its strengths, with their priors."""

    bodies: Bodies
    signals: Floats
    """Shape (5, signal, N): of one au/d^2 of each strength."""
    factors: Floats
    """Shape (6, 6, N): triangular, for the strengths in units of their priors' sigmas, and then the data."""

    @classmethod
    def of(cls, responses: Responses, bodies: Bodies) -> Self:
        """Set up and factor each body's problem."""
        size, count = len(responses.target), len(bodies.phi)
        signals = np.empty((5, size, count))
        signals[:_PHI] = responses.standard.T[:_PHI, :, None]
        signals[_PHI] = responses.of_sunlight(bodies.spins)
        signals[_C0] = responses.of_jet(bodies.spins.poles)
        columns = np.zeros((6, size + 5, count))
        columns[:_DATA, :size] = signals * bodies.sigmas[:, None]
        columns[:_DATA, size:] = np.eye(5)[:, :, None]
        columns[_DATA, :size] = responses.target[:, None] - bodies.phi * signals[_PHI]
        return cls(bodies, signals, _triangular_factors(columns))

    @property
    def log_likelihood(self) -> Floats:
        """Up to a constant that all bodies and causes share. C0 is integrated from zero up."""
        log_volume = np.log(self.factors.diagonal()[:, :_DATA]).sum(axis=1)
        positive = np.log(2) + log_normal_integral(self.factors[_C0, _DATA])
        return positive - log_volume - self.factors[_DATA, _DATA] ** 2 / 2

    def draw(self, random: np.random.Generator) -> Floats:
        """One value of each strength for each body, from their posterior: shape (5, N), in au/d^2."""
        factors = self.factors
        sigma = 1 / factors[_C0, _C0]
        grids, weights = strength_grids(factors[_C0, _DATA] * sigma, sigma)
        c0 = grids[np.arange(len(grids)), CellPosterior.pick(weights)]
        return self._strengths(c0, random.standard_normal((_C0, len(c0))))

    def best(self) -> Floats:
        """The most probable strengths of each body, shape (5, N), in au/d^2."""
        c0 = np.maximum(self.factors[_C0, _DATA] / self.factors[_C0, _C0], 0)
        return self._strengths(c0, np.zeros((_C0, len(c0))))

    def signal_of(self, strengths: Floats) -> Floats:
        """What each body leaves in the data with these strengths, shape (signal, N)."""
        return np.einsum("skn,sn->kn", self.signals, strengths)

    def _strengths(self, c0: Floats, noise: Floats) -> Floats:
        """Back-substitution from C0, which is given in units of its prior's sigma."""
        values = np.zeros_like(self.bodies.sigmas)
        values[_C0] = c0
        for row in reversed(range(_C0)):
            known = np.sum(self.factors[row, :_DATA] * values, axis=0)
            values[row] = (self.factors[row, _DATA] + noise[row] - known) / self.factors[row, row]
        values *= self.bodies.sigmas
        values[_PHI] += self.bodies.phi
        return values


def _triangular_factors(columns: Floats) -> Floats:
    """The R of N small QR factorisations at once, by modified Gram-Schmidt. It overwrites `columns`.

    `columns` has shape (columns, rows, N). numpy's own QR takes the matrices one by one, and is slower.
    """
    factors = np.zeros((len(columns), len(columns), columns.shape[2]))
    for index, column in enumerate(columns):
        products = np.einsum("kn,jkn->jn", column, columns[index:])
        factors[index, index:] = products / np.sqrt(np.maximum(products[0], 1e-300))
        columns[index + 1 :] -= (products[1:] / products[0])[:, None] * column
    return factors
