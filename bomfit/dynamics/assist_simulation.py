"""A REBOUND simulation for the user to run, with ASSIST's gravity and the fit's nongravitational forces."""

import ctypes
from collections.abc import Sequence
from ctypes import POINTER, c_double, c_int, c_long, c_uint, c_void_p
from dataclasses import replace
from typing import NamedTuple, NoReturn, Self

import assist
import rebound

from bomfit.core.errors import InputError
from bomfit.core.timescales import calendar_date
from bomfit.core.warnings import issue
from bomfit.dynamics.compiled_forces import ForceSum
from bomfit.dynamics.ephemeris import MajorBody
from bomfit.dynamics.library import native
from bomfit.dynamics.propagation import Orbit, Propagator

_FIRST_STEP_DAYS = 1e-3
# REBOUND's default. The fit's own is looser, and a user's run may go on far longer than the observed arc.
_LOOSEST_EPSILON = 1e-9
_FORCES_REPLACED = "sim.assist was detached or other forces took its place. Call bomfit.to_rebound again."


class Impact(NamedTuple):
    """The particle that ended an integration, and the body that it is inside."""

    hash: int
    body: str


class _Hooks(ctypes.Structure):
    """`struct hooks` of native/assist_hooks.c."""

    _fields_ = (
        ("forces", POINTER(ForceSum)),
        ("encounters", c_void_p),
        ("n_orbits", c_long),
        ("encounter_fraction", c_double),
        ("longest_step", c_double),
        ("struck_body", c_int),
        ("struck_by_hash", c_uint),
    )


class AssistSimulation(rebound.Simulation):
    """A `rebound.Simulation` whose `t` is days from J2000 TDB.

    Particles are barycentric ICRF, in au and au/d. The one with the hash k + 1 began as `orbits[k]`, and
    feels that orbit's force. Any particle that is added later feels gravity alone.
    """

    orbits: Sequence[Orbit]
    label: str
    """The object and the model, after the word SIMULATED if the astrometry was."""
    ephem: assist.Ephem
    assist: assist.Extras

    @classmethod
    def of(cls, orbits: Sequence[Orbit], propagator: Propagator, label: str) -> Self:
        """A test particle for each of these orbits, which share one epoch, under the propagator's physics."""
        self = cls()
        perturbers = propagator.ephemeris.around(orbits[0].epoch_days_tdb, orbits[0].state)
        propagator = replace(propagator, ephemeris=perturbers)
        self.orbits, self.label, self._ephemeris = orbits, label, propagator.ephemeris
        self._attach(propagator)
        self.t, self.dt = orbits[0].epoch_days_tdb, _FIRST_STEP_DAYS
        self.ri_ias15.adaptive_mode = 2  # ASSIST's own choice collapses near Earth
        self.ri_ias15.epsilon = min(propagator.epsilon, _LOOSEST_EPSILON)
        for number, orbit in enumerate(orbits, start=1):
            x, y, z, vx, vy, vz = orbit.state
            self.add(x=x, y=y, z=z, vx=vx, vy=vy, vz=vz, hash=number)
        return self

    @property
    def impact(self) -> Impact | None:
        """What stopped the latest `integrate`, if a particle hit a body."""
        if (body := self._hooks.struck_body) < 0:
            return None
        return Impact(
            self._hooks.struck_by_hash,
            MajorBody(body).name.title() if body < len(MajorBody) else "an asteroid",
        )

    def integrate(self, tmax: float, exact_finish_time: int = 1) -> None:
        """As REBOUND's, forwards or backwards.

        Raises InputError for a date outside the ephemeris, and `rebound.Collision` at an impact.
        """
        if self._source_of_forces() != self._our_source:
            self._hooks.struck_body = -1
            issue([f"The fitted force of {self.label} no longer acts, because {_FORCES_REPLACED}"])
        self._ephemeris.require_coverage(self.t, tmax)
        native().bomfit_heed_encounters(ctypes.byref(self))
        try:
            if not self.impact:
                super().integrate(tmax, exact_finish_time)
        except rebound.Collision:
            if not self.impact:
                raise
        if impact := self.impact:
            raise rebound.Collision(
                f"The particle with the hash {impact.hash} hits {impact.body} on {calendar_date(self.t)}. "
                "To go on, call sim.remove(hash=sim.impact.hash)."
            )

    def copy(self) -> NoReturn:
        """Refuses, because REBOUND would copy no force, not even gravity."""
        raise InputError("A copy of this simulation would have no forces. Call bomfit.to_rebound again.")

    def __reduce__(self) -> NoReturn:
        self.copy()

    def __repr__(self) -> str:
        return f"<REBOUND/ASSIST simulation of {self.label}: N={self.N}, on {calendar_date(self.t)}>"

    def _attach(self, propagator: Propagator) -> None:
        """The C code keeps only pointers, so all that they point to is kept on `self`."""
        count, size = len(self.orbits), ctypes.c_size_t.in_dll(native(), "bomfit_encounters_size").value
        self._force_sums = (ForceSum * count)(*(ForceSum.of(o.force, propagator.law) for o in self.orbits))
        self._encounters = ctypes.create_string_buffer(count * size)
        memory = ctypes.create_string_buffer(ctypes.sizeof(_Hooks) + ctypes.sizeof(assist.Extras))
        hooks = self._hooks = _Hooks.from_buffer(memory)
        hooks.forces, hooks.encounters = self._force_sums, ctypes.addressof(self._encounters)
        hooks.n_orbits, hooks.struck_body = count, -1
        hooks.encounter_fraction = propagator.encounter_fraction
        hooks.longest_step = propagator.longest_step_days

        self.ephem = _Ephem.from_address(propagator.ephemeris.handle.value or 0)
        # If the user gives `assist` another value, the end of ours must not detach that one.
        self.assist = self._our_assist = assist.Extras.from_buffer(memory, ctypes.sizeof(_Hooks))
        assist.Extras.__init__(self.assist, self, self.ephem)
        self.assist.gr_eih_sources = len(MajorBody)
        native().bomfit_add_hooks(ctypes.byref(self))
        self._our_source = self._source_of_forces()

    def _source_of_forces(self) -> tuple[int | None, int | None]:
        return self.extras, ctypes.cast(self._additional_forces, c_void_p).value


class _Ephem(assist.Ephem):
    """ASSIST's Python view of the ephemeris that bomfit has open, which is not the view's to close."""

    def __del__(self) -> None:
        pass
