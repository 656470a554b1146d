"""One model's fit, from a stored result, ready to be integrated again."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from bomfit.constants import JD_J2000
from bomfit.dynamics.ephemeris import Ephemeris, load_ephemeris
from bomfit.dynamics.forces import Model, coefficients_of
from bomfit.dynamics.propagation import Orbit
from bomfit.errors import InputError
from bomfit.results import Result, read_result


class StoredSolution(NamedTuple):
    result: Result
    model: str
    """As the result spells it."""
    parameters: dict[str, float]
    orbit: Orbit
    ephemeris: Ephemeris
    """The one that it was fitted with."""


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
    state = fit.state
    if not state or len(state.barycentric_icrf_au_day) != 6 or set(parameters) != set(wanted.parameter_names):
        raise InputError(f"{path} lacks the state or the parameters of {wanted.name}. Fit the object again.")
    orbit = Orbit(
        state.epoch_jd_tdb - JD_J2000, np.array(state.barycentric_icrf_au_day), coefficients_of(parameters)
    )
    files = result.settings.integration
    return StoredSolution(
        result, name, parameters, orbit, load_ephemeris(files.planets_file, files.asteroids_file)
    )
