"""What observers would see of a family of orbits: to first order, or by clones where that fails."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from bomfit.core.arrays import Floats, Mask, length
from bomfit.core.errors import PropagationError
from bomfit.dynamics.ephemeris import Ephemeris
from bomfit.dynamics.propagation import Orbit
from bomfit.dynamics.trajectory import Trajectory
from bomfit.estimation.prediction.drawn import N_DRAWS
from bomfit.estimation.prediction.family import OrbitFamily
from bomfit.estimation.prediction.first_order import FirstOrder
from bomfit.measurement import radar
from bomfit.measurement.observers import Observers
from bomfit.measurement.optical import LineOfSight, observe
from bomfit.measurement.prediction import Cloud, Prediction, sky_offsets_arcsec, sky_partials

OnCloneProgress = Callable[[int, int], None]
"""Takes how many clones are done, and how many there are."""

# Each row has four values: RA cos(Dec) and Dec in arcsec, a delay in microseconds and a Doppler shift in Hz.
_SKY, _ECHO = slice(0, 2), slice(2, 4)
_UNMEASURABLE = np.array([0.05, 0.05, 0.1, 0.1])  # first order may always be off by this much
_OUTER_SHARE = 0.01  # first order is tested on the clones that have this share of the others beyond them
_WIDEST_UNTESTED_ARCSEC = 3600.0
_ROWS_AT_ONCE = 2000


class Cloning(NamedTuple):
    """How to integrate clones where first order fails."""

    clones: int = 0
    """With none, such rows are only marked."""
    seed: int = 0
    threads: int = 1
    on_progress: OnCloneProgress = lambda done, total: None


class Views(NamedTuple):
    """N observers, and what each measures."""

    observers: Observers
    frequency_mhz: Floats
    """Of the radar's transmitter. NaN for a row that needs no echo."""
    against_stars: Mask | bool = True


class Sightings(NamedTuple):
    """The centre of a family as each observer sees it, with the family's scatter about that."""

    sight: LineOfSight
    prediction: Prediction
    within_99_arcsec: Floats
    """The angle from the prediction that holds 99% of the orbits."""
    echo: Floats
    """Shape (N, 2): the delay in microseconds, and the Doppler shift in Hz. NaN without a frequency."""
    echo_sigma: Floats
    beyond_first_order: Mask
    cloud: Cloud | None = None
    """If clones were integrated: those of the rows that are `beyond_first_order`."""
    lost_clones: tuple[str, ...] = ()
    """Why each of the others could not be followed."""


def sightings(linear: FirstOrder, views: Views, cloning: Cloning) -> Sightings:
    """Predict each view. A few full integrations test first order, and clones replace it where it fails."""
    sight = observe(linear.trajectory, views.observers, views.against_stars)
    echo, echo_partials = _echoes(linear.trajectory, linear.propagator.ephemeris, views)
    partials = np.concatenate([sky_partials(sight), echo_partials], axis=1)
    spread = partials @ linear.root
    moments = spread @ spread.swapaxes(1, 2)
    sample = linear.family.clones(N_DRAWS, cloning.seed)
    steps = linear.steps_to(sample)
    blocks = np.split(partials[:, _SKY], range(_ROWS_AT_ONCE, len(partials), _ROWS_AT_ONCE))
    within_99 = np.concatenate([_within_99(block @ steps) for block in blocks])

    def offsets_of(orbit: Orbit) -> Floats:
        """The four values of a full integration, less the centre's: shape (N, 4)."""
        path = linear.propagator.propagate(orbit, *linear.span_days_tdb)
        seen = observe(path, views.observers, views.against_stars).direction
        late = np.nan_to_num(_echoes(path, linear.propagator.ephemeris, views)[0] - echo)
        return np.hstack([sky_offsets_arcsec(sight.direction, seen), late])

    if linear.family.can_be_cloned:
        tests = [
            (sample[index], partials @ steps[:, index]) for index in _outermost(partials, moments, steps)
        ]
        failed = _fails(tests, offsets_of, moments)
    else:
        failed = np.trace(moments[:, _SKY, _SKY], axis1=1, axis2=2) > _WIDEST_UNTESTED_ARCSEC**2

    cloud, lost = None, list[str]()
    if cloning.clones and linear.family.can_be_cloned and failed.any():
        orbits = linear.family.clones(cloning.clones, cloning.seed)
        offsets, lost = _integrated(orbits, lambda orbit: offsets_of(orbit)[failed], cloning)
        if offsets.size:
            moments[failed] = offsets @ offsets.swapaxes(1, 2) / offsets.shape[2]
            within_99[failed] = _within_99(offsets[:, _SKY])
            cloud = Cloud(np.flatnonzero(failed), offsets[:, _SKY].swapaxes(1, 2))
    echo_sigma = np.where(np.isnan(echo), np.nan, np.sqrt(moments.diagonal(0, 1, 2)[:, _ECHO]))
    prediction = Prediction(sight.direction, moments[:, _SKY, _SKY])
    return Sightings(sight, prediction, within_99, echo, echo_sigma, failed, cloud, tuple(lost))


