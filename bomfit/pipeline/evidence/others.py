"""JPL's solution and the catalogue's published values, each beside the fit of ours that is most like it."""

import math
from collections.abc import Iterator, Mapping

from bomfit.core.constants import GM_SUN
from bomfit.core.errors import PropagationError
from bomfit.core.orbit import Elements, ForceLaw, StartingOrbit
from bomfit.dynamics.propagation import Propagator
from bomfit.estimation.elements import elements_at
from bomfit.estimation.least_squares import Fit
from bomfit.pipeline.loading.dataset import Dataset
from bomfit.records.estimate import Estimate
from bomfit.records.results import Difference, ModelResult, OtherSolution

_MARSDEN_TERMS = {"A1", "A2", "A3"}


def other_solutions(
    dataset: Dataset, propagator: Propagator, fits: Mapping[str, Fit], models: Mapping[str, ModelResult]
) -> list[OtherSolution]:
    """JPL's and the published solutions beside ours. Simulated data get none."""
    if dataset.simulated:
        return []
    found: list[OtherSolution] = []
    start, law = dataset.start, dataset.settings.law
    # An orbit from a list of many has too few digits to compare.
    if start and start.label.startswith("JPL") and any(file.role == "orbit" for file in dataset.hashes):
        found += _jpl(start, law, propagator, fits, models)
    published = dataset.entry.marsden
    if published and law == ForceLaw() and (name := _most_like(set(published.parameters), fits)):
        differences = _differences(models[name].parameters, published.parameters)
        note = _unlike(set(published.parameters), models[name])
        found.append(OtherSolution(source=published.source, model=name, differences=differences, note=note))
    return [solution for solution in found if solution.differences]


def _jpl(
    orbit: StartingOrbit,
    law: ForceLaw,
    propagator: Propagator,
    fits: Mapping[str, Fit],
    models: Mapping[str, ModelResult],
) -> Iterator[OtherSolution]:
    if not (name := _most_like(set(orbit.accelerations), fits)):
        return
    theirs = {key: Estimate(value, 0.0) for key, value in orbit.accelerations.items()}
    notes = [_unlike(set(theirs), models[name])]
    if theirs and orbit.law != law:
        theirs, notes = {}, [*notes, "Their force has another g(r), so the accelerations do not compare."]
    try:
        elements, covariance = elements_at(fits[name], propagator, orbit.epoch_jd_tdb)
    except PropagationError:
        ours, notes = {}, [*notes, "Our orbit cannot be followed to their epoch."]
    else:
        values = _in_the_same_turn(elements, orbit.elements)._asdict()
        ours = {k: Estimate(float(v), math.sqrt(covariance[i, i])) for i, (k, v) in enumerate(values.items())}
    theirs = {key: Estimate(value, 0.0) for key, value in orbit.elements._asdict().items()} | theirs
    yield OtherSolution(
        source=orbit.label,
        model=name,
        differences=_differences(ours | models[name].parameters, theirs),
        epoch_jd_tdb=orbit.epoch_jd_tdb,
        note=" ".join(filter(None, notes)),
    )


def _most_like(terms: set[str], fits: Mapping[str, Fit]) -> str | None:
    """The smallest of Marsden's models that has all of these terms that are Marsden's."""
    free = {name: set(fit.model.parameter_names) for name, fit in fits.items()}
    alike = [name for name in fits if terms & _MARSDEN_TERMS <= free[name] <= terms | _MARSDEN_TERMS]
    return min(alike, key=lambda name: len(free[name] ^ terms), default=None)


def _unlike(terms: set[str], fit: ModelResult) -> str:
    notes = ["Our model is a POOR FIT."] * (not fit.fits_data)
    notes += [f"They fitted {'+'.join(sorted(terms)) or 'gravity'}."] * (terms != set(fit.parameters))
    return " ".join(notes)


def _in_the_same_turn(ours: Elements, theirs: Elements) -> Elements:
    """With the angles and the perihelion passage that are nearest to theirs."""
    period_days = 2 * math.pi * math.sqrt((ours.q_au / (1 - ours.e)) ** 3 / GM_SUN) if ours.e < 1 else 0
    turns = {"node_deg": 360, "peri_deg": 360} | ({"tp_jd_tdb": period_days} if period_days else {})
    return ours._replace(
        **{
            name: getattr(ours, name) - turn * round((getattr(ours, name) - getattr(theirs, name)) / turn)
            for name, turn in turns.items()
        }
    )


def _differences(ours: Mapping[str, Estimate], theirs: Mapping[str, Estimate]) -> list[Difference]:
    return [
        Difference(name=name, ours=own, theirs=other, sigmas=(own.value - other.value) / own.sigma)
        for name, other in theirs.items()
        if (own := ours.get(name)) and 0 < own.sigma < math.inf
    ]
