"""Options that several commands share."""

import math
from pathlib import Path
from typing import Any

import click

FILE = click.Path(dir_okay=False, path_type=Path)
FOLDER = click.Path(file_okay=False, path_type=Path)
DATE = click.DateTime(["%Y-%m-%d"])

data = click.option(
    "--data", metavar="DIR", type=FOLDER, help="The data folder.  [default: $BOMFIT_DATA, or data]"
)
offline = click.option(
    "--offline", is_flag=True, help="Never fetch, even if the data folder lacks the object."
)
no_plots = click.option("--no-plots", is_flag=True, help="Write the result and the CSV files only.")


class Number(click.FloatRange):
    """Unlike its base class, it refuses nan."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if math.isnan(number := super().convert(value, param, ctx)):
            self.fail("nan is not a number.", param, ctx)
        return number


def out(default: str) -> Any:
    return click.option(
        "--out", metavar="DIR", type=FOLDER, default=default, show_default=True, help="Where to write."
    )


def ra_dec(context: click.Context, option: click.Parameter, text: str | None) -> tuple[float, float] | None:
    """The callback for an option that takes RA,DEC."""
    if text is None:
        return None
    try:
        ra_deg, dec_deg = map(float, text.split(","))
    except ValueError:
        raise click.BadParameter("write RA,DEC in degrees, as in 84,24") from None
    if not (0 <= ra_deg <= 360 and -90 <= dec_deg <= 90):
        raise click.BadParameter("RA runs from 0 to 360 degrees, and Dec from -90 to 90")
    return ra_deg, dec_deg


def say(message: str) -> None:
    """Progress goes to stderr, which leaves stdout to the answer."""
    click.echo(message, err=True)
