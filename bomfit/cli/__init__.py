"""The command line. Each command imports what it needs when it runs, so that `--help` answers at once."""

import atexit
import gc
import importlib
import os
import sys

import click

from bomfit.cli.options import with_pairs_joined
from bomfit.core.errors import BomfitError
from bomfit.core.tuning import tune_memory
from bomfit.core.version import __version__

# Each is a module of this package with a click command of the same name.
COMMANDS = (
    "fit",
    "fetch",
    "batch",
    "screen",
    "calibrate",
    "plot",
    "table",
    "paper",
    "ephemeris",
    "forecast",
    "export",
    "simulate",
    "demo",
    "theory",
    "evolve",
)
INTERRUPTED = 130


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return getattr(importlib.import_module(f"bomfit.cli.{cmd_name}"), cmd_name)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """List the commands with their whole summaries. Click would cut each to one line."""
        commands = ((name, self.get_command(ctx, name)) for name in COMMANDS)
        with formatter.section("Commands"):
            formatter.write_dl([(name, found.get_short_help_str(1000)) for name, found in commands if found])

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        return super().parse_args(ctx, with_pairs_joined(args))

    def invoke(self, ctx: click.Context) -> None:
        try:
            super().invoke(ctx)
        except BomfitError as error:
            click.echo(f"Error: {error}", err=True)
            sys.exit(error.exit_status)
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            sys.exit(INTERRUPTED)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="bomfit")
def main() -> None:
    """Find dark comets in astrometry.

    Each fit gives a verdict: whether the object accelerates, and whether that is more than sunlight can do.
    It also maps the spin pole.
    """
    # Our matrices have few columns, where BLAS threads only get in the way of our own.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    tune_memory()
    atexit.register(gc.freeze)  # at exit there is no point in looking for garbage
