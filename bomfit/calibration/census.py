"""Which groups of observations a population has, and what the fixed table says of each."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from bomfit.astrometry.error_model.learned_table import ANY, EVERYTHING, Group, LearnedTable
from bomfit.calibration.digest import Digest
from bomfit.core.arrays import Floats

FEWEST_OBJECTS = 3
"""A group that fewer objects have gets no row."""
MOST_GROUPS = 600
"""Those with the most objects get a row. It bounds the memory, which grows with its square."""

# Stations change their cameras and software every few years. Gaia's stars came into use in 2018.
_ERA_YEARS, _FIRST_SHORT_ERA = 3, 1994
_LONG_ERAS = ((1000, 1949), (1950, _FIRST_SHORT_ERA - 1))


class Tally(NamedTuple):
    """One object's positions in one group."""

    group: Group
    positions: int
    log_sigmas: list[float]
    """The sum over them of the logarithm of the fixed table's sigma, for each of `SCATTERS`."""


def era_of(year: int) -> tuple[int, int]:
    """The first and the last year of the era that a year is in."""
    first = year - (year - _FIRST_SHORT_ERA) % _ERA_YEARS
    return next((era for era in _LONG_ERAS if year <= era[1]), (first, first + _ERA_YEARS - 1))


def tallies_of(digest: Digest) -> list[Tally]:
    """One for each group that the object has positions in: of a station, of all stations, and of all."""
    origins, priors = digest.origins, digest.priors
    rows: defaultdict[Group, list[int]] = defaultdict(list)
    for row in np.flatnonzero(origins.can_learn).tolist():
        group = Group(str(origins.station[row]), str(origins.catalogue[row]), *era_of(int(origins.year[row])))
        for each in (group, group.of_all_stations, EVERYTHING):
            rows[each].append(row)
    absent = np.ones(len(origins.year))
    of_station, of_catalogue, of_all = (
        np.log(np.maximum(np.column_stack(sigmas), 1e-4))
        for sigmas in (
            (origins.sigma_arcsec, priors.night, priors.season, priors.station),
            (absent, absent, priors.zone, priors.catalogue),
            (absent, absent, absent, priors.common),
        )
    )
    return [
        Tally(
            group,
            len(own),
            (of_all if group == EVERYTHING else of_catalogue if group.station == ANY else of_station)[own]
            .sum(axis=0)
            .tolist(),
        )
        for group, own in rows.items()
    ]


class Census:
    """The sums of the objects' tallies."""

    def __init__(self) -> None:
        self._sums: defaultdict[Group, Floats] = defaultdict(lambda: np.zeros(6))

    def add(self, tallies: list[Tally]) -> None:
        """Count one object."""
        for tally in tallies:
            self._sums[tally.group] += (1, tally.positions, *tally.log_sigmas)

    def fixed_table(self) -> LearnedTable | None:
        """The fixed table's errors, for each group that has enough objects. None if no station has."""
        enough = [group for group, sums in self._sums.items() if sums[0] >= FEWEST_OBJECTS]
        # A station's group is never ahead of its catalogue's, which therefore has a row too.
        enough.sort(
            key=lambda group: (-self._sums[group][0], group.station != ANY, group != EVERYTHING, group)
        )
        groups = sorted(
            enough[:MOST_GROUPS], key=lambda group: (group != EVERYTHING, group.station != ANY, group)
        )
        if all(group.station == ANY for group in groups):
            return None
        sums = np.array([self._sums[group] for group in groups])
        scatter = np.exp(sums[:, 2:] / sums[:, 1:2])
        scatter[[group.station == ANY for group in groups], :2] = np.nan
        scatter[0, :3] = np.nan
        objects, positions = sums[:, :2].T.astype(np.intp)
        zeros = np.zeros((len(groups), 2))
        return LearnedTable(
            tuple(groups), objects, positions, zeros, zeros, scatter[:, 0], np.dstack([scatter] * 2)
        )
