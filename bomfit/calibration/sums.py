"""What one object says of a table of errors, once its orbit and any force are projected out.

The offsets get their normal equations. Each sigma gets the two sides of its equation of restricted maximum
likelihood: the squares of the fitted errors of its kind, and what those would be if the table were right.
"""

from typing import NamedTuple

import numpy as np

from bomfit.astrometry.error_model.learned_table import (
    NIGHT,
    OBJECT,
    POSITION,
    SCATTERS,
    SEASON,
    LearnedTable,
    Places,
)
from bomfit.calibration.digest import Digest
from bomfit.core.arrays import Floats, Ints
from bomfit.estimation.evidence.learned_errors import LearnedCovariance
from bomfit.estimation.evidence.whitening import Offset, Whitening

_NOISE_TRIALS = 16  # they add a sixteenth to the variance that the data's own noise gives a sigma


class Sums(NamedTuple):
    """For the rows of the table that the object has. Their size does not depend on its observations."""

    rows: Ints
    normal: Floats
    """Of the rows' offsets in arcsec, RA and Dec in turn: shape (2 R, 2 R)."""
    target: Floats
    """The right-hand side, for the whole offsets and not for their changes."""
    squares: Floats
    """Shape (R, 4, 2): for each of `SCATTERS`, the sum of the squared fitted errors, in its sigmas."""
    freedom: Floats
    """The expectation of `squares`, which is the number of degrees of freedom that measure that sigma."""


def sums_of(digest: Digest, table: LearnedTable) -> Sums:
    """The expectations come from seeded noise, which goes through the same projection as the residuals."""
    places = table.places(digest.origins)
    learned = table.errors_of(digest.origins, digest.priors, places)
    errors = LearnedCovariance.of(digest.sightings, learned, digest.rows, outliers_only=True)
    whitening = Whitening(errors.nested, errors.crossed, errors.inflation, digest.sightings.used)
    rows = np.setdiff1d([0, *places.of_station, *places.of_catalogue], [-1])
    with_offsets = np.setdiff1d(places.of_offset, [-1])

    design = errors.reweighting(digest.rows)
    in_row = places.of_offset[:, None] == with_offsets
    of_offsets = (in_row[:, None, :, None] * errors.reweighting.per_arcsec[:, :, None]).reshape(
        len(in_row), 2, -1
    )
    ours, of_priors = whitening(np.concatenate([design, of_offsets], axis=2))
    white = np.vstack([ours.reshape(2 * len(ours), -1), of_priors])
    fitted = design.shape[-1] - 1
    basis = np.linalg.qr(white[:, :fitted]).Q
    seed = digest.sightings.night.sum()  # any will do that differs between objects
    noise = np.random.default_rng(seed).standard_normal((len(white), _NOISE_TRIALS))
    left = np.hstack([noise, white[:, fitted:]])
    left -= basis @ (basis.T @ left)
    trials, signals = np.hsplit(left, [_NOISE_TRIALS + 1])

    slots = (2 * np.searchsorted(rows, with_offsets)[:, None] + (0, 1)).ravel()
    normal, target = np.zeros((2 * len(rows), 2 * len(rows))), np.zeros(2 * len(rows))
    normal[np.ix_(slots, slots)], target[slots] = signals.T @ signals, signals.T @ trials[:, -1]
    pulls = whitening.transposed(trials[: 2 * len(ours)].reshape(len(ours), 2, -1), trials[2 * len(ours) :])
    own = (
        np.linalg.cholesky(digest.sightings.covariance)
        * (learned.scale * errors.inflation[:, None])[:, :, None]
    )
    position = Offset(np.arange(len(own)), errors.reweighting.per_arcsec @ own)
    squares = _squares(pulls, (position, *errors.nested, *errors.crossed), places, rows)
    return Sums(rows, normal, target + normal @ table.offset[rows].ravel(), *squares)


def _squares(pulls: Floats, offsets: tuple[Offset, ...], places: Places, rows: Ints) -> Floats:
    """Shape (2, R, 4, 2), for the data and the noise. An error that spans rows is shared among them."""
    station, catalogue = places
    homes = [(station, kind) for kind in (POSITION, NIGHT, SEASON, OBJECT)]
    homes += [(catalogue, SEASON), (catalogue, OBJECT), (np.minimum(catalogue, 0), OBJECT)]
    sums = np.zeros((2, len(rows), len(SCATTERS), 2))
    for offset, (row, kind) in zip(offsets, homes, strict=True):
        order, counts = np.argsort(offset.group, kind="stable"), np.bincount(offset.group)
        each = (
            offset.effect[:, :, :2].swapaxes(1, 2) @ pulls
        )  # without a season's clock, which is not learned
        squares = np.add.reduceat(each[order], counts.cumsum() - counts) ** 2 / counts[:, None, None]
        sides = np.stack([squares[:, :, -1], squares[:, :, :-1].mean(axis=2)])
        sums[:, :, kind] += (row == rows[:, None]) @ sides[:, offset.group]
    return sums
