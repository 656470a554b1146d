"""A forecast in the terminal and as CSV."""

from typing import Any

import numpy as np

from bomfit.core.arrays import Floats
from bomfit.core.timescales import iso_time
from bomfit.records.ephemeris import Track, track_columns
from bomfit.records.forecast import ALL_FORCES, Contrast, Forecast, forecast_columns
from bomfit.records.tabular.of_result import SIMULATED_BANNER
from bomfit.report.tables.csv_files import columns_csv, numbers
from bomfit.report.text import Block, Heading, Table, filled

_MOST_DATES = 5
_BEST_DATES = 3
_DECISIVE_SIGMAS = 3.0
_FINER_SIGMAS_ARCSEC = (1.0, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01)  # no telescope does better than the last
_FAINTEST_MAGNITUDE = 30.0


def forecast_blocks(forecast: Forecast) -> list[Block]:
    """What `bomfit forecast` prints: when to look, a few positions, and where the models differ most."""
    blocks: list[Block] = [_heading(forecast), "", *_gas_or_sunlight(forecast), _ephemeris(forecast)]
    if not forecast.all_forces:
        blocks.append(
            "Each ellipse assumes its own model and independent errors. Search the widest that fits."
        )
    if len(forecast.tracks) > 1 and forecast.observable.any():
        blocks += [
            "",
            Heading("Where the models differ most, on observable dates:"),
            _contrast_table(forecast),
        ]
    return blocks


def forecast_csv(forecast: Forecast) -> bytes:
    """A row for each date, with each model's position and error ellipse, and how far each pair is apart."""
    return columns_csv(forecast_columns(forecast), forecast.result.simulated)


def _track_columns(track: Track) -> dict[str, list[str]]:
    return {name: numbers(column.values, column.style) for name, column in track_columns(track).items()}


def _heading(forecast: Forecast) -> str:
    limits, last = forecast.limits, len(forecast.day_mjd) - 1
    heading = (
        f"{forecast.result.object} from station {forecast.station}, {_time(forecast, 0)[:10]} to "
        f"{_time(forecast, last)[:10]}: observable on {forecast.observable.sum()} of {last + 1} dates\n"
        f"(brighter than V = {limits.magnitude:g}, and {limits.altitude_deg:g} deg up in a dark sky)."
    )
    if not forecast.observable.any() and np.isfinite(magnitude := forecast.leader.magnitude).all():
        date = _time(forecast, magnitude.argmin())[:10]
        heading += f" At its brightest it is V = {magnitude.min():.1f}, on {date}."
    return f"{SIMULATED_BANNER}\n{heading}" if forecast.result.simulated else heading


def _gas_or_sunlight(forecast: Forecast) -> list[str]:
    """The one observation that tells them apart best, if both fit and there is any."""
    if not (contrast := forecast.gas_against_sunlight()) or not (best := forecast.best_rows(contrast, 1)):
        return []
    sigmas, apart = contrast.sigmas[best[0]], contrast.separation_arcsec[best[0]]
    outlook = (
        "" if sigmas >= _DECISIVE_SIGMAS else f" That is too little to decide. {_advice(forecast, contrast)}"
    )
    when = f"{' and '.join(contrast.models)} differ most on {_time(forecast, best[0])} UTC"
    return [filled(f'Gas or sunlight? {when}: by {apart:.2f}", or {sigmas:.1f} sigmas.{outlook}'), ""]


def _advice(forecast: Forecast, contrast: Contrast) -> str:
    """Only changes that have been tried on these dates, and that make the contrast decisive."""
    ways = []
    for sigma in (s for s in _FINER_SIGMAS_ARCSEC if s < forecast.limits.sigma_arcsec):
        sigmas = forecast.contrast(*contrast.models, sigma).sigmas * forecast.observable
        if sigmas.max() >= _DECISIVE_SIGMAS:
            ways.append(f'A position good to {sigma:g}" on {_time(forecast, sigmas.argmax())[:10]} would.')
            break
    decisive = forecast.in_dark_sky & (contrast.sigmas >= _DECISIVE_SIGMAS)
    magnitude = np.where(decisive, forecast.leader.magnitude, np.inf)
    if magnitude.min() < _FAINTEST_MAGNITUDE:
        date = _time(forecast, magnitude.argmin())[:10]
        ways.append(f"A telescope that reaches V = {np.ceil(10 * magnitude.min()) / 10:.1f} on {date} would.")
    return " ".join(ways) or "On these dates, neither a finer position nor a fainter limit would be enough."


def _ephemeris(forecast: Forecast) -> Table:
    """A few dates, observable ones if there are any. The CSV has them all."""
    offered = np.flatnonzero(forecast.observable | (not forecast.observable.any()))
    shown = offered[np.unique(np.linspace(0, len(offered) - 1, _MOST_DATES).round().astype(int))]
    tracks = ({ALL_FORCES: forecast.all_forces} if forecast.all_forces else {}) | forecast.tracks
    by_model = {model: _track_columns(track) for model, track in tracks.items()}
    keys = ("ra_deg", "dec_deg", "sigma_major_arcsec", "sigma_minor_arcsec", "magnitude", "elongation_deg")
    rows = [["UTC", "Model", "RA", "Dec", 'major"', 'minor"', "V", "Elong.", ""]]
    verdicts = {
        model: "" if forecast.result.models[model].fits_data else "POOR FIT" for model in forecast.tracks
    }
    verdicts[ALL_FORCES] = "point by this"
    for row in shown:
        for number, (model, values) in enumerate(by_model.items()):
            cells = (values[key][row] for key in keys)
            rows.append(["" if number else _time(forecast, row), model, *cells, verdicts[model]])
    return Table(rows, left=(0, 1))


def _contrast_table(forecast: Forecast) -> Table:
    rows = [("Models", "UTC", 'Apart"', "Sigmas", "V", "")]
    for contrast in forecast.contrasts():
        undecided = forecast.undecided(contrast.models)
        best = forecast.best_rows(contrast, _BEST_DATES if undecided else 1)
        rows += [_contrast_row(forecast, contrast, row, undecided) for row in best]
    return Table(rows, left=(0, 1, 5))


def _contrast_row(forecast: Forecast, contrast: Contrast, row: int, undecided: bool) -> Any:
    def at(values: Floats, style: str) -> str:
        return numbers(values[[row]], style)[0]

    return (
        " / ".join(contrast.models),
        _time(forecast, row),
        at(contrast.separation_arcsec, ".2f"),
        at(contrast.sigmas, ".1f"),
        at(forecast.leader.magnitude, ".1f"),
        "" if undecided else "already told apart by the fit",
    )


def _time(forecast: Forecast, row: Any) -> str:
    return iso_time(forecast.day_mjd[row], forecast.seconds_utc[row])[:16].replace("T", " ")
