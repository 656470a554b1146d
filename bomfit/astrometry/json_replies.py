"""JSON files: which service sent one, and whether it says that it is simulated."""

import json
import re
from typing import Any

from bomfit.astrometry import mpc_replies, radar
from bomfit.astrometry.collector import Collector

_ASTROMETRY_KEY = re.compile(
    r'"(?:XML|OBS80|ADES_DF|OBS_DF|original_record|obs[tT]ime)"\s*:|"rcvr"\s*,|Radar Astrom'
)


def read(text: str, collector: Collector) -> bool:
    """Read a reply that holds astrometry, and say whether this was one."""
    try:
        # Numbers stay text, which keeps their digits and so their precision.
        reply = json.loads(text, parse_float=str, parse_int=str, parse_constant=str)
    except (json.JSONDecodeError, RecursionError) as error:
        if not _ASTROMETRY_KEY.search(text):
            return False
        cause = "the JSON is cut short or damaged. Fetch the file again"
        raise collector.error(getattr(error, "lineno", 1), cause) from None
    reader = next((module for module in (radar, mpc_replies) if module.recognises(reply)), None)
    if reader is None:
        return False
    reader.read(reply, collector)
    if "simulated" in text.lower():
        _note_comments(reply, collector)
    return True


def _note_comments(reply: Any, collector: Collector) -> None:
    """The mark counts wherever it stands, even in a format of the reply that was not the one read."""
    pending = [reply]
    while pending:
        value = pending.pop()
        if isinstance(value, dict):
            collector.simulated |= any(k.lower() == "simulated" and v is True for k, v in value.items())
            pending += value.values()
        elif isinstance(value, list):
            pending += value
        elif isinstance(value, str):
            for piece in re.split("[\n>]", value):
                collector.comment(piece)
