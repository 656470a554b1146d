"""From a file to the observation table, with the reader chosen by content."""

import stat
from pathlib import Path

from bomfit.astrometry import obs80
from bomfit.astrometry.collector import Collector
from bomfit.astrometry.decoding import decode
from bomfit.astrometry.table import ObservationTable
from bomfit.errors import InputError

MAX_FILE_BYTES = 200_000_000


class NotAstrometryError(InputError):
    """Nothing in the file looks like an observation, as opposed to a file of observations with a fault."""


def read_bytes(path: Path) -> bytes:
    """The content of a file. One that is too large is refused unread."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"Cannot read {path}: it is not a file.")
        _check_size(status.st_size, str(path))
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error


def read_astrometry(content: bytes, source: str) -> ObservationTable:
    """The observations in a file's content, in its order. `source` names the file in rows and messages."""
    _check_size(len(content), source)
    text = decode(content, source)
    if not obs80.recognises(text):
        raise NotAstrometryError(f"{source} holds no observations in a format that bomfit reads.")
    collector = Collector(source)
    obs80.read(text, collector)
    return collector.table()


def _check_size(size_bytes: int, source: str) -> None:
    if size_bytes > MAX_FILE_BYTES:
        raise InputError(
            f"{source} is larger than {MAX_FILE_BYTES // 10**6} MB, which is the limit. "
            "Give a file that holds one object only."
        )
