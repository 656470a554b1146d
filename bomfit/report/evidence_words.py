"""The words and colours that the evidence has, in its figure and on the page."""

from collections import Counter
from itertools import cycle

from bomfit.records.evidence import Signal
from bomfit.records.outcome import USED, Residuals
from bomfit.records.results import Result
from bomfit.records.verdict import probability_text

# Okabe and Ito's, which stay apart for colour-blind readers, without their yellow.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00")
_COLOURED_STATIONS = 5


def station_colours(residuals: Residuals) -> dict[str, str]:
    """A colour for each of the few stations whose positions have the most weight."""
    used = (residuals.status == USED) & residuals.table.is_optical
    weights: Counter[str] = Counter()
    for station, sigma in zip(
        residuals.table.station[used].tolist(), residuals.total_sigma[used, 1], strict=True
    ):
        weights[station] += sigma**-2
    heaviest = (station for station, _ in weights.most_common(_COLOURED_STATIONS))
    return dict(zip(heaviest, COLOURS, strict=False))


def evidence_heading(result: Result) -> str:
    """What the verdict makes of the signal."""
    if not (verdict := result.verdict):
        return "what gravity alone leaves"
    chance = f"false-alarm probability {probability_text(verdict.false_alarm_probability)}"
    said = {"no_acceleration": "gravity alone is enough", "doubtful": "a doubtful signal"}
    if verdict.arc_too_short and not verdict.is_significant:
        return "the arc is too short to show a force"
    return f"{said.get(verdict.finding, 'gravity alone fails')} ({chance})"


def evidence_key(signal: Signal) -> str:
    """What the points and the curves are."""
    bars = "; thin bars add the errors that observations share" * (signal.means[0].sigma_shared is not None)
    return (
        f"Nightly means of observed minus gravity alone, {signal.direction}. The fits and the 1σ bars take "
        f"the errors as independent{bars}."
    )


def curve_styles(result: Result, signal: Signal) -> dict[str, tuple[str, str]]:
    """For each model with a curve, its label and its colour."""
    return {
        name: (name + _objection(result, name), colour)
        for name, colour in zip(signal.means[0].models, cycle(COLOURS))
    }


def _objection(result: Result, model: str) -> str:
    """The curve of sunlight can follow the points, and yet need more light than the body catches."""
    fit = result.models[model]
    if fit.fits_data:
        return ""
    is_ruled_out = model == "sunlight" and result.verdict and result.verdict.rules_out_sunlight
    return " (POOR FIT: the odds rule it out)" if is_ruled_out else " (POOR FIT)"
