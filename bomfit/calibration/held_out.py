"""An object's accelerations under a table of errors, and what those of many objects say of the table."""

import math
from typing import NamedTuple

import numpy as np

from bomfit.astrometry.error_model.learned_table import LEAST_SIGMA_FACTOR, LearnedTable
from bomfit.calibration.digest import MARSDEN, Digest
from bomfit.core.arrays import Floats, length
from bomfit.estimation.evidence.detection import chi2_tail
from bomfit.estimation.evidence.learned_errors import LearnedCovariance
from bomfit.estimation.evidence.whitening import Whitening
from bomfit.estimation.linear import pseudo_inverse, triangular_factor

_CLEAR_SIGMAS = 5.0  # an object with such a term has a force, and says nothing of the errors
_CLIPPED_AT = 2.5
_CLIPPED_VARIANCE = 0.9776  # of a unit normal variable that is clipped there


class Trial(NamedTuple):
    """One object, judged with a table as the verdict would judge it."""

    ratios: Floats
    """A1, A2 and A3 of their joint fit, each over its sigma."""
    probability: float
    """The least chance that noise gives as much: for one term, for all three, or for any force."""


def trial_of(digest: Digest, table: LearnedTable) -> Trial:
    """Without the table's `sigma_factor`."""
    learned = table.errors_of(digest.origins, digest.priors)
    errors = LearnedCovariance.of(digest.sightings, learned, digest.rows)
    whitening = Whitening(errors.nested, errors.crossed, errors.inflation, digest.sightings.used)
    factor = triangular_factor(*whitening(errors.reweighting(digest.rows)))
    signals, of_terms, of_any = (
        factor[MARSDEN, MARSDEN] @ digest.marsden,
        factor[MARSDEN, -1],
        factor[6:-1, -1],
    )
    root = pseudo_inverse(signals)
    alone = np.max((of_terms @ signals / length(signals.T)) ** 2)
    gains = {1: alone, len(of_terms): of_terms @ of_terms, len(of_any): of_any @ of_any}
    probability = min(float(chi2_tail(np.array([gain]), freedom)[0]) for freedom, gain in gains.items())
    return Trial(root @ of_terms / length(root), probability)


def factor_for(ratios: Floats) -> float:
    """The factor on all errors that makes these ratios, of shape (objects, 3), no wider than noise.

    It is the width of all three terms together with its standard error added, or that of one term if that is
    clearly more.
    """
    quiet = ratios[np.abs(ratios).max(axis=1) < _CLEAR_SIGMAS]
    if len(quiet) < len(ratios) / 2:  # then it is the errors that are wrong
        quiet = ratios
    centred = quiet - np.median(quiet, axis=0)
    error_of_one, error_of_all = 1 / math.sqrt(2 * len(quiet)), 1 / math.sqrt(2 * quiet.size)
    widest = max(map(_width, centred.T))
    return max(LEAST_SIGMA_FACTOR, _width(centred) * (1 + error_of_all), widest * (1 - error_of_one))


def _width(values: Floats) -> float:
    """Huber's scale: the root mean square, in which no value counts for more than `_CLIPPED_AT` times it."""
    width = float(np.sqrt(np.mean(values**2)))
    for _ in range(50):
        width = math.sqrt(np.mean(np.minimum(np.abs(values), _CLIPPED_AT * width) ** 2) / _CLIPPED_VARIANCE)
    return width
