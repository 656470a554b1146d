"""The residuals from the orbit under gravity alone, as nightly means in the direction of the signal."""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from bomfit.core.arrays import Floats, Ints, Mask, dot
from bomfit.core.constants import MJD_J2000
from bomfit.core.errors import InputError
from bomfit.core.timescales import calendar_date
from bomfit.records.evidence import Mean, Signal
from bomfit.records.outcome import USED, Outcome, Residuals
from bomfit.records.results import Result
from bomfit.records.verdict import Loss

_PLACE = re.compile(r"of (\S+)(?: to (\S+))? from station (.+)")


class Direction(NamedTuple):
    """One way to make a number of each residual. Arrays have a row for each observation that was read."""

    name: str
    unit: str
    rows: Mask
    vectors: Floats


def directions(residuals: Residuals, along_orbit: Floats | None = None) -> Iterator[Direction]:
    """The choices. `along_orbit` has the unit vectors, east and north, of the orbit as seen on the sky."""
    table, used = residuals.table, residuals.status == USED
    first, second = (np.tile(axis, (len(table), 1)) for axis in np.eye(2))
    on_sky = {"in RA cos Dec": first, "in Dec": second}
    if along_orbit is not None:
        on_sky = {"along the orbit": along_orbit, "across the orbit": along_orbit[:, ::-1] * [-1, 1]}
    yield from (Direction(name, "″", used & table.is_optical, vectors) for name, vectors in on_sky.items())
    for kind, name, unit in (("delay", "in radar delay", "µs"), ("doppler", "in Doppler shift", "Hz")):
        if (rows := used & (table.kind == kind)).any():
            yield Direction(name, unit, rows, first)


def signal_of(
    result: Result,
    residuals: Residuals,
    gravity: Floats,
    covariance: Floats,
    choices: list[Direction],
    weak_points: Mapping[str, Ints],
    shared_sigmas: Callable[[Floats, Ints], Floats] | None = None,
) -> Signal:
    """The nightly means in the best of `choices`.

    `gravity` and `covariance` have each observation's residual and errors. `shared_sigmas` takes each one's
    weights in its mean and that mean's number, or -1, and gives the sigmas of the means.
    """
    forces = {k: np.nan_to_num(gravity - v) for k, v in residuals.by_model.items() if k != "gravity"}
    best = min(forces, key=lambda name: result.models[name].chi2 or 0, default=None)
    gravity = np.nan_to_num(gravity)

    def weights(direction: Direction) -> Floats:
        variance = np.einsum("ni,nij,nj->n", direction.vectors, covariance, direction.vectors)
        return np.divide(1, variance, out=np.zeros(len(variance)), where=direction.rows)

    chosen = max(choices, key=lambda d: weights(d) @ dot(d.vectors, forces[best] if best else gravity) ** 2)
    rows, weak = np.flatnonzero(chosen.rows), np.zeros(len(gravity), int)
    for number, members in reversed(list(enumerate(weak_points.values(), start=1))):
        weak[members] = number
    group = np.full(len(gravity), -1)
    group[rows] = np.unique((residuals.table.day_mjd * 100 + weak)[rows], return_inverse=True)[1]
    total = np.bincount(group[rows], weights(chosen)[rows])
    share = weights(chosen) / total[group]

    def mean(values: Floats) -> list[float]:
        return np.bincount(group[rows], (share * values)[rows]).tolist()

    mjd_utc, values = mean(residuals.table.mjd_utc), mean(dot(chosen.vectors, gravity))
    curves = {name: mean(dot(chosen.vectors, force)) for name, force in forces.items()}
    shared = shared_sigmas(share[:, None] * chosen.vectors, group).tolist() if shared_sigmas else None
    members_of = np.split(rows[np.argsort(group[rows], kind="stable")], np.cumsum(np.bincount(group[rows])))
    means = [
        Mean(
            rows=members_of[i].tolist(),
            mjd_utc=mjd_utc[i],
            value=values[i],
            sigma=float(total[i] ** -0.5),
            sigma_shared=shared[i] if shared else None,
            models={name: curve[i] for name, curve in curves.items()},
            weak_point=["", *weak_points][weak[members_of[i][0]]],
        )
        for i in np.argsort(mjd_utc)
    ]
    return Signal(direction=chosen.name, unit=chosen.unit, means=means)


def stored_signal(outcome: Outcome) -> Signal:
    """The outcome's own signal, or else one in RA or Dec from its residuals, without the shared errors.

    Raises InputError if it has neither.
    """
    if outcome.evidence:
        return outcome.evidence().signal
    result, residuals = outcome.result, outcome.residuals
    if "gravity" not in residuals.by_model:
        raise InputError("This result has no orbit under gravity alone. Fit it again, with plots.")
    covariance = np.nan_to_num(residuals.total_sigma, nan=1.0)[:, :, None] ** 2 * np.eye(2)
    losses = result.verdict.weak_points if result.verdict else []
    weak = {f"{loss.kind} {loss.label}": _rows_named(loss, residuals) for loss in losses}
    weak = {
        name: rows
        for (name, rows), loss in zip(weak.items(), losses, strict=False)
        if len(rows) == loss.observations
    }
    return signal_of(
        result, residuals, residuals.by_model["gravity"], covariance, [*directions(residuals)], weak
    )


def _rows_named(loss: Loss, residuals: Residuals) -> Ints:
    """The observations in use with the station and the dates in a weak point's label."""
    if not (place := _PLACE.fullmatch(loss.label)):
        return np.zeros(0, int)
    rows = np.flatnonzero((residuals.table.station == place[3]) & (residuals.status == USED))
    dates = [calendar_date(mjd - MJD_J2000) for mjd in residuals.table.mjd_utc[rows]]
    return rows[np.array([place[1] <= date <= (place[2] or place[1]) for date in dates], bool)]
