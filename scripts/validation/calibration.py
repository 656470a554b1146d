"""Are the regions and the false-alarm probabilities honest?

Each SIMULATED trial has the times, stations and sigmas of the real 2010 RF12 astrometry, fresh noise of those
sigmas, and goes through the whole pipeline, outlier rejection included. In 500 trials the pole is random and
C0 is uniform from 0 to 6.5e-10 au/d^2, the largest in the paper. In 500 more there is no force. The
tolerances are two standard deviations of the sampling error.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

import msgspec
import numpy as np
from scipy.stats import kstest

from bomfit.core.constants import ARCSEC_PER_RAD
from bomfit.core.frames import ra_dec_deg
from bomfit.estimation.least_squares import Fit
from bomfit.estimation.problem import Problem
from bomfit.pipeline.analysis import analyse, settled
from bomfit.pipeline.loading.dataset import Dataset
from bomfit.records.poles import PoleResult
from scripts.validation.common import Figure, near, on_all_cores, real, with_simulated_force

_TRIALS = 500


def figures() -> Iterator[Figure]:
    credibility, c0_inside = np.array(on_all_cores(with_force, range(_TRIALS))).T
    for level in (0.683, 0.95):
        yield rate(f"the {level:.1%} region holds the true pole", credibility <= level, level)
    yield rate("the 68.3% interval holds the true C0", c0_inside, 0.683)
    chances = np.array(on_all_cores(without_force, range(_TRIALS, 2 * _TRIALS)))
    for level in (0.05, 0.5):
        yield rate(f"no force, and a false-alarm probability under {level}", chances < level, level)
    uniform = kstest(chances, "uniform").pvalue
    yield Figure(
        "SIMULATED: Kolmogorov-Smirnov p of their being uniform",
        f"{uniform:.2f}",
        "over 0.05",
        uniform > 0.05,
    )


def with_force(seed: int) -> tuple[float, bool]:
    """The smallest region that holds the truth, and whether C0's interval does. No answer is a miss."""
    random = np.random.default_rng(seed)
    ra_deg, dec_deg = map(float, ra_dec_deg(random.standard_normal(3)))
    c0 = random.uniform(0, 6.5e-10)
    pole = _fitted({"C0": c0, "ra_deg": ra_deg, "dec_deg": dec_deg}, random, (ra_deg, dec_deg))
    if not (pole and pole.given_pole):
        return 1.0, False
    return pole.given_pole.credibility, pole.c0_interval.low_68 <= c0 <= pole.c0_interval.high_68


def without_force(seed: int) -> float:
    """Where no pole gives a positive C0, noise would always do as well."""
    pole = _fitted({}, np.random.default_rng(seed), None)
    return pole.significance.false_alarm_probability if pole else 1.0


def _fitted(
    truth: dict[str, float], random: np.random.Generator, pole: tuple[float, float] | None
) -> PoleResult | None:
    return analyse(simulated_like_2010_rf12(truth, random, pole=pole)).result.models["bom"].pole


def simulated_like_2010_rf12(
    truth: dict[str, float], random: np.random.Generator, **settings: Any
) -> Dataset:
    """The real times, stations and sigmas, with SIMULATED positions."""
    dataset, problem, fit = _real_geometry()
    noise_arcsec = np.linalg.cholesky(problem.full_covariance) @ random.standard_normal((len(problem), 2, 1))
    dataset = with_simulated_force(dataset, problem, fit, truth, noise_arcsec[:, :, 0] / ARCSEC_PER_RAD)
    return replace(dataset, settings=msgspec.structs.replace(dataset.settings, **settings))


@cache
def _real_geometry() -> tuple[Dataset, Problem, Fit]:
    dataset = real("2010 RF12", models=["gravity", "bom"], step_deg=30)
    return dataset, *settled(dataset, 1, print)


def rate(event: str, happened: np.ndarray, expected: float) -> Figure:
    """How often it happened, against two standard deviations of the sampling error."""
    tolerance = 2 * math.sqrt(expected * (1 - expected) / len(happened))
    return near(f"SIMULATED: {event}", float(np.mean(happened)), expected, tolerance, ".3f")
