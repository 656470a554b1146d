"""What a force is: an array function of points on an orbit, and its parameters."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bomfit.core.arrays import Floats, length, unit
from bomfit.core.orbit import ForceLaw

ForceValues = Mapping[str, float]
"""The values of the forces' parameters, by name. One that is absent has its default."""


@dataclass(frozen=True)
class OrbitPoints:
    """N places on an orbit. Vectors are heliocentric ICRF, shape (N, 3), in au and au/d."""

    days_tdb: Floats
    """From J2000, shape (N,)."""
    position: Floats
    velocity: Floats
    law: ForceLaw = field(default_factory=ForceLaw)
    delayed: dict[float, "OrbitPoints"] = field(default_factory=dict, repr=False, compare=False)
    """What `bomfit.forces.delay.earlier` has worked out for these points, by the delay."""

    @cached_property
    def r_au(self) -> Floats:
        """The distance from the Sun, shape (N, 1)."""
        return length(self.position)[:, None]

    @cached_property
    def g(self) -> Floats:
        """The run's law of distance, g(r), shape (N, 1)."""
        return self.law(self.r_au)

    @cached_property
    def radial(self) -> Floats:
        """The unit vector away from the Sun."""
        return self.position / self.r_au

    @cached_property
    def normal(self) -> Floats:
        """The unit vector of the orbit's angular momentum."""
        return unit(np.cross(self.position, self.velocity))

    @cached_property
    def transverse(self) -> Floats:
        """The unit vector in the orbit's plane, square to `radial`, on the side of the motion."""
        return np.cross(self.normal, self.radial)


class Parameter(NamedTuple):
    """An argument of a force's function. Unless it has a `step`, it is an acceleration in au/d^2, and the
    force is linear in it."""

    name: str
    default: float = 0.0
    step: float | None = None
    """For a parameter in which the force is not linear: the step of a numerical derivative."""
    trial_values: tuple[float, ...] = ()
    """For such a parameter, in rising order: where a fit looks for it first."""
    log_sigma: float | None = None
    """The width of its log-normal prior about 1, if it has one."""
    widest_sigma: float = math.inf
    """What is known of it with no data, which keeps its sigma finite."""

    @property
    def is_linear(self) -> bool:
        return self.step is None

    def prior_weight(self, value: float) -> float:
        """One over its prior's sigma near `value`: zero if it has none."""
        return 1 / (self.log_sigma * value if self.log_sigma else self.widest_sigma)


@dataclass(frozen=True)
class Force:
    """A nongravitational force. It must vanish when all its linear parameters do."""

    name: str
    """The integrator calls its twin in C, `bomfit_force_<name>`."""
    acceleration: Callable[..., Floats]
    """Takes `OrbitPoints` and then a value for each parameter. Gives ICRF au/d^2, shape (N, 3)."""
    parameters: tuple[Parameter, ...]
    terms: Mapping[str, tuple[str, ...]]
    """Each word that a user can put in a model, with the parameters that it sets free."""
    has_signed_pole: bool = False
    """Its one term frees a strength, a positive lag, `ra_deg` and `dec_deg`, and joins only `bom`."""

    def arguments(self, values: ForceValues) -> list[float]:
        """The values of this force's parameters, in their order."""
        return [values.get(parameter.name, parameter.default) for parameter in self.parameters]

    def acts(self, values: ForceValues) -> bool:
        """Whether these values switch the force on."""
        return any(values.get(parameter.name) for parameter in self.parameters if parameter.is_linear)

    def at(self, points: OrbitPoints, values: ForceValues) -> Floats:
        """The acceleration, shape (N, 3)."""
        return self.acceleration(points, *self.arguments(values))

    def derivative(self, points: OrbitPoints, values: ForceValues, parameter: Parameter) -> Floats:
        """The change of the acceleration for one unit of `parameter`, shape (N, 3)."""
        if parameter.step is None:
            off = {other.name: 0.0 for other in self.parameters if other.is_linear}
            return self.at(points, {**values, **off, parameter.name: 1.0})
        value = values.get(parameter.name, parameter.default)
        ahead, behind = (
            self.at(points, {**values, parameter.name: value + sign * parameter.step}) for sign in (1, -1)
        )
        return (ahead - behind) / (2 * parameter.step)
