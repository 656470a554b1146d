"""One model's fit, from a stored result, ready to be integrated again."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from bomfit.constants import JD_J2000
from bomfit.dynamics.forces import Model, coefficients_of
from bomfit.dynamics.propagation import Orbit, Propagator
from bomfit.errors import InputError
from bomfit.pipeline.set_up import propagator_of
from bomfit.results import Result, read_result


class StoredSolution(NamedTuple):
    result: Result
    model: str
    """As the result spells it."""
    parameters: dict[str, float]
    orbit: Orbit
    """At the epoch of the result's elements."""
    propagator: Propagator
    """With the ephemeris and the force law of the fit."""


def read_solution(path: Path, model: str) -> StoredSolution:
    """The terms of `model` may come in any order. Raises InputError unless it converged."""
    result, wanted = read_result(path), Model.parse(model)
    converged = ", ".join(repr(name) for name, fit in result.models.items() if fit.converged) or "none"
    name = next((name for name in result.models if Model.parse(name) == wanted), None)
    if name is None:
        raise InputError(f"{path} has no model {wanted.name}. Give --model one that converged: {converged}.")
    fit = result.models[name]
    if not fit.converged:
        raise InputError(
            f"{wanted.name} failed in {path}: {fit.failure!r}. Give --model one that converged: {converged}."
        )
    parameters = {key: estimate.value for key, estimate in fit.parameters.items()}
    state, elements = fit.state, fit.elements
    has_parameters = set(parameters) == set(wanted.parameter_names)
    if not (state and len(state.barycentric_icrf_au_day) == 6 and elements and has_parameters):
        raise InputError(f"{path} lacks the orbit or the parameters of {wanted.name}. Fit the object again.")
    fitted = Orbit(
        state.epoch_jd_tdb - JD_J2000, np.array(state.barycentric_icrf_au_day), coefficients_of(parameters)
    )
    propagator = propagator_of(result.settings)
    orbit = propagator.move_epoch(fitted, elements.epoch_jd_tdb - JD_J2000)
    return StoredSolution(result, name, parameters, orbit, propagator)
