"""The values of --exclude, such as T09, 2011-05-30 or T09@2011-05-30: to rules, and back."""

import re
from collections.abc import Iterable
from typing import Any

import msgspec
import numpy as np

from bomfit.astrometry.error_model.curation import Rule
from bomfit.astrometry.table import ObservationTable
from bomfit.core.arrays import Ints
from bomfit.core.errors import InputError
from bomfit.core.timescales import iso_time

_MOMENT = r"\d{4}-\d\d-\d\d(?:T\d\d:\d\d(?::\d\d(?:\.\d+)?)?Z?)?"
_WHEN = re.compile(rf"({_MOMENT})(?:\.\.({_MOMENT}))?", re.ASCII)
_STATION = re.compile(r"[A-Z0-9]{3}|(?=.*[A-Z])[A-Z0-9]{4}", re.ASCII)
_FORMS = (
    "Give a station (T09), a UTC date (2011-05-30), both (T09@2011-05-30), one observation "
    "(T09@2011-05-30T08:15:42) or a range (T09@2011-05-30..2011-06-02)."
)


def exclusion_rule(what: str) -> dict[str, Any]:
    """The table of [[error_model.rules]] that leaves out what `what` names. Raises InputError."""
    text = what.strip().upper()
    station, at, when = text.rpartition("@")
    if not at and _STATION.fullmatch(text):
        station, at, when = text, "", ""
    span = _WHEN.fullmatch(when)
    if (at and not (span and _STATION.fullmatch(station))) or not (span or station):
        raise InputError(f"Cannot exclude {what[:80]!r}. {_FORMS}")
    rule: dict[str, Any] = {"action": "exclude", "stations": [station] if station else [], "note": text}
    if span and "T" in span[1] and not span[2]:
        rule["time"] = span[1]
    elif span:
        rule |= {"since": span[1], "until": span[2] or span[1]}
    try:
        msgspec.convert(rule, Rule)
    except msgspec.ValidationError as error:
        raise InputError(f"Cannot exclude {what[:80]!r}: {error}.") from error
    return rule


def exclusions_among(rules: Iterable[Rule]) -> list[str]:
    """The values of --exclude that made any of these rules."""
    return [rule.note for rule in rules if _is_made_by_exclude(rule)]


def _is_made_by_exclude(rule: Rule) -> bool:
    """--exclude keeps its value as the rule's note, so that note makes the same rule again."""
    try:
        return msgspec.convert(exclusion_rule(rule.note), Rule) == rule
    except InputError:
        return False


def with_rules(settings: dict[str, Any], rules: list[dict[str, Any]]) -> dict[str, Any]:
    """The keys of a config, with these rules after its own. What is malformed is left for its checker."""
    model = settings.get("error_model", {})
    if not (rules and isinstance(model, dict) and isinstance(own := model.get("rules", []), list | tuple)):
        return settings
    return settings | {"error_model": model | {"rules": [*own, *rules]}}


def exclusion_of(table: ObservationTable, rows: Ints) -> str:
    """The shortest value that names these successive observations of one station, and no others."""
    first, last = (table.rows[row] for row in rows[[0, -1]])
    start, end = (iso_time(row.day_mjd, row.seconds_utc).removesuffix("Z") for row in (first, last))
    days = slice(*np.searchsorted(table.day_mjd, [first.day_mjd, last.day_mjd + 1]))
    if np.count_nonzero(table.station[days] == first.station) == len(rows):
        start, end = start[:10], end[:10]
    return f"{first.station}@{start}" + f"..{end}" * (end != start)
