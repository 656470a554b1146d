"""The weakest force that the data allow."""

from collections.abc import Mapping, Sequence

import numpy as np

from bomfit.core.arrays import Floats
from bomfit.estimation.linear import LinearSystem
from bomfit.forces.models import GENERAL, MARSDEN_MODEL

Parts = Sequence[Mapping[str, float]]
"""The parts of a force. Each has a scale for its parameters; its size is the norm of the scaled values."""

_ALLOWED_DELTA_CHI2 = 20.1  # the 99% region of the general force's eight parameters
_PENALTIES = np.geomspace(1e-24, 1e4, 1000)[:, None]  # as shares of the largest eigenvalue
_ROUNDS = 30


def least_size(system: LinearSystem, parts: Parts) -> float:
    """A lower bound on the largest part's size, over all the forces that fit about as well as A1+A2+A3.

    The allowance is not counted from the best of all forces. Where no model fits, that is a huge one which
    only follows the misfit, and the bound would exceed the forces of the models themselves.

    The largest square is at least any weighted mean of the squares, whose least value is a ridge regression.
    Lawson's iteration moves the weight to the largest parts, which makes the bound tight.
    """
    matrix, target = system.force_problem()
    names, scales = zip(*(item for part in parts for item in part.items()), strict=True)
    signals = matrix[:, [system.columns.index(name) for name in names]] * scales
    part_of = np.repeat(np.arange(len(parts)), [*map(len, parts)])
    allowed = _ALLOWED_DELTA_CHI2 + system.solve(MARSDEN_MODEL).chi2 - system.solve(GENERAL).chi2
    weights, bound = np.full(len(parts), 1 / len(parts)), 0.0
    for _ in range(_ROUNDS):
        values = _shortest_fit(signals / np.sqrt(weights[part_of]), target, allowed)
        if not values.any():
            break
        bound = max(bound, float(np.linalg.norm(values)))
        weights = np.sqrt(weights * np.bincount(part_of, values**2))  # each times the size of its part
        weights = np.maximum(weights / weights.sum(), 1e-6)
    return bound


def _shortest_fit(signals: Floats, target: Floats, allowed: float) -> Floats:
    """The values of least norm whose chi2 is within `allowed` of the best."""
    shapes, strengths, directions = np.linalg.svd(signals, full_matrices=False)
    data, penalties = (target @ shapes) * (strengths > 1e-13 * strengths[0]), _PENALTIES * strengths[0] ** 2
    if data @ data <= allowed:
        return np.zeros(signals.shape[1])
    misfit = np.sum((data * penalties / (strengths**2 + penalties)) ** 2, axis=1)
    penalty = np.interp(allowed, misfit, penalties[:, 0])
    return data * strengths / (strengths**2 + penalty) @ directions
