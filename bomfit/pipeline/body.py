"""The body's size and properties, each from the best source that has it. docs/sunlight.md has the sources."""

import math

import numpy as np

from bomfit.core.arrays import Floats
from bomfit.core.comets import comet_type
from bomfit.estimation.least_squares import Fit
from bomfit.estimation.problem import Problem
from bomfit.measurement.photometry import CATALOGUED_SIGMA
from bomfit.pipeline.loading.dataset import Dataset
from bomfit.pipeline.size import GIVEN, MEASURED_WITHIN, OBSERVED, Stated, Warn, size_of
from bomfit.records.body import FROM_COMA, Body, BodySettings, Property, diameter_m
from bomfit.records.estimate import Estimate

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


def body_of(dataset: Dataset, problem: Problem, reference: Fit, warn: Warn) -> Body:
    """The body's size, albedo, density and shape.

    `reference` gives the distances and phases for H from the observations. `warn` is told when
    the sources of the size disagree.
    """
    settings = dataset.settings.body
    magnitude, source, measured = size_of(dataset, problem, reference, warn)
    # An interstellar object may be bare. If it is, it is listed with the H of an asteroid.
    letter = comet_type(dataset.entry.name)
    has_coma = source in (OBSERVED, None) if letter == "I" else bool(letter)
    priors = _COMET_PRIORS if has_coma else _PRIORS
    albedo, density, shape = (_given(settings, name) or prior for name, prior in priors.items())
    size = _measured(measured) if measured else None
    if size and magnitude and not settings.albedo:
        implied = float(
            np.clip((diameter_m(magnitude.value, 1) / size.typical) ** 2, albedo.low, albedo.high)
        )
        albedo = Property(albedo.low, implied, albedo.high, "from H and the diameter, within the prior")
    elif magnitude and not size:
        size = _size_from_light(magnitude, albedo)
        if has_coma and source != GIVEN:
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


def catalogued_body(absolute_magnitude: float) -> Body:
    """The body that the priors give an asteroid of which only a catalogue's H is known."""
    magnitude = Estimate(absolute_magnitude, CATALOGUED_SIGMA)
    return Body(
        absolute_magnitude=magnitude,
        absolute_magnitude_source=GIVEN,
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
    return Property(span[0], math.sqrt(span[0] * span[1]), span[1], GIVEN)


def _measured(diameter: Stated) -> Property:
    margin = 1 if diameter.source == GIVEN else MEASURED_WITHIN
    return Property(diameter.value / margin, diameter.value, diameter.value * margin, diameter.source)
