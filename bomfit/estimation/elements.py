"""A fit as heliocentric elements at any epoch, with its covariance carried there."""

import numpy as np

from bomfit.core.arrays import Floats, length
from bomfit.core.constants import GM_SUN, JD_J2000
from bomfit.core.orbit import Elements, elements_from_state
from bomfit.dynamics.ephemeris import MajorBody
from bomfit.dynamics.propagation import Propagator
from bomfit.estimation.least_squares import Fit


def elements_at(fit: Fit, propagator: Propagator, epoch_jd_tdb: float) -> tuple[Elements, Floats]:
    """A fit's osculating elements at an epoch, and their covariance.

    The covariance is of the six fields of `Elements` and then the model's parameters, carried to the epoch to
    first order. Raises PropagationError if the orbit cannot be followed that far.
    """
    days, trajectory = epoch_jd_tdb - JD_J2000, fit.evaluation.trajectory
    if not trajectory.covers(days):
        trajectory = propagator.propagate(fit.evaluation.orbit, days, days, partials=fit.system.columns)
    partials = trajectory.partials(days)[0]
    state = trajectory.states(days)[0] + partials @ fit.system.step_to(fit.solution.orbit)
    heliocentric = state - propagator.ephemeris.states(MajorBody.SUN, days)[0]
    root = fit.covariance_root
    root = np.vstack([_jacobian(heliocentric) @ partials @ fit.unknowns_root, root[6:]])
    return elements_from_state(heliocentric, epoch_jd_tdb), root @ root.T


def _jacobian(state: Floats) -> Floats:
    """The 6 x 6 partials of the elements with respect to a heliocentric state, by central differences.

    The epoch is taken as zero, so that the time of perihelion keeps its digits.
    """
    steps = 1e-6 * np.repeat(length(state.reshape(2, 3)), 3)
    ahead, behind = (
        np.array([elements_from_state(state + step, 0.0) for step in sign * np.diag(steps)])
        for sign in (1, -1)
    )
    change = ahead - behind
    change[:, 3:5] = (change[:, 3:5] + 180) % 360 - 180
    if (ahead[:, 1] < 1).all() and (behind[:, 1] < 1).all():  # at aphelion, the nearest perihelion changes
        period = 2 * np.pi * np.sqrt((ahead[:, 0] / (1 - ahead[:, 1])) ** 3 / GM_SUN)
        change[:, 5] -= period * np.round(change[:, 5] / period)
    return change.T / (2 * steps)
