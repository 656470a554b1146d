"""Finding an object's input files and sorting them by content. Nothing here touches the network."""

import hashlib
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from bomfit.astrometry.decoding import decode
from bomfit.astrometry.listing import Listing
from bomfit.astrometry.reading import read_astrometry, read_bytes
from bomfit.astrometry.table import ObservationTable
from bomfit.astrometry.typed_tables.files import PARQUET_MARK
from bomfit.core.designations import normalise
from bomfit.core.errors import InputError
from bomfit.core.warnings import CodedWarning
from bomfit.services.horizons_text import is_horizons
from bomfit.services.orbits import read_orbit
from bomfit.services.provenance import RECORD_NAME, Provenance, read_provenance
from bomfit.services.sbdb_reply import is_sbdb

_BACKUP_ENDINGS = ("~", ".bak", ".orig")


@dataclass(frozen=True)
class InputFile:
    """A file's name and content. Unlike a path, it can be sent to a worker that does not share our disk."""

    name: str
    content: bytes

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    def observations(self) -> ObservationTable:
        """Raises InputError, which for a file of something else is a NotAstrometryError."""
        return read_astrometry(self.content, self.name)


@dataclass(frozen=True)
class Inputs:
    """The files that one fit reads, and the warnings that came up while they were gathered."""

    astrometry: tuple[InputFile, ...]
    """Optical and radar. From a folder, this is every text or Parquet file that is not an orbit."""
    orbits: tuple[InputFile, ...] = ()
    """Best first."""
    warnings: tuple[CodedWarning, ...] = ()
    from_folder: bool = False
    listing: Listing = field(default_factory=Listing)
    """What a screen's list of orbits says of the object."""


def default_data_folder() -> Path:
    """The folder that BOMFIT_DATA names, or else `data` in the working directory."""
    return Path(os.environ.get("BOMFIT_DATA") or "data").expanduser()


def find_folder(data: Path, names: Sequence[str]) -> Path | None:
    """The subfolder of `data` for the first of `names` that has one, however its name is spelled."""
    if not os.path.lexists(data):
        return None
    entries = _listing(data)
    for name in names:
        usual = normalise(name).replace(" ", "").replace("/", "_")
        if usual in entries and (data / usual).is_dir():
            return data / usual
        for entry in sorted(entry for entry in entries if _spelling_key(entry) == _spelling_key(name)):
            if (data / entry).is_dir():
                return data / entry
    return None


def read_folder(folder: Path) -> Inputs:
    """Every file in an object's folder. The astrometry is not parsed here, and there may be none."""
    record = read_provenance(folder)
    warnings = record.coded_warnings()
    files: dict[str, InputFile] = {}
    for name in sorted(_listing(folder) - {RECORD_NAME}):
        path = folder / name
        if path.is_dir() or name.endswith(_BACKUP_ENDINGS):
            warnings.append(
                CodedWarning(
                    "file_ignored", f"{path} was ignored: subfolders and backup copies are not read."
                )
            )
        else:
            files[name] = _read(path)
    warnings += _changes_since_fetching(folder, files, record)

    astrometry, orbits = [], []
    for file in _without_copies(_without_twin_replies(files, record), warnings):
        if file.content.startswith(PARQUET_MARK):
            astrometry.append(file)
        elif not (text := _text(file)):
            warnings.append(
                CodedWarning("file_ignored", f"{file.name} was ignored: it is empty, or not text.")
            )
        elif not (is_sbdb(text) or is_horizons(text)):
            astrometry.append(file)
        else:
            try:
                orbits.append((_rank(file, text, folder, record), file))
            except InputError as error:  # a fit can do without, and the folder may hold another
                warnings.append(CodedWarning("file_ignored", str(error)))
    orbits.sort(key=lambda ranked: ranked[0])
    return Inputs(tuple(astrometry), tuple(file for _, file in orbits), tuple(warnings), from_folder=True)


def read_files(astrometry: Sequence[Path | InputFile], orbit: Path | None) -> Inputs:
    """The files that the user named, each taken for what it was said to be."""
    warnings: list[CodedWarning] = []
    files = _without_copies(
        [_read(file) if isinstance(file, Path) else file for file in astrometry], warnings
    )
    return Inputs(tuple(files), (_read(orbit),) if orbit else (), tuple(warnings))


def _read(path: Path) -> InputFile:
    return InputFile(str(path), read_bytes(path))


def _listing(folder: Path) -> set[str]:
    try:
        with os.scandir(folder) as entries:
            return {entry.name for entry in entries if not entry.name.startswith(".")}
    except OSError as error:
        raise InputError(f"Cannot read the folder {folder}: {error.strerror or error}.") from error


@cache  # a batch asks about the same thousands of subfolders once for each object
def _spelling_key(name: str) -> str:
    return normalise(name).replace(" ", "").casefold()


def _text(file: InputFile) -> str:
    text = decode(file.content, file.name).strip()
    return "" if "\0" in text[:1000] else text


def _without_twin_replies(files: dict[str, InputFile], record: Provenance) -> list[InputFile]:
    """A service that has linked two designations sends the same reply for both, which is nobody's fault."""
    first_with: dict[bytes, str] = {}
    return [
        file
        for name, file in files.items()
        if name not in record.files or first_with.setdefault(file.content, name) == name
    ]


def _without_copies(files: list[InputFile], warnings: list[CodedWarning]) -> list[InputFile]:
    """A copy would double the weight of its observations in a fit that does not merge duplicates."""
    originals: dict[bytes, InputFile] = {}
    for file in files:
        original = originals.setdefault(file.content, file)
        if original is not file:
            warnings.append(
                CodedWarning("file_ignored", f"{file.name} was ignored: it is the same as {original.name}.")
            )
    return list(originals.values())


def _changes_since_fetching(
    folder: Path, files: dict[str, InputFile], record: Provenance
) -> Iterator[CodedWarning]:
    for name, origin in record.files.items():
        if name not in files:
            yield CodedWarning(
                "fetched_file_missing",
                f"{folder / name} was fetched on {origin.fetched_utc} and is now missing.",
            )
        elif files[name].sha256 != origin.sha256:
            yield CodedWarning(
                "fetched_file_changed",
                f"{folder / name} has changed since it was fetched on {origin.fetched_utc}.",
            )


def _rank(file: InputFile, text: str, folder: Path, record: Provenance) -> tuple[bool, bool]:
    """SBDB before Horizons, then the designation that the folder is named for before the others."""
    names = list(read_orbit(file.content, file.name).designations)
    if origin := record.files.get(Path(file.name).name):
        names.append(origin.designation)
    return not is_sbdb(text), _spelling_key(folder.name) not in map(_spelling_key, names)
