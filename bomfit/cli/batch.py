"""`bomfit batch`: every object of a config."""

from pathlib import Path

import click

from bomfit.cli import options


@click.command()
@click.argument("source", metavar="CONFIG", type=options.FILE)
@options.data
@options.offline
@options.out("results")
@options.no_plots
def batch(source: Path, data: Path | None, offline: bool, out: Path, no_plots: bool) -> None:
    """Fit every object of a config."""
    from bomfit.api import fit
    from bomfit.config import load_config

    for name in load_config(source).objects:
        fit(name, config=source, data=data, offline=offline, out=out, plots=not no_plots)
