"""What a folder of results holds, one object at a time, so that thousands need no more memory than one."""

from collections.abc import Iterator
from pathlib import Path

from bomfit.core.designations import folder_name
from bomfit.core.errors import InputError
from bomfit.records.batches import Data, ObjectRecord, StoredObject
from bomfit.records.results import RESULT_FILE, read_result
from bomfit.store.current import read_batch_record
from bomfit.store.names import BATCH_FILE

_UNFINISHED: dict[str, tuple[Data, str]] = {
    "missing": ("missing", "The last batch found no data"),
    "failed": ("failed", "The last batch failed on it"),
    "pending": ("pending", "The last batch has not reached it"),
}
_KEPT = "From an earlier run with the same settings: the last batch found no data to check it against."


class ResultsFolder:
    def __init__(self, folder: Path) -> None:
        """Raises InputError if the folder holds neither a result nor the record of a batch."""
        self.folder = folder
        record = read_batch_record(folder)
        self._records = {_key(item.name): item for item in record.objects} if record else {}
        self.keys = sorted({*self._records, *_result_folders(folder)})
        """The names of the objects' subfolders, whether or not they exist."""
        if (folder / RESULT_FILE).exists() and not self.keys:
            raise InputError(f"{folder} is the result of one object. Name the folder above it.")
        if not self.keys:
            raise InputError(
                f"{folder} holds no <OBJECT>/{RESULT_FILE} and no {BATCH_FILE}. "
                "Name the --out folder of `bomfit fit` or `bomfit batch`."
            )

    def __iter__(self) -> Iterator[tuple[str, StoredObject]]:
        return ((key, self.find(key)) for key in self.keys)

    def find(self, key: str) -> StoredObject:
        record, path = self._records.get(key), self.folder / key / RESULT_FILE
        name = record.name if record else key
        data, cause = _unfinished(record)
        if not _may_exist(path):
            return StoredObject(name, data, cause=cause or "There is no result in the folder.")
        try:
            result = read_result(path)
        except InputError as error:
            return StoredObject(name, "unreadable", cause=str(error))
        if record and not record.concerns(result.fingerprint):
            data, cause = _unfinished(None)  # it was fitted since
        # A batch that finds no data for an object keeps its result only if settings and versions match.
        stale = data in ("failed", "pending")
        cause = cause and (f"STALE: this result is from another run. {cause}" if stale else _KEPT)
        # A copy that the user keeps under another name must not pass for the object's own result.
        name = result.object if _key(result.object) == key else f"{result.object} (in {key})"
        return StoredObject(name, "SIMULATED" if result.simulated else "real", result, cause, stale)


def _unfinished(record: ObjectRecord | None) -> tuple[Data, str]:
    if record is None or record.status not in _UNFINISHED:
        return "missing", ""
    data, words = _UNFINISHED[record.status]
    return data, f"{words}. {record.message}".strip()


def _key(name: str) -> str:
    try:
        return folder_name(name)
    except InputError:
        return name.replace("/", "_").lstrip(".")


def _result_folders(folder: Path) -> list[str]:
    """Hidden ones are the drafts of a run that is going on or was killed."""
    try:
        return [
            p.name for p in folder.iterdir() if not p.name.startswith(".") and _may_exist(p / RESULT_FILE)
        ]
    except OSError as error:
        raise InputError(f"Cannot read the folder {folder}: {error.strerror or error}.") from error


def _may_exist(path: Path) -> bool:
    """A broken link or a closed folder counts, so that reading it gives the cause."""
    try:
        path.lstat()
    except OSError as error:
        return isinstance(error, PermissionError)
    return True
