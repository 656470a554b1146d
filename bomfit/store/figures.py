"""The figures of one result, by the names of their files."""

from collections.abc import Callable
from functools import partial

from bomfit.records.outcome import Outcome
from bomfit.report.plots import images
from bomfit.report.plots.sheet import PAGE_IN
from bomfit.store import names


def figure_calls(
    outcome: Outcome, width_in: float = PAGE_IN, projection: str | None = None
) -> dict[str, Callable[[], images.Figure]]:
    """For each plot of a fit's folder, the call that draws it. The most telling comes first."""
    calls: dict[str, Callable[..., images.Figure]] = {
        names.EVIDENCE_PLOT: images.evidence_figure,
        names.COMPARISON_PLOT: partial(images.gas_or_sunlight_figure, projection=projection),
        names.RESIDUALS_PLOT: images.residuals_figure,
    }
    for model in outcome.maps:
        calls[names.MAP_PLOT.format(model)] = partial(images.map_figure, model=model, projection=projection)
    subjects = names.plot_subjects(outcome.result)
    if not outcome.evidence and "gravity" not in outcome.residuals.by_model:
        del subjects[names.EVIDENCE_PLOT]
    return {name: partial(calls[name], outcome, width=width_in) for name in subjects}
