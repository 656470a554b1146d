"""A table of errors that were learned from a population, and what it says of each observation.

docs/calibrate.md explains its rows and columns.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from bomfit.astrometry.error_model.shared_errors import PLATES, SharedPriors, own_sigma_arcsec
from bomfit.astrometry.error_model.weighting import ErrorModel, Weights
from bomfit.astrometry.table import ObservationTable
from bomfit.core.arrays import Floats, Ints, Mask
from bomfit.core.timescales import decimal_year

ANY = "all"
"""In place of a station or a star catalogue."""
NO_CATALOGUE, ON_PLATES = "none", "plates"
SCATTERS = ("position", "night", "season", "object")
"""The errors that vary: from one position to the next, between nights, apparitions and objects."""
POSITION, NIGHT, SEASON, OBJECT = range(4)
LEAST_SIGMA_FACTOR = 0.9
"""Giving less weight to bad nights also widens the errors of good data, by up to a tenth. This undoes it."""

_SOURCES_THAT_LEARN = ("table", "reported", "floor on reported", "adopted")


class Group(NamedTuple):
    """The observations of one row of the table. Both years are included."""

    station: str
    catalogue: str
    first_year: int
    last_year: int

    @property
    def of_all_stations(self) -> "Group":
        """The row of the same star catalogue and years."""
        return self._replace(station=ANY)


EVERYTHING = Group(ANY, ANY, 0, 9999)


class Origins(NamedTuple):
    """For each observation, what decides its rows of the table."""

    station: np.ndarray
    catalogue: np.ndarray
    year: Ints
    can_learn: Mask
    """False for radar, occultations, and sigmas that a rule or the rounding of the record has set."""
    sigma_arcsec: Floats
    """That of the weights, without the factor for a crowded night."""
    night_factor: Floats

    @classmethod
    def of(
        cls, table: ObservationTable, weights: Weights, model: ErrorModel, priors: SharedPriors, fitted: Ints
    ) -> Self:
        """The origins of the table's `fitted` rows. `priors` must be for the same rows."""
        sigma_arcsec = np.where(table.is_optical, own_sigma_arcsec(table, weights, model), 1)[fitted]
        can_learn = (
            table.is_optical & (table.mode != "OCC") & np.isin(weights.sigma_source, _SOURCES_THAT_LEARN)
        )
        catalogue = np.where(table.catalogue == "", NO_CATALOGUE, table.catalogue)[fitted]
        return cls(
            station=table.station[fitted],
            catalogue=np.where(priors.star_class == PLATES, ON_PLATES, catalogue),
            year=np.floor(decimal_year(table.mjd_utc[fitted])).astype(np.intp),
            can_learn=can_learn[fitted],
            sigma_arcsec=sigma_arcsec,
            night_factor=np.where(can_learn, weights.sigma.mean(axis=1), 1)[fitted] / sigma_arcsec,
        )


class Places(NamedTuple):
    """For each observation, its rows of the table. -1 stands for a row that the table lacks."""

    of_station: Ints
    of_catalogue: Ints

    @property
    def of_offset(self) -> Ints:
        """The station's row, or else that of all stations."""
        return np.where(self.of_station >= 0, self.of_station, self.of_catalogue)


class Learned(NamedTuple):
    """The errors of each observation, according to a table."""

    offset_arcsec: Floats
    """Shape (N, 2), to be subtracted from the residuals."""
    scale: Floats
    """Shape (N, 2): a position's own sigmas, over those of the weights."""
    priors: SharedPriors
    factor: Floats
    """On all of those, once the outliers have been judged."""


