"""`bomfit plot`: the figures of a stored result, in a journal's format and width."""

import warnings
from pathlib import Path

import click

from bomfit.api.limits import FIGURE_WIDTH_IN
from bomfit.cli import options


@click.command()
@click.argument("result", metavar="RESULT", type=options.FILE_OR_FOLDER)
@click.option(
    "--format", "ending", type=click.Choice(["png", "pdf", "svg"]), default="pdf", show_default=True
)
@click.option(
    "--width",
    metavar="INCHES",
    type=options.Number(*FIGURE_WIDTH_IN),
    default=7.1,
    show_default=True,
    help="A journal's page is about 7.1, and its column 3.4.",
)
@click.option("--equal-area", is_flag=True, help="Project the maps of the whole sky so that areas compare.")
@options.out("figures")
def plot(result: Path, ending: str, width: float, equal_area: bool, out: Path) -> None:
    """Draw a stored result's figures again, for a journal.

    RESULT is an object's folder of results, or its result.json. Nothing is fitted. Each figure is written
    as OBJECT-NAME.FORMAT. A result with a map under bom also gets the paper's Figure 2.
    """
    from bomfit.core.designations import folder_name
    from bomfit.core.files import write_whole
    from bomfit.report.plots.images import PRINT_DPI, figure_bytes, paper_figure
    from bomfit.report.plots.maps.sky import EQUAL_AREA
    from bomfit.report.text import filled, printable
    from bomfit.store.figures import figure_calls
    from bomfit.store.names import EVIDENCE_PLOT, FIGURE_2
    from bomfit.store.reading import load_outcome

    outcome, projection = load_outcome(result), EQUAL_AREA if equal_area else None
    calls = figure_calls(outcome, width, projection)
    if EVIDENCE_PLOT not in calls:
        options.say("Warning: There is no evidence figure: the result has no orbit under gravity alone.")
    if any(fit.pole for fit in outcome.result.models.values()):
        calls[FIGURE_2.format(ending)] = lambda: paper_figure(outcome, width=width, projection=projection)
    # With its own name, a SIMULATED figure cannot take the place of a real one.
    prefix = folder_name(outcome.result.object) + "-SIMULATED" * outcome.result.simulated
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        files = {
            out / f"{prefix}-{Path(name).stem}.{ending}": figure_bytes(draw(), ending, PRINT_DPI)
            for name, draw in calls.items()
        }
    for text in dict.fromkeys(str(warning.message) for warning in caught):
        options.say(printable(filled(f"Warning: {text}")))
    for path, content in files.items():
        write_whole(path, content)
        click.echo(printable(f"Wrote {path}"))
