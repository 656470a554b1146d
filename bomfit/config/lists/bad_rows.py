"""One bad row of a list costs that row. Many mean that it is the wrong file."""

from bomfit.core.errors import InputError

_MOST_NAMED = 10
_MOST_BEFORE_GOOD_ONES = 200  # JPL's list of comets begins with ancient ones, whose names we cannot take


class BadRows:
    """The rows of one file that were left out, and how many were not."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.unit = "line"
        """What the numbers in messages count: lines, or the rows of JSON or Parquet."""
        self.good = 0
        self.doubt = ""
        """Why the file may not be whole, though it was not found to be cut short."""
        self.count = 0
        self._named: list[str] = []
        self._in_part: list[str] = []

    def add(self, number: int, cause: object) -> None:
        """Leave out a row. Raises InputError if so many are bad that it must be the wrong file."""
        self.count += 1
        if len(self._named) < _MOST_NAMED:
            self._named.append(self._placed(number, cause))
        if self.count > max(_MOST_BEFORE_GOOD_ONES, self.good):
            raise InputError(f"{self._named[0]} Most of the file's other rows cannot be read either.")

    def add_in_part(self, number: int, cause: object) -> None:
        """Note a row of which only the designation can be used."""
        if len(self._in_part) < _MOST_NAMED:
            self._in_part.append(f"Took only the designation from {self._placed(number, cause)}")

    def error(self, number: int, cause: object) -> InputError:
        """An error to raise, for a fault that rules out the whole file."""
        return InputError(self._placed(number, cause))

    def require_a_good_one(self) -> None:
        """Raises InputError, with the first fault, if every row was left out."""
        if self.count and not self.good:
            raise InputError(self._named[0])

    def notes(self) -> list[str]:
        """Sentences that name the first few rows that were left out, and the count of the rest."""
        notes = [f"Left out {fault}" for fault in self._named]
        if more := self.count - len(notes):
            notes.append(f"Left out {more:,} more of the rows of {self.source}.")
        return [*notes, *self._in_part, *filter(None, [self.doubt])]

    def _placed(self, number: int, cause: object) -> str:
        return f"{self.source}, {self.unit} {number}: {str(cause).rstrip('.')}."
