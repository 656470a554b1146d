"""RA and Dec as they are written: in fixed columns, or in a table's cell."""

import math
import re

from bomfit.astrometry.formats.fields import FieldError, quoted

# Hours or degrees, minutes, seconds, and the decimals of the last. OrbFit can write zero seconds as -0.00.
_SEXAGESIMAL = re.compile(
    r"([ \d]\d|\d{3}) ([ 0-5]\d)(?: ([ 0-5]\d|(?:60|-0)(?!\.0*[1-9])))?(?:\.(\d*))? *", re.ASCII
)
_FIND_ORB_DECIMAL = re.compile(r"(\d{2,3})()()\.(\d*) *", re.ASCII)
_FIND_ORB_PACKED = re.compile(r"(\d\d)([0-5]\d)([0-5]\d)(\d{2,6}) *", re.ASCII)
_IN_A_CELL = re.compile(
    r"([+-]?)(\d{1,3}) ?([ :hd\xb0]) ?(\d\d?)(?: ?[ :m'\u2032] ?(\d\d?))?"
    r"(\.\d{0,12})? ?[ms'\"\u2032\u2033]{0,2}",
    re.ASCII,
)

Position = tuple[float, float, float, float]
"""RA and Dec in degrees, then the value of each one's last digit in arcseconds on the sky."""


def from_columns(ra_text: str, dec_text: str) -> Position:
    """A position from `HH MM SS.sss` and `sDD MM SS.ss`, or shorter forms such as `HH MM.m` and `sDD MM`.

    Find_Orb's forms are read too: decimals, digits without spaces, and an RA in degrees, which has three
    digits where hours have two.
    """
    ra, dec = _match(ra_text), _match(dec_text[1:])
    if not ra:
        raise FieldError(f"the RA {quoted(ra_text)} is not HH MM SS.sss with minutes and seconds under 60")
    if not dec or dec_text[0] not in "+- " or len(dec[1]) > 2:
        raise FieldError(f"the Dec {quoted(dec_text)} is not sDD MM SS.ss with minutes and seconds under 60")
    (ra_s, ra_step_s), (dec_arcsec, dec_step_arcsec) = _seconds_and_step(ra), _seconds_and_step(dec)
    seconds_per_deg = 3600 if len(ra[1]) == 3 else 240
    if ra_s > 360 * seconds_per_deg:
        raise FieldError(f"the RA {quoted(ra_text)} is over 24 hours")
    if dec_arcsec > 90 * 3600:
        raise FieldError(f"the Dec {quoted(dec_text)} is beyond the pole")
    dec_deg = dec_arcsec / (-3600 if dec_text[0] == "-" else 3600)
    ra_step_arcsec = 3600 / seconds_per_deg * ra_step_s * math.cos(math.radians(dec_deg))
    return ra_s / seconds_per_deg % 360, dec_deg, ra_step_arcsec, dec_step_arcsec


def is_sexagesimal(cell: str) -> bool:
    """Whether a table's cell is like `22:59:31.89`, `22 59 31.89`, `22h59m31.89s` or `+14d18m28.2s`."""
    return _IN_A_CELL.fullmatch(cell) is not None


def from_cells(ra_text: str, dec_text: str) -> Position:
    """A position from two sexagesimal cells of a table. The RA is in hours unless it is marked as degrees."""
    ra, dec = _IN_A_CELL.fullmatch(ra_text), _IN_A_CELL.fullmatch(dec_text)
    if not ra or not dec or ra[1] == "-" or dec[3] == "h":
        raise FieldError(
            f"ra {quoted(ra_text)} and dec {quoted(dec_text)} must both be decimal degrees, "
            "or else HH:MM:SS.ss and sDD:MM:SS.s"
        )
    in_degrees = ra[3] in "d\xb0"
    if not in_degrees and int(ra[2]) > 24:
        raise FieldError(f"ra {quoted(ra_text)} is over 24 hours. Degrees are written like 344d52m58s")
    return from_columns(_as_columns(ra, 3 if in_degrees else 2), (dec[1] or "+") + _as_columns(dec, 2))


def _as_columns(cell: re.Match[str], width: int) -> str:
    _, units, _, minutes, seconds, decimals = cell.groups("")
    return f"{int(units):0{width}} {minutes:0>2}" + (f" {seconds:0>2}" if seconds else "") + decimals


def _match(text: str) -> re.Match[str] | None:
    return (
        _SEXAGESIMAL.fullmatch(text) or _FIND_ORB_DECIMAL.fullmatch(text) or _FIND_ORB_PACKED.fullmatch(text)
    )


def _seconds_and_step(match: re.Match[str]) -> tuple[float, float]:
    units, minutes, seconds, decimals = match.groups("")
    step = (1 if seconds else 60 if minutes else 3600) / 10 ** len(decimals)
    return int(units) * 3600 + int(minutes or 0) * 60 + int(seconds or 0) + int(decimals or 0) * step, step
