"""Why one object has no result."""

import traceback
from collections.abc import Container
from pathlib import Path
from typing import Literal, NamedTuple, Self

from bomfit.core.errors import BomfitError, FitError, InputError, MissingDataError, ServiceError

_WORST_FIRST = (BomfitError, FitError, ServiceError, InputError)


class Failure(NamedTuple):
    """An error as plain values, since not every exception survives the journey from a worker."""

    message: str
    kind: type[BomfitError] = BomfitError

    @property
    def exit_status(self) -> int:
        return self.kind.exit_status

    @property
    def status(self) -> Literal["missing", "failed"]:
        """`missing` if there were no data to try."""
        return "missing" if issubclass(self.kind, MissingDataError | ServiceError) else "failed"

    @classmethod
    def of(cls, error: BaseException) -> Self:
        """An expected error keeps its message and exit status. A bug is described with where it arose."""
        if isinstance(error, BomfitError):
            return cls(str(error), type(error))
        frames = traceback.extract_tb(error.__traceback__)
        place = f" in {Path(frames[-1].filename).name}, line {frames[-1].lineno}" if frames else ""
        return cls(f"Unexpected {type(error).__name__}{place}: {error}")


def worst_exit_status(found: Container[int]) -> int:
    """The exit status of a run of many objects. Bad or missing input never hides another failure."""
    return next((kind.exit_status for kind in _WORST_FIRST if kind.exit_status in found), 0)
