"""Where a fitted orbit puts the object on the sky, and how sure it is."""

from typing import NamedTuple, Self

import numpy as np

from bomfit.core.arrays import Floats
from bomfit.core.constants import ARCSEC_PER_RAD
from bomfit.core.frames import east_north, ra_dec_deg
from bomfit.measurement.optical import LineOfSight, offsets_arcsec


class Prediction(NamedTuple):
    """Astrometric ICRF directions, as unit vectors of shape (N, 3), with their uncertainty on the sky."""

    direction: Floats
    covariance_arcsec2: Floats
    """Of RA cos(Dec) and Dec, shape (N, 2, 2), to first order."""

    @classmethod
    def of(cls, sight: LineOfSight, covariance_root: Floats) -> Self:
        """Project a fit's covariance onto the sky.

        `covariance_root` is an L such that L L^T is that covariance, with a row for each of the trajectory's
        partials.
        """
        partials = offsets_arcsec(sight, sight.direction, _axes(sight.direction))[1]
        spread = partials @ covariance_root
        return cls(sight.direction, spread @ spread.swapaxes(1, 2))

    def ellipse(self) -> tuple[Floats, Floats, Floats]:
        """The one-sigma error ellipses: the semimajor and semiminor axes in arcsec, and the position angle.

        That is the major axis's, in degrees east of north.
        """
        variances, axes = np.linalg.eigh(self.covariance_arcsec2)
        minor, major = np.sqrt(np.maximum(variances, 0)).T
        return major, minor, np.degrees(np.arctan2(axes[:, 0, 1], axes[:, 1, 1])) % 180

    def offsets_to_arcsec(self, other: Floats) -> Floats:
        """The offsets along RA cos(Dec) and Dec, shape (N, 2), from these directions to the unit vectors
        `other`.

        An offset's length is the true angle between the two, however large.
        """
        across = np.einsum("nij,nj->ni", _axes(self.direction), other)
        sine = np.linalg.norm(across, axis=1, keepdims=True)
        angle = np.arctan2(sine, np.sum(self.direction * other, axis=1, keepdims=True))
        return ARCSEC_PER_RAD * across * angle / np.maximum(sine, 1e-300)

    def sigmas_to(self, other: Floats, its_covariance_arcsec2: Floats) -> Floats:
        """The Mahalanobis distance to the unit vectors `other`, under the sum of the two covariances."""
        offsets = self.offsets_to_arcsec(other)[:, :, None]
        scaled = np.linalg.solve(self.covariance_arcsec2 + its_covariance_arcsec2, offsets)
        return np.sqrt(np.sum(offsets * scaled, axis=(1, 2)))


def _axes(direction: Floats) -> Floats:
    return east_north(*ra_dec_deg(direction))
