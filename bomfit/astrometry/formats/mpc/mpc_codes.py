"""The MPC's codes, and what other formats call the same things."""

import re
import string
from collections.abc import Callable

from bomfit.astrometry.formats.fields import quoted, station_code

OFFSETS = "offsets from another body, which bomfit does not model"

# By column 15. `A` only says that a position was rotated from B1950; weighting schemes take it as a plate.
NOTES_BY_MODE = {
    "PHO": "P AZ",
    "CCD": "CcDSVW",
    "CMO": "B",
    "ENC": "e",
    "MER": "T",
    "MIC": "M",
    "OCC": "E",
    "PMT": "H",
    "NOR": "N",
    "VID": "n",
    "UNK": "Xx",
}
MODE_BY_NOTE = {note: mode for mode, notes in NOTES_BY_MODE.items() for note in notes}
_MODES = (*NOTES_BY_MODE, "TDI")  # drift scans have no letter
OCCULTATION_STATIONS = ("244", "275")

SIMULATED_REFERENCE = "SIMUL"
"""Ours, in columns 73-77, so that a record stays marked when it is copied out of its file."""


def mode_of_note(note: str, station: str, warn: Callable[[str], None]) -> str:
    """The ADES mode for column 15 of an 80-column record. One that is not known is UNK, with a warning."""
    if note not in MODE_BY_NOTE:
        warn(f"the observation type {note!r} is unknown, and is taken as a position by an unknown method")
    # Occultations that come with an observer's position are written as spacecraft records.
    return "OCC" if station in OCCULTATION_STATIONS else MODE_BY_NOTE.get(note, "UNK")


def ades_mode(mode: str, warn: Callable[[str], None]) -> str:
    """An ADES `mode` in capitals. A blank is UNK, and so, with a warning, is one that is not known."""
    if mode.upper() in _MODES:
        return mode.upper()
    if mode:
        warn(f"the mode {quoted(mode)} is not one of {' '.join(_MODES)}, and is taken as unknown")
    return "UNK"


_CATALOGUE_NAMES = """
    a USNOA1   b USNOSA1  c USNOA2   d USNOSA2  e UCAC1    f Tyc1     g Tyc2     h GSC1.0   i GSC1.1
    j GSC1.2   k GSC2.2   l ACT      m GSCACT   n SDSS8    o USNOB1   p PPM      q UCAC4    r UCAC2
    s USNOB2   t PPMXL    u UCAC3    v NOMAD    w CMC14    x Hip2     y Hip1     z GSC      A AC
    B SAO1984  C SAO      D AGK3     E FK4      F ACRS     G LickGas  H Ida93    I Perth70  J COSMOS
    K Yale     L 2MASS    M GSC2.3   N SDSS7    O SSTRC1   P MPOSC3   Q CMC15    R SSTRC4   S URAT1
    T URAT2    U Gaia1    V Gaia2    W Gaia3    X Gaia3E   Y UCAC5    Z ATLAS2   0 IHW      1 PS1_DR1
    2 PS1_DR2  3 Gaia_Int 4 GZ       5 UBSC     6 Gaia_2016
"""
_LETTER_BY_CATALOGUE = {"": "", "UNK": "", "ZZCAT": ""} | {
    name.upper(): letter for letter, name in re.findall(r"(\S) (\S+)", _CATALOGUE_NAMES)
}
_LETTERS = frozenset(_LETTER_BY_CATALOGUE.values())
_GAIA_RELEASE = re.compile(
    r"gaia[ _-]?(?:(?P<early>e)?dr)?[ _-]?(?P<release>[1-9]\d?)(?P<suffix>e)?", re.I | re.A
)
_LATEST_GAIA = 3


def catalogue_letter(name: str, warn: Callable[[str], None]) -> str:
    """The MPC's letter for a star catalogue, from that letter or an ADES `astCat`.

    It is empty if the file does not know the catalogue, and, with a warning, if bomfit does not.
    """
    if name in _LETTERS:
        return name
    if gaia := _GAIA_RELEASE.fullmatch(name):
        release = int(gaia["release"])
        if release > _LATEST_GAIA:
            warn(f"the star catalogue {quoted(name)} is newer than bomfit, and is weighed as Gaia DR3")
            return _LETTER_BY_CATALOGUE[f"GAIA{_LATEST_GAIA}"]
        is_early = release == _LATEST_GAIA and bool(gaia["early"] or gaia["suffix"])
        return _LETTER_BY_CATALOGUE[f"GAIA{release}{'E' * is_early}"]
    if name.upper() not in _LETTER_BY_CATALOGUE:
        warn(
            f"the star catalogue {quoted(name)} is not an ADES name or an MPC letter, and is taken as unknown"
        )
    return _LETTER_BY_CATALOGUE.get(name.upper(), "")


_BASE_62 = string.digits + string.ascii_uppercase + string.ascii_lowercase
_PROGRAMS = string.digits + "!\"#$%&'()*+,-./[\\]^_`{|}~:;<=>?@" + _BASE_62[10:]
_PROGRAM_BY_ADES = {_BASE_62[i // 62] + _BASE_62[i % 62]: code for i, code in enumerate(_PROGRAMS)}


def program_character(prog: str) -> str:
    """The program code of column 14 for an ADES `prog`, or "". OrbFit writes that one character as `prog`."""
    return prog if len(prog) == 1 else _PROGRAM_BY_ADES.get(prog, "")


_STATION_BY_JPL = {
    "-1": "251", "-2": "254", "-9": "256", "-13": "252", "-14": "253", "-25": "257", "-34": "272",
    "-35": "263", "-36": "264", "-38": "255", "-43": "265", "-47": "271", "-63": "R47", "-70": "R46",
    "-73": "259", "-74": "287", "-86": "308",
}  # fmt: skip
_JPL_BY_DISH = {"arecibo": "-1", "haystack": "-2", "greenbank": "-9", "evpatoria": "-38", "atca": "-47"}


def radar_station(code: str, name: str) -> str:
    """The MPC code of a dish. A number that JPL has added since is kept, as an unknown station.

    JPL's older table gives names instead, such as Arecibo and DSS 14.
    """
    code = _JPL_BY_DISH.get(code.lower().replace(" ", ""), re.sub(r"(?i)^DSS[ -]?", "-", code))
    return _STATION_BY_JPL.get(code, code) if re.fullmatch(r"-\d{1,3}", code) else station_code(code, name)
