"""The MPC's identifications: which designations are of one object.

The MPC leaves each arc of an unnumbered object under the designation that it was found with. The links are
in `ids.txt`, `dbl.txt` and `numids.txt`, and in its tables `current_identifications` and
`numbered_identifications`.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from operator import itemgetter
from pathlib import Path

from bomfit.astrometry import delimited
from bomfit.astrometry.formats.columns import plain_name
from bomfit.astrometry.formats.fields import FieldError, quoted
from bomfit.astrometry.typed_tables.files import PARQUET_MARK
from bomfit.config.lists.bad_rows import BadRows
from bomfit.config.lists.mpc_lines import is_orbit
from bomfit.config.lists.reading import refuse_observations, table_under, watched
from bomfit.core.designations import as_minor_planet, is_number, official
from bomfit.core.errors import InputError
from bomfit.screen.orbit_lists import lines_of
from bomfit.screen.sorting.streams import Source

WHERE_TO_GET = "ids.txt, dbl.txt and numids.txt in https://www.minorplanetcenter.net/iau/ECS/MPCAT/"

_MOST_LINKS = 4_000_000  # twice the MPC's, and some 650 MB
_LINES_ABOVE_A_TABLE = 20
_PACKED_WIDTH = 7
_NUMBER_FIRST = re.compile(r"(?:[0-9A-Za-z]\d{4}|~[0-9A-Za-z]{4})(?: |$)", re.ASCII)
_PACKED_OR_OLD = re.compile(r" *(?:$|[I-KPT_]\w{6}|1[89]\d\d ?[A-Za-z])", re.ASCII)
_BEFORE_1925 = re.compile(r"1[89]\d\d ?[A-Za-z]{0,3}")  # such as `1892 A`, under which nothing is filed
# For the number, the primary and the secondary designation: the plain names of their columns.
_HEADINGS = (
    ("permid",),
    *(
        (
            f"unpacked{rank}provisionaldesignation",
            f"packed{rank}provisionaldesignation",
            f"{rank}provisionaldesignation",
            f"{rank}designation",
            rank,
        )
        for rank in ("primary", "secondary")
    ),
)

_Groups = Iterator[tuple[int, Sequence[str]]]
"""Each with its line: the designations of one object as they are written, the principal one first."""


class Identifications:
    """Sets of designations, each of one object. Two million take about 330 MB."""

    def __init__(self) -> None:
        self._better: dict[str, str] = {}

    def principal(self, label: str) -> str:
        """The one name for all the labels of this object: its number, or else its primary designation.

        A comet that was found as a minor planet goes by its designation without the letter before it.
        """
        label = as_minor_planet(label) if label[1:2] == "/" else label
        while better := self._better.get(label):
            label = better
        return label

    def join(self, primary: str, secondary: str) -> None:
        """Note that two normalised designations are of one object. Raises FieldError if that cannot be."""
        kept, other = self.principal(primary), self.principal(secondary)
        if kept == other:
            return
        if " " not in other and is_number(other):
            if is_number(kept) and kept.isdecimal() == other.isdecimal():
                raise FieldError(f"it would make one object of {kept} and {other}, which are both numbered")
            if not kept.isdecimal():
                kept, other = other, kept
        self._better[other] = kept

    def read(self, path: Path) -> list[str]:
        """Add the links in a file, and return a sentence for each row left out. Raises InputError."""
        source = Source(path)
        bad = BadRows(source.name)
        is_parquet, has_a_link = source.head.startswith(PARQUET_MARK), False
        for number, names in _parquet_groups(source, bad) if is_parquet else _text_groups(source, bad):
            try:
                self._add(names)
                bad.good += 1
                has_a_link |= len(names) > 1
            except FieldError as error:
                bad.add(number, error)
            if len(self._better) > _MOST_LINKS:
                raise bad.error(number, f"there are more than {_MOST_LINKS:,} links, which is the limit")
        bad.require_a_good_one()
        if not bad.good:
            raise InputError(f"{source.name} holds no identifications. The MPC's are {WHERE_TO_GET}.")
        if not has_a_link:
            return [*bad.notes(), f"No row of {source.name} gives two designations, so it joins no arcs."]
        return bad.notes()

    def _add(self, names: Sequence[str]) -> None:
        """A name that is no designation raises FieldError, but only once the others have been joined."""
        primary, stranger = None, None
        for text in names:
            if not (name := official(text)):
                stranger = text
            elif primary:
                self.join(primary, name)
            else:
                primary = name
        if stranger is not None:
            raise FieldError(f"{quoted(stranger)} is not a designation")


def _text_groups(source: Source, bad: BadRows) -> _Groups:
    numbered = enumerate(lines_of(source), 1)
    head = list(islice(numbered, _LINES_ABOVE_A_TABLE))
    for number, line in (pair for pair in head if delimited.is_content(pair[1])):
        refuse_observations(number, line, bad)
        if is_orbit(line):
            raise bad.error(number, "this is a list of orbits. Give it with --orbits")
        if len(columns := _columns_in(_headings(line))) > 1:
            rows = table_under((number, line), chain(head, numbered), bad).rows(bad.add)
            return _table_groups(rows, columns, bad)
    return _line_groups(watched(chain(head, numbered), _is_cut, bad), bad)


def _headings(line: str) -> list[str]:
    return re.split(f"[{delimited.DELIMITERS}]", line)


def _columns_in(headings: Sequence[str]) -> list[int]:
    """Those of the number, the primary and the secondary designation, as far as the table has them."""
    plain = [plain_name(heading) for heading in headings]
    found = (next((plain.index(name) for name in names if name in plain), None) for names in _HEADINGS)
    return [index for index in found if index is not None]


def _table_groups(rows: Iterable[tuple[int, Sequence[str]]], columns: Sequence[int], bad: BadRows) -> _Groups:
    """Most of the MPC's rows only say that a designation is its own primary. Those are passed over."""
    pick, is_blank = itemgetter(*columns), delimited.is_blank
    for number, cells in rows:
        names = pick(cells)
        if names[0] == names[-1] and len(names) == 2:
            bad.good += bool(names[0])
        elif names := [name for name in names if name[:1].isdigit() or not is_blank(name)]:
            yield number, names


