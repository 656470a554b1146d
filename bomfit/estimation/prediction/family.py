"""All the orbits that the observations allow, each with its own force."""

from dataclasses import dataclass

import numpy as np

from bomfit.core.arrays import Floats, Ints
from bomfit.dynamics.propagation import Orbit
from bomfit.forces.registry import PARAMETERS


@dataclass(frozen=True)
class OrbitFamily:
    """A Gaussian about one orbit, or the same Gaussian about each of many."""

    centre: Orbit
    """The orbit whose positions are quoted."""
    columns: tuple[str, ...]
    """The parameters of the force that differ among the orbits, apart from those of the draws' sunlight."""
    root: Floats
    """L, with L L^T the covariance of the state and `columns`."""
    draws: tuple[Orbit, ...] = ()
    """Equally probable orbits at the centre's epoch, each under sunlight. The Gaussian is about each."""

    @property
    def can_be_cloned(self) -> bool:
        """A Gaussian step in a lag, a delay or a signed pole would give an orbit that misses the data."""
        return all(PARAMETERS[name].is_linear for name in self.columns)

    def step_to(self, orbit: Orbit) -> Floats:
        """The change of the state and of `columns` that leads from the centre to `orbit`."""
        change = orbit.values(self.columns) - self.centre.values(self.columns)
        return np.append(orbit.state - self.centre.state, change)

    def clones(self, count: int, seed: int) -> list[Orbit]:
        """Equally probable orbits of the family."""
        about = self.draws or (self.centre,)
        steps = _normal_scores(count, self.root.shape[1], seed) @ self.root.T
        chosen = evenly(len(about), count)
        return [about[index].moved_by(step, self.columns) for index, step in zip(chosen, steps, strict=True)]


def evenly(size: int, count: int) -> Ints:
    """`count` indices that are spread evenly over `size` items."""
    return ((np.arange(count) + 0.5) * size / count).astype(np.intp)


def _normal_scores(count: int, size: int, seed: int) -> Floats:
    """Shape (count, size). Their mean and covariance are made exact, so few clones give a true ellipse."""
    scores = np.random.default_rng(seed).standard_normal((count, size))
    if count <= size:
        return scores
    left, _, right = np.linalg.svd(scores - scores.mean(axis=0), full_matrices=False)
    return np.sqrt(count) * left @ right
