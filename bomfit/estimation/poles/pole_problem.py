"""chi2 as a function of the spin pole, once the state and any linear terms have been fitted away."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bomfit.core.arrays import Floats, dot, length, unit
from bomfit.core.frames import angle_between_axes_deg
from bomfit.core.tensors import quadratic_form, symmetric_product, symmetric_square
from bomfit.estimation.poles.mesh import Cells, Mesh

_DAMPINGS = np.geomspace(1e-14, 10, 16)[:, None, None]
_SAME_MINIMUM_DEG = 0.5


class PoleFits(NamedTuple):
    """The one-parameter fit at each of some poles. C0 may be negative."""

    chi2: Floats
    c0: Floats
    sigma_c0: Floats


@dataclass(frozen=True)
class PoleProblem:
    """chi2 = |target - C0 matrix m(s)|^2 + floor, where m(s) is the six entries of s s^T."""

    matrix: Floats
    target: Floats
    floor: float

    @property
    def null_chi2(self) -> float:
        """At C0 = 0."""
        return self.floor + float(self.target @ self.target)

    def signals(self, poles: Floats) -> Floats:
        """What each pole leaves in the weighted residuals for C0 = 1."""
        return symmetric_square(poles) @ self.matrix.T

    def at(self, poles: Floats) -> PoleFits:
        """The best C0 at each of these unit vectors, shape (N, 3)."""
        return self.for_entries(symmetric_square(poles))

    def for_entries(self, entries: Floats) -> PoleFits:
        """The best C0 at each pole s, where s is given by m(s), the entries of its outer square."""
        signals = (self.matrix @ entries.T).T
        sigma = 1 / np.maximum(length(signals), 1e-150)
        significance = signals @ self.target * sigma
        return PoleFits(self.null_chi2 - significance**2, significance * sigma, sigma)

    def sky_cells(self, strips: int, turn: float) -> Cells:
        """Cells between which the signal's direction turns by less than `turn` radians along a meridian."""
        edges = np.linspace(0, np.pi, strips + 1)
        return Mesh(self.matrix).cells(edges, 12, lambda a, b: length(unit(a) - unit(b)) > turn)

    def starting_jets(self) -> Floats:
        """sqrt(C0) s wherever a meridian crosses a valley with C0 > 0. They lead down to every minimum."""
        cells = self.sky_cells(strips=24, turn=0.2)
        fits = self.at(cells.poles)
        height = np.pad(fits.c0 / fits.sigma_c0, 1)
        crest = (height[1:-1] >= np.maximum(height[:-2], height[2:])) & (fits.c0 > 0)
        return np.sqrt(fits.c0[crest, None]) * cells.poles[crest]

    def minima(self) -> list[tuple[float, Floats]]:
        """Each distinct minimum with C0 > 0, as chi2 and sqrt(C0) s, best first."""
        jets = self.descend(self.starting_jets())
        chi2 = self.at(unit(jets)).chi2
        distinct: list[tuple[float, Floats]] = []
        while len(jets):
            best = np.argmin(chi2)
            distinct.append((float(chi2[best]), jets[best]))
            others = angle_between_axes_deg(jets, jets[best]) > _SAME_MINIMUM_DEG
            jets, chi2 = jets[others], chi2[others]
        return distinct

    def best_jet(self, near: Floats | None = None) -> Floats:
        """sqrt(C0) s at the minimum below `near`, or else at the best. Zero when no pole has C0 > 0."""
        if near is not None and near.any():
            jet = self.descend(near[None])[0]
            if np.sum((self.target - self.signals(jet)) ** 2) < self.target @ self.target - 1e-9:
                return jet
        return next((jet for _, jet in self.minima()), np.zeros(3))

    def descend(self, jets: Floats, iterations: int = 200) -> Floats:
        """Run each value of sqrt(C0) s down to a minimum of chi2."""
        return descend(self.matrix[None], self.target[None], jets, iterations)


def descend(
    matrices: Floats, targets: Floats, jets: Floats, iterations: int = 200, least_gain: float = 1e-10
) -> Floats:
    """Run each jet, shape (N, 3), down to a minimum of its own problem, or of one problem that all share.

    A jet stops once a step lowers chi2 by less than `least_gain`.
    """
    jets = jets.copy()
    matrices = np.broadcast_to(matrices, (len(jets), *matrices.shape[1:]))
    targets = np.broadcast_to(targets, (len(jets), targets.shape[1]))
    moving = np.arange(len(jets))
    for _ in range(iterations):
        if not len(moving):
            break
        jets[moving], gain = _newton_step(matrices[moving], targets[moving], jets[moving])
        moving = moving[gain > least_gain]
    return jets


def _newton_step(matrices: Floats, targets: Floats, jets: Floats) -> tuple[Floats, Floats]:
    """The residual is quadratic in the jet, so the Hessian and the bend of the valley are both exact."""

    def signals(vectors: Floats) -> Floats:
        return _apply(matrices, symmetric_square(vectors))

    residuals = targets - signals(jets)
    slopes = 2 * symmetric_product(np.eye(3), jets[:, None]) @ matrices.swapaxes(1, 2)
    normal = slopes @ slopes.swapaxes(1, 2)
    hessian = normal - 2 * quadratic_form(np.einsum("ni,nij->nj", residuals, matrices))
    curvatures, axes = np.linalg.eigh(hessian)
    # Taking each curvature as positive turns the step downhill at a saddle. All dampings are tried at once.
    curvatures = np.abs(curvatures) + 1e-150
    damped = curvatures + _DAMPINGS * curvatures.max(axis=1, keepdims=True)
    pull = axes.swapaxes(1, 2) @ slopes

    def response(misfit: Floats) -> Floats:
        return _apply(axes, _apply(pull, misfit) / damped)

    step = response(residuals)
    trials = jets + step - response(signals(step))
    chi2 = np.sum((targets - signals(trials)) ** 2, axis=-1)
    best = chi2.argmin(axis=0), np.arange(len(jets))
    gain = dot(residuals, residuals) - chi2[best]
    return np.where(gain[:, None] > 0, trials[best], jets), gain


def _apply(matrices: Floats, vectors: Floats) -> Floats:
    """Each of N matrices times its own vector, shape (N, j), or its own K vectors, shape (K, N, j)."""
    columns = vectors.reshape(-1, *vectors.shape[-2:]).transpose(1, 2, 0)  # einsum is five times slower
    return (matrices @ columns).transpose(2, 0, 1).reshape(*vectors.shape[:-1], -1)
