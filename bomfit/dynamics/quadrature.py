"""How any weak force moves an orbit, from the state transition matrix alone.

With P(t) the 6 x 6 partials of the state with respect to that at the epoch, a force f changes the state by

    P(t) * (integral from the epoch to t of P(u)^-1 [0; f(u)] du).

The integrand is taken at Gauss-Legendre nodes in each of the integrator's steps. Integrating the polynomial
through them gives the integral at any time inside the step.
"""

from dataclasses import replace

import numpy as np

from bomfit.core.arrays import Floats
from bomfit.core.orbit import ForceLaw
from bomfit.dynamics.ephemeris import Ephemeris, MajorBody
from bomfit.dynamics.trajectory import Trajectory
from bomfit.forces.force import OrbitPoints

# The six Gauss-Legendre nodes, as fractions of a step.
_HALF_NODES = np.array([0.238_619_186_083_196_9, 0.661_209_386_466_264_5, 0.932_469_514_203_152_1])
_FRACTIONS = (1 + np.append(-_HALF_NODES[::-1], _HALF_NODES)) / 2
# From values at the nodes to the coefficients of x, x^2, ... in their polynomial's integral from 0 to x.
_INTEGRATE = (
    np.linalg.inv(np.vander(_FRACTIONS, increasing=True)) / np.arange(1, len(_FRACTIONS) + 1)[:, None]
)


class Quadrature:
    """Turns a force along a trajectory into the partials of the state with respect to that force.

    The trajectory must have the partials of the state. Evaluate the force at `points`, and pass it to
    `with_partials_of`.
    """

    def __init__(self, trajectory: Trajectory, ephemeris: Ephemeris, law: ForceLaw) -> None:
        self._trajectory = trajectory
        days_tdb = (trajectory.starts[:, None] + trajectory.lengths[:, None] * _FRACTIONS).ravel()
        states = trajectory.in_every_step(_FRACTIONS)
        heliocentric = states[:, 0] - ephemeris.states(MajorBody.SUN, days_tdb)
        self.points = OrbitPoints(days_tdb, heliocentric[:, :3], heliocentric[:, 3:], law)
        """Where a force must be known."""
        self._kicks_at_epoch = np.linalg.solve(states[:, 1:].swapaxes(1, 2), np.eye(6)[None, :, 3:])

    def with_partials_of(self, accelerations: Floats) -> Trajectory:
        """The trajectory with a partial for each of K forces, given at `points` with shape (N, 3, K)."""
        lengths, count = self._trajectory.lengths, accelerations.shape[-1]
        integrand = (self._kicks_at_epoch @ accelerations).reshape(len(lengths), len(_FRACTIONS), 6 * count)
        within_step = lengths[:, None, None] * (_INTEGRATE @ integrand)
        whole_step, before_step = within_step.sum(axis=1), np.empty((len(lengths), 1, 6 * count))
        for leg in (np.flatnonzero(lengths > 0), np.flatnonzero(lengths < 0)[::-1]):  # each from the epoch on
            before_step[leg, 0] = whole_step[leg].cumsum(axis=0) - whole_step[leg]
        integrals = np.concatenate([before_step, within_step], axis=1)
        return replace(self._trajectory, force_integrals=integrals.reshape(*integrals.shape[:2], 6, count))
