"""What to run when a screen's errors are wrong."""

import shlex
from pathlib import Path
from typing import NamedTuple

from bomfit.screen.request import Request


class Advice(NamedTuple):
    """A sentence, and the command that it leads up to."""

    text: str
    command: str


def advice_for(request: Request) -> Advice:
    """The command takes the screen's own inputs, in a shell in the same folder."""
    file = _word(request.out / "errors.csv")
    learn = (
        "The learned errors do not suit these objects. Learn their own"
        if request.config.common_settings().errors
        else "Learn the errors from these objects"
    )
    command = shlex.join(["bomfit", "calibrate", *_inputs(request), "--out", file])
    return Advice(f"{learn} with this command, and screen again with --errors {shlex.quote(file)}", command)


def _inputs(request: Request) -> list[str]:
    named = [
        ("--orbits", request.orbits),
        *(("--identifications", path) for path in request.identifications),
        ("--config", request.config.path),
        ("--data", request.named_data),
    ]
    words = [
        *map(_word, request.files),
        *(word for flag, path in named if path for word in (flag, _word(path))),
    ]
    return words + ["--offline"] * request.offline + ["--no-debias-table"] * (not request.debias_table)


def _word(path: Path) -> str:
    """A name that begins with a dash would be taken for an option."""
    return f"./{path}" if str(path).startswith("-") else str(path)
