"""Which of an object's observations share which offsets."""

from typing import NamedTuple, Self

import numpy as np

from bomfit.astrometry.error_model.shared_errors import SharedPriors
from bomfit.core.arrays import Floats, Ints, Mask
from bomfit.estimation.apparitions import apparition_numbers
from bomfit.estimation.evidence.whitening import Offset
from bomfit.estimation.problem import Problem


class Sightings(NamedTuple):
    """The part of a problem on which its errors depend. Each array has one row for each observation."""

    covariance: Floats
    """Shape (N, 2, 2), without the timing term."""
    slip_arcsec: Floats
    """Shape (N, 2): how far one sigma of the clock moves the object."""
    station: Ints
    night: Ints
    apparition: Ints
    is_optical: Mask
    used: Mask

    @classmethod
    def of(cls, problem: Problem) -> Self:
        return cls(
            problem.covariance,
            problem.sigma_time_s[:, None] * problem.sky_rates_arcsec_s,
            numbered(problem.station),
            problem.night,
            apparition_numbers(problem.measurements.days_tdb),
            problem.measurements.is_optical,
            problem.used,
        )

    def sigma_root(self, scale: Floats) -> Floats:
        """L, with L L^T each observation's covariance if its two sigmas are `scale` times the weights'.

        The timing term is not scaled.
        """
        own, slip = self.covariance * scale[:, :, None] * scale[:, None], self.slip_arcsec
        return np.linalg.cholesky(own + slip[:, :, None] * slip[:, None]).astype(float)

    def offsets(
        self, priors: SharedPriors, per_arcsec: Floats
    ) -> tuple[tuple[Offset, ...], tuple[Offset, ...]]:
        """The nested offsets (night, season, station) and the crossed ones (zone, catalogue, common).

        `per_arcsec` has each observation's matrix from arcseconds to its weighted rows. A season's third
        offset is that of the station's clock.
        """

        def offset(labels: np.ndarray, sigma_arcsec: Floats) -> Offset:
            return Offset(numbered(labels), per_arcsec * sigma_arcsec.reshape(len(labels), 1, -1))

        seasons = self.apparition.max() + 1
        season = offset(self.station * seasons + self.apparition, priors.season)
        clock = per_arcsec @ self.slip_arcsec[:, :, None]
        nested = (
            offset(self.night, priors.night),
            season._replace(effect=np.concatenate([season.effect, clock], axis=2)),
            offset(self.station, priors.station),
        )
        crossed = (
            offset(priors.star_class * seasons + self.apparition, priors.zone),
            offset(priors.catalogue_name, priors.catalogue),
            offset(priors.common_name, priors.common),
        )
        return nested, crossed


def numbered(labels: np.ndarray) -> Ints:
    """A number for each label, from 0 and without gaps. Equal labels get equal numbers."""
    return np.unique(labels, return_inverse=True)[1]
