"""Rows under named columns, from any kind of table. The names are ADES's, or those of astroquery.mpc."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal

from bomfit.astrometry.delimited import is_blank
from bomfit.astrometry.formats import ades, fields
from bomfit.astrometry.formats.collector import Collector
from bomfit.astrometry.formats.fields import FieldError, quoted
from bomfit.astrometry.formats.mpc import mpc_codes
from bomfit.core import designations, timescales

Row = tuple[int, dict[str, str]]
"""A line or row number, and the cells by the `plain_name` of their columns."""

_ASTROQUERY_NAMES = "number desig discovery note1 note2 epoch catalog observatory comettype phottype"
NUMBERS = frozenset(ades.NUMBER_NAMES.lower().split())
ADES = (NUMBERS - {"epoch"}) | {"", *ades.OTHER_NAMES.lower().split()}
KNOWN = ADES | set(_ASTROQUERY_NAMES.split())
NEEDED = "obsTime, ra, dec and stn, as in ADES, or epoch, RA, DEC and observatory, as from astroquery"

_DECIMAL = re.compile(r"[+-]?\d{1,3}\.(\d{1,20})", re.ASCII)
_LIKELY_ZEROS = 2  # RA and Dec both end in three zeros once in a million, so such a position is coarse
_MICRODAY_S = 0.0864
_COARSEST_EPOCH_S = 0.864  # the MPC's usual 1e-5 d


def plain_name(heading: str) -> str:
    """A column's name without case, spaces and underscores: `Obs_Time` gives `obstime`."""
    return re.sub(r'[\s_"#]', "", heading).lower()


def hold_astrometry(names: Iterable[str]) -> bool:
    """Whether columns with these plain names can be a table of observations."""
    names = set(names) - {""}
    return len(names & KNOWN) >= 3 and ("obstime" in names or _are_astroquerys(names))


def known_among(names: Iterable[str]) -> frozenset[str]:
    """The plain names that have a meaning in a table whose columns have these."""
    return KNOWN if _are_astroquerys(names) else ADES


def checked_names(headings: Sequence[str], line: int, collector: Collector) -> list[str]:
    """The columns' plain names. One that is repeated is an InputError, and one that is unknown a warning."""
    names = [plain_name(heading) for heading in headings]
    known = known_among(names)
    if repeated := [name for name in sorted(known) if name and names.count(name) > 1]:
        raise collector.error(line, f"the column {repeated[0]!r} appears twice. Remove one")
    pairs = zip(headings, names, strict=True)
    if unknown := [quoted(heading) for heading, name in pairs if name not in known and name != "unnamed:0"]:
        collector.warn(
            line, f"ignored: columns without ADES names, {', '.join(unknown[:20])}", "text_ignored"
        )
    return names


def read_rows(rows: Sequence[Row], collector: Collector) -> None:
    """Add the observation in each row."""
    records = []
    for line, cells in rows:
        try:
            if not _are_astroquerys(cells):
                records.append((line, cells))
            elif record := _from_astroquery(cells, line, collector):
                records.append((line, record))
        except FieldError as error:
            collector.fault(line, error)
    _restore_zeros([record for _, record in records])
    for line, record in records:
        ades.read_record(record, line, collector, lacks_prog="prog" not in record)


def _are_astroquerys(names: Iterable[str]) -> bool:
    return {"epoch", "observatory", "obstime"}.intersection(names) == {"epoch", "observatory"}


