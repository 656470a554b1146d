"""The body's size and properties, each from the best source that has it. docs/sunlight.md has the sources."""

import math

import numpy as np

from bomfit.core.arrays import Floats
from bomfit.core.comets import comet_type
from bomfit.core.warnings import CodedWarning
from bomfit.estimation.least_squares import Fit
from bomfit.estimation.problem import Problem
from bomfit.measurement.photometry import CATALOGUED_SIGMA, absolute_magnitude
from bomfit.pipeline.loading.dataset import Dataset
from bomfit.records.body import FROM_COMA, Body, BodySettings, Property, diameter_m
from bomfit.records.estimate import Estimate, two_digits

_GIVEN, _OBSERVED = "given", "the observations' magnitudes"
_PRIORS = {
    "albedo": Property(0.03, 0.15, 0.5, "prior"),
    "density_kg_m3": Property(1000.0, 2000.0, 8000.0, "prior"),
    "axis_ratio": Property(0.5, 0.8, 1.0, "prior"),
}
_COMET_PRIORS = _PRIORS | {
    "albedo": Property(0.02, 0.04, 0.07, "prior for a comet"),
    "density_kg_m3": Property(200.0, 500.0, 1000.0, "prior for a comet"),
}
_SMALLEST_NUCLEUS_M = 100.0
_MEASURED_WITHIN = 1.4  # a factor: two sigmas of a diameter from radar or the thermal infrared


def body_of(dataset: Dataset, problem: Problem, reference: Fit) -> Body:
    """The body's size, albedo, density and shape.

    `reference` gives the distances and phases, if H has to come from the observations.
    """
    settings = dataset.settings.body
    magnitude, source = _absolute_magnitude(dataset, problem, reference)
    # An interstellar object may be bare. If it is, it is listed with the H of an asteroid.
    letter = comet_type(dataset.entry.name)
    has_coma = source in (_OBSERVED, None) if letter == "I" else bool(letter)
    priors = _COMET_PRIORS if has_coma else _PRIORS
    albedo, density, shape = (_given(settings, name) or prior for name, prior in priors.items())
    size = _measured_diameter(dataset)
    if size and magnitude and not settings.albedo:
        implied = float(
            np.clip((diameter_m(magnitude.value, 1) / size.typical) ** 2, albedo.low, albedo.high)
        )
        albedo = Property(albedo.low, implied, albedo.high, "from H and the diameter, within the prior")
    elif magnitude and not size:
        size = _size_from_light(magnitude, albedo)
        if has_coma and source != _GIVEN:
            smallest = min(_SMALLEST_NUCLEUS_M, size.high / 10)
            size = Property(smallest, math.sqrt(smallest * size.high), size.high, FROM_COMA)
    return Body(
        absolute_magnitude=magnitude,
        absolute_magnitude_source=source,
        diameter_m=size,
        albedo=albedo,
        density_kg_m3=density,
        axis_ratio=shape,
        has_coma=has_coma,
    )


def body_warnings(body: Body | None) -> list[CodedWarning]:
    """A warning if no albedo reconciles the diameter with H, as when kilometres were given for metres."""
    if not (body and (size := body.diameter_m) and (h := body.absolute_magnitude)) or body.has_coma:
        return []
    least, most = diameter_m(h.value + 2 * h.sigma, 1), diameter_m(h.value - 2 * h.sigma, 0.01)
    if least <= size.high and size.low <= most:
        return []
    text = (
        f"H = {h.value:.1f} means a diameter from {two_digits(least)} to {two_digits(most)} m, "
        f"not {two_digits(size.typical)} m. Sunlight was judged by the latter: check it, and its unit."
    )
    return [CodedWarning("diameter_against_h", text)]


def catalogued_body(absolute_magnitude: float) -> Body:
    """The body that the priors give an asteroid of which only a catalogue's H is known."""
    magnitude = Estimate(absolute_magnitude, CATALOGUED_SIGMA)
    return Body(
        absolute_magnitude=magnitude,
        absolute_magnitude_source=_GIVEN,
        diameter_m=_size_from_light(magnitude, _PRIORS["albedo"]),
        albedo=_PRIORS["albedo"],
        density_kg_m3=_PRIORS["density_kg_m3"],
        axis_ratio=_PRIORS["axis_ratio"],
    )


def most_phi(typical_diameter_m: Floats) -> Floats:
    """The most sunlight, in au/d^2, that the priors allow on bodies whose size comes from a catalogue's H."""
    body = catalogued_body(0)
    assert body.phi and body.diameter_m, "H gives a size"
    return body.phi.high * body.diameter_m.typical / typical_diameter_m


def _size_from_light(magnitude: Estimate, albedo: Property) -> Property:
    h, margin = magnitude.value, 2 * magnitude.sigma
    low, typical, high = map(
        diameter_m, (h + margin, h, h - margin), (albedo.high, albedo.typical, albedo.low)
    )
    return Property(low, typical, high, "from H and the albedo")


def _given(settings: BodySettings, name: str) -> Property | None:
    if not (span := settings.span(name)):
        return None
    return Property(span[0], math.sqrt(span[0] * span[1]), span[1], _GIVEN)


def _absolute_magnitude(dataset: Dataset, problem: Problem, fit: Fit) -> tuple[Estimate | None, str | None]:
    start = dataset.start
    for value, source in (
        (dataset.settings.body.absolute_magnitude, _GIVEN),
        (start.absolute_magnitude, start.label) if start else (None, None),
        (dataset.entry.absolute_magnitude, dataset.entry.size_source),
    ):
        if value is not None:
            return Estimate(value, CATALOGUED_SIGMA), source or "the starting orbit"
    used, table = problem.used, dataset.table
    rows = problem.table_row[used]
    observers, night = problem.measurements.observers[used], problem.night[used]
    found = absolute_magnitude(
        fit.evaluation.trajectory, observers, table.magnitude[rows], table.band[rows], night
    )
    return (Estimate(*found), _OBSERVED) if found else (None, None)


def _measured_diameter(dataset: Dataset) -> Property | None:
    if given := dataset.settings.body.diameter_m:
        return Property(given, given, given, _GIVEN)
    start = dataset.start
    for value, source in (
        (start.diameter_m, start.label) if start else (None, None),
        (dataset.entry.diameter_m, dataset.entry.size_source),
    ):
        if value:
            return Property(value / _MEASURED_WITHIN, value, value * _MEASURED_WITHIN, source or "JPL")
    return None
