"""What is believed of a body and its forces before the data are seen. docs/sunlight.md has the sources."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from bomfit.core.arrays import Floats
from bomfit.estimation.causes.responses import Spins
from bomfit.estimation.poles.posterior import log_normal_integral
from bomfit.forces.outgassing import strongest_outgassing
from bomfit.forces.sunlight import LOG_LAMBDA0_SIGMA, phi_of

Cause = Literal["sunlight", "jet", "push"]
"""Sunlight alone; sunlight and balanced outgassing about the same pole; sunlight and any A1, A2 and A3."""
Range = tuple[float, float, float]
"""The lowest, typical and highest value of a property."""

N_SCORES = 5
"""Beside its pole, a body is drawn as standard normal scores of its lag, shape, size, density and gas."""
PHI_SCATTER = 0.15
"""Of phi, about that of a spheroid of the body's size and density: no body is an exact spheroid."""


class Bodies(NamedTuple):
    """N bodies, each with the normal priors of the five strengths in which its force is linear."""

    spins: Spins
    diameter_m: Floats
    phi: Floats
    """The mean of phi's prior. The other four strengths have a mean of zero."""
    sigmas: Floats
    """Shape (5, N), in au/d^2: of A1, A2, A3, phi and C0. That of C0 is cut off at zero."""


@dataclass(frozen=True)
class Priors:
    """The pole is uniform on the sphere, and the thermal lag is log-normal about 1."""

    diameter_m: Range
    density_kg_m3: Range
    axis_ratio: Range
    bond_albedo: float
    slack: tuple[float, float, float] = (0.3, 0.02, 0.03)
    """The sigmas of A1, A2 and A3 over phi, for what a spheroid lacks: a real shape, seasons and tumbling."""
    weakest_jet_au_day2: float = 1e-12
    weakest_push_au_day2: float = 1e-13
    strongest_gas_au_day2: float = np.inf
    """Gas is also never stronger than ice could make it on the smallest body of the range."""

    @property
    def most_phi(self) -> float:
        """The phi of the smallest, lightest and flattest body, in au/d^2."""
        return phi_of(self.diameter_m[0], self.density_kg_m3[0], self.axis_ratio[0])

    @property
    def log_phi_sigma(self) -> float:
        """The standard deviation of the natural log of phi."""
        scores = np.random.default_rng(0).standard_normal((2000, N_SCORES))
        return float(np.hypot(np.log(self.bodies("sunlight", scores[:, :3], scores).phi).std(), PHI_SCATTER))

    def bodies(self, cause: Cause, poles: Floats, scores: Floats) -> Bodies:
        """The bodies with these scores, which have shape (N, `N_SCORES`)."""
        lambda0 = np.exp(LOG_LAMBDA0_SIGMA * scores[:, 0])
        of_shape, of_size, of_density, of_gas = np.exp(log_normal_integral(scores[:, 1:].T))
        axis_ratio, diameter_m = _within(self.axis_ratio, of_shape), _within(self.diameter_m, of_size)
        phi = phi_of(diameter_m, _within(self.density_kg_m3, of_density), axis_ratio)
        sigmas = np.outer([*self.slack, PHI_SCATTER, 0], phi)
        if cause == "jet":
            sigmas[4] = self._gas(self.weakest_jet_au_day2, of_gas)
        elif cause == "push":
            sigmas[:3] = np.hypot(sigmas[:3], self._gas(self.weakest_push_au_day2, of_gas))
        return Bodies(Spins(poles, lambda0, axis_ratio), diameter_m, phi, sigmas)

    def _gas(self, weakest: float, quantiles: Floats) -> Floats:
        """Each decade is as probable as any other."""
        strongest = min(self.strongest_gas_au_day2, strongest_outgassing(self.diameter_m[0]))
        return weakest * max(1, strongest / weakest) ** quantiles


def _within(span: Range, quantiles: Floats) -> Floats:
    """The logarithm has a triangular distribution: it peaks at the typical value, and ends with the range."""
    low, typical, high = np.log(span)
    rising = low + np.sqrt(quantiles * (high - low) * (typical - low))
    falling = high - np.sqrt((1 - quantiles) * (high - low) * (high - typical))
    return np.exp(np.where(quantiles * (high - low) < typical - low, rising, falling))
