"""Every force that bomfit knows, and their sum."""

from collections.abc import Sequence

import numpy as np

from bomfit.core.arrays import Floats
from bomfit.forces.force import ForceValues, OrbitPoints
from bomfit.forces.marsden import MARSDEN
from bomfit.forces.outgassing import OUTGASSING
from bomfit.forces.sunlight import SUNLIGHT

FORCES = (MARSDEN, OUTGASSING, SUNLIGHT)

PARAMETERS = {parameter.name: parameter for force in FORCES for parameter in force.parameters}
(SIGNED_POLE_FORCE,) = (force for force in FORCES if force.has_signed_pole)
TERMS = {term: names for force in FORCES for term, names in force.terms.items()}


def total_acceleration(points: OrbitPoints, values: ForceValues) -> Floats:
    """The acceleration from all the forces that `values` switch on, shape (N, 3)."""
    acting = (force.at(points, values) for force in FORCES if force.acts(values))
    return sum(acting, np.zeros_like(points.position))


def derivatives(points: OrbitPoints, values: ForceValues, names: Sequence[str]) -> Floats:
    """The total acceleration's derivative with respect to each named parameter: shape (N, 3, names)."""
    columns = np.zeros((len(points.position), 3, len(names)))
    for index, parameter in enumerate(map(PARAMETERS.__getitem__, names)):
        for force in FORCES:
            if parameter in force.parameters and (parameter.is_linear or force.acts(values)):
                columns[:, :, index] += force.derivative(points, values, parameter)
    return columns
