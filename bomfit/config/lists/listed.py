"""One object of a list, from its fields under the names that JPL's small-body query gives them."""

import datetime
import math
import re
import unicodedata
from collections.abc import Mapping

import msgspec

from bomfit.astrometry.delimited import is_blank
from bomfit.astrometry.formats import fields as values
from bomfit.astrometry.formats.fields import FieldError, quoted
from bomfit.astrometry.listing import SOURCE, Listing
from bomfit.core.constants import GM_SUN, JD_MJD_ZERO
from bomfit.core.designations import checked, is_number, normalise, official
from bomfit.core.orbit import Elements, StartingOrbit
from bomfit.services.jpl_solution import designations_in

Fields = Mapping[str, str]
"""Besides JPL's names: `others`, with `=` between more designations, and the MPC's `arc_years`,
such as 2010-2022."""

_ELEMENTS = ("epoch", "epoch_mjd", "e", "a", "q", "i", "om", "w", "ma", "tp")
_ECHOES = ("n_del_obs_used", "n_dop_obs_used")
NUMBERS = (*_ELEMENTS, "H", "diameter", "data_arc")
_RANGES = {"e": (0, 1e3), "q": (1e-4, 1e4), "i": (0, 180), "epoch": (1e6, 4e6), "tp": (-1e8, 1e8)}
_NOT_AN_OBJECT = re.compile(r"\d+[.,]\d+|totals?|sum", re.IGNORECASE)
_YEAR_FIRST = re.compile(r"\s*\d{4} [A-Za-z]{1,2}\d")
_YEARS = re.compile(r"([12]\d{3})-([12]\d{3})")


class Listed(msgspec.Struct, frozen=True):
    """One object of a list. Whatever the list does not give is None."""

    designations: tuple[str, ...]
    """The one that the list goes by comes first."""
    listing: Listing = Listing()
    epoch_jd_tdb: float | None = None
    elements: Elements | None = None
    has_radar: bool | None = None
    joined: tuple[str, ...] = ()
    """Those of its designations that the user has joined to the first with `=`."""

    def starting_orbit(self) -> StartingOrbit | None:
        """None if the list gives no place along the orbit."""
        if self.elements is None or self.epoch_jd_tdb is None:
            return None
        return StartingOrbit(self.epoch_jd_tdb, self.elements, label=SOURCE, designations=self.designations)


def name_in(fields: Fields) -> str:
    """What a row calls its object, as it is written there, for a message."""
    return next(filter(None, (fields.get(key, "").strip() for key in ("full_name", "pdes"))), "")


def listed_of(fields: Fields) -> Listed:
    """Raises FieldError or InputError, without a file or a line."""
    designations, joined = _designations(fields)
    given = _orbit_numbers(fields)
    epoch = given["epoch_mjd"] + JD_MJD_ZERO if "epoch_mjd" in given else given.get("epoch")
    echoes = [_count(fields, name) for name in _ECHOES]
    listing = Listing(
        _optional(fields, "H"), _optional(fields, "diameter"), _count(fields, "n_obs_used"), _arc_days(fields)
    )
    return Listed(
        designations,
        listing,
        epoch_jd_tdb=epoch,
        elements=None if epoch is None else _elements(given, epoch),
        has_radar=any(echoes) if all(name in fields for name in _ECHOES) else None,
        joined=joined,
    )


def _designations(fields: Fields) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """All that the row gives, and those of them that a person has joined with `=`.

    JPL's `pdes` leaves out a comet's first letter, which its `full_name` and its `prefix` have.
    """
    written, full_name, prefix, others = (
        "" if is_blank(text := fields.get(key, "")) else text.strip()
        for key in ("pdes", "full_name", "prefix", "others")
    )
    first, *rest = written.split("=")
    names, joined = _names_in(full_name), [*map(_one_designation, rest)]
    primary, *more = (_names_in(first) if "(" in first else []) or [
        _one_designation(first) if written else ""
    ]
    if prefix and " " in primary and "/" not in primary:
        primary = f"{prefix}/{primary}"
    if any(name.endswith(f"/{primary}") for name in names):
        primary = ""
    if is_number(primary):  # any other number would be another object's
        names = [name for name in names if not is_number(name) or name.startswith(f"{primary}-")]
    found = [*filter(None, [primary, *names])] or [_one_designation(full_name)]
    more += [*joined, *filter(None, map(official, others.split("=")))]
    return tuple(dict.fromkeys(map(checked, [*found, *more]))), tuple(joined)


