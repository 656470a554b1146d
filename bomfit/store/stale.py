"""Getting files that no longer match the results out of the way."""

import itertools
import os
from contextlib import suppress
from pathlib import Path

from bomfit.core.files import explaining_failure, replacing_folder
from bomfit.records.results import RESULT_FILE
from bomfit.store.names import OUR_FILES, REPORT, STALE_FOLDER, TABLE_CSV, TABLE_TEX
from bomfit.store.swapping import link_ours, replacing_files

# What `bomfit table` writes, with words near the start that tell it from a user's file of the same name.
_SUMMARIES = {
    TABLE_TEX: b"% Written by bomfit table.",
    TABLE_CSV: b"object,data,",
    REPORT: b"<title>bomfit: ",
}


def retire_result(folder: Path) -> Path | None:
    """Move an object's result to where nothing takes it for current. The user's own files stay.

    Returns the new place, or None if there was no result. Raises InputError.
    """
    if not os.path.lexists(folder / RESULT_FILE):
        return None
    retire_summaries(folder.parent)
    with replacing_files(folder, OUR_FILES), replacing_folder(place := _free_place(folder)) as draft:
        link_ours(folder, draft, OUR_FILES)
    return place


def retire_summaries(out: Path) -> list[str]:
    """Set aside the tables and the report of a results folder, one of whose results is about to change.

    They are moved and not deleted, because a table may have been edited. Returns their names.
    """
    names = [name for name, mark in _SUMMARIES.items() if mark in _start_of(out / name)]
    for name in names:
        with explaining_failure(out / STALE_FOLDER), suppress(FileNotFoundError):  # another fit was quicker
            (out / name).rename(_free_place(out / name))
    return names


def _free_place(path: Path) -> Path:
    attic = path.parent / STALE_FOLDER
    attic.mkdir(exist_ok=True)
    places = (attic / (f"{path.name}.{n}" if n > 1 else path.name) for n in itertools.count(1))
    return next(place for place in places if not os.path.lexists(place))


def _start_of(path: Path) -> bytes:
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(1000)
    return b""
