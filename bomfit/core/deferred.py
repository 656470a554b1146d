"""A value that is worked out only if it is asked for."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")


class Deferred(Generic[Value]):
    """Call it to get the value. The work is done once, and what it needed is then let go."""

    def __init__(self, work: Callable[[], Value] | None, value: Any = None) -> None:
        self._work, self._value = work, value

    def __call__(self) -> Value:
        if work := self._work:
            self._value, self._work = work(), None
        return self._value

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds the value, since the work may need an integrator, which cannot be pickled."""
        return Deferred, (None, self())