def _from_astroquery(cells: dict[str, str], line: int, collector: Collector) -> dict[str, str] | None:
    """The ADES fields for a row of `MPC.get_observations`, which has the columns of an 80-column record."""
    given = defaultdict(str, {name: text.strip() for name, text in cells.items() if not is_blank(text)})
    note = given["note2"]
    if note and note in "svwtrqRQO":
        collector.leave_out(line, "second lines, radar and offsets, which astroquery's table garbles")
        return None
    record = dict(given) | _time_fields(given["epoch"], _is_finely_placed(given))
    record |= {"stn": given["observatory"], "permid": _number(given), "provid": _provisional(given)}
    if "note1" in cells:
        record["prog"] = given["note1"].removesuffix(".0")
    if "catalog" in cells:
        record["astcat"] = given["catalog"] or "UNK"
    if "note2" in cells:
        record["mode"] = mpc_codes.mode_of_note(note or " ", "", lambda text: collector.warn(line, text))
    if note in ("X", "x"):
        record["deprecated"] = "X"
    return record


def _is_finely_placed(given: defaultdict[str, str]) -> bool:
    """Whether RA or Dec needs the last of its 80 columns, beyond 0.01 s and 0.1 arcsec."""
    try:
        steps = 24_000 * fields.number(given["ra"], "RA"), 36_000 * fields.number(given["dec"], "DEC")
    except FieldError:
        return False  # sexagesimal, or a fault that the record's reader reports
    return any(abs(count - round(count)) > 0.05 for count in steps)


def _time_fields(epoch: str, finely_placed: bool) -> dict[str, str]:
    """obsTime and precTime from a JD.

    One float holds a JD only to 40 microseconds, so one that close to a whole 1e-6 d is taken as that. The
    record had six decimals if the sixth is not zero, and most likely if its position is at full precision.
    """
    fields.number(epoch, "epoch")
    day_mjd, seconds, _ = fields.julian_date(f"{Decimal(epoch):f}", "epoch")
    microdays = round(seconds / _MICRODAY_S)
    if abs(seconds - microdays * _MICRODAY_S) < 1e-4 and microdays < 10**6:
        seconds = microdays * _MICRODAY_S
    minutes, microseconds = divmod(min(round(seconds * 10**6), 86_399_999_999), 60 * 10**6)
    clock = f"{minutes // 60:02}:{minutes % 60:02}:{microseconds / 10**6:09.6f}"
    step_s = _MICRODAY_S if microdays % 10 or finely_placed else _COARSEST_EPOCH_S
    return {
        "obstime": f"{timescales.iso_time(day_mjd, 0)[:10]}T{clock}Z",
        "prectime": f"{step_s / _MICRODAY_S:.0f}",
    }


def _number(given: defaultdict[str, str]) -> str:
    """astroquery leaves a number packed, and a masked one can be saved as 0."""
    number = given["number"].removesuffix(".0")
    return designations.normalise(number + given["comettype"]) if number.strip("0") else ""


def _provisional(given: defaultdict[str, str]) -> str:
    if not (given["comettype"] and given["desig"]):
        return given["desig"]
    name = re.sub(r"(?<=\d)([a-z])$", lambda fragment: f"-{fragment[1].upper()}", given["desig"])
    return f"{given['comettype']}/{name}"


def _restore_zeros(records: list[dict[str, str]]) -> None:
    """Put back the trailing zeros of RA and Dec, if the table has been through floats and lost them all.

    A position that happened to end in zeros would otherwise seem coarsely rounded, and lose weight. It
    gets as many decimals as the longest from its station in that year, if that is one or two more.
    """
    groups: defaultdict[tuple[str, str], list[tuple[dict[str, str], str, int]]] = defaultdict(list)
    for record in records:
        group = groups[record.get("stn", "").strip(), record.get("obstime", "").strip()[:4]]
        for name in ("ra", "dec"):
            if match := _DECIMAL.fullmatch(record.get(name, "").strip()):
                if match[1].endswith("0") and match[1] != "0":
                    return
                group.append((record, name, len(match[1])))
    for group in groups.values():
        longest = max((decimals for _, _, decimals in group), default=0)
        for record, name, decimals in group:
            if longest - decimals <= _LIKELY_ZEROS:
                record[name] = f"{Decimal(record[name].strip()):.{longest}f}"
