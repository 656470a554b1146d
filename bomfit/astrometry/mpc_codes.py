"""The MPC's codes, and what other formats call the same things."""

OFFSETS_LEFT_OUT = "left out: offsets from another body, which bomfit does not model"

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
_OCCULTATION_STATIONS = ("244", "275")


def mode_of_note(note: str, station: str) -> str:
    """Occultations that come with an observer's position are written as spacecraft records."""
    return "OCC" if station in _OCCULTATION_STATIONS else MODE_BY_NOTE.get(note, "UNK")
