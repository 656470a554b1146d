"""Lists that have columns: delimited text under a heading, and the JSON of JPL and of the MPC."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

from bomfit.astrometry import delimited
from bomfit.astrometry.formats.fields import FieldError, number
from bomfit.config.lists.bad_rows import BadRows
from bomfit.config.lists.listed import NUMBERS
from bomfit.core.designations import is_number, official
from bomfit.core.errors import InputError

Rows = Iterator[tuple[int, dict[str, str]]]
"""Each with its line, and its fields by the names that JPL's query gives them."""

# What JPL, the MPC and spreadsheets put above a column of designations, the best first. JPL's `name` is Eros.
_DESIGNATION_HEADINGS = (
    "pdes", "designation", "designations", "desig", "principal_desig", "primary_designation",
    "unpacked_primary_provisional_designation", "provid", "full_name", "object", "objects", "target", "name",
)  # fmt: skip
_JPL_NAME_BY_HEADING = {
    "h": "H", "h_mag": "H", "h_v": "H", "absolute_magnitude": "H", "abs_mag": "H", "diameter_km": "diameter",
    "node": "om", "peri": "w", "argperi": "w", "m": "ma", "mean_anomaly": "ma", "incl": "i",
    "num_obs": "n_obs_used", "nobs_total": "n_obs_used", "arc_length": "data_arc", "other_desigs": "others",
    "other_designations": "others",
}  # fmt: skip


def designation_column(headings: Sequence[str]) -> int | None:
    """Which of these headings stands over the designations, if any does."""
    plain = [_plain(heading) for heading in headings]
    return next((plain.index(name) for name in (*_DESIGNATION_HEADINGS, "permid") if name in plain), None)


def table_rows(table: delimited.Table, bad: BadRows) -> Rows:
    """The rows of a table that has a `designation_column`. Raises InputError if a column is there twice."""
    names = _jpl_names(table.names)
    if twice := next((name for name in (*NUMBERS, "pdes") if names.count(name) > 1), None):
        raise bad.error(table.heading_line, f"two columns hold {twice}. Remove one")
    # A list that is kept by hand has ragged rows and remarks. It has no orbits, and its names count most.
    is_by_hand, column = "e" not in names, designation_column(table.names) or 0
    for line, cells in table.rows(bad.add, ragged=True):
        try:
            yield line, _row_fields(names, cells, table, is_by_hand)
        except FieldError as error:
            name = "".join(cells[column : column + 1]).partition("#")[0]
            if is_by_hand and official(name) and (column == 0 or not is_number(official(name) or "")):
                bad.add_in_part(line, error)
                yield line, {"pdes": name}
            else:
                bad.add(line, error)


def _row_fields(
    names: list[str], cells: list[str], table: delimited.Table, is_by_hand: bool
) -> dict[str, str]:
    if is_by_hand and len(cells) == 1 and names[0] in ("pdes", "full_name"):
        cells = cells + [""] * (len(names) - 1)
    if len(cells) > len(names) and not "".join(cells[len(names) :]).strip() and names[-1] not in NUMBERS:
        cells = cells[: len(names)]
    delimited.require_width(cells, len(names), table.delimiter, table.heading_line)
    if not any(map(str.isdigit, "".join(cells))) and designation_column(cells) is not None:
        raise FieldError("this is another heading, and the columns are still read by the first")
    fields = dict(zip(names, (cell.partition(" #")[0] for cell in cells), strict=True))
    fields = _finished(delimited.with_decimal_points(fields, (*NUMBERS, "diameter_m")))
    for name in ("H", "diameter") if is_by_hand else ():
        if not delimited.is_blank(fields.get(name, "")):
            number(fields[name], name)
    return fields


def json_rows(text: str, bad: BadRows) -> Rows:
    """The rows of a reply of JPL's small-body query, or of an extended file of the MPC. Raises InputError."""
    bad.unit = "row"
    try:
        reply = json.loads(text, parse_float=str, parse_int=str)
        headings = reply["fields"] if isinstance(reply, dict) else None
        rows = reply["data"] if headings else reply
        if not isinstance(rows, list) or designation_column(list(headings or rows[0])) is None:
            raise ValueError("no designations")
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{bad.source} is not a whole reply of JPL's small-body query, nor a list of the MPC's orbits."
        ) from error
    names = _jpl_names(headings or [])
    for place, row in enumerate(rows, 1):
        if headings and isinstance(row, list) and len(row) == len(names):
            yield place, _finished(dict(zip(names, map(_text, row), strict=True)))
        elif not headings and isinstance(row, dict):
            yield place, _finished(dict(zip(_jpl_names(list(row)), map(_text, row.values()), strict=True)))
        else:
            bad.add(place, "the row does not have the list's fields")


def _plain(heading: str) -> str:
    """`Full name` gives `full_name`, and `H (mag)` gives `h_mag`."""
    return "_".join(re.findall(r"[a-z0-9]+", heading.lower()))


def _jpl_names(headings: Sequence[str]) -> list[str]:
    """A heading may be in any case. Q stays apart from q, since it may be the aphelion."""
    plain = (re.sub(r"_(?:au|deg|jd|tdb)$", "", _plain(heading)) for heading in headings)
    names = [_JPL_NAME_BY_HEADING.get(name, name) for name in plain]
    names = [
        "Q" if heading.startswith("Q") and name == "q" else name
        for heading, name in zip(headings, names, strict=True)
    ]
    if (column := designation_column(headings)) is not None and names[column] != "full_name":
        names[column] = "pdes"
    return names


def _finished(fields: dict[str, str]) -> dict[str, str]:
    """With the columns that JPL's query lacks turned into its own."""
    if "diameter" not in fields and not delimited.is_blank(metres := fields.get("diameter_m", "")):
        fields["diameter"] = _in_km(metres)
    # The MPC writes a number as (433). Under a bare `number`, anything else may only count the rows.
    numbered = fields.get("number", "").strip()
    if re.fullmatch(r"\(\d+\)", numbered):
        fields["others"] = f"{fields.get('pdes', '')}={fields.get('others', '')}"
        fields["pdes"] = numbered
    return fields


def _in_km(metres: str) -> str:
    try:
        return repr(float(metres) / 1000)
    except ValueError:
        return metres


def _text(value: Any) -> str:
    return "=".join(map(str, value)) if isinstance(value, list) else "" if value is None else str(value)
