"""Where each model puts the object on the dates to come."""

import datetime
from typing import Any

import numpy as np

from bomfit.api.arguments import count_of, number_of, wrong
from bomfit.api.limits import FORECAST, FORECAST_STEP_DAYS
from bomfit.api.quantities import utc_date
from bomfit.core.errors import InputError
from bomfit.core.timescales import mjd_of
from bomfit.core.warnings import issue
from bomfit.pipeline.follow_up import forecasting
from bomfit.pipeline.follow_up.chosen_fit import ResultSource, result_of
from bomfit.records.forecast import Forecast, Limits

_MOST_DATES = 20_000
_FIVE_YEARS_DAYS = 1826


def forecast(
    result: ResultSource,
    *,
    station: str = "500",
    start: Any = None,
    end: Any = None,
    step: Any = 1,
    limit: Any = 26.0,
    altitude: Any = 25.0,
    sigma: Any = 0.2,
    absolute_magnitude: Any = None,
) -> Forecast:
    """Find the dates on which a result's models differ the most, as `bomfit forecast` does.

    Parameters
    ----------
    result : Outcome, Result or path
        The outcome of a fit, its result, or the path of a result.json or its folder.
    station : str
        An MPC code. "500" is the geocentre.
    start, end : date, str or Time, optional
        The first and last UTC dates. By default they are today and five years on.
    step : int
        The days between two dates.
    limit : float
        The faintest V that counts as observable.
    altitude : float
        The lowest altitude in a dark sky that counts as observable, in degrees.
    sigma : float
        The uncertainty of the position that would be measured, in arcseconds.
    absolute_magnitude : float, optional
        H, in place of the result's.

    Returns
    -------
    Forecast
        With `to_pandas()`. Its warnings are issued as Python warnings, and no file is written.

    Raises
    ------
    InputError, FitError
        For a bad argument, or an orbit that cannot be followed to those dates.
    """
    if not isinstance(station, str):
        raise wrong("station", 'an MPC code as text, such as "568"', station)
    first, last = (
        None if day is None else utc_date(name, day) for name, day in (("start", start), ("end", end))
    )
    day_mjd = days_mjd(first, last, count_of("step", step, FORECAST_STEP_DAYS, "d"))
    chosen = {"limit": limit, "altitude": altitude, "sigma": sigma}
    limits = Limits(*(number_of(name, value, *FORECAST[name]) for name, value in chosen.items()))
    if absolute_magnitude is not None:
        absolute_magnitude = number_of(
            "absolute_magnitude", absolute_magnitude, *FORECAST["absolute_magnitude"]
        )
    answer = forecasting.forecast(result_of(result)[0], station, day_mjd, limits, absolute_magnitude)
    issue(answer.warnings)
    return answer


def days_mjd(start: datetime.date | None, end: datetime.date | None, step_days: int) -> np.ndarray:
    """The dates of a forecast. Raises InputError if there are none, or too many."""
    first = mjd_of(start or datetime.datetime.now(datetime.UTC))
    days = np.arange(first, (mjd_of(end) if end else first + _FIVE_YEARS_DAYS) + 1, step_days)
    if not len(days):
        raise InputError("--end is before --start, which is today unless it is given.")
    if len(days) > _MOST_DATES:
        raise InputError(f"That is {len(days)} dates, and the most is {_MOST_DATES}. Raise --step.")
    return days
