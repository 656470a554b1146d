"""Whether a stored result is current. That depends on what the files hold, and never on their times."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import msgspec
from msgspec import structs

from bomfit.core.errors import InputError
from bomfit.core.files import write_whole
from bomfit.pipeline.versions import versions
from bomfit.records.batches import FORMAT, BatchRecord
from bomfit.records.results import RESULT_FILE, Result, read_result, read_stored
from bomfit.records.settings import Settings
from bomfit.store.claims import claimed
from bomfit.store.names import BATCH_FILE, PAGE, data_files, plot_subjects


def stored_result(folder: Path) -> Result | None:
    """The result in an object's folder, or None if there is none that can be read."""
    with suppress(InputError, UnicodeError):  # the latter for a name that the locale cannot spell
        return read_result(folder / RESULT_FILE)
    return None


def complete_result(folder: Path, plots: bool) -> Result | None:
    """The result in an object's folder, if every file that goes with it is still there."""
    if not (result := stored_result(folder)):
        return None
    files = [*data_files(result), *([*plot_subjects(result), PAGE] if plots else ())]
    return result if all((folder / file).is_file() for file in files) else None


def made_with(result: Result, settings: Settings) -> bool:
    """Whether a result was made with these settings and today's versions. Its data are not checked."""
    # Compared as JSON, in which a rule's dates are text.
    then, now = (msgspec.json.encode(chosen, order="deterministic") for chosen in (result.settings, settings))
    return then == now and result.versions == versions()


def key_of(result_json: Path | bytes, key: str) -> Any:
    """One key of a result.json, which may be in a later format. None if the file is absent or damaged."""
    with suppress(OSError, KeyError, msgspec.DecodeError, UnicodeError, RecursionError):
        content = result_json.read_bytes() if isinstance(result_json, Path) else result_json
        return msgspec.json.decode(msgspec.json.decode(content, type=dict[str, msgspec.Raw])[key])
    return None


def read_batch_record(out: Path) -> BatchRecord | None:
    """The batch.json of a folder of results, or None if no batch has written to it. Raises InputError."""
    path = out / BATCH_FILE
    return read_stored(path, BatchRecord, FORMAT, "the record of a bomfit batch") if path.exists() else None


def write_batch_record(out: Path, record: BatchRecord) -> None:
    """Write batch.json, whole or not at all. Raises InputError."""
    write_whole(out / BATCH_FILE, msgspec.json.format(msgspec.json.encode(record), indent=1) + b"\n")


def mark_as_fitted_since(folder: Path) -> None:
    """Note in batch.json that this new result came after the batch, if its fingerprint does not show that.

    It does nothing while a batch is running, since that batch will write its own record.
    """
    name, fingerprint = (key_of(folder / RESULT_FILE, key) for key in ("object", "fingerprint"))

    def marked() -> BatchRecord | None:
        record = read_batch_record(folder.parent)
        for index, item in enumerate(record.objects if record else ()):
            if record and item.name == name and item.concerns(fingerprint):
                record.objects[index] = structs.replace(item, earlier_fingerprint="")
                return record
        return None

    with suppress(InputError):
        if marked():  # the claim would turn a batch away, so it is made only when it is needed
            with claimed(folder.parent, []):
                if record := marked():
                    write_batch_record(folder.parent, record)
