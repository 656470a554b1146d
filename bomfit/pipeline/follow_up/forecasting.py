"""From a stored result to a forecast for one station."""

from collections.abc import Iterator, Mapping

import numpy as np

from bomfit.core.arrays import Floats, Ints
from bomfit.core.constants import MJD_J2000
from bomfit.core.errors import FitError, PropagationError
from bomfit.dynamics.trajectory import Trajectory
from bomfit.estimation.linear import tangents
from bomfit.forces.models import Model
from bomfit.measurement.observers import Observers
from bomfit.measurement.optical import observe
from bomfit.measurement.prediction import Prediction
from bomfit.measurement.visibility import Circumstances, Telescope
from bomfit.pipeline.set_up import fitted_orbit, propagator_of
from bomfit.records.forecast import Forecast, Limits, Track
from bomfit.records.results import ModelResult, Result

_LINEAR_UP_TO_ARCSEC = 3600.0


def forecast(
    result: Result, station: str, day_mjd: Ints, limits: Limits, absolute_magnitude: float | None = None
) -> Forecast:
    """Each date is taken at its best hour. Raises FitError if no model's orbit reaches the dates."""
    propagator = propagator_of(result.settings)
    telescope = Telescope(station, propagator.ephemeris, result.settings.stations)
    span = day_mjd[0] - MJD_J2000 - 1, day_mjd[-1] - MJD_J2000 + 1
    trajectories, warnings = {}, []
    for name in _best_first(result.models):
        try:
            orbit = fitted_orbit(result.models[name])
            trajectories[name] = propagator.propagate(orbit, *span, partials=Model.parse(name).columns)
        except PropagationError as failure:
            warnings.append(f"{name}: {failure}")
    if not trajectories:
        raise FitError(f"No model reaches these dates. {' '.join(warnings)}")
    seconds_utc = telescope.best_seconds_utc(next(iter(trajectories.values())), day_mjd)
    observers = telescope.at(day_mjd, seconds_utc)
    h = result.absolute_magnitude if absolute_magnitude is None else absolute_magnitude
    tracks = {name: track(result, name, path, observers, h) for name, path in trajectories.items()}
    return Forecast(
        result, station, limits, day_mjd, seconds_utc, tracks, [*warnings, *_forecast_warnings(tracks, h)]
    )


def track(result: Result, model: str, path: Trajectory, observers: Observers, h: float | None) -> Track:
    sight = observe(path, observers)
    seen = Circumstances.of(sight, observers)
    prediction = Prediction.of(sight, _covariance_root(Model.parse(model), result.models[model]))
    return Track(prediction, seen, sight.distance_au, seen.magnitude_less_h + (np.nan if h is None else h))


def _best_first(models: Mapping[str, ModelResult]) -> list[str]:
    aic = {name: model.aic for name, model in models.items() if model.aic is not None}
    return sorted(aic, key=aic.__getitem__)


def _covariance_root(model: Model, fit: ModelResult) -> Floats:
    assert fit.state, "a model that converged has one"
    if fit.state.prediction_root:
        return np.array(fit.state.prediction_root)
    values = np.array([fit.parameters[name].value for name in model.parameter_names])
    return tangents(model, values, model.columns) @ np.array(fit.state.covariance_root)


def _forecast_warnings(tracks: Mapping[str, Track], absolute_magnitude: float | None) -> Iterator[str]:
    if absolute_magnitude is None:
        yield "The brightness is unknown, so no date counts as too faint. Give --absolute-magnitude."
    if wide := [name for name, t in tracks.items() if t.prediction.ellipse()[0].max() > _LINEAR_UP_TO_ARCSEC]:
        yield f"{', '.join(wide)}: the uncertainty passes a degree, where an ellipse no longer describes it."