def reach_arcsec(linear: FirstOrder, sight: LineOfSight, other: OrbitFamily) -> Floats:
    """How far from the centre the orbits of `other` lie on the sky: their RMS angle, to first order.

    Both families must be Gaussians in the same columns.
    """
    steps = np.column_stack([other.root, linear.family.step_to(other.centre)])
    return np.linalg.norm(sky_partials(sight) @ steps, axis=(1, 2))


def _echoes(trajectory: Trajectory, ephemeris: Ephemeris, views: Views) -> tuple[Floats, Floats]:
    """The delay and the Doppler shift, shape (N, 2), and their partials."""
    rows = ~np.isnan(views.frequency_mhz)
    values, partials = np.full((len(rows), 2), np.nan), np.zeros((len(rows), 2, trajectory.n_partials))
    if rows.any():
        dishes = views.observers[rows]
        values[rows, 0], partials[rows, 0] = radar.delay_us(trajectory, ephemeris, dishes)
        values[rows, 1], partials[rows, 1] = radar.doppler_hz(
            trajectory, ephemeris, dishes, views.frequency_mhz[rows]
        )
    return values, partials


def _within_99(offsets: Floats) -> Floats:
    """From offsets of shape (N, 2, clones)."""
    return np.quantile(length(offsets.swapaxes(1, 2)), 0.99, axis=1)


def _outermost(partials: Floats, moments: Floats, steps: Floats) -> set[int]:
    """The clones near each end of the ellipse, in the first row, the last row and the widest."""
    widest = int(np.trace(moments[:, _SKY, _SKY], axis1=1, axis2=2).argmax())
    inside, chosen = round(_OUTER_SHARE * steps.shape[1]), set()
    for row in (0, -1, widest):
        major = np.linalg.eigh(moments[row, _SKY, _SKY]).eigenvectors[:, 1]
        order = np.argsort(major @ partials[row, _SKY] @ steps)
        chosen |= {int(order[inside]), int(order[-1 - inside])}
    return chosen


def _fails(tests: list[tuple[Orbit, Floats]], offsets_of: Callable[[Orbit], Floats], moments: Floats) -> Mask:
    """The rows in which first order misplaces a test orbit by a sigma on the sky, or half one in an echo."""
    allowed = moments + np.diag(_UNMEASURABLE**2)
    failed = np.zeros(len(moments), dtype=bool)
    for orbit, expected in tests:
        try:
            misses = offsets_of(orbit) - expected
        except PropagationError:
            return np.ones_like(failed)
        variances, axes = np.linalg.eigh(allowed[:, _SKY, _SKY])
        along_axes = (misses[:, None, _SKY] @ axes)[:, 0]
        failed |= np.sum(along_axes**2 / np.maximum(variances, _UNMEASURABLE[0] ** 2), axis=1) > 1
        failed |= np.any(misses[:, _ECHO] ** 2 > allowed.diagonal(0, 1, 2)[:, _ECHO] / 4, axis=1)
    return failed


def _integrated(
    orbits: list[Orbit], offsets_of: Callable[[Orbit], Floats], cloning: Cloning
) -> tuple[Floats, list[str]]:
    """The offsets of the orbits that can be followed, shape (rows, 4, orbits), and why the others cannot."""
    offsets, lost = list[Floats](), list[str]()
    cloning.on_progress(0, len(orbits))
    pool = ThreadPoolExecutor(cloning.threads)
    try:
        for done, future in enumerate([pool.submit(offsets_of, orbit) for orbit in orbits], start=1):
            try:
                offsets.append(future.result())
            except PropagationError as failure:
                lost.append(str(failure))
            cloning.on_progress(done, len(orbits))
    finally:
        pool.shutdown(cancel_futures=True)  # so that Ctrl-C does not wait for every clone
    return np.stack(offsets, axis=2) if offsets else np.empty(0), lost
