"""Whose observations these are: the object's own labels, and what to do with rows under any other."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from bomfit.astrometry.error_model.duplicates import find_exposures
from bomfit.astrometry.table import ObservationTable
from bomfit.core.arrays import Floats, Ints, Mask, length
from bomfit.core.designations import are_sibling_fragments, as_minor_planet, normalise
from bomfit.core.errors import InputError
from bomfit.core.frames import direction
from bomfit.core.orbit import StartingOrbit
from bomfit.core.warnings import CodedWarning
from bomfit.pipeline.loading.bad_rows import first_few
from bomfit.records.catalogue import Entry
from bomfit.records.settings import Settings

OnTheOrbit = Callable[[ObservationTable, Mask], set[str]]
"""Given a table and the rows that are known to be the object's, the other labels that fit its orbit."""

_SAME_NIGHT_DAYS = 0.3
_REMEASURED_ARCSEC = 0.5  # two reductions of one image against one catalogue agree better than this
_FEWEST_FRAMES = 3
_STRAY_SHARE = 0.1


@dataclass(frozen=True)
class Identity:
    """The labels under which the object that was asked for may appear."""

    name: str
    labels: frozenset[str]
    expected: dict[str, frozenset[str]]
    """If the settings list other designations: each that should have rows, with those that mean the same."""

    @classmethod
    def of(
        cls, entry: Entry, settings: Settings, table: ObservationTable, orbits: Sequence[StartingOrbit]
    ) -> Self:
        """The object's names, from the catalogue, the settings, JPL's replies and records with two names."""
        pairs = {(row.designation, row.provisional) for row in table.rows if row.provisional}
        # Two fragments may share their parent's designation, which makes neither equal to it.
        claims = Counter(provisional for _, provisional in pairs)
        pairs = {pair for pair in pairs if claims[pair[1]] == 1}
        equals = [entry.record_names, *(orbit.designations for orbit in orbits), *pairs]
        named = {*table.designation.tolist(), *entry.all_names, *(name for group in equals for name in group)}
        equals += [(name, as_minor_planet(name)) for name in named if "/" in name]
        declared = (entry.name, *map(normalise, settings.designations))
        labels = frozenset().union(*(_with_equals(name, equals) for name in (*declared, *entry.all_names)))
        expected = {name: _with_equals(name, equals) for name in declared if settings.designations}
        return cls(entry.name, labels, expected)

    def warnings(self, table: ObservationTable, start: StartingOrbit | None) -> Iterator[CodedWarning]:
        """Warn of an orbit or astrometry under another name, and of a declared designation with no rows."""
        observed = set(table.designation.tolist()) - {""}
        of_orbit = set(start.designations if start else ())
        if of_orbit and not of_orbit & (self.labels | observed):
            text = f"The starting orbit is of {', '.join(sorted(of_orbit))}, not of {self.name}."
            yield CodedWarning("orbit_of_another_object", text)
        if observed and not observed & self.labels:
            text = f"The astrometry is labelled {first_few(sorted(observed))}, not {self.name}."
            yield CodedWarning("astrometry_of_another_object", text)
        elif observed:
            yield from (_absent(name) for name, same in self.expected.items() if observed.isdisjoint(same))


def without_other_objects(
    table: ObservationTable, identity: Identity, on_the_orbit: OnTheOrbit
) -> ObservationTable:
    """The rows of the object, with a warning that names what was left out. Rows with no label are its own.

    If no label is the object's, the commonest is taken for it. Raises InputError if that would be a guess
    among several objects.
    """
    own = np.isin(table.designation, ["", *identity.labels])
    if own.all():
        return table
    if named := (own & table.is_optical).any():
        others, copies = _other_objects(table, own, on_the_orbit)
    else:
        commonest = Counter(table.designation[table.is_optical].tolist()).most_common(1)
        others, copies = _other_objects(
            table, own | np.isin(table.designation, [*dict(commonest)]), on_the_orbit
        )
    if not named and others.mean() > _STRAY_SHARE:
        raise InputError(
            f"No observation is labelled {identity.name}, and the astrometry is not of one object: "
            f"{_tally(table, table.is_optical)}. Ask for one of these labels."
        )
    warnings = list(table.warnings)
    if others.any():
        text = (
            f"Left out {_count(others)} not found to be of {identity.name}: {_tally(table, others)}. "
            "If a label is of this object after all, list it under `designations` in the config."
        )
        warnings.append(CodedWarning("other_objects_left_out", text))
    return _with_copies_superseded(ObservationTable(table.rows, warnings), copies)[~others]


