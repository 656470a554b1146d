"""`bomfit screen`: a search of a whole population for accelerations."""

import sys
from typing import Any

import click

from bomfit.cli import options, population_options


@click.command()
@population_options.inputs
@options.errors
@options.out("results/screen")
@click.option("--no-plots", is_flag=True, help="Draw nothing, for the page or for the candidates.")
@options.workers
@options.scheduler
@population_options.time_limit
@click.option("--force", is_flag=True, help="Screen even the objects that have not changed.")
def screen(**given: Any) -> None:
    """Search a population for accelerations, and fit the candidates in full.

    Each FILE holds the astrometry of any number of objects, in any order, and may be compressed. A data
    folder will do too. With no FILE, the listed objects are fetched, or else all near-Earth asteroids. Run
    the same command again to finish an interrupted screen, or to take in new data.
    """
    from bomfit.report.terminal.console import show
    from bomfit.screen.run import OUTPUT_FILES, run_screen

    request = population_options.request_of(**given)
    finished = run_screen(request, options.say)
    show(finished.overview.summary())
    if finished.unchanged:
        click.echo(f"{finished.unchanged:,} had not changed since the last run.")
    click.echo(f"Wrote {', '.join(OUTPUT_FILES)} in {request.out}")
    sys.exit(finished.exit_status)
