"""Writing that leaves either the whole new thing or the whole old thing."""

import errno
import os
import shutil
import tempfile
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from bomfit.core.errors import InputError, NoRoomError

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def write_whole(path: Path, content: bytes | str) -> None:
    """Write a file atomically: under a hidden name, then renamed into place.

    Text is written as UTF-8, and missing folders are made. Raises InputError if it cannot be written.
    """
    write_parts(path, [content])


def write_parts(path: Path, parts: Iterable[bytes | str]) -> None:
    """Write a file whole or not at all, from pieces that need not fit in memory together."""
    with writing_whole(path) as file:
        file.writelines(part.encode() if isinstance(part, str) else part for part in parts)


@contextmanager
def writing_whole(path: Path) -> Iterator[BinaryIO]:
    """Yield an open file that takes the place of `path` if the block ends without an error."""
    draft = hidden_sibling(path, "draft")
    with explaining_failure(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                yield file
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


@contextmanager
def replacing_folder(folder: Path) -> Iterator[Path]:
    """Yield an empty folder that takes the place of `folder` if the block ends without an error."""
    folder = Path(os.path.realpath(folder)) if folder.is_symlink() else folder
    draft, previous = hidden_sibling(folder, "draft"), hidden_sibling(folder, "previous")
    with explaining_failure(folder):
        require_writable_folder(folder)
        draft.mkdir(parents=True)
        try:
            yield draft
            if folder.exists():
                folder.rename(previous)
            draft.rename(folder)
        finally:
            if previous.exists() and not folder.exists():
                previous.rename(folder)
            shutil.rmtree(draft, ignore_errors=True)
            shutil.rmtree(previous, ignore_errors=True)


def require_replaceable(folder: Path) -> None:
    """Raise now the InputError that replacing the folder would raise later. Nothing is left behind."""
    with explaining_failure(folder):
        folder = Path(os.path.realpath(folder))
        require_writable_folder(folder)
        nearest = next(parent for parent in folder.parents if parent.exists())
        with tempfile.TemporaryFile(dir=nearest, buffering=0) as probe:
            probe.write(bytes(4096))


def require_writable_folder(folder: Path) -> None:
    """Raises OSError if something is at this path, and it is not a folder that we may change."""
    if folder.exists() and not folder.is_dir():
        raise NotADirectoryError(0, "a file of that name is in the way")
    if folder.exists() and not os.access(folder, os.R_OK | os.W_OK | os.X_OK):
        raise PermissionError(0, "the folder is read-only")


def hidden_sibling(path: Path, role: str) -> Path:
    """A new hidden name beside `path`."""
    return path.with_name(f".{path.name}.{role}-{uuid.uuid4().hex[:8]}")


@contextmanager
def explaining_failure(path: Path) -> Iterator[None]:
    """Turn a failure to write `path` into an InputError, which for a full disk is a NoRoomError."""
    try:
        yield
    except OSError as error:
        kind = NoRoomError if error.errno in _NO_ROOM else InputError
        raise kind(f"Cannot write {path}: {error.strerror or error}.") from error
