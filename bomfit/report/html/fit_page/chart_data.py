"""The residuals and the verdict's leave-out tests, as the JSON that residuals.js reads."""

from typing import Any

import msgspec
import numpy as np
from markupsafe import Markup

from bomfit.core.arrays import Floats
from bomfit.records.evidence import Without
from bomfit.records.outcome import Outcome
from bomfit.records.verdict import DETECTED_BELOW, probability_text
from bomfit.report.evidence_words import station_colours
from bomfit.report.html.fit_page.refitting import refit_options
from bomfit.report.time_scale import TimeScale

_MOST_ARCS = 10


def chart_data(outcome: Outcome, without: list[Without]) -> Markup:
    """Each list has an item for each observation that has a residual. The text is safe inside a <script>."""
    result, residuals, table = outcome.result, outcome.residuals, outcome.residuals.table
    shown = np.flatnonzero(np.any([np.isfinite(one[:, 0]) for one in residuals.by_model.values()], axis=0))
    scale, place_of = TimeScale(table.mjd_utc[shown], _MOST_ARCS), np.full(len(table), -1)
    place_of[shown] = np.arange(len(shown))
    means = outcome.evidence().signal.means if outcome.evidence else []
    data = {
        "simulated": result.simulated,
        "detected": result.shows_acceleration,
        "x": scale.positions.round(9).tolist(),
        "limits": [*map(float, scale.limits)],
        "stretches": scale.stretches,
        "mjd_utc": table.mjd_utc[shown].round(7).tolist(),
        "station": table.station[shown].tolist(),
        "kind": table.kind[shown].tolist(),
        "status": residuals.status[shown].tolist(),
        "sigma": _pair(np.fmax(residuals.total_sigma, residuals.weights.sigma)[shown]),
        "residuals": {model: _pair(values[shown]) for model, values in residuals.by_model.items()},
        "colours": [*station_colours(residuals).items()],
        "weak": place_of[[row for mean in means if mean.weak_point for row in mean.rows]].tolist(),
        "without": [_group(group, place_of) for group in without],
    }
    # JSON may spell any character by its number, and without < nothing can end the <script> around it.
    return Markup(msgspec.json.encode(data).decode().replace("<", r"\u003c"))


def share_text(share: float) -> str:
    """A share of the signal, as in 79% or -0.3%."""
    return f"{share:z.{int(abs(share) < 0.095)}%}"


def _pair(values: Floats) -> list[list[float]]:
    """The two coordinates. NaN becomes null."""
    return values.T.round(4).tolist()


def _group(group: Without, place_of: np.ndarray) -> dict[str, Any]:
    return {
        "kind": group.kind,
        "label": group.label,
        "points": place_of[group.rows].tolist(),
        "share": round(group.share, 4),
        "shareText": share_text(group.share),
        "chance": probability_text(group.false_alarm_probability),
        "detected": group.false_alarm_probability < DETECTED_BELOW,
        "options": refit_options(group.exclude),
    }
