"""One spelling for each designation, whichever way it was written."""

import re
from functools import lru_cache

from mpc_designation import MPCDesignationError, pack, unpack

from bomfit.errors import InputError

_NUMBER = re.compile(r"\(?0*([1-9]\d{0,7})\)?")
_NUMBERED_COMET = re.compile(r"0*([1-9]\d{0,3})([PDI])(?:-([A-Z]{1,2}))?")
_PROVISIONAL = re.compile(r"(?:([PCDXAI])[/_ ]?)?(\d{4}|A[89]\d\d)[ _]?([A-Z]{1,2}\d{0,7}(?:-[A-Z]{1,2})?)")
_SURVEY = re.compile(r"(\d{4})[ _]?(P-L|T-[123])")
_NAMED = re.compile(r"\((\d+)\) *\D.*|\((\d+)\) +\d{4} ?[A-Za-z]{2}\d*|(\d+[PDI](?:-[A-Z]{1,2})?)/.+")
_PACKED_NUMBER = re.compile(r"[0-9A-Za-z]\d{4}|~[0-9A-Za-z]{4}|[JSUN]\d{3}S")
_PACKED_COMET_NUMBER = re.compile(r"\d{4}[PDI]")
_FREE_NAME = re.compile(r"[^\W_][\w '.-]{0,39}")


def normalise(text: str) -> str:
    """The MPC's unpacked spelling: `2010vl65` and `K10V65L` give `2010 VL65`, `(433) Eros` gives `433`.

    Anything else, such as a name or an observer's temporary label, comes back with its spaces tidied.
    """
    text = " ".join(text.split())
    if named := _NAMED.fullmatch(text):
        text = next(group for group in named.groups() if group)
    # Case matters in packed forms, and `A0345` is a packed number, not a year and a letter.
    return _unpacked(text) or _respelled(text.upper()) or text


def checked(text: str) -> str:
    """`normalise`, for a designation that will name a folder and go into queries."""
    designation = normalise(text)
    if not (_PROVISIONAL.fullmatch(designation) or _FREE_NAME.fullmatch(designation)):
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
    return normalise(number if _PACKED_NUMBER.fullmatch(number) else columns)


def to_columns(designation: str) -> str:
    """Columns 1-12 of an 80-column record. A name that has no packed form is cut to fit."""
    designation = normalise(designation)
    if comet := _NUMBERED_COMET.fullmatch(designation):
        return f"{comet[1]:0>4}{comet[2]}{(comet[3] or '').lower():>7}"
    try:
        packed = str(pack(designation))
    except (MPCDesignationError, ValueError, IndexError):
        return f"{designation:7.12}".rjust(12)
    return packed.ljust(12) if _PACKED_NUMBER.fullmatch(packed) else packed.rjust(12)


def _unpacked(text: str) -> str | None:
    if " " in text or _PROVISIONAL.fullmatch(text):
        return None
    try:
        return str(unpack(text))
    except (MPCDesignationError, ValueError, IndexError):
        return None


def _respelled(text: str) -> str | None:
    if match := _NUMBER.fullmatch(text):
        return match[1]
    if match := _NUMBERED_COMET.fullmatch(text):
        return match[1] + match[2] + (f"-{match[3]}" if match[3] else "")
    if match := _SURVEY.fullmatch(text):
        return f"{match[1]} {match[2]}"
    if match := _PROVISIONAL.fullmatch(text):
        return _as_the_mpc_writes((f"{match[1]}/" if match[1] else "") + f"{match[2]} {match[3]}")
    return None


def _as_the_mpc_writes(provisional: str) -> str:
    """Designations before 1925 have two spellings, `1908 CJ` and `A908 CJ`, and one packed form."""
    try:
        return str(unpack(pack(provisional)))
    except (MPCDesignationError, ValueError, IndexError):
        return provisional
