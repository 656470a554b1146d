"""Propagation under ASSIST's forces and ours, with partials. The loop itself is native/propagate.c."""

import ctypes
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from ctypes import POINTER, c_double, c_int, c_long
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

import numpy as np

from bomfit.core.arrays import Floats
from bomfit.core.errors import PropagationError
from bomfit.core.orbit import ForceLaw
from bomfit.core.time_limit import check_time_limit
from bomfit.core.timescales import calendar_date
from bomfit.dynamics.compiled_forces import ForceSum
from bomfit.dynamics.ephemeris import Ephemeris, MajorBody
from bomfit.dynamics.library import native
from bomfit.dynamics.quadrature import Quadrature
from bomfit.dynamics.trajectory import N_POWERS, Trajectory
from bomfit.forces.force import ForceValues
from bomfit.forces.registry import derivatives

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

# An orbit around Earth takes some 1500 steps a year; only a lost trial orbit comes near this.
_MAX_STEPS_PER_DAY = 10
_SHORTEST_LEG_DAYS = 1e-6


class Orbit(NamedTuple):
    """A state at an epoch, and the nongravitational force that acts on it."""

    epoch_days_tdb: float
    """From J2000."""
    state: Floats
    """Barycentric ICRF position and velocity, in au and au/d."""
    force: ForceValues = {}  # noqa: RUF012 (it is never changed, and a read-only view cannot be pickled)

    def values(self, names: Sequence[str]) -> Floats:
        """The values of these parameters of the force."""
        return np.array([self.force.get(name, 0.0) for name in names])

    def moved_by(self, step: Floats, names: Sequence[str]) -> "Orbit":
        """A new orbit with `step` added: its first six values to the state, the rest to the parameters
        `names`.
        """
        changed = dict(zip(names, (self.values(names) + step[6:]).tolist(), strict=True))
        return Orbit(self.epoch_days_tdb, self.state + step[:6], {**self.force, **changed})


