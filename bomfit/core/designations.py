"""One spelling for each designation, whichever way it was written."""

import re
import string
from functools import lru_cache

from mpc_designation import MPCDesignationError, pack, unpack

from bomfit.core.errors import InputError

_NUMBER = re.compile(r"0*([1-9]\d{0,7})", re.ASCII)
_NUMBERED_COMET = re.compile(r"0*([1-9]\d{0,3})([PDI])(?:-([A-Z]{1,2}))?", re.ASCII)
_PROVISIONAL = re.compile(
    r"(?:(?P<type>[PCDXAI])[/_ ]?)?(?P<year>(?:1\d|20|A[89])\d\d)[ _]?"
    r"(?P<letters>[A-HJ-Y][A-HJ-Z]?) ?0*(?P<count>\d{0,7})(?P<fragment>-[A-Z]{1,2})?",
    re.ASCII,
)
_SURVEY = re.compile(r"(\d{4})[ _]?(P-L|T-[123])", re.ASCII)
_FRAGMENT = re.compile(r"(\d+[PDI]|(?:[PCDXAI]/)?\d{4} [A-Z]{1,2}\d*)-[A-Z]{1,2}", re.ASCII)
_FORMER_MINOR_PLANET = re.compile(r"[PCDXAI]/\d{4} [A-Z]{2}\d*", re.ASCII)
_FREE_NAME = re.compile(r"(?:[PCDXAI]/)?[^\W_][\w '.-]{0,39}")

# A designation that comes with a name or with another designation.
_WITH_NAME = (
    re.compile(r"\((\d+)\)(?: .*|\D.*)?"),
    re.compile(r"(\d+[PDI]-[A-Z]{1,2})/.+"),
    re.compile(r"(\d+[PDI])/(?:.*[- ])?[a-z]*[A-Z]\.?-[A-Z]{1,2}"),  # initials, as in 67P/C-G
    re.compile(r"(\d+[PDI])/.+?(-[A-Z]{1,2})?"),
    re.compile(r"(\d+) (?:[^\W\d][^\W\dA-Z]{2}[^\d(]*)?(?:\(.+\))?(?<! )"),
    re.compile(r"([PCDXAI]/\d.+?) \(.+\)"),
    re.compile(r"\((.+)\)"),
)

# Narrower than what the library unpacks, because observers' labels such as C12J001 must stay as they are.
_PACKED_NUMBER = re.compile(r"[0-9A-Za-z]\d{4}|~[0-9A-Za-z]{4}", re.ASCII)
_PACKED_COMET_NUMBER = re.compile(r"\d{4}[PDI]", re.ASCII)
_PACKED_PROVISIONAL = re.compile(
    r"(?:[I-K]|[PCDXAI][A-K]|S[I-K])\d\d[A-HJ-Y][0-9A-Za-z]\d[0A-HJ-Za-z]|(?:PL|T[123])S\d{4}", re.ASCII
)
_PACKED_EXTENDED = re.compile(r"([PCDXAI]?)(_[0-9A-Za-z][A-HJ-Y][0-9A-Za-z]{4})")
# Unpacked; a packed number; a packed designation since 1925.
_USUAL = re.compile(
    r"(?:19[3-9]|20\d)\d [A-HJ-Y][A-HJ-Z](?:[1-9]\d{0,5})?|[1-9]\d{0,6}"
    r"|(?!0{5})(?P<thousands>[0-9A-Za-z])\d{4}|(J[3-9]|K\d)\d[A-HJ-Y][0-9A-Za-z]\d[A-HJ-Z]",
    re.ASCII,
)
_BASE_62 = string.digits + string.ascii_uppercase + string.ascii_lowercase
_LIBRARY_ERRORS = (MPCDesignationError, ValueError, IndexError)


def normalise(text: str) -> str:
    """The MPC's unpacked spelling: `2010vl65` and `K10V65L` give `2010 VL65`, `(433) Eros` gives `433`.

    Anything else, such as a name or an observer's temporary label, comes back with its spaces tidied.
    """
    if usual := _in_usual_form(text):
        return usual
    text = " ".join(text.split())
    if named := next(filter(None, (pattern.fullmatch(text) for pattern in _WITH_NAME)), None):
        return normalise("".join(named.groups(""))) if len(text) < 100 else text
    # Case matters in packed forms, so they are tried before the text is put in capitals.
    return _respelled((_unpacked(text) or text).upper()) or _unpacked(text) or text


def official(text: str) -> str | None:
    """The normalised form of a number or a provisional designation. None for a name or any other text."""
    if usual := _in_usual_form(text):
        return usual
    name = normalise(text[:100].strip().removesuffix(".0"))
    return name if _respelled(name) else None


def checked(text: str) -> str:
    """The normalised designation. Raises InputError if it is not safe in a folder's name or a query."""
    designation = normalise(text)
    if not _FREE_NAME.fullmatch(designation):
        raise InputError(f"{text!r} is not a designation. Write it like 2010VL65, K10V65L, 523599 or 1I.")
    return designation


def folder_name(designation: str) -> str:
    """`2010 VL65` gives `2010VL65`, and `C/2022 E3` gives `C_2022E3`, which `normalise` reads back."""
    return checked(designation).replace(" ", "").replace("/", "_")


