"""Where a spacecraft is at given times, from JPL Horizons through astroquery."""

import re
from functools import partial

import numpy as np
import requests

from bomfit.core.arrays import Floats
from bomfit.core.constants import JD_J2000
from bomfit.core.errors import InputError
from bomfit.services.client import HORIZONS, Client, Reply, printable

_TIMES_IN_A_REQUEST = 50  # they go into the URL, which must stay under 2,000 characters
_SAME_TIME_DAYS = 1e-8
_REQUIRED = (r"Center body name: *Earth \(399\)", r"Output units *: *AU-D", r"Reference frame *: *ICRF")


def fetch_geocentric_states(client: Client, horizons_id: str, days_tdb: Floats) -> Floats:
    """Geometric ICRF states about Earth's centre in au and au/d, shape (N, 6), at days from J2000.

    Raises InputError if Horizons has no such object at those times, and ServiceError if it is out of reach.
    """
    distinct_jd, index = np.unique(days_tdb + JD_J2000, return_inverse=True)
    batches = np.split(distinct_jd, range(_TIMES_IN_A_REQUEST, len(distinct_jd), _TIMES_IN_A_REQUEST))
    client.progress(f"Asking JPL Horizons where {horizons_id} is at {len(distinct_jd)} times")
    states = [
        client.ask(HORIZONS, partial(_send, horizons_id, jd), partial(_read, horizons_id, jd))
        for jd in batches
    ]
    return np.vstack(states)[index]


def _send(horizons_id: str, jd_tdb: Floats, session: requests.Session) -> requests.Response:
    from astroquery.jplhorizons import HorizonsClass

    query = HorizonsClass(horizons_id, location="500@399", epochs=jd_tdb.tolist())
    query._session = session
    return query.vectors_async(refplane="earth", cache=False)


def _read(horizons_id: str, jd_tdb: Floats, reply: Reply) -> Floats:
    reply.require_success()
    text = reply.content.decode(errors="replace")
    if "$$SOE" not in text:
        if refusal := re.search(
            r"No ephemeris for.*|No such record.*|No matches found.*|Multiple major.*", text
        ):
            raise InputError(f"JPL Horizons cannot place {horizons_id}: {printable(refusal[0].strip())}")
        raise ValueError("the reply has no table of vectors")
    if not all(re.search(pattern, text) for pattern in _REQUIRED):
        raise ValueError("the vectors are not geocentric, in the ICRF and in au")
    body, end, _ = text.partition("$$SOE")[2].partition("$$EOE")
    rows = [line.split(",") for line in body.strip().splitlines()]
    values = np.array([[row[0], *row[2:8]] for row in rows], dtype=float)
    if not end or values.shape != (len(jd_tdb), 7) or not np.isfinite(values).all():
        raise ValueError("the table of vectors is cut short")
    if np.abs(values[:, 0] - jd_tdb).max() > _SAME_TIME_DAYS:
        raise ValueError("the vectors are not for the times that were asked for")
    return values[:, 1:]
