"""The command that fits a result's observations again, without some of them."""

import re
import shlex
from pathlib import Path
from typing import NamedTuple

from bomfit.config import Config
from bomfit.core.errors import InputError
from bomfit.pipeline.loading.reruns import was_named
from bomfit.records.catalogue import lookup
from bomfit.records.results import Result


class Refit(NamedTuple):
    """The start of the command, quoted for a POSIX shell."""

    words: str
    needs_result: bool
    """Whether it must also name the result with --config, for its settings or its files."""


def refit_command(result: Result) -> Refit:
    """The command as it is typed in the folder in which the fit was run."""
    try:
        entry = lookup(result.object)
    except InputError:
        return Refit(shlex.join(["bomfit", "fit", result.object]), needs_result=True)
    named = [file for file in result.inputs if was_named(file, entry)]
    in_data = [file.name for file in result.inputs if file.role == "astrometry" and file not in named]
    data = ["--data", str(Path(in_data[0]).parent.parent)] if in_data else []
    is_plain = not named and result.settings == Config().settings_for(entry)
    return Refit(shlex.join(["bomfit", "fit", result.object, *data]), needs_result=not is_plain)


def refit_options(exclude: str) -> str:
    """The end of the command. It writes to a folder of its own, so that the two results can be compared."""
    station_and_date = re.sub(r"\W+", "-", exclude[:14])
    return f"--exclude {shlex.quote(exclude)} --out without-{station_and_date.strip('-')}"
