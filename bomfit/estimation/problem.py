"""One object's observations with their weights, and the weighted linear system that an orbit gives."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from bomfit.astrometry.error_model.weighting import Weights
from bomfit.astrometry.table import ObservationTable
from bomfit.core.arrays import Floats, Ints, Mask, dot
from bomfit.dynamics.propagation import Orbit, Propagator
from bomfit.dynamics.quadrature import Quadrature
from bomfit.dynamics.trajectory import Trajectory
from bomfit.estimation.linear import LinearSystem, triangular_factor
from bomfit.forces.models import STANDARD_COLUMNS
from bomfit.forces.registry import total_acceleration
from bomfit.measurement.comparison import Comparison, Measurements


class Evaluation(NamedTuple):
    """One integration with partials. It does not depend on the weights, and many models share it."""

    orbit: Orbit
    columns: tuple[str, ...]
    """The parameters of the force that have partials, after those of the state."""
    trajectory: Trajectory
    comparison: Comparison


@dataclass(frozen=True)
class Problem:
    """Arrays have one row for each measurement, in order of time."""

    propagator: Propagator
    measurements: Measurements
    covariance: Floats
    """Shape (N, 2, 2), without the timing term."""
    sigma_time_s: Floats
    sky_rates_arcsec_s: Floats
    """Of the orbit at which the weights were last set. They stay put while a fit runs."""
    table_row: Ints
    """Where each measurement is in the table of all that were read."""
    night: Ints
    station: np.ndarray
    designation: np.ndarray
    protected: Mask
    """Never rejected as an outlier."""
    used: Mask
    force_prior: float = np.inf
    """A sigma in au/d^2 that holds every parameter of the force near zero while an orbit is being found."""

    @classmethod
    def of(
        cls, propagator: Propagator, table: ObservationTable, measurements: Measurements, weights: Weights
    ) -> Self:
        """A problem in which every observation is in use.

        `measurements` holds the rows of the table that `weights` does not leave out.
        """
        rows = weights.left_out == ""
        sigma = np.nan_to_num(weights.sigma[rows], nan=1.0)  # radar's empty slot
        covariance = sigma[:, :, None] * sigma[:, None, :]
        covariance[:, [0, 1], [1, 0]] *= weights.correlation[rows, None] * measurements.is_optical[:, None]
        return cls(
            propagator=propagator,
            measurements=measurements,
            covariance=covariance,
            sigma_time_s=weights.sigma_time_s[rows],
            sky_rates_arcsec_s=np.zeros_like(sigma),
            table_row=np.flatnonzero(rows),
            night=weights.night[rows],
            station=table.station[rows],
            designation=table.designation[rows],
            protected=weights.forced[rows] | ~measurements.is_optical,
            used=np.ones(len(sigma), dtype=bool),
        )

    def __len__(self) -> int:
        return len(self.used)

    def __getitem__(self, rows: Mask) -> Self:
        by_row = {k: v[rows] for k, v in vars(self).items() if isinstance(v, np.ndarray | Measurements)}
        return replace(self, **by_row)  # type: ignore[arg-type]

    def using(self, used: Mask) -> Self:
        """The same problem with only these observations in use."""
        return replace(self, used=used)

    def weighted_at(self, evaluation: Evaluation) -> Self:
        """The same problem, with the timing errors turned into errors on the sky along this orbit."""
        return replace(self, sky_rates_arcsec_s=evaluation.comparison.sky_rates_arcsec_s)

    @property
    def n_values(self) -> int:
        """Two for each position in use, and one for each radar measurement."""
        return int(self.used.sum() + (self.used & self.measurements.is_optical).sum())

    @property
    def full_covariance(self) -> Floats:
        """A clock error moves the object along its track."""
        slip = self.sigma_time_s[:, None] * self.sky_rates_arcsec_s
        return self.covariance + slip[:, :, None] * slip[:, None, :]

    def evaluate(self, orbit: Orbit, columns: tuple[str, ...] = STANDARD_COLUMNS) -> Evaluation:
        """Integrate the orbit, and compare it with the observations. Raises PropagationError."""
        trajectory = self.propagator.propagate(orbit, *self.measurements.span_days_tdb, partials=columns)
        return Evaluation(orbit, columns, trajectory, self.measurements.compare(trajectory))

    def evaluate_again(self, earlier: Evaluation) -> Evaluation:
        """An orbit that was evaluated for other observations. It is integrated further if it must be."""
        trajectory, span = earlier.trajectory, self.measurements.span_days_tdb
        if not trajectory.covers(np.array(span)).all():
            trajectory = self.propagator.propagate(
                earlier.orbit, *span, partials=earlier.columns, so_far=trajectory
            )
        return earlier._replace(trajectory=trajectory, comparison=self.measurements.compare(trajectory))

    def with_columns(self, evaluation: Evaluation, columns: tuple[str, ...]) -> Evaluation:
        """The evaluation with the partials of these parameters as well."""
        if set(columns) <= set(evaluation.columns):
            return evaluation
        columns = tuple(dict.fromkeys(evaluation.columns + columns))
        trajectory = self.propagator.with_partials(evaluation.trajectory, evaluation.orbit, columns)
        return Evaluation(evaluation.orbit, columns, trajectory, self.measurements.compare(trajectory))

    def quadrature(self, evaluation: Evaluation) -> Quadrature:
        """The places along the evaluation's orbit at which `rows_for` needs a force."""
        return Quadrature(evaluation.trajectory, self.propagator.ephemeris, self.propagator.law)

    def rows_for(self, evaluation: Evaluation, quadrature: Quadrature, accelerations: Floats) -> Floats:
        """The weighted rows of [partials, residual] for any K forces, of shape (points, 3, K).

        The residuals are those that would remain, to first order, with no force at all.
        """
        own = total_acceleration(quadrature.points, evaluation.orbit.force)[:, :, None]
        trajectory = quadrature.with_partials_of(np.concatenate([accelerations, own], axis=2))
        rows = self.measurements.compare(trajectory).partials
        rows[:, :, -1] += evaluation.comparison.residuals
        return self.weighted(rows)

    def weighted_rows(self, evaluation: Evaluation) -> Floats:
        """Each observation's two rows of [partials | residual], scaled to unit and uncorrelated errors."""
        comparison = evaluation.comparison
        return self.weighted(np.concatenate([comparison.partials, comparison.residuals[:, :, None]], axis=2))

    def weighted(self, rows: Floats) -> Floats:
        """Rows of shape (N, 2, K) in the observations' units, scaled likewise. `rows` is overwritten."""
        covariance = self.full_covariance
        slope = covariance[:, 1, 0] / covariance[:, 0, 0]
        rows[:, 1] -= slope[:, None] * rows[:, 0]
        variances = np.column_stack([covariance[:, 0, 0], covariance[:, 1, 1] - slope * covariance[:, 1, 0]])
        return rows / np.sqrt(variances)[:, :, None]

    def weighted_residuals(self, evaluation: Evaluation) -> Floats:
        """The last column of `weighted_rows`, shape (N, 2)."""
        return self.weighted(evaluation.comparison.residuals[:, :, None].copy())[:, :, 0]

    def chi2_of_each(self, evaluation: Evaluation) -> Floats:
        """Each observation's share of chi2, whether or not it is in use."""
        residuals = self.weighted_residuals(evaluation)
        return dot(residuals, residuals)

    def linearise(self, evaluation: Evaluation) -> LinearSystem:
        """The least-squares problem of the observations in use, about the evaluation's orbit."""
        factor = triangular_factor(self.weighted_rows(evaluation)[self.used])
        system = LinearSystem(evaluation.orbit, evaluation.columns, factor)
        return system if np.isinf(self.force_prior) else system.with_force_prior(self.force_prior)
