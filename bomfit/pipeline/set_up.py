"""From settings and weighted observations to the objects that do the work."""

from bomfit.arrays import Mask
from bomfit.dynamics.ephemeris import Ephemeris, load_ephemeris
from bomfit.dynamics.propagation import Propagator
from bomfit.estimation.problem import Problem
from bomfit.measurement.comparison import Measurements
from bomfit.measurement.observers import locate
from bomfit.pipeline.dataset import Dataset
from bomfit.settings import Settings


def propagator_of(settings: Settings, threads: int = 1) -> Propagator:
    chosen = settings.integration
    return Propagator(
        load_ephemeris(chosen.planets_file, chosen.asteroids_file),
        settings.law,
        epsilon=chosen.epsilon,
        encounter_fraction=chosen.encounter_fraction,
        longest_step_days=chosen.longest_step_days,
        threads=threads,
    )


def problem_of(dataset: Dataset, threads: int = 1) -> Problem:
    propagator = propagator_of(dataset.settings, threads)
    measurements = measurements_of(dataset, dataset.weights.left_out == "", propagator.ephemeris)
    return Problem.of(propagator, dataset.table, measurements, dataset.weights)


def measurements_of(dataset: Dataset, rows: Mask, ephemeris: Ephemeris) -> Measurements:
    table, settings = dataset.table[rows], dataset.settings
    observers = locate(table, ephemeris, settings.stations)
    return Measurements.of(table, observers, ephemeris, dataset.weights.bias_arcsec[rows], settings.radius_km)
