"""The starting orbit in the header of JPL Horizons output: the solution behind its table."""

import json
import re

from bomfit.core.orbit import StartingOrbit
from bomfit.services.jpl_solution import BrokenOrbitError, build_orbit

_NAMES = ("EPOCH", "QR", "EC", "IN", "OM", "W", "TP")
_HEADING = r"J2000(?:\.0)?\s+helio(?:\.|centric)\s+ecliptic\s+osc"
# At the start of a line or of a JSON string, so that astrometry with a comment about Horizons is not taken.
_MARK = re.compile(
    r'(?:^[ \t]*|\\n|")(?:JPL\\?/(?:HORIZONS\s|DASTCOM)|(?:API SOURCE: )?NASA\\?/JPL Horizons API'
    rf"|Target body name:|(?:Initial )?\w+/{_HEADING})",
    re.MULTILINE,
)
_HEADER_CHARACTERS = 10_000
_SOLUTION = re.compile(
    rf"{_HEADING}(.*?)^\s*(?:\*{{20}}|(?:ASTEROID|COMET)\s+comments)", re.DOTALL | re.MULTILINE
)
_ROW_OF_VALUES = re.compile(r"^[ \t]*\w+[ \t]*=.*", re.MULTILINE)
_VALUE = re.compile(r"([\w-]+)[ \t]*=[ \t]*(\S*)")
# The second is cut to 32 characters, so it is only the fallback.
_TITLE = re.compile(r"JPL/HORIZONS\s+(.+?)\s+\d{4}-\w{3}-\d\d\s|Target body name:\s*(.+?)\s*\{")
_LABEL = re.compile(r"soln ref\.=\s*([^,\s]+)[,\s]|Target body name:.*\{source:\s*([^}]+)\}")


def is_horizons(text: str) -> bool:
    """True of an error message from Horizons too, so that it is reported as one."""
    return _MARK.search(text[:_HEADER_CHARACTERS]) is not None


def horizons_orbit(text: str, source: str) -> StartingOrbit:
    """The orbit in the header of Horizons output. Any table that follows is not used."""
    text = _unwrapped(text, source)
    solution = _SOLUTION.search(text)
    if solution is None:
        raise BrokenOrbitError(source, _why_no_solution(text))
    pairs = [pair for row in _ROW_OF_VALUES.findall(solution[1]) for pair in _VALUE.findall(row)]
    values = dict(reversed(pairs))  # the first of each wins: TP comes again as a calendar date
    label = _first_group(_LABEL, text).replace("#", " ") or "JPL Horizons"
    return build_orbit(values, _NAMES, label, " ".join(_first_group(_TITLE, text).split()), source)


def _unwrapped(text: str, source: str) -> str:
    """The API's default format is JSON, with the text under `result`."""
    if not text.lstrip().startswith("{"):
        return text
    try:
        envelope = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise BrokenOrbitError(source, f"it is not a whole Horizons reply ({error})") from error
    return str(envelope.get("result") or envelope.get("error") or "")


def _why_no_solution(text: str) -> str:
    if "No matches found" in text:
        return "Horizons found no such object"
    if "Matching small-bodies" in text or "Multiple major-bodies" in text:
        return "Horizons found several objects of that name"
    if re.search(_HEADING, text):
        return "it is cut short"
    return "its header has no heliocentric J2000 elements of a small body"


def _first_group(pattern: re.Pattern[str], text: str) -> str:
    match = pattern.search(text)
    return (match[1] or match[2]) if match else ""
