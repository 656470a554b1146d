"""Putting learned errors in the place of the fixed table's, and telling the user how far they reached."""

from collections.abc import Callable

import numpy as np

from bomfit.astrometry.error_model.learned_table import Origins
from bomfit.astrometry.error_model.shared_errors import shared_priors
from bomfit.core.comets import comet_type
from bomfit.core.warnings import CodedWarning
from bomfit.estimation.evidence.learned_errors import LearnedErrors
from bomfit.estimation.evidence.shared_errors import SharedErrors
from bomfit.estimation.least_squares import Fit
from bomfit.estimation.problem import Problem
from bomfit.pipeline.body import body_of
from bomfit.pipeline.loading.dataset import Dataset

_ENOUGH_COVERED = 0.5


def errors_of(
    dataset: Dataset, problem: Problem, reference: Fit, warn: Callable[[CodedWarning], None]
) -> SharedErrors:
    """The verdict's errors: the learned ones if the dataset has any that apply, or else the fixed table's."""
    weighed = dataset.table, dataset.weights, dataset.settings.error_model
    priors = shared_priors(*weighed, problem.table_row)
    tabulated = SharedErrors.of(problem, priors, reference)
    if not (table := dataset.learned):
        return tabulated
    if has_coma(dataset, problem, reference):
        reason = "they are those of point sources, and a comet's positions are worse"
        warn(CodedWarning("errors_not_learned", f"The learned errors were not applied: {reason}."))
        return tabulated
    origins = Origins.of(*weighed, priors, problem.table_row)
    places, positions = table.places(origins), problem.used & problem.measurements.is_optical
    if (covered := np.sum(positions & (places.of_station >= 0))) < _ENOUGH_COVERED * positions.sum():
        warn(
            CodedWarning(
                "errors_not_learned",
                f"The learned errors have the station, star catalogue and year of only {covered} of the "
                f"{positions.sum()} positions. The others keep the fixed table's sigmas.",
            )
        )
    if np.all(places.of_catalogue < 0):
        return tabulated
    return LearnedErrors.in_place_of(tabulated, table.errors_of(origins, priors, places), reference)


def remark_on(errors: SharedErrors, dataset: Dataset) -> str:
    """A sentence to end the verdict's text with, if its errors are learned ones."""
    if not (dataset.learned and isinstance(errors, LearnedErrors)):
        return ""
    table = dataset.learned
    return f" The errors were learned from {table.objects[0]:,} {'SIMULATED ' * table.simulated}objects."


def has_coma(dataset: Dataset, problem: Problem, reference: Fit) -> bool:
    """Whether the object is a comet with a coma. An asteroid's body is not worked out for this."""
    if not comet_type(dataset.entry.name):
        return False
    return body_of(dataset, problem, reference, lambda warning: None).has_coma
