"""The odds, on forces injected into real positions

Each trial keeps the real times, stations, weights and residuals of one object, and replaces its force by a
SIMULATED one. Half of the trials use near-Earth objects (2010 RF12, 2003 RM, 2012 UR158, 2016 TA56, 2019 LF6
and 2002 TP69), and half the main-belt controls. The verdict is told only the body's H.

The true body is not drawn from the verdict's priors. Its albedo is log-uniform from 0.05 to 0.45, its density
from 1,200 to 4,000 kg/m^3, and its thermal lag from 0.1 to 30. Its axis ratio is uniform from 0.5 to 1, and
its pole is random. It is no exact spheroid: it also has a random A1, A2 and A3, with sigmas of 0.2, 0.01 and
0.02 times its phi.

In 200 trials it feels only sunlight, and H is from 28 to 33, so that sunlight is often detected. In 200 more
it also outgasses along its axis. H is then from 26 to 29.5 and C0 is log-uniform from 1e-10 to 1e-9 au/d^2,
much as for the paper's dark comets.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
from msgspec import structs

from bomfit.core.constants import ARCSEC_PER_RAD
from bomfit.core.errors import FitError
from bomfit.core.frames import angle_between_axes_deg, direction, ra_dec_deg
from bomfit.estimation.least_squares import Fit
from bomfit.estimation.problem import Problem
from bomfit.forces.sunlight import phi_of
from bomfit.pipeline.analysis import settled
from bomfit.pipeline.loading.dataset import Dataset
from bomfit.records.body import BodySettings, diameter_m
from bomfit.records.posterior import Axis
from bomfit.records.verdict import Verdict
from scripts.validation.common import Figure, on_all_cores, real, with_simulated_force
from scripts.validation.controls import control, main_belt, verdict_on

_TRIALS = 200
_ACCELERATING = ("2010 RF12", "2003 RM", "2012 UR158", "2016 TA56")
_NEAR_EARTH = (*_ACCELERATING, "2019LF6", "2002TP69")


class Trial(NamedTuple):
    """The true force, and the verdict on it. That is None if no orbit was found."""

    truth: dict[str, float]
    verdict: Verdict | None

    @property
    def finding(self) -> str:
        return self.verdict.finding if self.verdict else "failed"


def figures() -> Iterator[Figure]:
    trials = on_all_cores(trial, range(2 * _TRIALS))
    sunlit, outgassing = trials[:_TRIALS], trials[_TRIALS:]
    yield _share("no orbit is found", [t.verdict is None for t in trials])
    yield _share("sunlight alone: called `beyond_sunlight`", _has(sunlit, "beyond_sunlight"), most=0.01)
    real_ones = [t for t in sunlit if t.finding in ("sunlight", "acceleration", "beyond_sunlight")]
    yield _share(
        "sunlight alone, if detected and not doubtful: called `sunlight`", _has(real_ones, "sunlight")
    )
    yield _share("gas: called `beyond_sunlight`", _has(outgassing, "beyond_sunlight"))
    yield _share("gas: called `sunlight`", _has(outgassing, "sunlight"))
    yield from _coverage("sunlight alone", sunlit)
    yield from _coverage("gas", outgassing)
    recognised = [t for t in outgassing if t.finding == "beyond_sunlight"]
    yield _share(
        "gas, if recognised: has a posterior", [bool(t.verdict and t.verdict.posterior) for t in recognised]
    )
    intervals = [(t, t.verdict.posterior.C0) for t in outgassing if t.verdict and t.verdict.posterior]
    inside = [c0.low_95 < t.truth["C0"] < c0.high_95 for t, c0 in intervals if t in recognised]
    yield _share("gas, if recognised: the 95% interval holds C0", inside)
    below = [t.truth["C0"] < c0.high_95 for t, c0 in intervals if t not in recognised]
    yield _share("gas, if not recognised: C0 is under its upper limit", below)


def trial(seed: int) -> Trial:
    """Seeds from `_TRIALS` up have gas."""
    random, has_gas = np.random.default_rng(seed), seed >= _TRIALS

    def log_uniform(low: float, high: float) -> float:
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    h, albedo, shape = (
        random.uniform(*(26, 29.5) if has_gas else (28, 33)),
        log_uniform(0.05, 0.45),
        random.uniform(0.5, 1),
    )
    phi = phi_of(diameter_m(h, albedo), log_uniform(1200, 4000), shape)
    ra_deg, dec_deg = map(float, ra_dec_deg(random.standard_normal(3)))
    truth = {"phi": phi, "lambda0": log_uniform(0.1, 30), "ra_deg": ra_deg, "dec_deg": dec_deg}
    truth |= {"axis_ratio": shape, "bond_albedo": 0.39 * albedo}
    truth |= {
        name: random.normal(0, share * phi) for name, share in (("A1", 0.2), ("A2", 0.01), ("A3", 0.02))
    }
    truth |= {"C0": log_uniform(1e-10, 1e-9)} if has_gas else {}

    hosts = _NEAR_EARTH if seed % 2 else list(main_belt())
    dataset, problem, fit = _host(hosts[seed // 2 % len(hosts)])
    dataset = with_simulated_force(dataset, problem, fit, truth, fit.residuals() / ARCSEC_PER_RAD)
    settings = structs.replace(dataset.settings, body=BodySettings(absolute_magnitude=h))
    # The real object's size and JPL's force on it are not those of the trial.
    entry = structs.replace(dataset.entry, diameter_m=None)
    try:
        return Trial(truth, verdict_on(replace(dataset, settings=settings, entry=entry, start=None)))
    except FitError:
        return Trial(truth, None)


@cache
def _host(name: str) -> tuple[Dataset, Problem, Fit]:
    dataset = real(name) if name in _ACCELERATING else control(name)
    return dataset, *settled(dataset, 1, lambda warning: None)


def _has(trials: list[Trial], finding: str) -> list[bool]:
    return [t.finding == finding for t in trials]


def _coverage(label: str, trials: list[Trial]) -> Iterator[Figure]:
    quoted = [(t.truth, t.verdict.posterior.pole) for t in trials if t.verdict and t.verdict.posterior]
    misses_deg = [_miss_deg(truth, pole) for truth, pole in quoted]
    pairs = list(zip(misses_deg, (pole for _, pole in quoted), strict=True))
    yield _share(
        f"{label}: the 68% radius holds the pole", [miss <= pole.radius_68_deg for miss, pole in pairs]
    )
    within = [miss <= pole.radius_95_deg for miss, pole in pairs]
    yield _share(f"{label}: the 95% radius holds the pole", within, least=0.93)


def _miss_deg(truth: dict[str, float], pole: Axis) -> float:
    axes = direction(truth["ra_deg"], truth["dec_deg"]), direction(pole.ra_deg, pole.dec_deg)
    return float(angle_between_axes_deg(*axes))


def _share(event: str, happened: list[bool], least: float = 0, most: float = 1) -> Figure:
    share = float(np.mean(happened)) if happened else 0.0
    wanted = f"at least {least:.0%}" if least else f"at most {most:.0%}" if most < 1 else ""
    ours = f"{sum(happened)} of {len(happened)} ({share:.0%})"
    return Figure(f"SIMULATED {event}", ours, wanted, least <= share <= most)
