"""Two fits side by side: their parameters, and the significance of what one gains over the other."""

from collections.abc import Mapping

from bomfit.core.frames import direction
from bomfit.forces.models import Model
from bomfit.records.estimate import Estimate
from bomfit.records.poles import Significance
from bomfit.records.results import ModelResult, Reference, Result

Parameters = Mapping[str, Estimate]


def nearer_end(parameters: Parameters, reference: Parameters) -> dict[str, Estimate]:
    """The parameters, with the pole at the end of its axis and the turn of RA nearest the reference's."""
    if "ra_deg" not in parameters or "ra_deg" not in reference:
        return dict(parameters)
    ra, dec, their_ra = parameters["ra_deg"], parameters["dec_deg"], reference["ra_deg"].value
    opposite = direction(ra.value, dec.value) @ direction(their_ra, reference["dec_deg"].value) < 0
    ra_deg, dec_deg = (ra.value + 180, -dec.value) if opposite else (ra.value, dec.value)
    ra_deg -= 360 * round((ra_deg - their_ra) / 360)
    return {**parameters, "ra_deg": Estimate(ra_deg, ra.sigma), "dec_deg": Estimate(dec_deg, dec.sigma)}


def differences_in_sigmas(parameters: Parameters, reference: Parameters) -> dict[str, float]:
    """Each difference in the reference's sigma. Two fits share their data, so the sigmas are not added."""
    return {
        name: (estimate.value - reference[name].value) / reference[name].sigma
        for name, estimate in nearer_end(parameters, reference).items()
        if name in reference and reference[name].sigma > 0
    }


def same_terms(a: str, b: str) -> bool:
    return set(a.split("+")) == set(b.split("+"))


def fit_of(result: Result, model: str) -> ModelResult | None:
    """The result's fit of this model, in whichever order it lists the terms."""
    return result.models[name] if (name := result.name_of(model)) else None


def false_alarm(test: Significance) -> str:
    at_floor = test.false_alarm_probability < 1.5 / (test.trials + 1)
    return f"{'< ' * at_floor}{test.false_alarm_probability:.2g}"


def chi2_distribution_p(delta_chi2: float, model: str, null_model: str) -> float | None:
    """The paper's p-value, with a degree of freedom for each added parameter. None if not nested."""
    from scipy.special import chdtrc

    full, null = Model.parse(model), Model.parse(null_model)
    added = len(full.parameter_names) - len(null.parameter_names)
    return float(chdtrc(added, max(delta_chi2, 0))) if full.contains(null) else None


def published_p(paper: Reference) -> float | None:
    if paper.null_model is None or paper.delta_chi2 is None:
        return None
    return chi2_distribution_p(paper.delta_chi2, paper.model, paper.null_model)
