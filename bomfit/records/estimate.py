"""A number with its uncertainty."""

import math
from typing import Self

import msgspec
import numpy as np

from bomfit.core.arrays import Floats

INTERVAL_QUANTILES = (0.025, 0.1587, 0.5, 0.8413, 0.975)


class Estimate(msgspec.Struct, frozen=True, omit_defaults=True):
    """A value with its one-sigma error."""

    value: float
    sigma: float
    sigma_shared: float | None = None
    """For a model's parameter: its sigma once the errors that observations share are allowed for."""


class Interval(msgspec.Struct, frozen=True):
    """The posterior's median, and its central 68.3% and 95% intervals."""

    low_95: float
    low_68: float
    median: float
    high_68: float
    high_95: float

    @classmethod
    def of(cls, draws: Floats) -> Self:
        """The interval of values that each stand for an equal share of the probability."""
        return cls(*np.quantile(draws, INTERVAL_QUANTILES).tolist())


def rounded(estimate: Estimate, unit: float = 1.0) -> tuple[str, str]:
    """The value and the sigma in multiples of `unit`, to two digits of the sigma."""
    value, sigma = estimate.value / unit, estimate.sigma / unit
    decimals = max(0, 1 - math.floor(math.log10(float(f"{sigma:.1e}")))) if sigma else 2
    return f"{value:z.{decimals}f}", f"{sigma:.{decimals}f}"


def plus_minus(estimate: Estimate, unit: float = 1.0) -> str:
    """An estimate as text, as in 1.25 ± 0.14. A sigma of zero, as a simulation's truth has, is left out."""
    return " ± ".join(rounded(estimate, unit)) if estimate.sigma else f"{estimate.value / unit:zg}"


def scientific(estimate: Estimate, *, shared: bool = False) -> str:
    """An estimate as in (1.25 ± 0.14)e-10. With `shared`, that sigma follows in brackets."""
    if not estimate.sigma:
        return f"{estimate.value:zg}"
    exponent = math.floor(math.log10(max(abs(estimate.value), estimate.sigma)))
    text = plus_minus(estimate, 10.0**exponent)
    if shared and estimate.sigma_shared:
        text += f" [{rounded(Estimate(0, estimate.sigma_shared), 10.0**exponent)[1]}]"
    return f"({text})e{exponent}"


def two_digits(number: float) -> str:
    """A number to two significant digits, as in 0.034 or 1500."""
    return f"{float(f'{number:.2g}'):g}"
