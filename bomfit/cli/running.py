"""A fit as the terminal sees it: progress while it runs, then the answer."""

import logging
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import click

from bomfit.cli.options import say
from bomfit.core.forking import in_a_copy
from bomfit.core.processors import available_cores
from bomfit.estimation.linking.budget import LINKING_LOG
from bomfit.pipeline.analysis import analyse
from bomfit.pipeline.loading.dataset import Dataset
from bomfit.pipeline.loading.reruns import input_changes
from bomfit.pipeline.pole_study import OnRasterProgress
from bomfit.records.results import Result
from bomfit.report.terminal.console import show
from bomfit.report.terminal.fit import describe_warnings, fit_blocks
from bomfit.report.terminal.progress import Progress, Stage
from bomfit.report.text import filled, printable
from bomfit.store.current import stored_result
from bomfit.store.names import PAGE, STALE_FOLDER
from bomfit.store.writing import protect_real_result, store_fit


def fit_and_report(dataset: Dataset, folder: Path, plots: bool, details: bool = False) -> None:
    """Fit the dataset, print the warnings and then the answer, and write its folder."""
    protect_real_result(folder, dataset.simulated)
    names = ", ".join(sorted(set(dataset.table.designation.tolist()) - {""})[:5]) or dataset.entry.name
    say(
        printable(
            f"Fitting {len(dataset.table)} {'SIMULATED ' * dataset.simulated}observations of {names}..."
        )
    )
    with linking_progress(), _raster_progress() as on_progress:
        outcome = analyse(dataset, available_cores(), on_progress)
    earlier = stored_result(folder)
    try:
        if outcome.result.warnings:  # first, so that they cannot push the answer off the screen
            say(describe_warnings(outcome.result) + "\n")
        show(fit_blocks(outcome.result, details))
    finally:  # a pipe that has closed must not cost the result
        stale = store_fit(folder, outcome, plots, in_a_copy)
    if earlier and not any(warning.code == "input_changed" for warning in dataset.warnings):
        for change in input_changes(earlier.inputs, dataset.hashes):
            say(printable(f"Since the result that this replaces, {change}."))
    if stale:
        out = folder.parent
        say(f"Out of date, and moved to {out / STALE_FOLDER}: {', '.join(stale)}. Run `bomfit table {out}`.")
    click.echo(filled(_closing_line(outcome.result, folder, plots, details)))


def _closing_line(result: Result, folder: Path, has_page: bool, details: bool) -> str:
    count = len(result.warnings)
    sentences = [f"Read the {count} warnings above." if count > 1 else "Read the warning above."] * bool(
        count
    )
    sentences.append(f"{'SIMULATED results' if result.simulated else 'Results'} are in {folder}")
    more = f"{PAGE} there shows the evidence" if has_page else "" if details else "--details prints more"
    return " ".join(sentences) + f" ({more})" * bool(more)


@contextmanager
def linking_progress() -> Iterator[None]:
    """Within the block, a search for an orbit that takes a while prints how far it has come."""
    handler, level = logging.StreamHandler(sys.stderr), LINKING_LOG.level
    LINKING_LOG.addHandler(handler)
    LINKING_LOG.setLevel(logging.INFO)
    try:
        yield
    finally:
        LINKING_LOG.removeHandler(handler)
        LINKING_LOG.setLevel(level)


@contextmanager
def _raster_progress() -> Iterator[OnRasterProgress]:
    """A bar for each exact raster, from its first report on."""
    stages: dict[str, Stage] = {}

    def on_progress(model: str, done: int, total: int) -> None:
        if model not in stages:
            stack.close()
            label = f"Refitting {model} at {total} nodes"
            stages[model] = stack.enter_context(Progress(say).stage(label, total, announce=True))
        stages[model].reach(done)

    with ExitStack() as stack:
        yield on_progress
