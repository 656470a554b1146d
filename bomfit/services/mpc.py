"""Optical astrometry from the MPC's get-obs API.

Not through astroquery, which asks an older service and drops uncertainties and spacecraft positions.
"""

import ast
import json
from typing import Any

import requests

from bomfit.core.errors import InputError
from bomfit.services.client import MPC, Client, Reply, printable
from bomfit.services.download import Download, checked_download

URL = "https://data.minorplanetcenter.net/api/get-obs"

_UNKNOWN_MARKS = ("Bad Label from designation identifier", "found=0")
_CHOICE_KEYS = ("permid", "name", "unpacked_primary_provisional_designation")


class UnknownObjectError(InputError):
    """The MPC has no object of this name."""


def fetch_astrometry(client: Client, designation: str) -> Download:
    """All of an object's observations, as ADES inside JSON. An unknown or ambiguous object is an InputError.

    The XML is asked for first. If the MPC cannot write it or bomfit cannot read it, the next try asks for
    the same fields as a list of rows (ADES_DF), and the last for both.
    """
    choices = [["XML"], ["ADES_DF"], ["XML", "ADES_DF"]]

    def send(session: requests.Session) -> requests.Response:
        query = {"desigs": [designation], "output_format": choices[0], "ades_version": "2022"}
        return session.get(URL, json=query)

    def read(reply: Reply) -> Download:
        if reply.status != 200 and "XML" in choices[0]:  # otherwise it may be the format that is refused
            _raise_if_misnamed(reply, designation)
        if reply.status in (200, 500, 501) and choices[1:]:
            del choices[0]  # in case there is another try
        return checked_download(reply, "mpc", designation)

    return client.ask(MPC, send, read)


def _raise_if_misnamed(reply: Reply, designation: str) -> None:
    """The MPC answers a bad name with HTTP 500, as it does a fault of its own: only the body tells."""
    try:
        body = json.loads(reply.content)
        message = str(body.get("message", ""))
    except (ValueError, AttributeError, RecursionError):
        return
    if choices := _choices(message):
        raise InputError(
            f"The MPC has several objects called {designation}: {'; '.join(choices)}. "
            "Name one by its number or provisional designation."
        )
    if any(mark in message for mark in _UNKNOWN_MARKS) or body.get("error") == "input_error":
        raise UnknownObjectError(
            f"The MPC knows no object {designation}. Check the spelling (2010VL65, K10V65L, 523599, 1I), "
            "or give your own observations with --astrometry FILE."
        )


def _choices(message: str) -> list[str]:
    """The Python list after `disambiguation_list=`, which may be followed by more text."""
    tail = message.partition("disambiguation_list=")[2][:20_000]
    for end in (i + 1 for i, character in enumerate(tail) if character == "]"):
        try:
            return [printable(_described(choice)) for choice in ast.literal_eval(tail[:end])]
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            continue
    # A list in another notation still names the choices.
    return [printable(tail)] if tail.startswith("[") else []


def _described(choice: Any) -> str:
    if not isinstance(choice, dict):
        return str(choice)
    names = [choice[key] for key in _CHOICE_KEYS if choice.get(key)] or filter(None, choice.values())
    return " ".join(map(str, names))
