"""The verdict: is there an acceleration, can it be trusted, and what causes it?"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from bomfit.core.arrays import Floats, length
from bomfit.core.constants import DAY_S, YEAR_DAYS
from bomfit.core.orbit import WATER_ICE
from bomfit.core.warnings import CodedWarning
from bomfit.estimation.causes.weighing import TOLERANCE_CHI2, Weighing
from bomfit.estimation.evidence.assessment import Evidence
from bomfit.estimation.evidence.detection import Test
from bomfit.estimation.evidence.least_force import least_size
from bomfit.estimation.evidence.weak_links import WeakLink
from bomfit.estimation.least_squares import Fit
from bomfit.forces.models import FORCE_PARTS, GAS_PARTS, GENERAL, MARSDEN_MODEL
from bomfit.forces.outgassing import STRONGEST_COMET_AU_DAY2, mass_loss_per_second, strongest_outgassing
from bomfit.forces.sunlight import MOST_PER_PHI
from bomfit.pipeline.loading.dataset import Dataset
from bomfit.pipeline.model_warnings import misfit_reason
from bomfit.pipeline.verdict import wording
from bomfit.pipeline.verdict.cause import finding_of, other_findings, posterior_of
from bomfit.records.body import Body
from bomfit.records.estimate import Estimate
from bomfit.records.posterior import Posterior
from bomfit.records.verdict import (
    DETECTED_BELOW,
    LOST_ABOVE,
    Finding,
    Loss,
    Outgassing,
    SunlightNeed,
    Verdict,
    probability_text,
)

_DIRECTIONS = {
    "A1": ("towards the Sun", "away from the Sun"),
    "A2": ("along the orbit",) * 2,
    "A3": ("out of the orbit's plane",) * 2,
}
_SIGMAS_FOR_95 = 1.96


def is_detected(tests: list[Test]) -> bool:
    """Whether gravity fails these tests, of which the first is the most significant."""
    return tests[0].false_alarm_probability < DETECTED_BELOW


def verdict_of(evidence: Evidence, dataset: Dataset, body: Body, weighing: Weighing | None) -> Verdict:
    """Judge the evidence. `weighing` is there for a detection on a body of known size.

    The verdict does not depend on which models a run asked for.
    """
    test = evidence.tests[0]
    found = (
        _detection(evidence, dataset, body, weighing)
        if is_detected(evidence.tests)
        else _no_detection(evidence)
    )
    return Verdict(
        **found | {"text": "SIMULATED data. " * dataset.simulated + found["text"]},
        false_alarm_probability=test.false_alarm_probability,
        strongest_test=test.model.name,
        delta_chi2=test.delta_chi2,
        arc_too_short=evidence.arc_too_short,
        body=body,
    )


def verdict_warnings(verdict: Verdict, weighing: Weighing | None, dataset: Dataset) -> Iterator[CodedWarning]:
    """What a user must know before quoting the verdict."""
    if weighing and weighing.error_chi2 > TOLERANCE_CHI2:
        yield CodedWarning(
            "posterior_approximate",
            "The odds and the posterior are approximate: their first order misses the chi2 of a full "
            f"integration by {weighing.error_chi2:.2g}.",
        )
    if verdict.body and verdict.body.has_coma and dataset.settings.law != WATER_ICE:
        yield CodedWarning(
            "comet_force_law",
            "This is a comet, and its forces were not fitted with the law of water ice. If water drives it, "
            'set force_law = "water-ice" in a config, as JPL does for most comets.',
        )


def _no_detection(evidence: Evidence) -> dict[str, Any]:
    chance = evidence.tests[0].false_alarm_probability
    accelerations = _marsden_terms(evidence, evidence.reference)
    limits = {name: abs(found.value) + _SIGMAS_FOR_95 * found.sigma for name, found in accelerations.items()}
    if limits:
        limits["C0"] = float(evidence.c0_posterior().c0_quantiles([0.975])[0])
    text = wording.TOO_SHORT if evidence.arc_too_short else wording.no_detection(chance)
    return {
        "finding": "no_acceleration",
        "text": text,
        "accelerations": accelerations,
        "upper_limits": limits,
    }


def _detection(evidence: Evidence, dataset: Dataset, body: Body, weighing: Weighing | None) -> dict[str, Any]:
    chance, losses = evidence.tests[0].false_alarm_probability, [*map(_loss, evidence.weak_links)]
    (accelerations, fit_data), need = _fitted_marsden_terms(evidence), _sunlight_need(evidence, body)
    posterior = posterior_of(weighing) if weighing else None
    finding: Finding = finding_of(weighing) if weighing else "acceleration"
    if doubts := list(_doubts(evidence, body, losses)):
        finding, sentences = "doubtful", [wording.doubted_detection(chance, doubts)]
        sentences += [wording.cause(body, weighing, need)] if weighing else []
    else:
        opening = wording.detection(chance, _direction(evidence, accelerations) * fit_data)
        sentences = [opening, wording.cause(body, weighing, need)]
        sentences += wording.other_priors(other_findings(weighing, dataset.settings.body)) if weighing else []
        sentences += wording.leaning(losses)
    return {
        "finding": finding,
        "text": " ".join(sentences + [wording.OFFSET_COMA] * body.has_coma),
        "accelerations": accelerations,
        "accelerations_fit_data": fit_data,
        "weak_links": losses,
        "sunlight": need,
        "outgassing": _outgassing(evidence, body, posterior) if finding == "beyond_sunlight" else None,
        "log10_odds_beyond_sunlight": weighing.causes.log10_odds if weighing else None,
        "posterior": posterior,
    }


def _doubts(evidence: Evidence, body: Body, losses: list[Loss]) -> Iterator[str]:
    if loss := wording.smallest_loss(losses, LOST_ABOVE):
        chance = probability_text(loss.false_alarm_probability)
        yield f"it rests on the {loss.kind} {loss.label}, without which the probability is {chance}"
    if body.has_coma and (offset := evidence.test_with_offset_coma().false_alarm_probability) > LOST_ABOVE:
        chance = probability_text(offset)
        yield f"an offset of the coma along its tail could make it, and leaves a probability of {chance}"
    ceiling = strongest_outgassing(body.diameter_m.low) if body.diameter_m else STRONGEST_COMET_AU_DAY2
    if (least := least_size(evidence.inverse_square_system, FORCE_PARTS)) > ceiling:
        yield f"it needs {least:.1g} au/d^2 or more, which no body could have: suspect the astrometry"


def _sunlight_need(evidence: Evidence, body: Body) -> SunlightNeed | None:
    if not (phi := body.phi):
        return None
    least_phi = least_size(evidence.inverse_square_system, MOST_PER_PHI)
    return SunlightNeed(
        least_phi=least_phi, times_typical=least_phi / phi.typical, limit=phi.high / phi.typical
    )


def _outgassing(evidence: Evidence, body: Body, posterior: Posterior | None) -> Outgassing | None:
    """None if the data set no lower bound on the gas, as when the force is all out of the orbit's plane."""
    least_c0 = posterior.C0.low_95 if posterior else least_size(evidence.inverse_square_system, GAS_PARTS)
    if not (share_per_s := mass_loss_per_second(least_c0)):
        return None
    return Outgassing(
        least_c0=least_c0,
        least_mass_loss_kg_s=share_per_s * (body.mass_kg or 0),
        longest_lifetime_years=1 / (share_per_s * DAY_S * YEAR_DAYS),
    )


