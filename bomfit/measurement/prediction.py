"""Where an orbit puts the object on the sky, and how sure that is: as an ellipse, or as a cloud of clones."""

from functools import cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from bomfit.core.arrays import Floats, Ints, dot, length
from bomfit.core.constants import ARCSEC_PER_RAD
from bomfit.core.frames import east_north, ra_dec_deg
from bomfit.measurement.optical import LineOfSight, offsets_arcsec

_NEIGHBOURS = 40  # the clones that give a cloud's course and width at one place along it
_CURVE_TERMS = 4  # that course is a cubic


class Prediction(NamedTuple):
    """Astrometric ICRF directions, as unit vectors of shape (N, 3), with their uncertainty on the sky."""

    direction: Floats
    covariance_arcsec2: Floats
    """The mean square of the error in RA cos(Dec) and Dec, shape (N, 2, 2)."""

    def ellipse(self) -> tuple[Floats, Floats, Floats]:
        """The one-sigma error ellipses: the semimajor and semiminor axes in arcsec, and the position angle.

        That is the major axis's, in degrees east of north.
        """
        variances, axes = np.linalg.eigh(self.covariance_arcsec2)
        minor, major = np.sqrt(np.maximum(variances, 0)).T
        return major, minor, np.degrees(np.arctan2(axes[:, 0, 1], axes[:, 1, 1])) % 180

    def offsets_to_arcsec(self, other: Floats) -> Floats:
        """The `sky_offsets_arcsec` from these directions to the unit vectors `other`."""
        return sky_offsets_arcsec(self.direction, other)

    def sigmas_to(self, other: Floats, its_covariance_arcsec2: Floats) -> Floats:
        """The Mahalanobis distance to the unit vectors `other`, under the sum of the two covariances."""
        offsets = self.offsets_to_arcsec(other)[:, :, None]
        scaled = np.linalg.solve(self.covariance_arcsec2 + its_covariance_arcsec2, offsets)
        return np.sqrt(np.sum(offsets * scaled, axis=(1, 2)))


class Cloud(NamedTuple):
    """Where equally probable clones are on the sky, for some of a prediction's rows."""

    rows: Ints
    offsets_arcsec: Floats
    """Shape (rows, clones, 2): the `sky_offsets_arcsec` from the prediction."""

    def directions(self, prediction: Prediction) -> Floats:
        """The clones as ICRF unit vectors, shape (rows, clones, 3)."""
        centre = prediction.direction[self.rows]
        offsets_rad = self.offsets_arcsec / ARCSEC_PER_RAD
        angle = length(offsets_rad)[:, :, None]
        return np.cos(angle) * centre[:, None] + np.sinc(angle / np.pi) * (offsets_rad @ _axes(centre))


def sky_partials(sight: LineOfSight) -> Floats:
    """The partials of RA cos(Dec) and Dec in arcsec, shape (N, 2, the trajectory's partials)."""
    return offsets_arcsec(sight, sight.direction, _axes(sight.direction))[1]


def sky_offsets_arcsec(origin: Floats, other: Floats) -> Floats:
    """The offsets along RA cos(Dec) and Dec, shape (N, 2), from the unit vectors `origin` to `other`.

    An offset's length is the true angle between the two, however large.
    """
    across = dot(_axes(origin), other[:, None])
    sine = length(across)[:, None]
    return ARCSEC_PER_RAD * across * np.arctan2(sine, dot(origin, other)[:, None]) / np.maximum(sine, 1e-300)


def sigmas_from_cloud(clones: Floats, position: Floats, covariance: Floats) -> float:
    """How many sigmas a measured position lies from a cloud of shape (clones, 2) that may be long and bent.

    Along the cloud it is the position's rank among the clones, as a normal score. Across it, it is the
    distance from a curve through the clones that are nearest along it, in their scatter about that curve.
    For a Gaussian cloud this is the Mahalanobis distance. `covariance` is that of the position's own error.
    """
    axes = np.linalg.eigh(np.cov(clones.T)).eigenvectors[:, ::-1]
    (along, across), own = ((clones - position) @ axes).T, axes.T @ covariance @ axes
    rank = _normal_score_of_zero(along) * along.std() / np.sqrt(along.var() + own[0, 0])

    near = np.argsort(np.abs(along))[:_NEIGHBOURS]
    scale = np.abs(along[near]).max()
    inverse = np.linalg.pinv(powers := np.vander(along[near] / scale, _CURVE_TERMS, increasing=True))
    curve = inverse @ across[near]
    scatter2 = np.sum((across[near] - powers @ curve) ** 2) / (len(near) - _CURVE_TERMS)
    square_on = np.array([-curve[1] / scale, 1])
    variance = scatter2 * (1 + inverse[0] @ inverse[0]) + square_on @ own @ square_on
    return float(np.hypot(rank, curve[0] / np.sqrt(variance)))


def _normal_score_of_zero(values: Floats) -> float:
    """Beyond the outermost value, the score grows in proportion to the distance from the median."""
    ordered, median, scores = np.sort(values), np.median(values), _normal_scores_of_ranks(len(values))
    if ordered[0] <= 0 <= ordered[-1]:
        return float(np.interp(0, ordered, scores))
    edge = 0 if ordered[0] > 0 else -1
    return float(scores[edge] * median / (median - ordered[edge]))


@cache
def _normal_scores_of_ranks(count: int) -> Floats:
    return np.array([NormalDist().inv_cdf((rank + 0.5) / count) for rank in range(count)])


def _axes(direction: Floats) -> Floats:
    return east_north(*ra_dec_deg(direction))
