"""The sentences of a verdict's text."""

from collections.abc import Mapping, Sequence

from bomfit.estimation.causes.weighing import Weighing
from bomfit.pipeline.verdict.cause import finding_of
from bomfit.records.body import Body
from bomfit.records.estimate import two_digits
from bomfit.records.verdict import (
    DETECTED_BELOW,
    LOST_ABOVE,
    Finding,
    Loss,
    SunlightNeed,
    odds_text,
    probability_text,
)

TOO_SHORT = "The arc is too short to show any force, even that of an active comet."
OFFSET_COMA = (
    "A comet's centre of light may lie off its nucleus, which can imitate or distort an acceleration."
)
_WORTH_SAYING = 2.0  # times a typical body's sunlight


def no_detection(false_alarm_probability: float) -> str:
    """The verdict's sentence when nothing is detected on an arc that could have shown a force."""
    chance = _chance(false_alarm_probability)
    if false_alarm_probability < LOST_ABOVE:
        return f"The sign of an acceleration is marginal ({chance}): a detection needs {DETECTED_BELOW}."
    return f"Gravity alone explains the observations ({chance})."


def detection(false_alarm_probability: float, direction: str) -> str:
    """`direction` may be empty."""
    return f"The object accelerates{f' {direction}' * bool(direction)} ({_chance(false_alarm_probability)})."


def leaning(losses: Sequence[Loss]) -> list[str]:
    """The sentences on the fewest observations without which there is no detection, if there are such."""
    if not (loss := smallest_loss(losses, DETECTED_BELOW)):
        return []
    return [
        f"The detection leans on the {loss.kind} {loss.label}.",
        f"Without it the false-alarm probability is {probability_text(loss.false_alarm_probability)}, "
        "and the finding would be no_acceleration.",
    ]


def doubted_detection(false_alarm_probability: float, doubts: Sequence[str]) -> str:
    """Each of `doubts` is a clause."""
    chance = _chance(false_alarm_probability)
    return f"An acceleration is formally significant ({chance}), but {', and '.join(doubts)}."


def smallest_loss(losses: Sequence[Loss], chance: float) -> Loss | None:
    """The fewest observations without which the false-alarm probability is `chance` or more."""
    critical = [loss for loss in losses if loss.false_alarm_probability >= chance]
    return min(critical, key=lambda loss: loss.observations, default=None)


def cause(body: Body, weighing: Weighing | None, need: SunlightNeed | None) -> str:
    """What the odds say."""
    if not (weighing and body.diameter_m):
        return "Its size is unknown, so sunlight cannot be judged: give --absolute-magnitude or --diameter."
    size = f"a body of about {_length(body.diameter_m.typical)}"
    if body.size_is_a_limit:
        size = f"a nucleus of {_length(body.diameter_m.low)} or more"
    odds = f"the odds for more than sunlight are {odds_text(weighing.causes.log10_odds)}"
    finding = finding_of(weighing)
    if finding == "sunlight":
        return f"Sunlight can do that to {size}, so gas is not needed: {odds}."
    if finding == "beyond_sunlight":
        return f"Sunlight is not enough for {size}: {odds}.{_need(body, need)}"
    if weighing.sunlight_fits:
        return f"Its cause is undecided. Sunlight on {size} can fit, but {odds}."
    return f"Its cause is undecided. Sunlight on {size} does not explain it, yet {odds}, short of 100."


def other_priors(findings: Mapping[str, Finding]) -> list[str]:
    """A sentence for each set of priors that would change the finding."""
    return [f"Priors for {priors} would make the finding {finding}." for priors, finding in findings.items()]


def _need(body: Body, need: SunlightNeed | None) -> str:
    if not need or need.times_typical < _WORTH_SAYING or body.size_is_a_limit:
        return ""
    return f" The data need at least {two_digits(need.times_typical)} times the sunlight on a typical body."


def _length(metres: float) -> str:
    return f"{two_digits(metres)} m" if metres < 995 else f"{two_digits(metres / 1000)} km"


def _chance(probability: float) -> str:
    return f"false-alarm probability {probability_text(probability)}"
