"""Each model's residuals for every observation that was read, whether or not it was fitted."""

from collections.abc import Mapping

import numpy as np

from bomfit.core.arrays import Mask
from bomfit.estimation.least_squares import Fit
from bomfit.estimation.problem import Problem
from bomfit.measurement.comparison import Measurements
from bomfit.measurement.observers import unplaced
from bomfit.pipeline.loading.dataset import Dataset
from bomfit.pipeline.set_up import measurements_of
from bomfit.records.outcome import NOT_LINKED, OUTLIER, USED, Residuals


def residuals_of(dataset: Dataset, problem: Problem, fits: Mapping[str, Fit]) -> Residuals:
    """Each observation's status, and its residual under each fit if it lies within the fitted arc."""
    table, weights = dataset.table, dataset.weights
    offered = np.isin(np.arange(len(table)), problem.table_row)
    status = np.where(weights.left_out == "", NOT_LINKED, weights.left_out).astype(object)
    status[offered] = np.where(problem.used, USED, OUTLIER)
    total_sigma = np.full((len(table), 2), np.nan)
    total_sigma[offered] = np.sqrt(problem.full_covariance.diagonal(axis1=1, axis2=2))

    in_arc = (table.mjd_utc >= table.mjd_utc[offered].min()) & (table.mjd_utc <= table.mjd_utc[offered].max())
    spare = ~offered & in_arc
    if spare.any():
        spare[spare] = np.array(unplaced(table[spare], dataset.settings.stations)) == ""
    groups: list[tuple[Mask, Measurements | None]] = [(offered, None)]
    if spare.any():
        groups.append((spare, measurements_of(dataset, spare, problem.propagator.ephemeris)))

    by_model = {name: np.full((len(table), 2), np.nan) for name in fits}
    for name, fit in fits.items():
        for rows, measurements in groups:
            by_model[name][rows] = fit.residuals(measurements)
    for columns in (total_sigma, *by_model.values()):
        columns[~table.is_optical, 1] = np.nan
    return Residuals(table, weights, status.astype(str), total_sigma, by_model)
