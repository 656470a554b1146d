"""What `--orbits` takes: MPCORB lines, JPL's small-body query as CSV or JSON, or a plain list of names."""

import csv
import datetime
import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from pathlib import Path

import msgspec

from bomfit.astrometry.decoding import decode, wide_encoding
from bomfit.astrometry.delimited import delimiter_of
from bomfit.astrometry.reading import MAX_FILE_BYTES
from bomfit.config.object_lists import read_list
from bomfit.core.constants import GM_SUN
from bomfit.core.designations import checked, normalise
from bomfit.core.errors import InputError
from bomfit.core.orbit import Elements, StartingOrbit
from bomfit.core.timescales import mjd_of
from bomfit.screen.sorting.labels import as_text
from bomfit.screen.sorting.streams import Source
from bomfit.services.jpl_solution import designations_in

_MPCORB = re.compile(r"^.{7} .{5} .{5} [I-L]\d\d[1-9A-C][1-9A-V] [ \d]{3}\.\d{5} ", re.M)
_MPCORB_COLUMNS = {
    "H": (8, 13),
    "ma": (26, 35),
    "w": (37, 46),
    "om": (48, 57),
    "i": (59, 68),
    "e": (70, 79),
    "a": (92, 103),
}
_JPL_HEADING = re.compile(r'(?:.*[,;\t])? *"?(?:pdes|full[_ ]name)"? *(?:[,;\t]|\s*$)', re.I)
_NO_ROW = re.compile(r'#|"?sep=|\s*$')  # a comment, Excel's line that names the delimiter, or a blank
_JD_OF_MJD_0 = 2_400_000.5
_RANGES = {
    "H": (-5, 40),
    "diameter": (1e-5, 1e4),
    "e": (0, 1e3),
    "q": (1e-4, 1e4),
    "i": (0, 180),
    "epoch": (1e6, 4e6),
    "tp": (-1e8, 1e8),
}


class Listed(msgspec.Struct, frozen=True):
    """One object of a list. Whatever the list does not give is None."""

    designations: tuple[str, ...]
    """Its number, if it has one, comes first."""
    absolute_magnitude: float | None = None
    diameter_m: float | None = None
    epoch_jd_tdb: float | None = None
    elements: Elements | None = None
    has_radar: bool | None = None

    def starting_orbit(self, source: str) -> StartingOrbit | None:
        """None if the list, whose name is `source`, gives no place along the orbit."""
        if self.elements is None or self.epoch_jd_tdb is None:
            return None
        return StartingOrbit(
            self.epoch_jd_tdb,
            self.elements,
            absolute_magnitude=self.absolute_magnitude,
            diameter_m=self.diameter_m,
            label=source,
            designations=self.designations,
        )


def read_orbit_list(path: Path) -> Iterator[Listed]:
    """The objects in the file, which may be compressed and is read as a stream. Raises InputError."""
    source = Source(path)
    if wide_encoding(source.head):
        text = decode(source.read(MAX_FILE_BYTES), source.name)
        head, lines = text, iter(text.split("\n"))
    else:
        head, lines = decode(source.head, source.name), map(as_text, source.lines())
    first = next((line for line in head.split("\n") if not _NO_ROW.match(line)), "")
    if first.lstrip().startswith("{"):
        return _listed(_query_rows(source), source.name, "row")
    if _MPCORB.search(head):
        return _listed(_mpcorb_rows(lines, source.name), source.name, "line")
    if _JPL_HEADING.match(first):
        return _listed(_csv_rows(lines, delimiter_of(first), source.name), source.name, "line")
    return (Listed((name,)) for name in read_list(path, "\n".join(lines)))


_Rows = Iterable[tuple[int, Mapping[str, str]]]
"""Each with its line, and its fields by the names that JPL's query gives them."""


def _listed(rows: _Rows, source: str, unit: str) -> Iterator[Listed]:
    for number, fields in rows:
        try:
            yield _object(fields)
        except (ValueError, InputError) as error:
            raise InputError(f"{source}, {unit} {number}: {str(error).rstrip('.')}.") from None


def _mpcorb_rows(lines: Iterable[str], source: str) -> _Rows:
    """MPCORB.DAT has a page of text above its first orbit, and blank lines between its sections."""
    begun = False
    for number, line in enumerate(lines, 1):
        if _MPCORB.match(line) and len(line) >= 103:
            begun = True
            fields = {name: line[start:end] for name, (start, end) in _MPCORB_COLUMNS.items()}
            # The readable name of a numbered object that has no name of its own holds its designation.
            names = {"pdes": line[:7], "full_name": re.sub(r"^\(\d+\)", "", line[166:194].strip())}
            yield number, fields | names | {"packed_epoch": line[20:25]}
        elif (begun and line.strip() and not line.startswith("#")) or _MPCORB.match(line):
            raise InputError.at(source, number, "this is not a whole MPCORB line, as the others are.")


