"""From a stored result to a forecast for one station: an ephemeris under each model, side by side."""

from collections.abc import Iterator, Mapping

import numpy as np

from bomfit.core.arrays import Ints
from bomfit.core.constants import MJD_J2000
from bomfit.core.errors import FitError, PropagationError
from bomfit.estimation.prediction.sightings import Cloning, Sightings, Views, sightings
from bomfit.measurement.visibility import Telescope
from bomfit.pipeline.follow_up.allowed_orbits import allowed_by_model, allowed_by_verdict
from bomfit.pipeline.follow_up.predicting import first_order_of, track_of
from bomfit.pipeline.set_up import propagator_of
from bomfit.records.forecast import ALL_FORCES, Forecast, Limits
from bomfit.records.results import ModelResult, Result


def forecast(
    result: Result, station: str, day_mjd: Ints, limits: Limits, absolute_magnitude: float | None = None
) -> Forecast:
    """Each date is taken at its best hour. Raises FitError if no model's orbit reaches the dates."""
    telescope = Telescope(station, propagator_of(result.settings).ephemeris, result.settings.stations)
    overall = allowed_by_verdict(result)
    families = {name: allowed_by_model(result, name) for name in _best_first(result.models)}
    days_tdb = np.array([day_mjd[0], day_mjd[-1] + 1]) - MJD_J2000
    paths, warnings = {}, []
    for name, allowed in (families | ({ALL_FORCES: overall} if overall else {})).items():
        try:
            paths[name] = first_order_of(allowed, days_tdb)
        except PropagationError as failure:
            warnings.append(f"{name}: {failure}")
    if not paths.keys() & families.keys():
        raise FitError(f"No model reaches these dates. {' '.join(warnings)}")
    seconds_utc = telescope.best_seconds_utc(next(iter(paths.values())).trajectory, day_mjd)
    views = Views(telescope.at(day_mjd, seconds_utc), np.full(len(day_mjd), np.nan))
    seen = {name: sightings(path, views, Cloning(0, result.settings.seed)) for name, path in paths.items()}
    h = result.absolute_magnitude if absolute_magnitude is None else absolute_magnitude
    tracks = {name: track_of(one, views.observers, h) for name, one in seen.items()}
    warnings += _forecast_warnings(seen, h)
    all_forces = tracks.pop(ALL_FORCES, None)
    return Forecast(result, station, limits, day_mjd, seconds_utc, tracks, warnings, all_forces)


def _best_first(models: Mapping[str, ModelResult]) -> list[str]:
    aic = {name: model.aic for name, model in models.items() if model.aic is not None}
    return sorted(aic, key=aic.__getitem__)


def _forecast_warnings(seen: Mapping[str, Sightings], absolute_magnitude: float | None) -> Iterator[str]:
    if absolute_magnitude is None:
        yield "The brightness is unknown, so no date counts as too faint. Give --absolute-magnitude."
    if bent := [name for name, one in seen.items() if one.beyond_first_order.any()]:
        yield (
            f"{', '.join(bent)}: on some dates first order fails, so that an ellipse no longer describes the "
            "uncertainty. `bomfit ephemeris` uses clones there."
        )