def _parquet_groups(source: Source, bad: BadRows) -> _Groups:
    from bomfit.astrometry.typed_tables.parquet import as_text  # only now: pyarrow is slow to import
    from bomfit.screen.sorting.parquet_files import opened_parquet

    bad.unit = "row"
    with opened_parquet(source) as table:
        names = [table.names[index] for index in _columns_in(table.names)]
        if len(names) < 2 or "obstime" in map(plain_name, table.names):
            raise InputError(
                f"{source.name} is not a table of identifications, which has the columns "
                "unpacked_primary_provisional_designation and unpacked_secondary_provisional_designation."
            )
        rows = chain.from_iterable(
            zip(*(as_text(column).to_pylist() for column in batch.columns), strict=True)
            for batch in table.batches(names)
        )
        yield from _table_groups(enumerate(rows, 1), range(len(names)), bad)


def _line_groups(lines: Iterable[delimited.Numbered], bad: BadRows) -> _Groups:
    for number, line in lines:
        if not delimited.is_content(line):
            continue
        names = _names_in(line.partition("#")[0].rstrip())
        if len(names) > 1 or (names and _NUMBER_FIRST.match(line)):
            yield number, names
        else:
            bad.add(number, f"{quoted(line)} does not give two designations, packed or with = between them")


def _names_in(line: str) -> list[str]:
    """In the MPC's files packed designations run together, or have spaces between them. Users write `=`."""
    if "=" in line:
        return line.split("=")
    if _NUMBER_FIRST.match(line) and _PACKED_OR_OLD.match(line[6:]):
        rest = _in_packed_fields(line[6:])
        return [
            line[:5],
            *(name for name in map(str.strip, rest) if name and not _BEFORE_1925.fullmatch(name)),
        ]
    words = line.split()
    if any(len(word) < _PACKED_WIDTH for word in words):
        return []
    return [name for word in words for name in (_in_packed_fields(word) if len(word) > 8 else [word])]


def _in_packed_fields(text: str) -> list[str]:
    return [text[start : start + _PACKED_WIDTH] for start in range(0, len(text), _PACKED_WIDTH)]


def _is_cut(last: str, above: Sequence[str]) -> bool:
    if "=" in last or not delimited.is_content(last) or not re.match(r"[\dA-Za-z~_](?:\d|$)|[PT_~]", last):
        return False
    names = _names_in(last.rstrip())
    return len(names) < 2 or not official(names[-1])
