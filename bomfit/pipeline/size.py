"""Choosing H and the diameter among their sources, and saying when those disagree."""

import math
from collections.abc import Callable
from typing import NamedTuple

from bomfit.astrometry import listing
from bomfit.core.comets import comet_type
from bomfit.core.warnings import CodedWarning
from bomfit.estimation.least_squares import Fit
from bomfit.estimation.problem import Problem
from bomfit.measurement.photometry import CATALOGUED_SIGMA, absolute_magnitude, unused_magnitudes
from bomfit.pipeline.loading.dataset import Dataset
from bomfit.records.body import diameter_m
from bomfit.records.estimate import Estimate, two_digits

GIVEN, OBSERVED = "given", "the observations' magnitudes"
MEASURED_WITHIN = 1.4  # a factor: two sigmas of a diameter from radar or the thermal infrared

_CATALOGUE = "bomfit's catalogue"
_DISAGREE_SIGMAS = 3.0
_RULED_OUT_MAG = 3.0  # a factor of four in diameter

Warn = Callable[[CodedWarning], None]


class Stated(NamedTuple):
    """An H, or a diameter in metres, as one source has it."""

    value: float
    source: str
    year: int = 0
    """When it was published, or 0 if that is not known."""


class Size(NamedTuple):
    """What the best sources say. None where there is no source."""

    absolute_magnitude: Estimate | None
    absolute_magnitude_source: str | None
    diameter_m: Stated | None


def size_of(dataset: Dataset, problem: Problem, reference: Fit, warn: Warn) -> Size:
    """H and any measured diameter. `reference` gives the distances and phases for H from the observations."""
    magnitudes, diameters = _stated(dataset)
    observed, unused = _observed(dataset, problem, reference)
    # A coma's light says little of the nucleus, so it is no check on any other source.
    is_bare = not comet_type(dataset.entry.name)
    check = observed if is_bare else None
    magnitudes = [stated for stated in magnitudes if not _is_ruled_out(stated, check, warn)]
    h, source = observed, OBSERVED if observed else None
    if magnitudes:
        h, source = Estimate(magnitudes[0].value, CATALOGUED_SIGMA), magnitudes[0].source
        _compare_magnitudes(magnitudes, check, warn)
    else:
        for warning in unused:
            warn(warning)
    if h and is_bare:
        is_confirmed = bool(check and _agree(h, check))
        while diameters and not _may_be_used(diameters[0], h, is_confirmed, warn):
            del diameters[0]
    _compare_diameters(diameters, warn)
    return Size(h, source, diameters[0] if diameters else None)


def _stated(dataset: Dataset) -> tuple[list[Stated], list[Stated]]:
    """The values of H and those of the diameter, each with the best source first.

    The user's comes first. Of measured diameters the latest comes next, and one without a date counts as old.
    """
    given, start, entry = dataset.settings.body, dataset.start, dataset.entry
    sources = [
        (GIVEN, given.absolute_magnitude, given.diameter_m, 0),
        *(
            (
                orbit.label or "the starting orbit",
                orbit.absolute_magnitude,
                orbit.diameter_m,
                orbit.diameter_year,
            )
            for orbit in filter(None, [start])
        ),
        (listing.SOURCE, *dataset.listing.size()[:2], 0),
        (_CATALOGUE, entry.absolute_magnitude, entry.diameter_m, entry.diameter_year),
    ]
    magnitudes = [Stated(h, source) for source, h, _, _ in sources if h is not None]
    diameters = [Stated(size, source, year or 0) for source, _, size, year in sources if size]
    return magnitudes, sorted(diameters, key=lambda stated: (stated.source != GIVEN, -stated.year))


def _observed(dataset: Dataset, problem: Problem, fit: Fit) -> tuple[Estimate | None, list[CodedWarning]]:
    used, table = problem.used, dataset.table
    rows = problem.table_row[used]
    photometry = table.magnitude[rows], table.band[rows], problem.night[used]
    found = absolute_magnitude(fit.evaluation.trajectory, problem.measurements.observers[used], *photometry)
    return found and Estimate(*found), unused_magnitudes(*photometry)


def _agree(one: Estimate, other: Estimate) -> bool:
    return abs(one.value - other.value) < _DISAGREE_SIGMAS * math.hypot(one.sigma, other.sigma)


def _is_ruled_out(h: Stated, observed: Estimate | None, warn: Warn) -> bool:
    """Whether a catalogue's H is a round number, such as 10 or 9.99, that the observations are far from."""
    if h.source == GIVEN or not observed or abs(h.value - round(h.value)) > 0.011:
        return False
    if abs(h.value - observed.value) < max(_RULED_OUT_MAG, 5 * observed.sigma):
        return False
    text = (
        f"H = {h.value:g} from {h.source} was taken as a mark for unknown, and was not used: "
        f"{OBSERVED} give {observed.value:.1f}."
    )
    warn(CodedWarning("size_ignored", text))
    return True


def _compare_magnitudes(stated: list[Stated], observed: Estimate | None, warn: Warn) -> None:
    best = Estimate(stated[0].value, CATALOGUED_SIGMA)
    others = [(Estimate(other.value, CATALOGUED_SIGMA), other.source) for other in stated[1:]]
    others += [(observed, OBSERVED)] if observed else []
    if rivals := [f"{h.value:.1f} from {source}" for h, source in others if not _agree(best, h)]:
        text = (
            f"H is {best.value:.1f} {_whose(stated[0])}, but {' and '.join(rivals)}. The first was used. "
            "If it is wrong, give --absolute-magnitude."
        )
        warn(CodedWarning("sizes_disagree", text))


def _may_be_used(diameter: Stated, h: Estimate, is_confirmed: bool, warn: Warn) -> bool:
    """No albedo may reconcile a diameter with H, as when kilometres were given for metres.

    It is then dropped if it is not the user's own, and the observations confirm H.
    """
    least, most = diameter_m(h.value + 2 * h.sigma, 1), diameter_m(h.value - 2 * h.sigma, 0.01)
    margin = 1 if diameter.source == GIVEN else MEASURED_WITHIN
    if least <= diameter.value * margin and diameter.value / margin <= most:
        return True
    is_kept = diameter.source == GIVEN or not is_confirmed
    outcome = (
        "Sunlight was judged by the latter: check it, and its unit." if is_kept else "That was not used."
    )
    text = (
        f"H = {h.value:.1f} means a diameter from {two_digits(least)} to {two_digits(most)} m, "
        f"not {two_digits(diameter.value)} m {_whose(diameter)}. {outcome}"
    )
    warn(CodedWarning("diameter_against_h", text) if is_kept else CodedWarning("size_ignored", text))
    return is_kept


def _compare_diameters(stated: list[Stated], warn: Warn) -> None:
    limit = 2 * math.log(MEASURED_WITHIN)
    if rivals := [other for other in stated[1:] if abs(math.log(other.value / stated[0].value)) > limit]:
        best, *others = (f"{two_digits(each.value)} m {_whose(each)}" for each in (stated[0], *rivals))
        text = (
            f"The diameter is {best}, but {' and '.join(others)}. The first was used. "
            "If it is wrong, give --diameter."
        )
        warn(CodedWarning("sizes_disagree", text))


def _whose(stated: Stated) -> str:
    return (
        "as given"
        if stated.source == GIVEN
        else f"from {stated.source}" + f" ({stated.year})" * bool(stated.year)
    )
