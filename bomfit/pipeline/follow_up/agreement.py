"""Is this it? How far each measurement lies from a prediction, in the errors of both."""

from pathlib import Path

import msgspec
import numpy as np

from bomfit.astrometry.error_model.shared_errors import shared_priors
from bomfit.astrometry.error_model.weighting import Weights, weigh
from bomfit.astrometry.table import ObservationTable
from bomfit.core.arrays import Floats
from bomfit.core.warnings import CodedWarning
from bomfit.dynamics.ephemeris import Ephemeris
from bomfit.estimation.prediction.sightings import Sightings, Views
from bomfit.measurement.comparison import Measurements
from bomfit.measurement.prediction import sigmas_from_cloud
from bomfit.measurement.visibility import rates_arcsec_min
from bomfit.pipeline.loading.dataset import bias_table_of, echo_warnings
from bomfit.records.ephemeris import Agreement
from bomfit.records.settings import Settings

_FEWEST_CLONES = 20  # fewer give no course and width of a cloud


def agreement_of(
    table: ObservationTable, views: Views, seen: Sightings, settings: Settings, ephemeris: Ephemeris
) -> tuple[Agreement, list[CodedWarning]]:
    """Compare every row of `table`. Its errors and biases are those of the fit's own error model."""
    settings, warnings = _for_single_positions(settings)
    weights = weigh(table, settings.error_model, [""] * len(table), bias_table_of(settings))
    measured = Measurements.of(table, views.observers, ephemeris, weights.bias_arcsec, settings.radius_km)
    optical, prediction = table.is_optical, seen.prediction

    east_north_bias = np.einsum("ni,nij->nj", np.radians(measured.bias / 3600), measured.east_north)
    position = np.where(optical[:, None], measured.direction - east_north_bias, prediction.direction)
    offsets = prediction.offsets_to_arcsec(position)
    covariance = _covariance_arcsec2(table, weights, settings, rates_arcsec_min(seen.sight, views.observers))
    sigmas = prediction.sigmas_to(position, covariance)
    if seen.cloud and seen.cloud.offsets_arcsec.shape[1] >= _FEWEST_CLONES:
        for row, clones in zip(*seen.cloud, strict=True):
            sigmas[row] = sigmas_from_cloud(clones, offsets[row], covariance[row])

    for part, kind in enumerate(("delay", "doppler")):
        rows = table.kind == kind
        offsets[rows, 0], offsets[rows, 1] = measured.radar_value[rows] - seen.echo[rows, part], np.nan
        sigma = np.hypot(seen.echo_sigma[rows, part], np.nan_to_num(table.radar_sigma[rows]))
        sigmas[rows] = np.abs(offsets[rows, 0]) / sigma
    warnings += [w for w in weights.warnings if w.code not in ("rule_unused", "radar_without_sigma")]
    return Agreement(offsets, sigmas), [*warnings, *echo_warnings(table, weights, settings)]


def _for_single_positions(settings: Settings) -> tuple[Settings, list[CodedWarning]]:
    """Each position is judged alone, so a crowded night does not count against it and no copy is dropped.

    A table that the fit read may not be on this machine. The usual one then takes its place.
    """
    model, warnings = settings.error_model, []
    changes: dict[str, object] = {"night_factor": False, "merge_duplicates": False, "radar": True}
    for name in ("weights_table", "debias_table"):
        if (path := getattr(model, name)) and not Path(path).is_file():
            changes[name] = None
            text = f"The fit's {name}, {path}, is missing. The positions were judged without it."
            warnings.append(CodedWarning("ephemeris_table_missing", text))
    model = msgspec.structs.replace(model, **changes)
    return msgspec.structs.replace(settings, error_model=model), warnings


def _covariance_arcsec2(
    table: ObservationTable, weights: Weights, settings: Settings, rates_arcsec_min: Floats
) -> Floats:
    """Of each position, shape (N, 2, 2): its own sigmas, its clock's, and the offsets that it shares."""
    sigma = np.where(table.is_optical[:, None], weights.sigma, 1.0)
    covariance = sigma[:, :, None] * sigma[:, None, :]
    covariance[:, [0, 1], [1, 0]] *= weights.correlation[:, None]
    slip = weights.sigma_time_s[:, None] * rates_arcsec_min / 60
    shared = shared_priors(table, weights, settings.error_model, np.arange(len(table)))
    offsets = np.array(
        [shared.common, shared.catalogue, shared.zone, shared.station, shared.season, shared.night]
    )
    return (
        covariance
        + slip[:, :, None] * slip[:, None, :]
        + np.sum(offsets**2, axis=0)[:, None, None] * np.eye(2)
    )
