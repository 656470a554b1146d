"""Keeping a folder of results to one run at a time, and tidying up after a run that was killed."""

import fcntl
import os
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from bomfit.core.designations import folder_name
from bomfit.core.errors import InputError
from bomfit.core.files import explaining_failure
from bomfit.store.names import BATCH_FILE, OUR_FILES, REPORT
from bomfit.store.swapping import recover

# As core/files.py and store.swapping.py name it.
_DEBRIS = re.compile(r"\.(?P<name>.+)\.((?P<role>draft|previous)-[0-9a-f]{8}|stand-in|aside)")


@contextmanager
def claimed(out: Path, names: Iterable[str] | None) -> Iterator[None]:
    """Keep other runs out until the block or the process ends. Raises InputError.

    What was half-written for the objects in `names` is removed, or for any object if that is None.
    """
    with ExitStack() as stack:
        with explaining_failure(out):
            out.mkdir(parents=True, exist_ok=True)
            stack.callback(os.close, handle := os.open(out, os.O_RDONLY))
        with suppress(OSError):  # some network file systems have no locks
            try:
                fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(
                    f"Another batch is writing to {out}, or a screen is. Wait, or choose another --out."
                ) from None
            stack.callback(fcntl.flock, handle, fcntl.LOCK_UN)  # a fork of the caller may share the handle
        _clear_debris(out, None if names is None else {*map(folder_name, names), BATCH_FILE, REPORT})
        yield


def _clear_debris(out: Path, ours: set[str] | None) -> None:
    for path in sorted(out.glob(".*")):
        if not (debris := _DEBRIS.fullmatch(path.name)) or (ours is not None and debris["name"] not in ours):
            continue
        with suppress(OSError):  # what cannot be removed is hidden, and in nobody's way
            if not debris["role"]:
                recover(out / debris["name"], OUR_FILES)
            elif debris["role"] == "previous" and not (out / debris["name"]).exists():
                path.rename(out / debris["name"])  # killed between two renames: this is the only copy
            elif path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink()