def _names_in(full_name: str) -> list[str]:
    """Both designations in `433 Eros (A898 PA)`. The year in `2010 rf12 (faint)` is no number."""
    names = [normalise(name) for name in designations_in(full_name.strip())]
    if (whole := official(full_name)) and not is_number(whole):
        return [whole]
    return [name for name in names if not is_number(name)] if _YEAR_FIRST.match(full_name) else names


def _one_designation(text: str) -> str:
    text = unicodedata.normalize("NFC", text.strip()[:100])
    if re.fullmatch(r"\d+[.,]0", text):  # a number that has been through floats
        text = text[:-2]
    if _NOT_AN_OBJECT.fullmatch(text) or "\n" in text:
        raise FieldError(f"{quoted(text)} is not a designation. Remove the line, or put # before it")
    return checked(text)


def _orbit_numbers(fields: Fields) -> dict[str, float]:
    """With q, `a` is not needed, and it is infinite for a parabola. Likewise `ma` with `tp`."""
    texts = {name: text for name in _ELEMENTS if (text := fields.get(name, "").strip())}
    texts = {name: text for name, text in texts.items() if not is_blank(text) or text.lower() == "nan"}
    if all(map(is_blank, texts.values())):
        return {}
    for spare, better in (("a", "q"), ("ma", "tp")):
        if not is_blank(texts.get(better, "")):
            texts.pop(spare, None)
    return {name: values.number(text, name, *_RANGES.get(name, (-1e9, 1e9))) for name, text in texts.items()}


def _optional(fields: Fields, name: str) -> float | None:
    text = fields.get(name, "")
    return None if is_blank(text) else values.number(text, name)


def _count(fields: Fields, name: str) -> int | None:
    """A count serves only for a warning, so one that cannot be read is left aside."""
    digits = re.sub(r"[.,]0$|[ ,.'](?=\d{3})", "", fields.get(name, "").strip())
    return int(digits) if digits.isascii() and digits.isdecimal() and len(digits) < 10 else None


def _arc_days(fields: Fields) -> float | None:
    """The shortest arc that agrees with the row."""
    if (days := _count(fields, "data_arc")) is not None:
        return days
    first, last = (_date(fields.get(name, "")) for name in ("first_obs", "last_obs"))
    if years := _YEARS.fullmatch(fields.get("arc_years", "").strip()):
        first, last = datetime.date(int(years[1]), 12, 31), last or datetime.date(int(years[2]), 1, 1)
    return (last - first).days if first and last else None


def _date(text: str) -> datetime.date | None:
    try:
        return datetime.date.fromisoformat(text.strip())
    except ValueError:  # JPL writes ?? for an unknown month
        return None


def _elements(given: Mapping[str, float], epoch_jd: float) -> Elements | None:
    """From q or a, and from the time of perihelion or, for an ellipse, the mean anomaly."""
    if not {"e", "i", "om", "w"} <= given.keys() or not {"q", "a"} & given.keys():
        return None
    e = given["e"]
    q_au = given["q"] if "q" in given else given["a"] * (1 - e)
    if not _RANGES["q"][0] <= q_au <= _RANGES["q"][1]:
        raise FieldError(f"no small body has a = {given['a']:g} au and e = {e:g}")
    if "tp" in given:
        tp_jd = given["tp"]
    elif "ma" in given and e < 1:
        anomaly_rad = math.radians((given["ma"] + 180) % 360 - 180)
        tp_jd = epoch_jd - anomaly_rad * math.sqrt((q_au / (1 - e)) ** 3 / GM_SUN)
    else:
        return None
    return Elements(q_au, e, given["i"], given["om"], given["w"], tp_jd)
