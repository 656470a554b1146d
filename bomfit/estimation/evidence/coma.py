"""Could a comet's acceleration be only its coma, whose centre of light may lie off the nucleus?"""

import numpy as np

from bomfit.core.arrays import unit
from bomfit.dynamics.ephemeris import MajorBody
from bomfit.estimation.evidence.detection import Test, run_tests
from bomfit.estimation.evidence.shared_errors import SharedErrors
from bomfit.estimation.linear import LinearSystem, triangular_factor
from bomfit.estimation.problem import Evaluation

_OFFSET_ARCSEC = 1.0  # a prior's sigma: the tail biases a centroid by up to the seeing


def test_with_offset_coma(errors: SharedErrors, evaluation: Evaluation) -> Test:
    """The most significant test, with one unknown offset of all positions away from the Sun on the sky."""
    problem = errors.problem
    days_tdb, measurements = problem.measurements.days_tdb, problem.measurements
    from_sun = evaluation.trajectory.states(days_tdb) - problem.propagator.ephemeris.states(
        MajorBody.SUN, days_tdb
    )
    tailward = unit((measurements.east_north @ from_sun[:, :3, None])[:, :, 0])
    offsets = np.where(measurements.is_optical[:, None], _OFFSET_ARCSEC * tailward, 0)
    rows = np.concatenate([problem.weighted(offsets[:, :, None]), problem.weighted_rows(evaluation)], axis=2)
    factor = triangular_factor(errors.factor(rows), np.eye(1, rows.shape[-1]))
    return run_tests(LinearSystem(evaluation.orbit, evaluation.columns, factor[1:, 1:]), problem.n_values)[0]
