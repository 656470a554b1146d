"""What a designation says of an object's nature."""

import re

_PREFIX = re.compile(r"(?:\d+([PDI])(?:-[A-Z]{1,2})?$|([PCDXI])/)", re.ASCII)


def comet_type(designation: str) -> str:
    """The letter of a normalised comet's designation: P, C, D, X, or I for an interstellar object.

    It is empty for any other object. That includes A/, which marks one with a comet's orbit and no coma.
    """
    match = _PREFIX.match(designation)
    return match[1] or match[2] if match else ""
