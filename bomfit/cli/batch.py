"""`bomfit batch`: every object of a config or a list."""

import sys
from pathlib import Path
from typing import Any

import click

from bomfit.cli import options


@click.command()
@click.argument("source", metavar="CONFIG", type=options.FILE_OR_FOLDER)
@click.option("--config", metavar="FILE", type=options.FILE, help="The settings, if CONFIG is a plain list.")
@options.errors
@options.data
@options.offline
@options.no_debias_table
@options.out("results")
@options.no_plots
@options.workers
@options.scheduler
@click.option("--force", is_flag=True, help="Fit even the objects that have not changed.")
def batch(source: Path, config: Path | None, errors: Path | None, **shared: Any) -> None:
    """Fit many objects in parallel, skipping those that have not changed.

    CONFIG is a TOML config, or a list: one designation to a line, a table, or MPCORB lines. paper.toml and
    dark-comets.toml come with bomfit. The exit status is 0 only if every object has a current result.
    """
    from bomfit.config import load_objects
    from bomfit.core.errors import InputError
    from bomfit.report.terminal.console import show
    from bomfit.report.text import filled, printable
    from bomfit.runs.batch import finished_batch
    from bomfit.runs.batch_summary import status_table
    from bomfit.runs.request import RunRequest
    from bomfit.store.report_file import write_report

    chosen = load_objects(source, config)
    chosen = chosen.overridden({"errors": errors}) if errors else chosen
    request = RunRequest(config=chosen, **options.run_fields(**shared))
    options.say(f"Running {request.config.path}")
    with finished_batch(request, options.say) as progress:
        show(status_table(progress.states))
        show([filled(printable(note)) for note in request.config.notes])
        click.echo(f"The report is {write_report(request.out)}")
    sys.exit(progress.exit_status or InputError.exit_status * bool(request.config.rows_left_out))
