"""`bomfit screen`: a search of a whole population for accelerations."""

import sys
from pathlib import Path
from typing import Any

import click

from bomfit.cli import options


@click.command()
@click.argument("files", metavar="[FILE]...", nargs=-1, type=options.FILE_OR_FOLDER)
@click.option(
    "--orbits",
    metavar="FILE",
    type=options.FILE,
    help="The MPC's orbits, JPL's query, a table or a plain list: "
    "the objects to screen, with their orbits and H.",
)
@click.option(
    "--identifications",
    metavar="FILE",
    type=options.FILE,
    multiple=True,
    help="The MPC's ids.txt, dbl.txt or numids.txt, or an export of its current_identifications: "
    "which designations are of one object. May be repeated.",
)
@click.option("--config", metavar="FILE", type=options.FILE, help="The settings.")
@options.data
@options.offline
@options.no_debias_table
@options.out("results/screen")
@click.option("--no-plots", is_flag=True, help="Draw nothing, for the page or for the candidates.")
@options.workers
@options.scheduler
@click.option(
    "--time-limit",
    metavar="SECONDS",
    type=options.Number(0, min_open=True),
    default=300,
    show_default=True,
    help="Of processor time, for each object.",
)
@click.option("--force", is_flag=True, help="Screen even the objects that have not changed.")
def screen(
    files: tuple[Path, ...],
    orbits: Path | None,
    identifications: tuple[Path, ...],
    config: Path | None,
    time_limit: float,
    **shared: Any,
) -> None:
    """Search a population for accelerations, and fit the candidates in full.

    Each FILE holds the astrometry of any number of objects, in any order, and may be compressed. A data
    folder will do too. With no FILE, the listed objects are fetched, or else all near-Earth asteroids. Run
    the same command again to finish an interrupted screen, or to take in new data.
    """
    from bomfit.config import Config, load_config
    from bomfit.report.terminal.console import show
    from bomfit.screen.request import Request
    from bomfit.screen.run import OUTPUT_FILES, run_screen

    if files and shared["data"]:
        raise click.UsageError(
            "--data is where objects are fetched to. With files, name it as one more FILE."
        )
    chosen = load_config(config) if config else Config()
    request = Request(
        files=files,
        orbits=orbits,
        identifications=identifications,
        config=chosen,
        limit_s=time_limit,
        **options.run_fields(**shared),
    )
    finished = run_screen(request, options.say)
    show(finished.overview.summary())
    if finished.unchanged:
        click.echo(f"{finished.unchanged:,} had not changed since the last run.")
    click.echo(f"Wrote {', '.join(OUTPUT_FILES)} in {request.out}")
    sys.exit(finished.exit_status)
