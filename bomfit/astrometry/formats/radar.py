"""JPL's radar astrometry: a reply of its service sb_radar, or the same fields as a table of text."""

import re
from collections.abc import Sequence
from typing import Any

from bomfit.astrometry.delimited import with_decimal_points
from bomfit.astrometry.formats import fields
from bomfit.astrometry.formats.collector import Collector, is_comment
from bomfit.astrometry.formats.fields import FieldError
from bomfit.astrometry.formats.mpc import mpc_codes
from bomfit.astrometry.table import Observation
from bomfit.core.errors import InputError

_FIELDS = ("des", "epoch", "value", "sigma", "units", "freq", "rcvr", "xmit", "bp")
# The object's name has spaces in it, and so may a dish's.
_DISH = r"(?i:DSS \d\d|Green Bank)|[\w-]+"
_GAP = r'(?:[ "]*[\t,;|][ "]*| +)'
_ECHO = re.compile(
    rf"(?P<epoch>\d{{4}}-\d\d-\d\d[ T]\d\d:\d\d:[\d.]+Z?){_GAP}(?P<value>[-+\d.,eE]{{1,30}}?){_GAP}"
    rf"(?P<sigma>[-+\d.,eE]{{1,30}}?){_GAP}(?P<units>us|Hz)\b"
)
_TABLE_ROW = re.compile(
    rf'[ "]*(?P<des>.{{1,80}}?){_GAP}{_ECHO.pattern}{_GAP}(?P<freq>[\d.,]+?){_GAP}'
    rf'(?P<rcvr>{_DISH}){_GAP}(?P<xmit>{_DISH}){_GAP}(?P<bp>\w+)[\s"]*'
)
_BOUNCE_POINTS = {"COM": "C", "PP": "P"}


def recognises(reply: Any) -> bool:
    """Whether decoded JSON is a reply of sb_radar. One without data may have only a signature and a count."""
    if not isinstance(reply, dict):
        return False
    if "fields" in reply:
        return "rcvr" in str(reply["fields"]) or "radar" in str(reply.get("signature")).lower()
    return "count" in reply and (reply["count"] == "0" or "radar" in str(reply.get("signature")).lower())


def read(reply: dict[str, Any], collector: Collector) -> None:
    """Add the reply's delays and Doppler shifts."""
    names, rows, count = reply.get("fields"), reply.get("data") or [], reply.get("count")
    if not rows and count in ("0", None):
        return
    if not isinstance(names, list) or not isinstance(rows, list) or any(n not in names for n in _FIELDS):
        raise InputError(
            f"{collector.source} is not a whole reply of JPL's radar service: it needs data with the fields "
            f"{', '.join(_FIELDS)}. Fetch it again."
        )
    collector.unit = "row"
    collector.expect(len(rows))
    if count not in (str(len(rows)), None):
        collector.warn(len(rows), f"the data end here, but the reply's count is {fields.quoted(str(count))}")
    for number, row in enumerate(rows, 1):
        try:
            if not isinstance(row, list) or len(row) != len(names):
                raise FieldError(f"the row does not have the reply's {len(names)} fields")
            values = {name: str(row[names.index(name)] or "").strip() for name in _FIELDS}
            collector.add(_measurement(values, collector.source, number))
        except FieldError as error:
            collector.fault(number, error)


def is_table(text: str) -> bool:
    """Whether the text has a row of JPL's radar table: a time, a value, a sigma, and `us` or `Hz`."""
    return ("Hz" in text or "us" in text) and _ECHO.search(text) is not None


def read_table(text: str, collector: Collector) -> None:
    """Add the delays and Doppler shifts in a table that has the columns of sb_radar, in its order."""
    for line, content in collector.lines(text):
        row = None if is_comment(content) or len(content) > 300 else _TABLE_ROW.fullmatch(content)
        if not row:
            collector.skip(line, content, among_data=bool(collector.rows))
            continue
        try:
            values = with_decimal_points(row.groupdict(), ("value", "sigma", "freq"))
            values["bp"] = _BOUNCE_POINTS.get(values["bp"], values["bp"])
            collector.add(_measurement(values, collector.source, line))
        except FieldError as error:
            collector.fault(line, error)


def is_cut(last: str, above: Sequence[str]) -> bool:
    """Whether the last line of a table is only the beginning of a row. `above` are the lines before it."""
    return not _TABLE_ROW.fullmatch(last[:300]) and any(line.startswith(last[:3]) for line in above[-1:])


def _measurement(values: dict[str, str], source: str, number: int) -> Observation:
    if values["units"] not in ("us", "Hz"):
        raise FieldError(f"the unit {fields.quoted(values['units'])} is neither us nor Hz")
    if values["bp"] not in ("C", "P"):
        raise FieldError(f"the bounce point {fields.quoted(values['bp'])} is neither C nor P")
    day_mjd, seconds_utc, _ = fields.iso_time(values["epoch"], "epoch")
    return Observation(
        source=source,
        line=number,
        designation=fields.designation(values["des"]),
        kind="delay" if values["units"] == "us" else "doppler",
        day_mjd=day_mjd,
        seconds_utc=seconds_utc,
        station=mpc_codes.radar_station(values["rcvr"], "rcvr"),
        transmitter=mpc_codes.radar_station(values["xmit"], "xmit"),
        radar_value=fields.number(values["value"], "value"),
        radar_sigma=fields.positive_number(values["sigma"], "sigma"),
        frequency_mhz=fields.positive_number(values["freq"], "freq"),
        surface_bounce=values["bp"] == "P",
    )
