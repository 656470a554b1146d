"""The inputs that `bomfit screen` and `bomfit calibrate` share."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bomfit.cli import options

if TYPE_CHECKING:
    from bomfit.screen.request import Request

_INPUTS = (
    click.argument("files", metavar="[FILE]...", nargs=-1, type=options.FILE_OR_FOLDER),
    click.option(
        "--orbits",
        metavar="FILE",
        type=options.FILE,
        help="The MPC's orbits, JPL's query, a table or a plain list: "
        "the objects to screen, with their orbits and H.",
    ),
    click.option(
        "--identifications",
        metavar="FILE",
        type=options.FILE,
        multiple=True,
        help="The MPC's ids.txt, dbl.txt or numids.txt, or an export of its current_identifications: "
        "which designations are of one object. May be repeated.",
    ),
    click.option("--config", metavar="FILE", type=options.FILE, help="The settings."),
    options.data,
    options.offline,
    options.no_debias_table,
)

time_limit = click.option(
    "--time-limit",
    metavar="SECONDS",
    type=options.Number(0, min_open=True),
    default=300,
    show_default=True,
    help="Of processor time, for each object.",
)


def inputs(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the arguments and options that name a population."""
    for option in reversed(_INPUTS):
        command = option(command)
    return command


def request_of(config: Path | None, time_limit: float, errors: Path | None = None, **given: Any) -> "Request":
    """The command's arguments as a request. Raises InputError for a bad config."""
    from bomfit.config import Config, load_config
    from bomfit.screen.request import Request

    if given["files"] and given["data"]:
        raise click.UsageError(
            "--data is where objects are fetched to. With files, name it as one more FILE."
        )
    chosen = load_config(config) if config else Config()
    chosen = chosen.overridden({"errors": errors}) if errors else chosen
    return Request(config=chosen, limit_s=time_limit, **options.run_fields(**given))
