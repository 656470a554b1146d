"""Warnings as data, so that no program has to decide by their wording."""

import warnings
from collections.abc import Iterable
from typing import Self


class CodedWarning(str):
    """A warning that prints and compares as its message, and also has a stable code.

    docs/warnings.md lists the codes. If it concerns one model, the message begins with that model's name.
    """

    code: str
    text: str
    model: str | None

    def __new__(cls, code: str, text: str, model: str | None = None) -> Self:
        warning = super().__new__(cls, f"{model}: {text}" if model else text)
        warning.code, warning.text, warning.model = code, text, model
        return warning

    def __reduce__(self) -> tuple[type, tuple[str, str, str | None]]:
        return type(self), (self.code, self.text, self.model)

    def about(self, model: str) -> Self:
        """The same warning, as one that concerns `model`."""
        return type(self)(self.code, self.text, model)


def issue(texts: Iterable[str]) -> None:
    """Issue each text as a Python warning, from the user's line that called the public function."""
    for text in texts:
        warnings.warn(text, stacklevel=3)
