"""`bomfit calibrate`: the errors of stations and star catalogues, learned from a population."""

import shlex
import sys
from pathlib import Path
from typing import Any

import click

from bomfit.cli import options, population_options


@click.command()
@population_options.inputs
@click.option("--out", metavar="FILE", type=options.FILE, required=True, help="The CSV file to write.")
@click.option("--no-plots", is_flag=True, help="Do not draw FILE.png, the figure of what was learned.")
@options.workers
@options.scheduler
@population_options.time_limit
@click.option("--force", is_flag=True, help="Fit even the objects that have not changed.")
def calibrate(out: Path, **given: Any) -> None:
    """Learn each station's errors from a population, for the --errors of fit, batch and screen.

    It takes the same inputs as `bomfit screen`. Run the same command again to finish an interrupted
    calibration, or to take in new data.
    """
    from bomfit.calibration.run import run_calibration, work_folder
    from bomfit.calibration.summary import summary_of
    from bomfit.report.terminal.console import show

    request = population_options.request_of(out=work_folder(out), **given)
    done = run_calibration(request, out, options.say)
    show(summary_of(done))
    if done.unchanged:
        click.echo(f"{done.unchanged:,} had not changed since the last run.")
    click.echo(f"Wrote {' and '.join(map(str, done.written))}. Use it with --errors {shlex.quote(str(out))}")
    sys.exit(done.exit_status)
