"""The family of orbits when no force was weighed: the data's linear problem, with a prior on the force.

A prior is a sum of Gaussians in the standard columns. Each gives its posterior in closed form, so nothing has
to be sampled when the object is fitted.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bomfit.core.arrays import Floats, length, unit
from bomfit.core.constants import GM_SUN
from bomfit.core.tensors import symmetric_product, symmetric_square
from bomfit.estimation.causes.priors import N_SCORES, PHI_SCATTER, Priors
from bomfit.estimation.causes.responses import Spins
from bomfit.estimation.linear import FORCE, STATE, LinearSystem, pseudo_inverse, triangular_factor
from bomfit.estimation.poles.sunlight_basis import spiral_poles
from bomfit.estimation.prediction.family import OrbitFamily, evenly
from bomfit.forces import sunlight
from bomfit.forces.models import STANDARD_COLUMNS

# Seligman et al. 2024 find two kinds of dark comet. Each kind here has a sigma for each standard column, near
# the top of the accelerations that they list.
INNER_DARK_COMET_AU_DAY2 = np.array([5e-10, 5e-12, 1e-10, *[3e-10] * 6])
"""Small bodies on orbits like Earth's. The entries of M are those of a jet with a C0 of 1e-9."""
OUTER_DARK_COMET_AU_DAY2 = np.array([0, 5e-12, *[0] * 7])
"""Larger bodies on comets' orbits, which show only A2."""
_N_COLUMNS = len(STANDARD_COLUMNS)
_N_BODIES, _N_STRENGTHS = 2000, 32


class Gaussian(NamedTuple):
    """Of the standard columns, in au/d^2."""

    mean: Floats
    root: Floats
    """L, with L L^T the covariance."""
    weight: float = 1.0
    """Its probability, relative to the other parts of a prior."""

    def widened_by(self, sigmas: Floats) -> "Gaussian":
        """The sum of this force and an independent one, which has these sigmas and a mean of zero."""
        return self._replace(root=np.hstack([self.root, np.diag(sigmas)]))


def sunlight_prior(priors: Priors, heliocentric_state: Floats) -> list[Gaussian]:
    """Sunlight on a body with any pole, lag and shape, with one Gaussian for each strength."""
    scores = np.random.default_rng(0).standard_normal((_N_BODIES, N_SCORES))
    bodies = priors.bodies("sunlight", spiral_poles(_N_BODIES), scores)
    per_phi = sunlight_as_columns(bodies.spins, priors.bond_albedo, heliocentric_state)
    mean = per_phi.mean(axis=0)
    spread = triangular_factor((per_phi - mean) / np.sqrt(_N_BODIES), PHI_SCATTER * mean).T
    root = Gaussian(mean, spread).widened_by(np.pad(priors.slack, (0, 6))).root
    return [Gaussian(phi * mean, phi * root) for phi in np.sort(bodies.phi)[evenly(_N_BODIES, _N_STRENGTHS)]]


def with_dark_comets(sunlit: Sequence[Gaussian], inner: float, outer: float) -> list[Gaussian]:
    """The prior of sunlight, when these shares of the bodies are also dark comets of the two kinds."""
    kinds = (
        (1 - inner - outer, np.zeros(_N_COLUMNS)),
        (inner, INNER_DARK_COMET_AU_DAY2),
        (outer, OUTER_DARK_COMET_AU_DAY2),
    )
    return [
        part.widened_by(sigmas)._replace(weight=share) for share, sigmas in kinds if share for part in sunlit
    ]


def gas_prior(weakest_au_day2: float, strongest_au_day2: float) -> list[Gaussian]:
    """A force in any direction, for which each decade of strength is as probable as any other."""
    sizes = np.geomspace(weakest_au_day2, max(weakest_au_day2, strongest_au_day2), _N_STRENGTHS)
    shape = np.diag([1, 1, 1, *[1 / 3] * 6])  # a jet's C0 is shared among the entries of M
    return [Gaussian(np.zeros(_N_COLUMNS), size * shape) for size in sizes]


def sunlight_as_columns(spins: Spins, bond_albedo: float, heliocentric_state: Floats) -> Floats:
    """The standard columns that imitate a phi of 1 on each body, shape (N, 9).

    They do so exactly if the three parts of the force are held at their values for a typical place on the
    orbit. The part along s x e_r is then (s . e_n) e_t - (s . e_t) e_n, and M can make the second term.
    """
    momentum = np.cross(heliocentric_state[:3], heliocentric_state[3:])
    normal, typical_au = unit(momentum), length(momentum) ** 2 / GM_SUN
    tilt = spins.poles @ normal
    season = np.sqrt(np.maximum(1 - tilt**2, 1e-6) / 2)
    outward, axial, sideways = sunlight.parts(
        season, typical_au, spins.lambda0, spins.axis_ratio, bond_albedo
    )
    matrix = (axial / season)[:, None] * symmetric_square(spins.poles)
    matrix -= 2 * sideways[:, None] * symmetric_product(np.cross(spins.poles, normal), normal)
    return np.column_stack([outward, sideways * tilt, np.zeros_like(tilt), matrix])


def family_under(system: LinearSystem, prior: Sequence[Gaussian]) -> OrbitFamily:
    """The Gaussian that has the mean and covariance of the posterior. `system` has the standard columns."""
    posteriors, log_evidence = zip(*(_updated(part, *system.force_problem()) for part in prior), strict=True)
    weights = np.exp(np.array(log_evidence) - max(log_evidence)) * [part.weight for part in prior]
    weights /= weights.sum()
    mean = weights @ np.array([part.mean for part in posteriors])
    spreads = (
        np.sqrt(weight) * np.vstack([part.root.T, part.mean - mean])
        for weight, part in zip(weights, posteriors, strict=True)
    )
    of_force, of_state = triangular_factor(*spreads).T, pseudo_inverse(system.factor[STATE, STATE])
    following = -of_state @ system.factor[STATE, FORCE] @ of_force
    centre = system.orbit._replace(
        state=system.best_states(mean), force=dict(zip(STANDARD_COLUMNS, mean.tolist(), strict=True))
    )
    return OrbitFamily(
        centre, STANDARD_COLUMNS, np.block([[of_state, following], [np.zeros((_N_COLUMNS, 6)), of_force]])
    )


def _updated(prior: Gaussian, matrix: Floats, target: Floats) -> tuple[Gaussian, float]:
    """The posterior for chi2 = |target - matrix c|^2, and the log of the data's probability."""
    size = prior.root.shape[1]
    data = np.column_stack([matrix @ prior.root, target - matrix @ prior.mean])
    factor = triangular_factor(data, np.eye(size, size + 1))
    root = prior.root @ np.linalg.inv(factor[:-1, :-1])
    log_evidence = -np.log(np.abs(factor.diagonal()[:-1])).sum() - factor[-1, -1] ** 2 / 2
    return Gaussian(prior.mean + root @ factor[:-1, -1], root), float(log_evidence)
