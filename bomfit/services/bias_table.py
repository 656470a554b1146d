"""JPL's table of star-catalogue biases (Eggl et al. 2020). It has no licence, so we cannot ship it."""

import hashlib
import io
import os
import sys
import tarfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path, PurePosixPath

from bomfit.core.errors import BomfitError, ServiceError
from bomfit.core.files import write_whole

URL = "https://ssd.jpl.nasa.gov/ftp/ssd/debias/debias_2018.tgz"
# bias.dat of March 2023. Earlier releases gave the last catalogue the wrong letter.
TABLE_SHA256 = "ef6a50830bb83d8b1161e7acb391eed988ea9708e9fbcccc0c834da6109476e3"
TABLE_BYTES = 37_161_151

DECLINE_VARIABLE = "BOMFIT_NO_DEBIAS_TABLE"

_TRIED: set[Path] = set()


class _ChangedError(Exception):
    """The archive arrived whole, and does not hold the table that bomfit knows."""


def cached_bias_table() -> Path | None:
    """The path of the downloaded bias.dat, or None if there is none yet."""
    path = _table_path()
    return path if os.path.isfile(path) else None  # noqa: PTH113 (Path.is_file raises on an unreadable folder)


def download_bias_table(progress: Callable[[str], None]) -> Path:
    """Download the table, unless the cache has an intact copy. Raises ServiceError."""
    from bomfit.services.client import JPL_FILES, Client, Reply

    def read(reply: Reply) -> bytes:
        reply.require_success()
        return _table_in(reply.content)

    path = _table_path()
    if not _is_intact(path):
        progress(f"Downloading JPL's star-catalogue bias table, once: 10 MB, and 37 MB in {path.parent}")
        try:
            with Client(progress) as client:
                table = client.ask(JPL_FILES, lambda session: session.get(URL), read)
        except _ChangedError as error:
            text = (
                "JPL has changed its star-catalogue bias table. Its archive has no bias.dat with the SHA-256 "
                "of the 2023 release that bomfit knows, so nothing was kept. Fits go on without the table, "
                f"with a warning. Upgrade bomfit, or check {URL} yourself and name its table as debias_table "
                "in a config. It is not downloaded again until you run `bomfit fetch --debias-table`."
            )
            write_whole(_note_of_change(), text.encode())
            raise ServiceError(text) from error
        except ServiceError as error:
            raise ServiceError(
                f"{error} Without the debiasing table, fits go on with a warning. "
                f"Try `bomfit fetch --debias-table` later, or copy bias.dat from {URL} to {path}."
            ) from error
        write_whole(path, table)
    return path


def try_bias_table(progress: Callable[[str], None]) -> None:
    """Download the table if it is missing and the environment does not decline it.

    There is one try however many objects are fetched, and a failure is only reported to `progress`. Once
    JPL's file has been found to differ from the one that bomfit knows, later runs do not try at all.
    """
    declined = os.environ.get(DECLINE_VARIABLE, "").strip().lower() not in ("", "0", "false", "no")
    if not declined and cached_bias_table() is None and _table_path() not in _TRIED:
        _TRIED.add(_table_path())
        with suppress(OSError):
            progress(_note_of_change().read_text(errors="replace"))
            return
        progress(
            "Fits remove star-catalogue biases, which takes a table from JPL. "
            f"To do without it, give --no-debias-table or set {DECLINE_VARIABLE}=1."
        )
        try:
            download_bias_table(progress)
        except BomfitError as error:
            progress(str(error))


def _table_path() -> Path:
    return _cache_folder() / "debias_2018" / "bias.dat"


def _note_of_change() -> Path:
    """It is named for the table that was expected, so a bomfit that expects another tries afresh."""
    return _table_path().with_name(f"changed-from-{TABLE_SHA256[:12]}.txt")


def _cache_folder() -> Path:
    if chosen := os.environ.get("BOMFIT_CACHE"):
        return Path(chosen).expanduser()
    usual = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
    return Path(os.environ.get("XDG_CACHE_HOME") or usual).expanduser() / "bomfit"


def _is_intact(path: Path) -> bool:
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest() == TABLE_SHA256
    except OSError:
        return False


def _table_in(archive: bytes) -> bytes:
    """Read into memory, so that no name in the archive ever becomes a path."""
    try:
        with tarfile.open(fileobj=io.BytesIO(archive), mode="r|gz") as members:
            for member in members:
                if PurePosixPath(member.name).name == "bias.dat" and member.isfile():
                    stream = members.extractfile(member)
                    table = stream.read(TABLE_BYTES + 1) if stream else b""
                    if hashlib.sha256(table).hexdigest() != TABLE_SHA256:
                        raise _ChangedError
                    return table
    except tarfile.TarError as error:
        raise ValueError(f"the archive is damaged: {error}") from error
    raise _ChangedError