@lru_cache(maxsize=256)
def from_columns(columns: str) -> str:
    """The object in columns 1-12 of an 80-column record: its number if it has one."""
    number, provisional = columns[:5].strip(), columns[5:].strip()
    if _PACKED_COMET_NUMBER.fullmatch(number):
        fragment = re.search("[a-z]{1,2}$", provisional)
        return normalise(number + (f"-{fragment[0]}" if fragment else ""))
    if _PACKED_NUMBER.fullmatch(number) or re.fullmatch(r"[JSUN]\d{3}S", number):
        return normalise(number)
    return normalise(columns) if number else observers_label(provisional)


def observers_label(text: str, field: str = "trkSub") -> str:
    """The normalised form of a label that an observer chose, or of a satellite's number.

    One that only looks like a minor planet's or a comet's number gets the name of its ADES `field` before
    it. So the tracklet A0001 is `trkSub A0001`, and is never taken for asteroid 100001.
    """
    label = normalise(text)
    is_bare = text.strip().isalnum() or text.strip().startswith("~")
    return f"{field} {text.strip().replace('~', '-')}" if is_bare and is_number(label) else label


def is_number(designation: str) -> bool:
    """Whether a normalised designation is a permanent one, such as 433, 1I or 73P-B."""
    return bool(_NUMBER.fullmatch(designation) or _NUMBERED_COMET.fullmatch(designation))


def as_minor_planet(designation: str) -> str:
    """`P/1998 SH2` gives `1998 SH2`. Any other normalised designation comes back as it is.

    A minor planet that turns out to be a comet keeps its designation, with a letter before it.
    """
    return designation[2:] if _FORMER_MINOR_PLANET.fullmatch(designation) else designation


@lru_cache(maxsize=256)
def provisional_in_columns(columns: str) -> str:
    """The designation in columns 6-12 of a record that also has a number, or else ""."""
    if not _PACKED_PROVISIONAL.fullmatch(columns[5:]) and not _PACKED_EXTENDED.fullmatch(columns[5:]):
        return ""
    is_comet = _PACKED_COMET_NUMBER.fullmatch(columns[:5])
    return normalise(columns[4:] if is_comet else columns[5:]) if columns[:4].strip() else ""


def are_sibling_fragments(one: str, other: str) -> bool:
    """Whether two normalised designations are of different pieces of one comet, like 73P-B and 73P-C."""
    first, second = _FRAGMENT.fullmatch(one), _FRAGMENT.fullmatch(other)
    return bool(first and second and first[1] == second[1] and one != other)


def to_columns(designation: str) -> str:
    """Columns 1-12 of an 80-column record. A name that has no packed form is cut to fit."""
    designation = normalise(designation)
    if comet := _NUMBERED_COMET.fullmatch(designation):
        return f"{comet[1]:0>4}{comet[2]}{(comet[3] or '').lower():>7}"
    try:
        packed = str(pack(designation))
    except _LIBRARY_ERRORS:
        packed = ""
    if normalise(packed) != designation:
        return f"{designation:7.12}".rjust(12)
    return packed.ljust(12) if _PACKED_NUMBER.fullmatch(packed) else packed.rjust(12)


def _in_usual_form(text: str) -> str | None:
    """A short way for the commonest spellings, which the MPC's files have by the million."""
    if not (match := _USUAL.fullmatch(text)):
        return None
    if not match.lastindex:
        return text
    if match["thousands"]:
        return str(10_000 * _BASE_62.index(text[0]) + int(text[1:]))
    cycle = 10 * _BASE_62.index(text[4]) + int(text[5])
    return f"{'19' if text[0] == 'J' else '20'}{text[1:3]} {text[3]}{text[6]}{cycle or ''}"


def _unpacked(text: str) -> str | None:
    try:
        if extended := _PACKED_EXTENDED.fullmatch(text):
            # `P_2004A1` is a folder's name, and the library does not take a comet's letter on this form.
            return None if _respelled(text) else f"{extended[1]}/{unpack(extended[2])}".lstrip("/")
        if _PACKED_NUMBER.fullmatch(text) or _PACKED_PROVISIONAL.fullmatch(text):
            return str(unpack(text))
    except _LIBRARY_ERRORS:
        pass
    return None


def _respelled(text: str) -> str | None:
    if match := _NUMBER.fullmatch(text):
        return match[1]
    if match := _SURVEY.fullmatch(text):  # before comets, or 2040P-L would be a fragment
        return f"{match[1]} {match[2]}"
    if match := _NUMBERED_COMET.fullmatch(text):
        return match[1] + match[2] + (f"-{match[3]}" if match[3] else "")
    if (match := _PROVISIONAL.fullmatch(text)) and (len(match["letters"]) == 2 or match["count"]):
        comet_type, year, letters, count, fragment = match.groups("")
        year = year.replace("A", "1")
        # The scheme began in 1925. Minor planets found earlier have an A for the first digit.
        if not comet_type and len(letters) == 2 and "1800" <= year < "1925":
            year = f"A{year[1:]}"
        return f"{comet_type}/{year} {letters}{count}{fragment}".lstrip("/")
    return None
