"""A self-contained N-body run with REBOUND and REBOUNDx: one orbit, with and without its outgassing.

DE440 gives only the starting states, so the run may go past the end of the ephemeris.
"""

import ctypes
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import rebound

from bomfit.core.arrays import Floats
from bomfit.core.constants import AU_KM, LIGHT_AU_DAY
from bomfit.core.orbit import ForceLaw
from bomfit.dynamics.compiled_forces import ForceSum
from bomfit.dynamics.ephemeris import Ephemeris, MajorBody
from bomfit.dynamics.library import import_reboundx, native
from bomfit.dynamics.propagation import Orbit

reboundx = import_reboundx()

_POLAR_RADII_AU = (
    np.array([695_700, 2438, 6052, 6356, 1736, 3376, 66_854, 54_364, 24_973, 24_341, 1188]) / AU_KM
)


class Approach(NamedTuple):
    """A close approach to a body: the distance, the relative speed and the time of the closest point."""

    body: MajorBody
    distance_au: float
    speed_au_day: float
    days_tdb: float


class Evolution(NamedTuple):
    """The object's path without its nongravitational force and with it, at N times.

    Times are days from J2000. States are heliocentric ICRF, shape (N, 6), in au and au/d.
    """

    days_tdb: Floats
    without_force: Floats
    with_force: Floats
    approaches: Floats
    """Shape (N, bodies, 3): the least distance since the sample before, and the speed and time there."""
    impact: Approach | None
    """What ended the run early; the samples stop before it."""


def evolve(
    ephemeris: Ephemeris,
    orbit: Orbit,
    law: ForceLaw,
    days_tdb: Floats,
    *,
    planets: bool = True,
    on_progress: Callable[[], None] = lambda: None,
) -> Evolution:
    """Integrate two copies of the object, the "twins", of which only one feels the orbit's force.

    `days_tdb` are the times to sample, rising from the orbit's epoch. Without `planets` the Sun is the only
    mass. `on_progress` is called after each sample. An impact ends the run early.
    """
    bodies = list(MajorBody) if planets else [MajorBody.SUN]
    simulation = _solar_system(ephemeris, bodies, orbit)
    nearest = np.zeros((len(bodies), 3))
    settings = _Outgassing(ForceSum.of(orbit.force, law), nearest.ctypes.data, _POLAR_RADII_AU.ctypes.data)
    _add_forces(simulation, settings)

    particles = np.empty((simulation.N, 6))
    twins, approaches = np.empty((len(days_tdb), 2, 6)), np.empty((len(days_tdb), *nearest.shape))
    done, impact = 0, None
    for time in days_tdb:
        nearest[:, 0] = np.inf
        simulation.integrate(time)
        if impact := _impact(nearest):
            break
        simulation.serialize_particle_data(xyzvxvyvz=particles)
        twins[done], approaches[done] = particles[-2:] - particles[MajorBody.SUN], nearest
        done += 1
        on_progress()
    return Evolution(days_tdb[:done], twins[:done, 0], twins[:done, 1], approaches[:done], impact)


class _Outgassing(ctypes.Structure):
    """`struct outgassing` of native/reboundx_force.c, and straight after it the force that it serves."""

    _fields_ = (
        ("forces", ForceSum),
        ("approaches", ctypes.c_void_p),
        ("radii", ctypes.c_void_p),
        ("force", reboundx.Force),
    )


def _solar_system(ephemeris: Ephemeris, bodies: list[MajorBody], orbit: Orbit) -> rebound.Simulation:
    """The twins share one run, so that its steps and its errors are the same for both."""
    simulation = rebound.Simulation()  # IAS15, and G = 1: a mass is a GM
    simulation.t = orbit.epoch_days_tdb
    massive = [(ephemeris.gm(body), ephemeris.states(body, simulation.t)[0]) for body in bodies]
    for gm, (x, y, z, vx, vy, vz) in [*massive, (0.0, orbit.state), (0.0, orbit.state)]:
        simulation.add(m=gm, x=x, y=y, z=z, vx=vx, vy=vy, vz=vz)
    simulation.N_active = len(bodies)
    simulation.move_to_com()
    return simulation


def _add_forces(simulation: rebound.Simulation, settings: _Outgassing) -> None:
    """REBOUNDx keeps only a pointer into `settings`, which must outlive the integration."""
    extras = reboundx.Extras(simulation)
    relativity = extras.load_force("gr")
    relativity.params["c"] = LIGHT_AU_DAY
    extras.add_force(relativity)
    force = settings.force
    force.name = b"outgassing"
    force.force_type = "vel"
    force.update_accelerations = ctypes.cast(native().bomfit_reboundx_force, ctypes.c_void_p).value
    extras.add_force(force)


def _impact(nearest: Floats) -> Approach | None:
    struck = np.flatnonzero(nearest[:, 0] < _POLAR_RADII_AU[: len(nearest)])
    return Approach(MajorBody(struck[0]), *nearest[struck[0]]) if len(struck) else None