@dataclass(frozen=True)
class LearnedTable:
    """Each array has one row for each of `groups`, of which the first is `EVERYTHING`. All is in arcsec."""

    groups: tuple[Group, ...]
    objects: Ints
    positions: Ints
    offset: Floats
    """Shape (G, 2): the mean error in RA cos(Dec) and in Dec."""
    offset_sigma: Floats
    """Shape (G, 2): its uncertainty, without the parts that its catalogue's row and the first row have."""
    usual_sigma: Floats
    """The typical sigma that the weights gave a station's positions."""
    scatter: Floats
    """Shape (G, 4, 2): the sigma of each of `SCATTERS`, in RA and Dec, or NaN if a row has none."""
    sigma_factor: float = 1.0
    """Cross-validation's factor on the optical errors. Under 1, it is only for those that were learned."""
    debiasing: str = "none"
    """What had been done to the positions about star-catalogue biases."""
    simulated: bool = False

    @cached_property
    def parents(self) -> Ints:
        """For each row, the row of all stations with the same catalogue and years. It may be itself."""
        rows = {group: row for row, group in enumerate(self.groups)}
        return np.array([rows[group.of_all_stations] for group in self.groups])

    def with_rows_above(self, variances: Floats) -> Floats:
        """For each station's row, its variance plus those of its catalogue's row and of the first."""
        return variances + variances[self.parents] + variances[0]

    def places(self, origins: Origins) -> Places:
        """Find each observation's rows."""
        keys = list(
            zip(origins.station.tolist(), origins.catalogue.tolist(), origins.year.tolist(), strict=True)
        )
        found = {key: (self._row(*key), self._row(ANY, *key[1:])) for key in set(keys)}
        rows = np.where(origins.can_learn[:, None], np.array([found[key] for key in keys]), -1)
        return Places(*rows.T)

    def errors_of(self, origins: Origins, tabulated: SharedPriors, places: Places | None = None) -> Learned:
        """The observations' errors. What the table lacks keeps the `tabulated` priors and its weight."""
        places = places or self.places(origins)
        station, sky = places

        def chosen(rows: Ints, learned: Floats, otherwise: Floats) -> Floats:
            return np.where(rows[:, None] >= 0, learned, otherwise[:, None])

        sigma = self._position_sigmas(origins, station)
        wider = np.maximum(1, sigma / self.scatter[station, POSITION])
        lasting = np.hypot(self.scatter[:, OBJECT], self.offset_sigma)
        priors = tabulated._replace(
            night=chosen(station, self.scatter[station, NIGHT] * wider, tabulated.night),
            season=chosen(station, self.scatter[station, SEASON], tabulated.season),
            station=chosen(station, lasting[station], tabulated.station),
            zone=chosen(sky, self.scatter[sky, SEASON], tabulated.zone),
            catalogue=chosen(sky, lasting[sky], tabulated.catalogue),
            catalogue_name=np.where(sky >= 0, sky.astype(str), tabulated.catalogue_name),
            common=chosen(sky, lasting[0], tabulated.common),
            common_name=(sky >= 0).astype(np.intp),
        )
        of_weights = (origins.sigma_arcsec * origins.night_factor)[:, None]
        return Learned(
            offset_arcsec=chosen(sky, self.offset[places.of_offset], np.zeros(len(sky))),
            scale=chosen(station, sigma / of_weights, np.ones(len(sky))),
            priors=priors,
            factor=np.where(station >= 0, self.sigma_factor, max(1, self.sigma_factor)),
        )

    def _position_sigmas(self, origins: Origins, station: Ints) -> Floats:
        """A sigma that is unusual for its group keeps its proportion to the usual one.

        A small one, as an observer may report, is not narrowed below the group's scatter.
        """
        scatter, own = self.scatter[station, POSITION], origins.sigma_arcsec[:, None]
        return np.maximum(own * scatter / self.usual_sigma[station, None], np.minimum(own, scatter))

    def _row(self, station: str, catalogue: str, year: int) -> int:
        eras = self._eras.get((station, catalogue), ())
        return next((row for first, last, row in eras if first <= year <= last), -1)

    @cached_property
    def _eras(self) -> dict[tuple[str, str], list[tuple[int, int, int]]]:
        eras = defaultdict(list)
        for row, group in enumerate(self.groups):
            eras[group[:2]].append((group.first_year, group.last_year, row))
        return dict(eras)
