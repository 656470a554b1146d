"""JSON files: which service sent one, and whether it says that it is simulated."""

import json
import re
from contextlib import suppress
from typing import Any

from bomfit.astrometry.formats import radar
from bomfit.astrometry.formats.collector import Collector
from bomfit.astrometry.formats.mpc import mpc_replies

# Numbers stay text, which keeps their digits and so their precision.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)
_START = re.compile(r'^[ \t]*(\{\s*["}]|\[\s*[{\[\]])', re.MULTILINE)
_QUOTED_OBJECT = re.compile(r'\s*"(?:\s|\\[nrt])*\{')
_REMARKS = re.compile(r"<remarks>([^<]*)")
_ASTROMETRY_KEY = re.compile(
    r'"(?:XML|OBS80|ADES_DF|OBS_DF|original_record|obs[tT]ime)"\s*:|"rcvr"\s*,|Radar Astrom'
)


def unquoted(text: str) -> str:
    """The JSON object that a JSON string holds, as JPL's radar service can send it. Else the text itself."""
    if _QUOTED_OBJECT.match(text):
        with suppress(ValueError, RecursionError):
            json.loads(inner := json.loads(text))
            return str(inner)
    return text


def is_json(text: str) -> bool:
    """Whether the text is JSON, or is a message with a reply in it."""
    return bool(
        _START.match(text.lstrip()) or ('"' in text and _ASTROMETRY_KEY.search(text) and _START.search(text))
    )


def has_astrometry(text: str) -> bool:
    """Whether JSON, or any part of it, has a key that only a reply with observations has."""
    return _ASTROMETRY_KEY.search(text) is not None


def read(text: str, collector: Collector) -> bool:
    """Read a reply that holds astrometry, and say whether this was one."""
    text = text.rstrip()
    start = match.start(1) if (match := _START.search(text)) else len(text) - len(text.lstrip())
    try:
        reply, end = _DECODER.raw_decode(text, start)
    except (json.JSONDecodeError, RecursionError) as error:
        if not _ASTROMETRY_KEY.search(text):
            return False
        cause = "the JSON is cut short or damaged. Fetch the file again"
        raise collector.error(getattr(error, "lineno", 1), cause) from None
    reader = next((module for module in (radar, mpc_replies) if module.recognises(reply)), None)
    if reader is None:
        return False
    last_line = 1 + text.count("\n", 0, end)
    if _ASTROMETRY_KEY.search(text, end):
        raise collector.error(last_line, "a second reply follows the first. Give each a file of its own")
    for line, content in (*collector.lines(text[:start]), *collector.lines(text[end:], last_line)):
        collector.skip(line, content, among_data=False)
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
            for key, item in value.items():
                if key.lower() == "remarks":
                    collector.remark(str(item))
                else:
                    pending.append(item)
        elif isinstance(value, list):
            pending += value
        elif isinstance(value, str):
            for remark in _REMARKS.findall(value):
                collector.remark(remark)
            for piece in re.split("[\n>]", _REMARKS.sub("", value)):
                collector.comment(piece)