def _direction(evidence: Evidence, accelerations: dict[str, Estimate]) -> str:
    """That of the one term which explains the data best, if the fit of all three terms shows it too."""
    name = evidence.tests[0].model.name
    found = accelerations.get(name)
    return _DIRECTIONS[name][found.value > 0] if found and abs(found.value) > 3 * found.sigma else ""


def _fitted_marsden_terms(evidence: Evidence) -> tuple[dict[str, Estimate], bool]:
    """A1, A2 and A3 about their own full fit, and False if that is a poor one.

    Shared errors would only weight a misfit differently, so a poor fit keeps its own values.
    """
    if evidence.arc_too_short or not (fit := evidence.full_fit(MARSDEN_MODEL)):
        return {}, True
    # The rule is that of the table of models. The general force stands for the best of the others.
    if not misfit_reason(fit, fit.system.solve(GENERAL).chi2, evidence, is_detected=True):
        return _marsden_terms(evidence, fit), True
    sigmas = length(fit.covariance_root[6:]) * evidence.errors.sigma_ratios(fit)
    return _by_name(fit.solution.values, sigmas), False


def _marsden_terms(evidence: Evidence, about: Fit) -> dict[str, Estimate]:
    values, sigmas = evidence.marsden_terms(about)
    if evidence.arc_too_short or not np.isfinite(sigmas).all():
        return {}
    return _by_name(values, sigmas)


def _by_name(values: Floats, sigmas: Floats) -> dict[str, Estimate]:
    return dict(zip(MARSDEN_MODEL.free, map(Estimate, values.tolist(), sigmas.tolist()), strict=True))


def _loss(link: WeakLink) -> Loss:
    return Loss(
        kind=link.kind,
        label=link.label,
        observations=len(link.rows),
        delta_chi2=link.test.delta_chi2,
        false_alarm_probability=link.test.false_alarm_probability,
    )