def _other_objects(table: ObservationTable, own: Mask, on_the_orbit: OnTheOrbit) -> tuple[Mask, Mask]:
    """The rows of other objects; and the rows under another label that repeat one of the object's own."""
    labels = table.designation
    twin = _own_twins(table, own)
    near, out_of_reach = _within_hours(table, own)
    own_labels, others = set(labels[own].tolist()), np.zeros(len(table), dtype=bool)
    for label in np.unique(labels[~own]).tolist():
        rows = labels == label
        others[rows] = (
            any(are_sibling_fragments(label, ours) for ours in own_labels)
            or out_of_reach[rows].sum() > near[rows].sum() / 2
            or _is_companion(table, np.flatnonzero(rows), twin)
        )
    copies = (twin >= 0) & ~others
    if (undecided := ~own & ~others & ~copies).any():
        judged = own | undecided
        strangers = set(labels[undecided].tolist()) - on_the_orbit(table[judged], own[judged])
        others |= np.isin(labels, list(strangers))
    return others, copies


def _own_twins(table: ObservationTable, own: Mask) -> Ints:
    """For each row that is not `own`, the `own` row of the same exposure or echo, or -1."""
    exposure = find_exposures(table, ~table.superseded)
    own_row = np.full(len(table), -1)
    own_row[exposure[own]] = np.flatnonzero(own)
    return np.where(own, -1, own_row[exposure])


def _is_companion(table: ObservationTable, rows: Ints, twin: Ints) -> bool:
    """Whether these rows were measured on the object's own frames, and consistently at another place."""
    shared = rows[(twin[rows] >= 0) & table.is_optical[rows]]
    shared = shared[table.catalogue[shared] == table.catalogue[twin[shared]]]
    if len(shared) < max(_FEWEST_FRAMES, len(rows) / 4):
        return False
    digit = np.hypot(table.precision_ra_arcsec, table.precision_dec_arcsec)
    rounding = np.maximum(digit[shared], digit[twin[shared]])
    return bool(np.median(3600 * _degrees_apart(table, shared, twin[shared]) - rounding) > _REMEASURED_ARCSEC)


def _within_hours(table: ObservationTable, own: Mask) -> tuple[Mask, Mask]:
    """The rows from the same night as an `own` position, and those of them that are too far off to be it.

    This needs no orbit: the object's own rate of motion, with a wide margin, limits where it can be.
    """
    ground = table.is_optical & (table.observer_frame != "ICRF")
    ours, others = np.flatnonzero(own & ground), np.flatnonzero(~own & ground)
    near, far = np.zeros((2, len(table)), dtype=bool)
    if len(ours) < 2:
        return near, far
    days = table.mjd_utc
    gaps = np.diff(days[ours])
    rates = _degrees_apart(table, ours[1:], ours[:-1]) / gaps.clip(1e-9)
    rates[(gaps > _SAME_NIGHT_DAYS) | (gaps < 1e-5)] = np.nan
    closest = np.rint(np.interp(days[others], days[ours], np.arange(len(ours)))).astype(int)
    rate = np.fmax(np.append(rates, np.nan), np.append(np.nan, rates))[closest]
    elapsed = np.abs(days[others] - days[ours[closest]])
    near[others] = (elapsed < _SAME_NIGHT_DAYS) & np.isfinite(rate)
    # The added half hour of motion, and the degree, cover the parallax between two stations.
    far[others] = _degrees_apart(table, others, ours[closest]) > 10 * rate * (elapsed + 0.02) + 1
    return near, near & far


def _degrees_apart(table: ObservationTable, i: Ints, j: Ints) -> Floats:
    chord = direction(table.ra_deg[i], table.dec_deg[i]) - direction(table.ra_deg[j], table.dec_deg[j])
    return np.degrees(2 * np.arcsin(np.minimum(1, length(chord) / 2)))


def _with_copies_superseded(table: ObservationTable, copies: Mask) -> ObservationTable:
    """A record under an unconfirmed label must never displace one that is known to be the object's."""
    rows = (
        replace(row, superseded=True) if copy else row for row, copy in zip(table.rows, copies, strict=True)
    )
    return ObservationTable(rows, table.warnings)


def _with_equals(name: str, equals: Sequence[Iterable[str]]) -> frozenset[str]:
    """The name with those that are equal to it, directly or through another."""
    found, count = {name}, 0
    while len(found) > count:
        count = len(found)
        found.update(*(group for group in equals if not found.isdisjoint(group)))
    return frozenset(found)


def _absent(name: str) -> CodedWarning:
    return CodedWarning(
        "designation_absent",
        f"No observation is labelled {name}, which is listed as the same object, so an arc may be missing. "
        "Add its astrometry to this object's files, or fetch it with `bomfit fetch --also`.",
    )


def _count(rows: Mask) -> str:
    return "1 observation that was" if rows.sum() == 1 else f"{rows.sum()} observations that were"


def _tally(table: ObservationTable, rows: Mask) -> str:
    counts = Counter(table.designation[rows].tolist()).most_common()
    return first_few([f"{count} of {label}" for label, count in counts], most=60)