@dataclass(frozen=True)
class Propagator:
    """Integrates orbits, with one ephemeris, one law of distance and one choice of steps."""

    ephemeris: Ephemeris
    law: ForceLaw = field(default_factory=ForceLaw)
    epsilon: float = 1e-6
    """IAS15's accuracy parameter."""
    encounter_fraction: float = 0.5
    """No step is longer than this fraction of the time that any perturber needs to reach the object."""
    longest_step_days: float = 32.0
    """Far from the planets, a step must still resolve the wobble that Mercury gives the Sun."""
    threads: int = 1

    def propagate(
        self,
        orbit: Orbit,
        first_days_tdb: float,
        last_days_tdb: float,
        *,
        partials: Sequence[str] | None = None,
        so_far: Trajectory | None = None,
    ) -> Trajectory:
        """Integrate from the orbit's epoch, backwards and forwards as needed, to cover the two times.

        `partials` is None for the path alone. Otherwise the trajectory also has partial derivatives: six for
        the state at the epoch, and then one for each parameter of the force that `partials` names. Raises
        PropagationError if the orbit cannot be followed, and InputError for a time outside the ephemeris.

        `so_far` is a shorter trajectory of the same orbit, with partials, from whose ends this one goes on.
        """
        check_time_limit()
        epoch = orbit.epoch_days_tdb
        ends = [first_days_tdb] if first_days_tdb < epoch else []
        if last_days_tdb > epoch or not ends:
            ends.append(max(last_days_tdb, epoch + _SHORTEST_LEG_DAYS))
        self.ephemeris.require_coverage(min(epoch, *ends), max(epoch, *ends))
        if so_far:
            legs = self._continued(orbit, so_far, min(ends), max(ends))
        else:
            legs = self.map(lambda end: self._leg(orbit, end, partials is not None), ends)
        steps = np.concatenate(legs)
        trajectory = Trajectory(steps[:, 0], steps[:, 1], steps[:, 2:].reshape(len(steps), N_POWERS, -1, 3))
        return self.with_partials(trajectory, orbit, partials) if partials else trajectory

    def with_partials(self, trajectory: Trajectory, orbit: Orbit, names: Sequence[str]) -> Trajectory:
        """Add the partials of the parameters `names` to the orbit's trajectory, without integrating again.

        The trajectory must already have the partials of the state.
        """
        try:
            quadrature = Quadrature(trajectory, self.ephemeris, self.law)
        except np.linalg.LinAlgError as error:  # close passes have stretched the partials beyond all digits
            raise PropagationError("The orbit is too chaotic to follow.", len(trajectory.starts)) from error
        return quadrature.with_partials_of(derivatives(quadrature.points, orbit.force, names))

    def move_epoch(self, orbit: Orbit, days_tdb: float) -> Orbit:
        """The same orbit, given by its state at another time."""
        state = self.propagate(orbit, days_tdb, days_tdb).states(days_tdb)[0]
        return Orbit(days_tdb, state, orbit.force)

    def map(self, function: Callable[[Item], Outcome], items: Iterable[Item]) -> list[Outcome]:
        """Call `function` on each item, on up to `threads` threads, and give the results in order.

        Threads speed up jobs that propagate, since the integrator does not hold the interpreter's lock.
        """
        items = list(items)
        if self.threads == 1 or len(items) < 2:
            return [function(item) for item in items]
        with ThreadPoolExecutor(self.threads) as pool:
            return list(pool.map(function, items))

    @contextmanager
    def meanwhile(self, job: Callable[[], Outcome]) -> Iterator[Callable[[], Outcome]]:
        """Start `job` on a spare thread, if there is one. The block gets a function that gives its result."""
        if self.threads == 1:
            yield job
        else:
            with ThreadPoolExecutor(1) as pool:
                yield pool.submit(job).result

    def _continued(self, orbit: Orbit, known: Trajectory, first: float, last: float) -> list[Floats]:
        """The steps of `known`, between those that it lacks to reach the two times."""

        def onwards(span: tuple[float, float]) -> Floats:
            edge, end = span
            steps = self._leg(Orbit(edge, known.states(edge)[0], orbit.force), end, partials=True)
            # The leg's partials are of the state at the edge, and the chain rule refers them to the epoch.
            polynomials = steps[:, 2:].reshape(len(steps), N_POWERS, -1, 3).copy()
            polynomials[:, :, 1:] = known.partials(edge)[0, :, :6].T @ polynomials[:, :, 1:]
            return np.column_stack([steps[:, :2], polynomials.reshape(len(steps), -1)])

        begin, finish = known.span_days_tdb
        before, after = [(begin, first)] * bool(first < begin), [(finish, last)] * bool(last > finish)
        legs = self.map(onwards, before + after)
        kept = np.column_stack(
            [known.starts, known.lengths, known.polynomials.reshape(len(known.starts), -1)]
        )
        return [*legs[: len(before)], kept, *legs[len(before) :]]

    def _leg(self, orbit: Orbit, end_days_tdb: float, partials: bool) -> Floats:
        """A row for each step from the epoch to the end, in order of time."""
        steps = self._integrate(orbit, end_days_tdb, partials)
        return steps[::-1] if steps[0, 1] < 0 else steps

    def _integrate(self, orbit: Orbit, end_days_tdb: float, partials: bool) -> Floats:
        leg = _Leg(
            start=orbit.epoch_days_tdb,
            end=end_days_tdb,
            state=tuple(orbit.state),
            forces=ForceSum.of(orbit.force, self.law),
            epsilon=self.epsilon,
            encounter_fraction=self.encounter_fraction,
            longest_step=self.longest_step_days,
            n_variations=6 * partials,
            max_steps=int(5000 + _MAX_STEPS_PER_DAY * abs(end_days_tdb - orbit.epoch_days_tdb)),
        )
        perturbers = self.ephemeris.around(orbit.epoch_days_tdb, orbit.state)
        try:
            if outcome := native().bomfit_propagate(perturbers.handle, ctypes.byref(leg)):
                raise PropagationError(_failure(outcome, leg), leg.n_steps)
            shape = (leg.n_steps, 2 + N_POWERS * 3 * (1 + leg.n_variations))
            return np.ctypeslib.as_array(leg.steps, shape).copy()
        finally:
            native().bomfit_free(leg.steps)


class _Leg(ctypes.Structure):
    """`struct leg` of native/propagate.c."""

    _fields_ = (
        ("start", c_double),
        ("end", c_double),
        ("state", c_double * 6),
        ("forces", ForceSum),
        ("epsilon", c_double),
        ("encounter_fraction", c_double),
        ("longest_step", c_double),
        ("n_variations", c_int),
        ("max_steps", c_long),
        ("steps", POINTER(c_double)),
        ("n_steps", c_long),
        ("reached", c_double),
        ("struck", c_int),
    )


def _failure(outcome: int, leg: _Leg) -> str:
    struck = MajorBody(leg.struck).name.title() if 0 <= leg.struck < len(MajorBody) else "an asteroid"
    causes = (f"it hits {struck}", "it needs too many steps", "it is not finite", "memory ran out")
    return f"The orbit cannot be followed past {calendar_date(leg.reached)}: {causes[outcome - 1]}."
