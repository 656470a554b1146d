"""The mean of a likelihood over a prior, and draws from the posterior, by sequential Monte Carlo.

A strong signal leaves ridges far under a degree wide, which a grid would miss. So a crowd of points starts
spread over the prior, and the likelihood is switched on by steps. After each step the points are resampled
and take a short random walk (Del Moral, Doucet and Jasra 2006).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bomfit.core.arrays import Floats, Ints, cross, dot, length, unit

LogDensity = Callable[[Floats], Floats]
"""Takes N points, shape (N, 3 + n). Each is a unit vector, and then n numbers."""

_SURVIVING_SHARE = 0.7  # the effective share of the points that one step leaves
_REMOTE_LOG_MEAN = -100.0  # below this, an error of a few units is a small share, and the steps may be longer
_STEP_SHARES = np.geomspace(1, 1e-15, 200)
_MOST_SWEEPS = 15
_WANTED_ACCEPTANCE = 0.3
_FLIPPED_SHARE = 0.08  # of the steps, which also turn the pole end for end
_JUMPING_SHARE = 0.15  # which take the whole gap, and so may reach another island
_WHOLE_STEPS = 0.7  # the share of the steps that move every coordinate
_ERROR_OF_A_STEP = 0.5  # in `log_mean`, times the root of the points' number: measured over many seeds


class Tempered(NamedTuple):
    """What a run of `temper` finds."""

    log_mean: float
    """Of the likelihood over the prior, which is uniform on the sphere and standard normal in each number."""
    log_error: float
    """The scatter of `log_mean` from seed to seed, roughly."""
    points: Floats
    """Each stands for an equal share of the posterior."""


def temper(
    log_likelihood: LogDensity,
    start: Floats,
    log_start_density: LogDensity,
    random: np.random.Generator,
    copies: int = 1,
    hopeless_below: float = -np.inf,
) -> Tempered:
    """Carry the points `start` to the posterior. `log_start_density` is theirs, over the prior's.

    The crowd then walks on, and `copies` of it are kept. The likelihood must not be much above one. Its mean
    can then only fall with each step, so the run ends early if the log of that is `hopeless_below`.
    """
    crowd = _Crowd(log_likelihood, log_start_density, start, random)
    power, log_mean, steps = 0.0, 0.0, 0
    while power < 1 and log_mean > hopeless_below:
        is_remote = log_mean < _REMOTE_LOG_MEAN
        step = _longest_step(crowd.log_ratio, 1 - power, _SURVIVING_SHARE ** (4 if is_remote else 1))
        weights = np.exp(step * (crowd.log_ratio - crowd.log_ratio.max()))
        log_mean += step * crowd.log_ratio.max() + np.log(weights.mean())
        power, steps = 1.0 if step == 1 - power else power + step, steps + 1
        crowd.keep(_resampled(weights, len(weights), random))
        if power < 1:
            # Many steps mean narrow ridges, along which the points mix slowly.
            crowd.walk(power, 0.7 if is_remote else min(0.5 + steps / 8, 2))
    kept = [crowd.points]
    for _ in range(copies - 1):
        crowd.walk(power, 0.8)
        kept.append(crowd.points)
    return Tempered(float(log_mean), _ERROR_OF_A_STEP * steps / len(start) ** 0.5, np.vstack(kept))


def _resampled(weights: Floats, count: int, random: np.random.Generator) -> Ints:
    """`count` indices, each as often as its weight asks, with the least scatter."""
    places = (np.arange(count) + random.random()) / count
    return np.searchsorted(np.cumsum(weights)[:-1], places * weights.sum())


def _longest_step(log_ratio: Floats, most: float, surviving_share: float) -> float:
    """How much more of the likelihood can be switched on without losing too many points."""
    steps = most * _STEP_SHARES
    low, high, below_best = 0, len(steps) - 1, log_ratio - log_ratio.max()
    while low < high:
        middle = (low + high) // 2
        weights = np.exp(steps[middle] * below_best)
        survives = weights.mean() ** 2 >= surviving_share * np.mean(weights**2)
        low, high = (low, middle) if survives else (middle + 1, high)
    return float(steps[low])


class _Crowd:
    """Points that walk by Metropolis's rule. Each step is a share of the gap between two other points."""

    def __init__(
        self, log_likelihood: LogDensity, log_start: LogDensity, points: Floats, random: np.random.Generator
    ) -> None:
        self._log_likelihood, self._log_start, self._random = log_likelihood, log_start, random
        self.points, self._log_shortest = points, np.log(0.3)
        self._of_start, self.log_ratio = self._evaluate(points)

    def keep(self, rows: Ints) -> None:
        """Go on with these points, which may repeat."""
        self.points, self._of_start = self.points[rows], self._of_start[rows]
        self.log_ratio = self.log_ratio[rows]

    def walk(self, power: float, moves: float) -> None:
        """Walk with `power` of the likelihood switched on, until the points have made `moves` on average."""
        for _ in range(_MOST_SWEEPS):
            accepted = self._sweep(power)
            self._log_shortest = min(self._log_shortest + 3 * (accepted - _WANTED_ACCEPTANCE), 0)
            if (moves := moves - accepted) <= 0:
                break

    def _evaluate(self, points: Floats) -> tuple[Floats, Floats]:
        of_start = self._log_start(points)
        of_prior = -dot(points[:, 3:], points[:, 3:]) / 2
        return of_prior + of_start, self._log_likelihood(points) - of_start

    def _sweep(self, power: float) -> float:
        """Offer each point one step. Returns the share that took it."""
        trials = self._trials()
        of_start, log_ratio = self._evaluate(trials)
        gain = of_start - self._of_start + power * (log_ratio - self.log_ratio)
        taken = gain > -self._random.exponential(size=len(gain))
        self.points = np.where(taken[:, None], trials, self.points)
        self._of_start = np.where(taken, of_start, self._of_start)
        self.log_ratio = np.where(taken, log_ratio, self.log_ratio)
        return float(taken.mean())

    def _trials(self) -> Floats:
        """Steps of many lengths, some in every coordinate at once. Each is as likely as its reverse."""
        random, count = self._random, len(self.points)
        one = self.points[random.permutation(count)]
        other = np.concatenate([one[1:], one[:1]])
        share = np.exp(self._log_shortest * random.random((count, 1)))
        share[random.random(count) < _JUMPING_SHARE] = 1
        moving = random.random(self.points[:, 2:].shape) < np.where(
            random.random((count, 1)) < _WHOLE_STEPS, 1, 0.3
        )
        moving[:, 0] |= ~moving.any(axis=1)
        gap = (one - other)[:, 3:] + 1e-3 * random.standard_normal(moving[:, 1:].shape)
        numbers = self.points[:, 3:] + share * moving[:, 1:] * gap
        # The two ends of an axis often fit alike, so the turn is that from one axis to the other.
        turn = cross(other[:, :3], one[:, :3]) * np.sign(dot(other[:, :3], one[:, :3]))[:, None]
        turn += 1e-6 * random.standard_normal((count, 3))
        angle_rad = np.arcsin(np.minimum(length(turn), 1))[:, None]
        poles = _turned(self.points[:, :3], unit(turn), share * moving[:, :1] * angle_rad)
        return np.hstack([np.where(random.random((count, 1)) < _FLIPPED_SHARE, -poles, poles), numbers])


def _turned(vectors: Floats, axes: Floats, angles_rad: Floats) -> Floats:
    """Rodrigues's rotation of each vector about its own unit axis."""
    along = axes * dot(axes, vectors)[:, None]
    return along + (vectors - along) * np.cos(angles_rad) + cross(axes, vectors) * np.sin(angles_rad)
