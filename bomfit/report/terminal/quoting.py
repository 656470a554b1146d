"""The numbers to quote beside a verdict. All allow for the errors that observations share."""

from collections.abc import Iterator
from typing import NamedTuple

from bomfit.astrometry.error_model.exclusions import exclusions_among
from bomfit.records.estimate import scientific, two_digits
from bomfit.records.posterior import Axis, Posterior
from bomfit.records.results import Result
from bomfit.records.verdict import Verdict, probability_text
from bomfit.report.terminal.details import interval_text

_MARSDEN_KEY = "A1, A2 and A3 push away from the Sun, along the orbit and out of its plane."
_C0_KEY = "C0 is the strength of outgassing along the spin axis."
_POSTERIOR_KEY = (
    f"{_C0_KEY} phi is the push of sunlight on a black disc of the body's size. "
    "They and the axis come from one posterior, of both forces together."
)
_Line = tuple[str, str]


class Quotable(NamedTuple):
    """The numbers to quote beside a verdict."""

    title: str = ""
    lines: tuple[_Line, ...] = ()
    """Each is a label and its text."""
    key: str = ""
    """What the symbols in them mean."""


def to_quote(result: Result) -> Quotable:
    """The acceleration and its causes, or else upper limits. It has no lines if there is neither."""
    if not (verdict := result.verdict):
        return Quotable()
    if not verdict.is_significant:
        return _upper_limits(verdict)
    title = "If it is real" if verdict.finding == "doubtful" else "To quote"
    # A1, A2 and A3 are another model's numbers, so they are not set beside the posterior's.
    measured = [] if verdict.posterior else [("Acceleration", _marsden_terms(verdict))]
    return Quotable(
        f"{title} (au/d^2 at 1 au; ICRF degrees; with the errors that observations share)",
        (*measured, *_causes(verdict), *_weak_point(verdict)),
        _POSTERIOR_KEY if verdict.posterior else _MARSDEN_KEY * bool(verdict.quotable_accelerations),
    )


def exclusions_line(result: Result) -> str:
    """What the user left out with --exclude, which a reader of the verdict must know. It may be empty."""
    values = exclusions_among(result.settings.error_model.rules)
    return f"This fit leaves out {', '.join(values)} (--exclude)." if values else ""


def _upper_limits(verdict: Verdict) -> Quotable:
    limits = verdict.upper_limits
    lines, keys = [], []
    if terms := ", ".join(f"|{name}| < {limit:.2g}" for name, limit in limits.items() if name != "C0"):
        lines.append(("Acceleration", f"{terms} (95% confidence)"))
        keys.append(_MARSDEN_KEY)
    if "C0" in limits:
        lines.append(("Outgassing", f"C0 < {limits['C0']:.2g} (97.5% probability)"))
        keys.append(_C0_KEY)
    title = "Upper limits to quote (au/d^2 at 1 au, with the errors that observations share)"
    return Quotable(title, tuple(lines), " ".join(keys))


def _causes(verdict: Verdict) -> Iterator[_Line]:
    size_is_a_limit = bool(verdict.body and verdict.body.size_is_a_limit)
    if posterior := verdict.posterior:
        limit = f"C0 < {two_digits(posterior.C0.high_95)} (97.5% probability)"
        yield "Outgassing", f"C0 {interval_text(posterior.C0)}" if verdict.rules_out_sunlight else limit
        if not size_is_a_limit:
            yield from _sunlight(posterior)
        yield "Spin axis", _spin_axis(posterior)
    elif verdict.log10_odds_beyond_sunlight is not None:
        yield "Outgassing", "no C0 or axis: any gas does not leave along the spin axis alone"
    if needed := verdict.outgassing:
        loss = f"a loss of {two_digits(needed.least_mass_loss_kg_s)} kg/s or more, which"
        lifetime = f"would use the body up in {two_digits(needed.longest_lifetime_years)} years or less"
        yield "Cost of gas", f"at 1 au {'it' if size_is_a_limit else loss} {lifetime}"


def _sunlight(posterior: Posterior) -> Iterator[_Line]:
    yield "Sunlight", f"phi {interval_text(posterior.phi)}"
    source = "" if posterior.phi_from_data else "; this and phi are little more than their priors"
    yield "Density", f"{interval_text(posterior.density_kg_m3)} kg/m^3{source}"


def _spin_axis(posterior: Posterior) -> str:
    if not posterior.pole_constrained:
        return "not constrained"
    others = (
        f"{island.probability:.0%} lies in another island, at {axis_place(island.axis)}"
        f" (68% of it within {two_digits(island.axis.radius_68_deg)} deg)"
        for island in posterior.other_islands
    )
    pole = posterior.pole
    radii = f"within {two_digits(pole.radius_68_deg)} deg (68%) or {two_digits(pole.radius_95_deg)} deg (95%)"
    return "\n".join([f"{axis_place(pole)} or its opposite, {radii}", *others])


def axis_place(axis: Axis) -> str:
    """The RA and Dec, with a digit or two beyond the radius."""
    decimals = sum(axis.radius_68_deg < limit for limit in (3, 0.3, 0.03))
    return f"RA {axis.ra_deg:.{decimals}f}, Dec {axis.dec_deg:z.{decimals}f}"


def _marsden_terms(verdict: Verdict) -> str:
    terms = "  ".join(f"{name} {scientific(found)}" for name, found in verdict.quotable_accelerations.items())
    none = "no A1, A2 or A3: they do not fit the data, or the arc cannot tell them apart"
    return f"{terms}\nfitted together, whatever their cause" if terms else none


def _weak_point(verdict: Verdict) -> Iterator[_Line]:
    halved = (loss for loss in verdict.weak_points if loss.delta_chi2 < verdict.delta_chi2 / 2)
    if loss := next(halved, None):
        share = 1 - loss.delta_chi2 / verdict.delta_chi2
        chance = probability_text(loss.false_alarm_probability)
        text = f"the {loss.kind} {loss.label} carries {share:.0%} of the signal; "
        yield "Weak point", f"{text}without it the false-alarm probability is {chance}"
