"""What a user must know before publishing a model's numbers."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from bomfit.core.warnings import CodedWarning
from bomfit.estimation.evidence.assessment import Evidence
from bomfit.estimation.least_squares import Fit
from bomfit.forces.delay import DT
from bomfit.forces.outgassing import STRONGEST_COMET_AU_DAY2
from bomfit.records.outcome import PoleMap
from bomfit.records.poles import PoleResult
from bomfit.records.results import ModelResult, ReferenceFit
from bomfit.records.settings import Settings
from bomfit.records.verdict import DETECTED_BELOW, Verdict

_DEGENERATE_ABOVE = 0.9  # a correlation
_RIVAL_PROBABILITY = 0.05
_WIDE_ORBIT = 0.05
"""A relative sigma of the perihelion distance, beyond which a covariance no longer describes the orbit."""


def poor_fit_reason(fit: Fit, lowest_chi2: float, evidence: Evidence, verdict: Verdict) -> str | None:
    """Why a model is a poor fit, or None if it describes the data."""
    reason = misfit_reason(fit, lowest_chi2, evidence, verdict.is_significant)
    if not fit.model.has_signed_pole or fit.model.has_sunlit_jet:
        return reason
    if reason and verdict.finding == "sunlight":
        return f"{reason}. It holds one exact spheroid, while the verdict allows any plausible shape"
    if not reason and verdict.rules_out_sunlight:
        return "whatever its chi2, the odds are over 100 to 1 against sunlight alone on a body of this size"
    return reason


def misfit_reason(fit: Fit, lowest_chi2: float, evidence: Evidence, is_detected: bool) -> str | None:
    """Why a model's chi2 is too high, or None. `is_detected` says whether there is an acceleration.

    Default sigmas are generous, so another model can rule it out at a reduced chi2 far below one. But only if
    the errors that observations share could not make the difference.
    """
    freedom = evidence.errors.problem.n_values - 6 - len(fit.model.parameter_names)
    if fit.chi2 > freedom + 5 * math.sqrt(2 * max(freedom, 1)):
        return f"its chi2 is too high for {freedom} degrees of freedom"
    excess = fit.chi2 - lowest_chi2
    if not is_detected or excess <= max(25, 0.1 * lowest_chi2):
        return None
    if fit.model.parameter_names and evidence.chance_of_misfit(fit) >= DETECTED_BELOW:
        return None
    return f"another force lowers chi2 by {excess:.0f}, which is more than shared errors explain"


def model_warnings(
    models: Mapping[str, ModelResult],
    reference: ReferenceFit,
    maps: Mapping[str, PoleMap],
    settings: Settings,
    verdict: Verdict,
) -> Iterator[CodedWarning]:
    """All the warnings that the fitted models, their orbits and their poles call for."""
    if not any(model.fits_data for model in models.values()):
        yield (
            CodedWarning(
                "no_model_fits",
                "No model fits the data, so the sigmas mean little. Check the models and the weights: "
                f"{reference.model}, which settled the outliers, has chi2 = {reference.chi2:.1f}.",
            )
        )
    yield from _orbit_warnings(models, settings)
    if settings.pole and not maps:
        yield CodedWarning(
            "given_pole_untested",
            "The given pole was not tested: that needs a model with bom or sunlight that converges.",
        )
    for name, model in models.items():
        yield from (w.about(name) for w in _delay_warnings(model))
        if model.pole:
            yield from (w.about(name) for w in _raster_warnings(model.pole, maps[name], settings))
        if model.pole and model.fits_data and model.pole.significance.detected:
            found = _pole_warnings(model.pole, model.parameters["C0"].value, verdict)
            yield from (w.about(name) for w in found)


def _orbit_warnings(models: Mapping[str, ModelResult], settings: Settings) -> Iterator[CodedWarning]:
    orbits = {name: model.elements for name, model in models.items() if model.elements}
    if wide := [name for name, orbit in orbits.items() if orbit.q_au.sigma > _WIDE_ORBIT * orbit.q_au.value]:
        warning = (
            f"The arc is too short to fix the orbit under {', '.join(wide)}: very different ones may fit, "
            "whatever the sigmas say."
        )
        if settings.epoch_jd_tdb:
            warning += (
                " If a close approach lies between the arc and the chosen epoch, no model's elements there "
                "can be trusted."
            )
        yield CodedWarning("arc_too_short", warning)


def _delay_warnings(model: ModelResult) -> Iterator[CodedWarning]:
    """A delay makes a drift that goes as the force times DT, and often the drift is all that is measured."""
    if not (model.covariance and (delay := model.parameters.get(DT.name))):
        return
    names, matrix = model.covariance.names, np.array(model.covariance.matrix)
    correlation = np.abs(matrix[names.index(DT.name)]) / (delay.sigma * np.sqrt(matrix.diagonal()))
    tied = [name for name in model.parameters if name != DT.name and not name.endswith("_deg")]
    tied = [name for name in tied if correlation[names.index(name)] > _DEGENERATE_ABOVE]
    if model.pole and (tied or delay.sigma > abs(delay.value) / 2):
        product = model.parameters["C0"].value * delay.value
        text = f"C0 and DT are degenerate: the data give little but their product, {product:.1g} au/d. "
        yield CodedWarning(
            "delay_degenerate", f"{text}The map and C0's interval hold DT at {delay.value:.2g} d."
        )
    elif tied:
        yield CodedWarning(
            "delay_degenerate", f"{' and '.join(tied)} and DT are degenerate: quote neither alone."
        )


def _raster_warnings(pole: PoleResult, pole_map: PoleMap, settings: Settings) -> Iterator[CodedWarning]:
    if pole.raster.refits and (level := pole.raster.approximate_above_delta_chi2) is not None:
        yield CodedWarning(
            "raster_approximate",
            f"the raster is approximate above delta chi2 = {math.floor(level)}. --exact refits every node.",
        )
    if failed := np.isnan(pole_map.raster.chi2).sum():
        yield CodedWarning(
            "raster_nodes_failed",
            f"the refit did not converge at {failed} nodes of the raster, which are nan.",
        )
    if settings.pole and not pole.given_pole:
        yield CodedWarning("given_pole_untested", "the fit with the given pole did not converge.")


def _pole_warnings(pole: PoleResult, c0: float, verdict: Verdict) -> Iterator[CodedWarning]:
    others = pole.rival_minima
    if rival := pole.significance.ordinary_rival:
        text = (
            f"{rival} fits as well, so the Yarkovsky effect (A2) or radiation pressure (A1) may be the cause"
        )
        text += ", if it can be that strong"
        if verdict.rules_out_sunlight:
            text = f"{rival} fits as well, so the gas need not leave along the spin axis"
        yield CodedWarning("ordinary_rival", f"{text}. To test the pole beyond it, fit bom+{rival}.")
    if critical := pole.robustness.rests_on:
        listed = "; ".join(f"the {omission.kind} {omission.label}" for omission in critical[:3])
        more = f"; and {len(critical) - 3} more" if len(critical) > 3 else ""
        each = "each of these: " if len(critical) > 1 else ""
        yield CodedWarning(
            "rests_on_few_data",
            f"by the paper's method, its pole rests on {each}{listed}{more}.",
        )
    for other in (minimum for minimum in others if minimum.probability > _RIVAL_PROBABILITY):
        yield CodedWarning(
            "rival_minimum",
            f"another minimum, at RA {other.ra_deg:.0f}, Dec {other.dec_deg:.0f}, "
            f"has {other.probability:.0%} of the probability.",
        )
    if c0 > STRONGEST_COMET_AU_DAY2:
        yield CodedWarning(
            "force_implausible",
            f"C0 = {c0:.0e} au/d^2 is more than an active comet's: do not trust this pole.",
        )