def _csv_rows(lines: Iterable[str], delimiter: str, source: str) -> _Rows:
    rows = ("" if _NO_ROW.match(line) else line for line in lines)
    reader, names = csv.reader(rows, delimiter=delimiter, skipinitialspace=True), None
    try:
        for cells in filter(any, reader):
            if names is None:
                names = [_jpl_name(cell.strip()) for cell in cells]
            elif len(cells) != len(names):
                raise csv.Error(f"the row has {len(cells)} fields, and the heading {len(names)}")
            else:
                yield reader.line_num, dict(zip(names, cells, strict=True))
    except csv.Error as error:
        raise InputError.at(source, reader.line_num, f"{error}.") from None


def _jpl_name(heading: str) -> str:
    """A heading in any case, as JPL spells it. Q stays apart from q, since it may be the aphelion."""
    return {"h": "H", "H": "H", "Q": "Q"}.get(heading, heading.lower().replace(" ", "_"))


def _query_rows(source: Source) -> _Rows:
    try:
        reply = json.loads(source.read(MAX_FILE_BYTES))
        for number, row in enumerate(reply["data"], 1):
            cells = ("" if cell is None else str(cell) for cell in row)
            yield number, dict(zip(reply["fields"], cells, strict=True))
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(f"{source.name} is not a whole reply of JPL's small-body query.") from error


def _object(fields: Mapping[str, str]) -> Listed:
    """Raises ValueError or InputError, without a place."""

    def number(name: str) -> float | None:
        if not (text := fields.get(name, "").strip()):
            return None
        low, high = _RANGES.get(name, (-1e9, 1e9))
        try:
            if low <= (value := float(text)) <= high:
                return value
        except ValueError:
            pass
        raise ValueError(f"{name} is {text[:40]!r}, which is not a number from {low:g} to {high:g}")

    values = {
        name: number(name) for name in ("epoch", "epoch_mjd", "e", "a", "q", "i", "om", "w", "ma", "tp")
    }
    given = {name: value for name, value in values.items() if value is not None}
    epoch = _epoch_jd(given, fields.get("packed_epoch", ""))
    diameter_km, echoes = number("diameter"), ("n_del_obs_used", "n_dop_obs_used")
    return Listed(
        _designations(fields),
        absolute_magnitude=number("H"),
        diameter_m=diameter_km and 1000 * diameter_km,
        epoch_jd_tdb=epoch,
        elements=None if epoch is None else _elements(given, epoch),
        has_radar=any(map(number, echoes)) if all(name in fields for name in echoes) else None,
    )


def _designations(fields: Mapping[str, str]) -> tuple[str, ...]:
    """JPL's `pdes` leaves out a comet's first letter, which its `full_name` and its `prefix` have."""
    full_name, primary = fields.get("full_name", "").strip(), normalise(fields.get("pdes", ""))
    names = [normalise(name) for name in designations_in(full_name)]
    prefix = fields.get("prefix", "").strip()
    if prefix and " " in primary and "/" not in primary:
        primary = f"{prefix}/{primary}"
    if any(name.endswith(f"/{primary}") for name in names):
        primary = ""
    found = tuple(dict.fromkeys(filter(None, chain([primary], names)))) or (full_name,)
    return tuple(map(checked, found))


def _epoch_jd(given: Mapping[str, float], packed: str) -> float | None:
    """MPCORB's is 0h TT, within 2 ms of 0h TDB, and is packed: K168S is 2016-08-28."""
    if packed:
        year = 100 * int(packed[0], 36) + int(packed[1:3])
        return _JD_OF_MJD_0 + mjd_of(datetime.date(year, int(packed[3], 36), int(packed[4], 36)))
    return given["epoch_mjd"] + _JD_OF_MJD_0 if "epoch_mjd" in given else given.get("epoch")


def _elements(given: Mapping[str, float], epoch_jd: float) -> Elements | None:
    """From q or a, and from the time of perihelion or, for an ellipse, the mean anomaly."""
    if not {"e", "i", "om", "w"} <= given.keys() or not {"q", "a"} & given.keys():
        return None
    e = given["e"]
    q_au = given["q"] if "q" in given else given["a"] * (1 - e)
    if not _RANGES["q"][0] <= q_au <= _RANGES["q"][1]:
        raise ValueError(f"no small body has a = {given['a']:g} au and e = {e:g}")
    if "tp" in given:
        tp_jd = given["tp"]
    elif "ma" in given and e < 1:
        anomaly_rad = math.radians((given["ma"] + 180) % 360 - 180)
        tp_jd = epoch_jd - anomaly_rad * math.sqrt((q_au / (1 - e)) ** 3 / GM_SUN)
    else:
        return None
    return Elements(q_au, e, given["i"], given["om"], given["w"], tp_jd)
