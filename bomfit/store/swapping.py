"""Replacing some of a folder's files in one step, while the folder and its other files stay as they are.

No system call does that. So a hidden stand-in gets the new files, and hard links to the user's. It trades
places with the folder, the folder is brought up to date out of sight, and the two trade back. Whenever the
process is killed, the folder's path leads to all of the old files or all of the new.
"""

import ctypes
import fcntl
import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from re import Pattern

from bomfit.core.files import explaining_failure, hidden_sibling, require_writable_folder

_AT_FDCWD, _RENAME_EXCHANGE = -100, 2  # from Linux's fcntl.h and fs.h


@contextmanager
def replacing_files(folder: Path, ours: Pattern[str]) -> Iterator[Path]:
    """Yield a folder for new files. If the block ends without an error, they replace all that match `ours`.

    The new files' names must match it too. A folder that is left empty is removed. Raises InputError.
    """
    with explaining_failure(folder), ExitStack() as stack:
        folder = Path(os.path.realpath(folder))
        require_writable_folder(folder)
        stack.enter_context(_tidied(folder, ours))
        stand_in, aside = _hidden_places(folder)
        stack.enter_context(_locked(stand_in))
        stack.callback(_tidy, folder, ours)
        yield stand_in
        _link_tree(stand_in, [path for path in folder.iterdir() if not _is_ours(path, ours)])
        _exchange(folder, stand_in, aside)
        for path in [path for path in stand_in.iterdir() if _is_ours(path, ours)]:
            path.unlink()
        link_ours(folder, stand_in, ours)
        _exchange(folder, stand_in, aside)


def recover(folder: Path, ours: Pattern[str]) -> None:
    """Clear away what a killed `replacing_files` left beside the folder. Raises OSError."""
    with _tidied(folder, ours):
        pass


def link_ours(source: Path, target: Path, ours: Pattern[str]) -> None:
    """Give `target` the files of `source` that match `ours`. They are copied where hard links fail."""
    for path in [path for path in source.iterdir() if _is_ours(path, ours)]:
        try:
            os.link(path, target / path.name, follow_symlinks=False)
        except OSError:
            shutil.copy2(path, target / path.name)


def _is_ours(path: Path, ours: Pattern[str]) -> bool:
    return bool(ours.fullmatch(path.name)) and not path.is_dir()


def _hidden_places(folder: Path) -> tuple[Path, Path]:
    """Their names are fixed, so that nobody has to search a folder of many thousands for them."""
    return folder.with_name(f".{folder.name}.stand-in"), folder.with_name(f".{folder.name}.aside")


@contextmanager
def _tidied(folder: Path, ours: Pattern[str]) -> Iterator[None]:
    _restore(folder)
    with _locked(folder):
        _tidy(folder, ours)
        try:
            yield
        finally:
            with suppress(OSError):
                folder.rmdir()


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Make the folder if need be, and wait for any other writer to finish with it."""
    while True:
        folder.mkdir(parents=True, exist_ok=True)
        handle = os.open(folder, os.O_RDONLY)
        try:
            with suppress(OSError):  # some network file systems have no locks
                fcntl.flock(handle, fcntl.LOCK_EX)
            if folder.exists() and os.path.samestat(os.fstat(handle), folder.stat()):  # not a stand-in's
                yield
                return
        finally:
            os.close(handle)


def _exchange(one: Path, other: Path, aside: Path) -> None:
    """In one step where the system can. Elsewhere `one` is absent for a moment, which `_restore` mends."""
    renameat2 = getattr(ctypes.CDLL(None), "renameat2", None)
    if not renameat2 or renameat2(_AT_FDCWD, bytes(one), _AT_FDCWD, bytes(other), _RENAME_EXCHANGE):
        one.rename(aside)
        other.rename(one)
        aside.rename(other)


def _restore(folder: Path) -> None:
    if (aside := _hidden_places(folder)[1]).exists() and not folder.exists():
        aside.rename(folder)


def _tidy(folder: Path, ours: Pattern[str]) -> None:
    _restore(folder)
    for hidden in filter(Path.exists, _hidden_places(folder)):
        try:
            _merge_tree(hidden, folder, ours)
        except OSError:  # it holds something that may be the user's only copy
            hidden.rename(hidden_sibling(folder, "kept"))


def _link_tree(target: Path, paths: list[Path]) -> None:
    """What cannot be linked is out of sight for a moment. After a kill, `_merge_tree` brings it back."""
    for path in paths:
        with suppress(OSError):
            if path.is_dir() and not path.is_symlink():
                (target / path.name).mkdir()
                _link_tree(target / path.name, list(path.iterdir()))
            else:
                os.link(path, target / path.name, follow_symlinks=False)


def _merge_tree(hidden: Path, folder: Path, ours: Pattern[str] | None) -> None:
    """Remove `hidden`. A file of the user's is moved to `folder`, unless the very same file is there."""
    for path in list(hidden.iterdir()):
        twin = folder / path.name
        if ours and _is_ours(path, ours):
            path.unlink()
        elif not os.path.lexists(twin):
            path.rename(twin)
        elif os.path.samestat(path.lstat(), twin.lstat()):
            path.unlink()
        elif path.is_dir() and not path.is_symlink():
            _merge_tree(path, twin, None)
    hidden.rmdir()
