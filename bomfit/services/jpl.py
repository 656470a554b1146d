"""Orbits from JPL's SBDB and Horizons, through astroquery, and radar astrometry from sb_radar.

Each function returns None if JPL has nothing for the object. astroquery is imported on first use, so that
a machine with no network is told so without waiting for it.
"""

import json
import re
from typing import Any

import msgspec
import requests

from bomfit.astrometry.formats.json_replies import unquoted
from bomfit.core.constants import JD_J2000
from bomfit.core.errors import InputError, ServiceError
from bomfit.services.client import HORIZONS, RADAR, SBDB, SBDB_QUERY, Client, Reply, printable
from bomfit.services.download import Download, checked_download
from bomfit.services.orbits import read_orbit
from bomfit.services.sbdb_reply import decode_sbdb

RADAR_URL = "https://ssd-api.jpl.nasa.gov/sb_radar.api"
QUERY_URL = "https://ssd-api.jpl.nasa.gov/sbdb_query.api"

_QUERY_FIELDS = "pdes,full_name,H,diameter,epoch,e,q,i,om,w,tp,n_del_obs_used,n_dop_obs_used"
_COMET = re.compile(r"\d+[PD](?:-[A-Z]+)?|[PCDX]/.+")


class AmbiguousNameError(InputError):
    """JPL has several objects of one name. The message lists them."""


class _Choice(msgspec.Struct):
    pdes: str
    name: str = ""


class _Ambiguous(msgspec.Struct):
    choices: list[_Choice] = msgspec.field(name="list")


def fetch_sbdb(client: Client, designation: str) -> Download | None:
    """The solution at full precision, with its covariance. May raise AmbiguousNameError."""
    answer = _ask_sbdb(client, designation, "search")
    # A search for a comet such as 73P also finds its fragments.
    if isinstance(answer, list) and any(choice.pdes == designation for choice in answer):
        answer = _ask_sbdb(client, designation, "desig")
    if isinstance(answer, list):
        choices = "; ".join(printable(choice.name or choice.pdes) for choice in answer)
        raise AmbiguousNameError(f"JPL SBDB has several objects called {designation}: {choices}.")
    return answer


def fetch_near_earth_objects(client: Client) -> bytes:
    """The reply of JPL's small-body query, with the orbit and H of every near-Earth asteroid."""
    query = {"sb-group": "neo", "sb-kind": "a", "full-prec": "true", "fields": _QUERY_FIELDS}

    def read(reply: Reply) -> bytes:
        body = _json_object(reply)
        if not body.get("data") or str(body.get("count")) != str(len(body["data"])):
            raise ValueError("the reply does not have as many rows as it says")
        return reply.content

    return client.ask(SBDB_QUERY, lambda session: session.get(QUERY_URL, params=query), read)


def fetch_horizons(client: Client, designation: str) -> Download | None:
    """Horizons output for one date. Only its header is wanted, which holds JPL's orbit."""

    def send(session: requests.Session) -> requests.Response:
        from astroquery.jplhorizons import HorizonsClass

        # A comet has a record for each apparition and fragment, and Horizons will not choose by itself.
        comet = _COMET.fullmatch(designation) is not None
        query = HorizonsClass(designation, epochs=JD_J2000, id_type="designation" if comet else "smallbody")
        query._session = session
        return query.vectors_async(
            closest_apparition=comet, no_fragments=comet and "-" not in designation, cache=False
        )

    def read(reply: Reply) -> Download | None:
        if reply.status == 200 and b"No matches found" in reply.content:
            return None
        return checked_download(reply, "horizons", designation)

    return client.ask(HORIZONS, send, read)


def fetch_radar(client: Client, designation: str, orbit: Download | None) -> Download | None:
    """The object's radar astrometry, or None if it has none.

    The service takes only JPL's primary designation, which `orbit`, a reply of SBDB or Horizons, gives.
    """
    primary = _primary_designation(orbit) if orbit else ""

    def read(reply: Reply) -> Download | None:
        if _says_no_radar(reply, name_is_jpls=bool(primary)):
            if count := _radar_in_solution(orbit):
                raise ServiceError(f"JPL's radar service gave none, though JPL's orbit rests on {count}.")
            return None
        body = _json_object(reply)
        if str(body.get("count")) != str(len(body.get("data") or [])):
            raise ValueError("the reply does not have as many rows as it says")
        return checked_download(reply, "radar", designation)

    return client.ask(
        RADAR, lambda session: session.get(RADAR_URL, params={"des": primary or designation}), read
    )


def _primary_designation(orbit: Download) -> str:
    if orbit.origin.kind == "sbdb":
        return decode_sbdb(orbit.content, "SBDB").object.des or ""
    names = read_orbit(orbit.content, "Horizons").designations
    return names[0].rpartition("/")[2] if names else ""  # JPL's has no C/ or P/


def _says_no_radar(reply: Reply, name_is_jpls: bool) -> bool:
    """The service has several ways to say so: a count of 0, a bare string, or the code 400.

    400 is also its answer to a name that it does not take, so it counts only for a name that JPL gave.
    """
    if reply.status == 400:
        return name_is_jpls
    reply.require_success()
    try:
        body = json.loads(unquoted(reply.content.decode()))
    except (ValueError, RecursionError):
        return False
    if isinstance(body, str):
        return '"data"' not in body
    if not isinstance(body, dict) or body.get("data"):
        return False
    return name_is_jpls if str(body.get("code")) == "400" else str(body.get("count")) == "0"


def _radar_in_solution(orbit: Download | None) -> int:
    """How many delays and Doppler shifts SBDB says that JPL fitted."""
    counts = re.findall(rb'"n_(?:del|dop)_obs_used"\s*:\s*"?(\d{1,6})', orbit.content if orbit else b"")
    return sum(map(int, counts))


def _ask_sbdb(client: Client, designation: str, id_type: str) -> Download | list[_Choice] | None:
    def send(session: requests.Session) -> requests.Response:
        from astroquery.jplsbdb import SBDBClass

        query = SBDBClass()
        query._session = session  # astroquery has no public way to set a User-Agent or a connect timeout
        return query.query_async(
            designation, id_type=id_type, full_precision=True, covariance="mat", phys=True, cache=False
        )

    def read(reply: Reply) -> Download | list[_Choice] | None:
        if reply.status == 300:
            return msgspec.json.decode(reply.content, type=_Ambiguous).choices
        body = _json_object(reply)
        if "orbit" not in body and "not found" in str(body.get("message")):
            return None
        return checked_download(reply, "sbdb", designation)

    return client.ask(SBDB, send, read)


def _json_object(reply: Reply) -> dict[str, Any]:
    """JPL may change a format without notice, and then changes the version in its signature."""
    reply.require_success()
    try:
        body = json.loads(unquoted(reply.content.decode()))
        version = str(body.get("signature", {}).get("version", "1."))
    except (ValueError, AttributeError, RecursionError) as error:
        raise ValueError("the reply is cut short, or is not JSON") from error
    if not version.startswith("1."):
        raise ValueError(f"the reply is in format {version}, and bomfit reads 1.x")
    return body
