"""A fitted orbit and clones from its covariance, as a simulation that the user can run."""

import warnings
from numbers import Integral

import numpy as np

from bomfit.core.errors import InputError
from bomfit.dynamics.assist_simulation import AssistSimulation
from bomfit.dynamics.propagation import Orbit
from bomfit.pipeline.follow_up.allowed_orbits import allowed_by_model
from bomfit.pipeline.follow_up.chosen_fit import ChosenFit, ResultSource, choose_fit
from bomfit.pipeline.set_up import fitted_orbit, propagator_of

_MOST_CLONES = 100_000


def to_rebound(
    result: ResultSource, model: str | None = None, *, clones: int = 0, seed: int = 0
) -> AssistSimulation:
    """A REBOUND simulation with ASSIST attached, in which the object feels its fitted force.

    Parameters
    ----------
    result : Outcome, Result or path
        The outcome of a fit, its result, or the path of a result.json or its folder.
    model : str, optional
        By default, the one with the lowest AIC.
    clones : int
        How many orbits to draw from the covariance, each with its own force. Particle 0 is the best fit.
    seed : int
        The seed of those draws.

    Returns
    -------
    rebound.Simulation
        Time is in days from J2000 TDB, and particles are barycentric ICRF, in au and au/d. The fit's warnings
        are issued as Python warnings.

    Raises
    ------
    InputError
        For a bad argument, or a model that the result lacks.
    """
    if not (isinstance(clones, Integral) and 0 <= clones <= _MOST_CLONES):
        raise InputError(f"clones must be a whole number from 0 to {_MOST_CLONES}, not {clones!r}.")
    if not (isinstance(seed, Integral) and seed >= 0):
        raise InputError(f"seed must be a whole number from 0 up, not {seed!r}.")
    chosen = choose_fit(result, model)
    for warning in chosen.warnings():
        warnings.warn(warning, stacklevel=2)
    orbits = [fitted_orbit(chosen.fit), *draw_clones(chosen, clones, seed)]
    return AssistSimulation.of(orbits, propagator_of(chosen.result.settings), chosen.label)


def draw_clones(chosen: ChosenFit, count: int, seed: int) -> list[Orbit]:
    """Orbits from the fit's Gaussian covariance, at the fit's own epoch.

    They are drawn in the forces' own parameters, to which the observations respond linearly. Drawing C0, RA
    and Dec instead would break their tight correlation with the state, and the clones would not fit the data.
    """
    family = allowed_by_model(chosen.result, chosen.model).family
    steps = np.random.default_rng(seed).standard_normal((count, family.root.shape[1])) @ family.root.T
    return [family.centre.moved_by(step, family.columns) for step in steps]
