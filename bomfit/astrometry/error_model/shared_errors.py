"""How large the errors are that observations share. docs/verdict.md gives the sources of the figures."""

import csv
from datetime import date
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bomfit.astrometry.error_model.station_sigmas import VERES_2017, tabulated_sigmas_arcsec
from bomfit.astrometry.error_model.weighting import ErrorModel, Weights
from bomfit.astrometry.table import ObservationTable
from bomfit.core.arrays import Floats, Ints, Mask
from bomfit.core.timescales import mjd_of

_COMMON_ARCSEC = 0.03  # the mean Dec residual of ordinary asteroids
# A night's offset, as a share of the station's usual sigma. No other error of the observer's is larger,
# which is how a precise station gets smaller priors than the table's.
_SHARE_OF_SIGMA = 0.25
PLATES = 0
"""The `star_class` of positions from before electronic detectors."""


class SharedPriors(NamedTuple):
    """For each observation, the sigma in arcsec of each offset that it shares. They are zero for radar."""

    star_class: Ints
    """Its row of shared_errors.csv."""
    catalogue_name: np.ndarray
    """Equal for the observations that share a catalogue's offset."""
    common: Floats
    """Shared by all observations."""
    catalogue: Floats
    zone: Floats
    """By those of one class of catalogue in one apparition, which lie in one part of the sky."""
    station: Floats
    season: Floats
    """By those of one station in one apparition."""
    night: Floats
    common_name: Ints
    """Equal for the observations that share the common offset."""


def shared_priors(table: ObservationTable, weights: Weights, model: ErrorModel, fitted: Ints) -> SharedPriors:
    """The priors of the offsets that observations share, for the table's `fitted` rows."""
    debiased = np.abs(weights.bias_arcsec).sum(axis=1) > 0
    star_class = np.argmax([_matches(row, table, debiased) for row in _rows()], axis=0)
    tabulated = {
        name: np.array([float(row[f"{name}_arcsec"]) for row in _rows()])[star_class] * table.is_optical
        for name in ("catalogue", "zone", "station", "season")
    }
    limit = _night_offset_arcsec(table, weights, model)
    priors = SharedPriors(
        star_class=star_class,
        catalogue_name=np.char.add(star_class.astype(str), np.char.add(" ", table.catalogue)),
        common=np.minimum(_COMMON_ARCSEC, limit),
        catalogue=tabulated["catalogue"],
        # Gaia's stars have no zonal errors to speak of: with them, this offset is the observers'.
        zone=np.where(tabulated["catalogue"] > 0, tabulated["zone"], np.minimum(tabulated["zone"], limit)),
        station=np.minimum(tabulated["station"], limit),
        season=np.minimum(tabulated["season"], limit),
        night=limit,
        common_name=np.zeros(len(table), dtype=np.intp),
    )
    return SharedPriors._make(column[fitted] for column in priors)


def _night_offset_arcsec(table: ObservationTable, weights: Weights, model: ErrorModel) -> Floats:
    """An observer's own sigma leaves systematic errors out. They may be as large, if that station's are."""
    sigma = own_sigma_arcsec(table, weights, model)
    usual = tabulated_sigmas_arcsec(table, [VERES_2017])
    return np.clip(_SHARE_OF_SIGMA * usual, _SHARE_OF_SIGMA * sigma, sigma)


def own_sigma_arcsec(table: ObservationTable, weights: Weights, model: ErrorModel) -> Floats:
    """Each observation's sigma without the factor for a crowded night, which stands for a shared error."""
    sigma = np.where(table.is_optical, weights.sigma.mean(axis=1), 0)
    if not model.night_factor or model.uniform_arcsec is not None:
        return sigma
    crowd = np.bincount(weights.night, weights=(weights.left_out == "") & table.is_optical)[weights.night]
    return sigma / np.sqrt(np.maximum(1, crowd / model.night_limit))


def _matches(row: dict[str, str], table: ObservationTable, debiased: Mask) -> Mask:
    matches = debiased.copy() if row["debiased"] else np.ones(len(table), dtype=bool)
    if row["catalogues"]:
        matches &= np.isin(table.catalogue, row["catalogues"].replace("none", "").split(" "))
    if row["modes"]:
        matches &= np.isin(table.mode, row["modes"].split())
    if row["before"]:
        matches &= table.day_mjd < mjd_of(date.fromisoformat(row["before"]))
    return matches


@cache
def _rows() -> list[dict[str, str]]:
    """The first row that matches an observation is its own. The last matches all."""
    return list(csv.DictReader(Path(__file__).with_suffix(".csv").read_text(encoding="utf-8").splitlines()))
