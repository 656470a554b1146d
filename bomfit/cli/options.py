"""Options that several commands share."""

import math
import re
from pathlib import Path
from typing import Any

import click

from bomfit.api.limits import WORKERS

FILE = click.Path(dir_okay=False, path_type=Path)
FOLDER = click.Path(file_okay=False, path_type=Path)
FILE_OR_FOLDER = click.Path(path_type=Path)
DATE = click.DateTime(["%Y-%m-%d"])

data = click.option(
    "--data", metavar="DIR", type=FOLDER, help="The data folder.  [default: $BOMFIT_DATA, or data]"
)
offline = click.option(
    "--offline", is_flag=True, help="Never fetch, even if the data folder lacks the object."
)
no_debias_table = click.option(
    "--no-debias-table",
    is_flag=True,
    help="Do not download JPL's star-catalogue bias table (10 MB) with the first fetch.",
)
workers = click.option(
    "--workers", metavar="N", type=click.IntRange(*WORKERS), help="Local processes.  [default: one a core]"
)
scheduler = click.option(
    "--scheduler", metavar="ADDRESS", help="Fit on a Dask cluster, such as tcp://HOST:8786."
)
errors = click.option(
    "--errors", metavar="FILE", type=FILE, help="Errors from `bomfit calibrate`, for the verdict."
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


def run_fields(data: Path | None, no_debias_table: bool, no_plots: bool, **same: Any) -> dict[str, Any]:
    """The options of a command for many objects, as the fields of a `RunRequest`."""
    return {"named_data": data, "debias_table": not no_debias_table, "plots": not no_plots, **same}


class Pair(click.ParamType):
    """Two angles in one word, as in 84,24. `with_pairs_joined` makes that of the two words 84 24."""

    name = "pair"

    def __init__(self, first: Number, second: Number) -> None:
        self.parts = first, second

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        words = re.split(r"\s*,\s*|\s+", value.strip())
        if len(words) != 2 or not all(map(_is_number, words)):
            self.fail(f"write {param and param.metavar} in degrees, as in 84,24 or 84 24", param, ctx)
        return tuple(part.convert(word, param, ctx) for part, word in zip(self.parts, words, strict=True))


RA_DEC = Pair(Number(0, 360), Number(-90, 90))
_PAIR_OPTIONS = ("--pole", "--ecliptic", "--seasons")


def with_pairs_joined(words: list[str]) -> list[str]:
    """The command line with `--pole 84 24` as `--pole 84,24`: click has no option of one or two words."""
    joined: list[str] = []
    for word in words:
        option, value = ["", "", *joined][-2:]
        if value.partition("=")[0] in _PAIR_OPTIONS:
            option, _, value = value.partition("=")
        if option in _PAIR_OPTIONS and _is_number(value.removesuffix(",")) and _is_number(word):
            joined[-1] = f"{joined[-1].removesuffix(',')},{word}"
        else:
            joined.append(word)
    return joined


def _is_number(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return True


def say(message: str) -> None:
    """Progress goes to stderr, which leaves stdout to the answer."""
    click.echo(message, err=True)
