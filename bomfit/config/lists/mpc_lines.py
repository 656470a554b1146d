"""The MPC's orbits of one line each: those of MPCORB, plain or extended, and those of comets."""

import datetime
import re
from collections.abc import Sequence

from bomfit.astrometry.formats.fields import FieldError, number
from bomfit.core.constants import JD_MJD_ZERO
from bomfit.core.designations import from_columns, official
from bomfit.core.timescales import mjd_of

_MINOR_PLANET = re.compile(r".{7} .{5} .{5} [I-L]\d\d[1-9A-C][1-9A-V] [ \d]{3}\.\d{5} ")
_COMET = re.compile(r"[ \d]{4}[PCDXAI].{7}  [ \d-]{4} [ \d]\d [ \d]\d\.[\d ]{4} [ \d]{2}\.\d")
_MINOR_PLANET_COLUMNS = {
    "H": (8, 13), "ma": (26, 35), "w": (37, 46), "om": (48, 57), "i": (59, 68), "e": (70, 79), "a": (92, 103),
    "n_obs_used": (117, 122), "last_obs": (194, 202),
}  # fmt: skip
# A comet's magnitude, in columns 92-95, is that of its coma and says nothing of its size.
_COMET_COLUMNS = {"q": (30, 39), "e": (41, 49), "w": (51, 59), "om": (61, 69), "i": (71, 79)}
_SHORTEST_MINOR_PLANET, _SHORTEST_COMET = 103, 79
_WHOLE_MINOR_PLANET = 202
# The extended files go on with the time of perihelion, and then with the object's other designations.
_OTHER_DESIGNATION = re.compile(r"(?:\d{4}|A\d{3}) (?:P-L|T-\d|[A-Z]{2}\d*)(?!\S)")


def is_orbit(line: str) -> bool:
    """Whether a line begins as one of the MPC's orbits."""
    return bool(_MINOR_PLANET.match(line) or _COMET.match(line))


def begins_with_a_name(line: str) -> bool:
    """Whether a line begins with a packed designation, as an orbit's does even if it is damaged."""
    return official(line[:7]) is not None and line[7:8] == " " and " " not in line[:5]


def is_cut(last: str, above: Sequence[str]) -> bool:
    """Whether the last line of a file is only the start of an orbit's. `above` are the lines before it."""
    models = [line.rstrip() for line in above if is_orbit(line)]
    if not models:
        return bool(_MINOR_PLANET.match(last)) and len(last) < _SHORTEST_MINOR_PLANET
    if len(last) < 7:
        return re.fullmatch(r"[\dA-Za-z~_]\d\w*|[I-K\d]", last) is not None
    whole = (
        min(_WHOLE_MINOR_PLANET, *map(len, models)) if _MINOR_PLANET.match(models[-1]) else _SHORTEST_COMET
    )
    return len(last) < whole and is_orbit(last + models[-1][len(last) :])


def fields_of(line: str) -> dict[str, str]:
    """The line's fields, as `listed_of` takes them. Raises FieldError."""
    try:
        if _MINOR_PLANET.match(line) and len(line) >= _SHORTEST_MINOR_PLANET:
            return _minor_planet(line)
        if _COMET.match(line) and len(line) >= _SHORTEST_COMET:
            return _comet(line)
    except ValueError:
        raise FieldError(f"the orbit of {line[:12].strip()[:8]!r} has a date that does not exist") from None
    raise FieldError(f"{line[:20].strip()!r} is not a whole MPCORB line or comet's line, as the others are")


def _minor_planet(line: str) -> dict[str, str]:
    fields = {name: line[start:end] for name, (start, end) in _MINOR_PLANET_COLUMNS.items()}
    # The epoch is 0h TT, within 2 ms of 0h TDB, and is packed: K168S is 2016-08-28.
    century, year, month, day = int(line[20], 36), int(line[21:23]), int(line[23], 36), int(line[24], 36)
    arc = line[127:136]
    return fields | {
        "pdes": line[:7],
        # The readable name of a numbered object that has no name of its own holds its designation.
        "full_name": re.sub(r"^\(\d+\)", "", line[166:194].strip()),
        "others": "=".join(filter(official, _OTHER_DESIGNATION.findall(line, _WHOLE_MINOR_PLANET))),
        "epoch_mjd": str(mjd_of(datetime.date(100 * century + year, month, day))),
        "data_arc" if arc.endswith("days") else "arc_years": arc.removesuffix("days"),
    }


def _comet(line: str) -> dict[str, str]:
    fields = {name: line[start:end] for name, (start, end) in _COMET_COLUMNS.items()}
    first_of_month = datetime.date(int(line[14:18]), int(line[19:21]), 1)
    tp_mjd = mjd_of(first_of_month) + number(line[22:29], "the day of perihelion", 0, 32) - 1
    # An orbit that leaves out the planets has no epoch, and is best near perihelion.
    epoch = line[81:89].strip()
    epoch_mjd = mjd_of(datetime.date.fromisoformat(epoch)) if epoch else tp_mjd
    return fields | {
        "pdes": from_columns(line[:12]),
        "tp": repr(JD_MJD_ZERO + tp_mjd),
        "epoch_mjd": repr(epoch_mjd),
    }
