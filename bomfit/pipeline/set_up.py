"""From settings and weighted observations to the objects that do the work."""

from typing import Protocol

import numpy as np

from bomfit.astrometry.error_model.weighting import Weights
from bomfit.astrometry.table import ObservationTable
from bomfit.core.arrays import Mask
from bomfit.core.constants import JD_J2000
from bomfit.dynamics.ephemeris import Ephemeris, load_ephemeris
from bomfit.dynamics.propagation import Orbit, Propagator
from bomfit.estimation.problem import Problem
from bomfit.forces.models import force_values
from bomfit.measurement.comparison import Measurements
from bomfit.measurement.observers import locate
from bomfit.records.results import ModelResult
from bomfit.records.settings import Settings


class Weighed(Protocol):
    """The parts of a `Dataset` that a fit needs. Making a whole dataset can itself take a fit."""

    @property
    def settings(self) -> Settings: ...
    @property
    def table(self) -> ObservationTable: ...
    @property
    def weights(self) -> Weights: ...


def propagator_of(settings: Settings, threads: int = 1) -> Propagator:
    """The integrator that the settings ask for."""
    chosen = settings.integration
    return Propagator(
        load_ephemeris(chosen.planets_file, chosen.asteroids_file),
        settings.law,
        epsilon=chosen.epsilon,
        encounter_fraction=chosen.encounter_fraction,
        longest_step_days=chosen.longest_step_days,
        threads=threads,
    )


def fitted_orbit(fit: ModelResult) -> Orbit:
    """A stored fit's state and force, as the integrator takes them."""
    assert fit.state, "a model that converged has one"
    force = force_values({name: estimate.value for name, estimate in fit.parameters.items()} | fit.held)
    return Orbit(fit.state.epoch_jd_tdb - JD_J2000, np.array(fit.state.barycentric_icrf_au_day), force)


def problem_of(dataset: Weighed, threads: int = 1) -> Problem:
    """The least-squares problem of the observations that are not left out."""
    propagator = propagator_of(dataset.settings, threads)
    measurements = measurements_of(dataset, dataset.weights.left_out == "", propagator.ephemeris)
    return Problem.of(propagator, dataset.table, measurements, dataset.weights)


def measurements_of(dataset: Weighed, rows: Mask, ephemeris: Ephemeris) -> Measurements:
    """These rows of the dataset, with their observers placed and their biases known."""
    table, settings = dataset.table[rows], dataset.settings
    observers = locate(table, ephemeris, settings.stations)
    return Measurements.of(table, observers, ephemeris, dataset.weights.bias_arcsec[rows], settings.radius_km)
