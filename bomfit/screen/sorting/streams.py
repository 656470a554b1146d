"""A file as a stream of bytes or of lines, unpacked on the way if it is compressed."""

import bz2
import gzip
import hashlib
import lzma
import stat
import zipfile
import zlib
from codecs import BOM_UTF8
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import IO, Any

from bomfit.astrometry.endings import LINES_KEPT, IsCut, require_whole
from bomfit.core.errors import InputError

_BLOCK_BYTES = 1 << 20
_HEAD_BYTES = 1 << 18
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


class Source:
    """One input file. `on_progress` is told how many of its bytes on disk have been read."""

    def __init__(self, path: Path, on_progress: Callable[[int], None] = lambda done: None) -> None:
        self.path, self.on_progress = path, on_progress
        self.name = str(path).encode(errors="replace").decode()
        with self._explaining_failure():
            status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"Cannot read {self.name}: it is not a file.")
        self.size_bytes = status.st_size
        self.open_ending: list[str] = []
        """The last few lines, once `lines` has found that no line break follows them."""

    @cached_property
    def sha256(self) -> str:
        """The hash of the file as it is on disk."""
        with self._explaining_failure(), self.path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()

    @cached_property
    def head(self) -> bytes:
        """Enough of the unpacked content to tell its format."""
        head = self.read(_HEAD_BYTES)
        if head[257:262] == b"ustar":
            raise InputError(f"{self.name} is a tar archive. Unpack it, and name the folder.")
        return head

    def read(self, most_bytes: int) -> bytes:
        """The unpacked content, or its beginning."""
        with self.opened() as (stream, _):
            return stream.read(most_bytes)

    @contextmanager
    def opened(self) -> Iterator[tuple[IO[bytes], IO[bytes]]]:
        """The unpacked stream, and the file beneath it. Damage that shows in the block is an InputError."""
        with self._explaining_failure(), self.path.open("rb") as file, self._unpacked(file) as stream:
            yield stream, file

    def blocks(self) -> Iterator[str]:
        """The content in pieces, with `\\n` for each line end. It is read as Latin-1, which loses no byte."""
        with self.opened() as (stream, file):
            block = stream.read(_BLOCK_BYTES).removeprefix(BOM_UTF8)
            while block:
                while block.endswith(b"\r") and (more := stream.read(1)):
                    block += more
                if b"\r" in block:
                    block = block.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
                yield block.decode("latin-1")
                self.on_progress(self.size_bytes if file.closed else file.tell())
                block = stream.read(_BLOCK_BYTES)

    def lines(self, is_cut: IsCut | None = None) -> Iterator[str]:
        """Every line of `blocks`, without its end.

        With `is_cut`, a file that stops inside a record raises CutShortError before its last line.
        """
        rest, count, latest = "", 0, list[str]()
        for block in self.blocks():
            *whole, rest = (rest + block).split("\n")
            yield from whole
            count, latest = count + len(whole), (latest + whole[-LINES_KEPT:])[-LINES_KEPT:]
            if len(rest) > _BLOCK_BYTES:
                raise InputError.at(self.name, count + 1, "this line is over a megabyte long.")
        if rest:
            self.open_ending = [*latest, rest]
            if is_cut:
                require_whole(self.open_ending, count + 1, self.name, is_cut)
            yield rest

    def _unpacked(self, file: IO[bytes]) -> Any:
        mark = file.read(6)
        file.seek(0)
        if mark.startswith(b"\x1f\x8b"):
            return gzip.open(file)
        if mark.startswith(b"BZh"):
            return bz2.open(file)
        if mark.startswith(b"\xfd7zXZ"):
            return lzma.open(file)
        if mark.startswith(b"\x28\xb5\x2f\xfd"):
            import pyarrow

            return pyarrow.CompressedInputStream(file, "zstd")
        return self._only_member(zipfile.ZipFile(file)) if mark.startswith(b"PK\x03\x04") else file

    def _only_member(self, archive: zipfile.ZipFile) -> IO[bytes]:
        members = [m for m in archive.infolist() if not m.is_dir() and not m.filename.startswith("__MACOSX")]
        if len(members) != 1:
            raise InputError(f"{self.name} holds {len(members)} files. Unpack it, and name the folder.")
        try:
            return archive.open(members[0])
        except RuntimeError as error:  # a password, or a method of compression that Python lacks
            raise InputError(
                f"Cannot unpack {self.name}. Unpack it with the program that made it."
            ) from error

    @contextmanager
    def _explaining_failure(self) -> Iterator[None]:
        try:
            yield
        except _DAMAGE as error:
            cause = getattr(error, "strerror", None) or f"it is cut short or damaged ({error})"
            raise InputError(f"Cannot read {self.name}: {cause}.") from error
