"""A reply that has been checked and is fit to keep."""

import hashlib
from dataclasses import dataclass

from bomfit.astrometry.reading import read_astrometry
from bomfit.core.designations import is_number
from bomfit.core.errors import InputError
from bomfit.services.client import Reply
from bomfit.services.orbits import read_orbit
from bomfit.services.provenance import Kind, Origin


@dataclass(frozen=True)
class Download:
    """A reply's bytes, and where and when it was fetched."""

    content: bytes
    origin: Origin
    number: str = ""
    """The object's number, if the reply's observations have one and the same."""


def checked_download(reply: Reply, kind: Kind, designation: str) -> Download:
    """Read the reply just as a fit will. Raises ValueError if that fails."""
    reply.require_success()
    labels: list[str] = []
    try:
        if kind in ("sbdb", "horizons"):
            read_orbit(reply.content, "the reply")
        elif not (labels := read_astrometry(reply.content, "the reply").designation.tolist()):
            raise ValueError("the reply holds no observations")
    except InputError as error:
        raise ValueError(str(error).partition(". ")[0]) from error  # the rest is advice about a user's file
    sha256 = hashlib.sha256(reply.content).hexdigest()
    origin = Origin(kind, designation, reply.url, reply.received_utc, sha256, reply.request_body, len(labels))
    numbers = set(filter(is_number, set(labels)))
    return Download(reply.content, origin, numbers.pop() if len(numbers) == 1 else "")
