"""The orbit that a simulation follows."""

import csv
from pathlib import Path

import numpy as np

from bomfit.core.arrays import Floats, length
from bomfit.core.errors import FitError
from bomfit.core.orbit import Elements, StartingOrbit
from bomfit.dynamics.ephemeris import MajorBody
from bomfit.dynamics.propagation import Orbit, Propagator
from bomfit.dynamics.trajectory import Trajectory
from bomfit.forces.force import ForceValues

_MAX_PASSES = 30
_SETTLED_RAD = 1e-7


def built_in_orbit(name: str) -> StartingOrbit | None:
    """A rough orbit for a dark comet of the catalogue, so that it can be simulated with no data."""
    lines = Path(__file__).with_name("orbits.csv").read_text().splitlines()
    for row in csv.DictReader(line for line in lines if not line.startswith("#")):
        if row["name"] == name:
            elements = Elements(*(float(row[field]) for field in Elements._fields))
            accelerations = {term: float(row[term]) for term in ("A1", "A2", "A3")}
            return StartingOrbit(float(row["epoch_jd_tdb"]), elements, accelerations)
    return None


def nearest_orbit(propagator: Propagator, path: Trajectory, days_tdb: Floats, force: ForceValues) -> Orbit:
    """The orbit under this force that, seen from Earth, stays nearest to `path` at `days_tdb`.

    Adding a force to the original state would not do: years later the object would miss its close approach.
    """
    wanted = path.states(days_tdb)[:, :3]
    distance_au = length(wanted - propagator.ephemeris.states(MajorBody.EARTH, days_tdb)[:, :3])[:, None]
    epoch = float(np.sort(days_tdb)[len(days_tdb) // 2])
    orbit = Orbit(epoch, path.states(epoch)[0], force)
    for _ in range(_MAX_PASSES):
        trial = propagator.propagate(orbit, days_tdb.min(), days_tdb.max(), partials=())
        slopes = (trial.position_partials(days_tdb) / distance_au[:, :, None]).reshape(-1, 6)
        miss_rad = ((wanted - trial.states(days_tdb)[:, :3]) / distance_au).ravel()
        step = np.linalg.lstsq(slopes, miss_rad)[0]
        orbit = orbit._replace(state=orbit.state + step)
        if np.abs(slopes @ step).max() < _SETTLED_RAD + 1e-3 * np.abs(miss_rad).max():
            return orbit
    raise FitError("No orbit with so strong a force passes near the object's own. Choose a weaker one.")
