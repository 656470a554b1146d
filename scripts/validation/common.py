"""What the checks share: the reference data, and the form of a figure."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from bomfit.astrometry.table import ObservationTable
from bomfit.config import Config
from bomfit.core.arrays import Floats
from bomfit.core.frames import ra_dec_deg
from bomfit.core.processors import available_cores
from bomfit.estimation.least_squares import Fit
from bomfit.estimation.problem import Problem
from bomfit.forces.models import force_values
from bomfit.measurement.optical import observe
from bomfit.pipeline.analysis import analyse
from bomfit.pipeline.loading.dataset import Dataset, prepare
from bomfit.pipeline.loading.inputs import Sources, find_inputs
from bomfit.records.catalogue import lookup
from bomfit.records.results import Result
from bomfit.simulation.orbits import nearest_orbit

SHARED = Path(os.environ.get("BOMFIT_REFERENCE_DATA", Path(__file__).resolve().parents[3] / "shared"))
INDEPENDENT = Path(__file__).resolve().parents[2] / "tests/independent"
"""SIMULATED sets from another program, which are the project's own."""
UNIFORM = {"uniform_arcsec": 1.0}

Item = TypeVar("Item")
Answer = TypeVar("Answer")


class Figure(NamedTuple):
    quantity: str
    ours: str
    wanted: str
    met: bool


def require_reference_data() -> None:
    if not (SHARED / "objects").is_dir():
        raise SystemExit("Error: put the reference data in ../shared, or name it in BOMFIT_REFERENCE_DATA.")


def near(quantity: str, ours: float, reference: float, tolerance: float, style: str = ".2f") -> Figure:
    wanted = f"{reference:{style}} ± {tolerance:.2g}"
    return Figure(quantity, format(ours, style), wanted, bool(abs(ours - reference) <= tolerance))


def below(quantity: str, ours: float, limit: float) -> Figure:
    return Figure(
        quantity, f"{ours:.2g}" if ours < 10 else f"{ours:.0f}", f"under {limit:g}", bool(ours < limit)
    )


def dataset_in(data: Path, name: str, **settings: Any) -> Dataset:
    """Without debiasing, so that the figures do not depend on whether the table has been downloaded."""
    entry = lookup(name)
    chosen = Config({"error_model": {"debias": False}}).settings_for(entry, settings)
    return prepare(entry, chosen, find_inputs(entry, chosen, Sources(data, offline=True), print))


def placed(place: str, **settings: Any) -> Dataset:
    """An object by its folder, as in `objects/1I` of the reference data or `sunlit/1998KY26` of our own."""
    folder, name = place.split("/")
    return dataset_in(
        INDEPENDENT / folder if (INDEPENDENT / folder).is_dir() else SHARED / folder, name, **settings
    )


def real(name: str, **settings: Any) -> Dataset:
    return dataset_in(SHARED / "objects", name, **settings)


def with_positions(dataset: Dataset, problem: Problem, directions: Floats) -> Dataset:
    """The same observations, marked SIMULATED, with a new direction for each row of `problem`."""
    rows = [replace(row, simulated=True) for row in dataset.table.rows]
    for index, ra_deg, dec_deg in zip(problem.table_row, *ra_dec_deg(directions), strict=True):
        rows[index] = replace(rows[index], ra_deg=ra_deg, dec_deg=dec_deg)
    return replace(dataset, table=ObservationTable(rows))


def with_simulated_force(
    dataset: Dataset, problem: Problem, fit: Fit, truth: dict[str, float], errors_rad: Floats
) -> Dataset:
    """The positions under the force `truth`, near the fit's orbit, with errors of shape (N, 2)."""
    measurements, propagator = problem.measurements, problem.propagator
    orbit = nearest_orbit(propagator, fit.evaluation.trajectory, measurements.days_tdb, force_values(truth))
    path = propagator.propagate(orbit, *measurements.span_days_tdb)
    errors = np.sum(errors_rad[:, :, None] * measurements.east_north, axis=1)
    return with_positions(dataset, problem, observe(path, measurements.observers).direction + errors)


def result_of(dataset: Dataset) -> Result:
    return analyse(dataset, available_cores()).result


def on_all_cores(trial: Callable[[Item], Answer], cases: Iterable[Item]) -> list[Answer]:
    with ProcessPoolExecutor(available_cores()) as pool:
        return list(pool.map(trial, cases))
