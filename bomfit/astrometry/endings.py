"""Whether a file of lines was cut short, as by a download that broke off.

Only a file that ends without a line break can show it. One that is cut between two lines cannot.
"""

from collections.abc import Callable, Sequence

from bomfit.core.errors import InputError

IsCut = Callable[[str, Sequence[str]], bool]
"""Given a last line that has no line break after it, and the lines above it: whether it stops in a record."""

LINES_KEPT = 20
"""How many of the lines above the last are needed to judge it."""


class CutShortError(InputError):
    """A file ends in the middle of a record, so any number of records may be missing."""


def require_whole(ending: Sequence[str], last_line: int, source: str, is_cut: IsCut) -> None:
    """Raises CutShortError if the file stops inside a record.

    `ending` is the file's last few lines. The very last is empty if the file ends with a line break.
    """
    if ending and ending[-1] and is_cut(ending[-1], [line for line in ending[:-1] if line.strip()]):
        cause = (
            "the file is cut short in the middle of this line. Get the whole file again. "
            "If it is whole, correct the line and end it with a line break."
        )
        raise CutShortError.at(source, last_line, cause)


def require_whole_text(text: str, source: str, is_cut: IsCut) -> None:
    """`require_whole`, for a file that is in memory."""
    if not text.endswith("\n"):
        ending = text.rsplit("\n", LINES_KEPT + 1)[-LINES_KEPT - 1 :]
        require_whole(ending, text.count("\n") + 1, source, is_cut)
