"""From a file to the observation table, with the reader chosen by content."""

import re
import stat
from collections.abc import Callable, Sequence
from pathlib import Path

from bomfit.astrometry.decoding import decode
from bomfit.astrometry.endings import IsCut, require_whole_text
from bomfit.astrometry.formats import ades_table, columns, json_replies, lookalikes, radar, rwo
from bomfit.astrometry.formats.collector import RECORDS_PER_FAULT, Collector
from bomfit.astrometry.formats.mpc import find_orb, obs80
from bomfit.astrometry.table import ObservationTable
from bomfit.astrometry.typed_tables import cells
from bomfit.astrometry.typed_tables import files as typed_files
from bomfit.core.errors import InputError

MAX_FILE_BYTES = 100_000_000

_ARCHIVE_MARKS = (b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0")  # zip and xlsx, gzip, xls
_ADES_ROOT = re.compile(r"(?:^|>)[ \t]{0,80}<(?:\w{1,20}:)?ades[\s>/]", re.IGNORECASE | re.MULTILINE)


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


def read_astrometry(content: bytes, source: str, places: Sequence[int] = ()) -> ObservationTable:
    """The observations in a file's content, in its order. `source` names the file in rows and messages.

    The format is told from the content: docs/formats.md lists them. Raises InputError for a damaged file,
    and its subclass NotAstrometryError for a file of something else.

    For one object's records from a bulk file, `places` has the line there of each line of `content`. A few
    damaged records are then left out with a warning, as they are from a reply of the MPC.
    """
    _check_size(len(content), source)
    collector = Collector(source, places)
    collector.faults_allowed = max(1, len(places) // RECORDS_PER_FAULT) if places else 0
    if content.startswith(_ARCHIVE_MARKS):
        raise NotAstrometryError(f"{source} is an archive or a workbook. Unpack it, or save it as CSV.")
    if content.startswith((typed_files.PARQUET_MARK, cells.MARK)):
        found = typed_files.read_binary(content, collector)
    else:
        found = _read(json_replies.unquoted(decode(content, source)), collector)
    if not found:
        raise NotAstrometryError(
            f"{source} holds no observations. bomfit reads the MPC's 80 columns, ADES, .rwo files, replies "
            "of the MPC's get-obs and JPL's sb_radar, and CSV, ECSV, VOTable or Parquet with the columns "
            f"{columns.NEEDED}."
        )
    return collector.table()


def is_ades_xml(text: str) -> bool:
    """Whether an ADES document opens anywhere in the text."""
    return "<" in text and _ADES_ROOT.search(text) is not None


def _read(text: str, collector: Collector) -> bool:
    """Run the reader that the text calls for, and say whether there was one."""
    if typed_reader := typed_files.text_reader(text):
        return typed_reader(text, collector)
    if json_replies.is_json(text):
        return json_replies.read(text, collector)
    if is_ades_xml(text):
        from bomfit.astrometry.formats import ades_xml

        ades_xml.read(text, collector)
        return True
    line_format = _line_format(text)
    if line_format is None:
        _refuse_stray_observations(text, collector)
        return False
    reader, is_cut = line_format
    require_whole_text(text, collector.source, is_cut)
    text, offsets_s = find_orb.without_ignored(text, collector)
    reader(text, collector)
    find_orb.shift_times(offsets_s, collector)
    return True


def _line_format(text: str) -> tuple[Callable[[str, Collector], None], IsCut] | None:
    """The reader of a format that has a record to a line, and its test of a file's last line."""
    if rwo.recognises(text):
        return rwo.read, rwo.is_cut
    if ades_table.recognises(text):
        return ades_table.read, ades_table.is_cut
    if lookalikes.has_obs80_record(text):
        return obs80.read, obs80.is_cut
    return (radar.read_table, radar.is_cut) if radar.is_table(text) else None


def _refuse_stray_observations(text: str, collector: Collector) -> None:
    for line, content in collector.lines(text):
        if lookalikes.is_observation(content):
            raise collector.error(
                line,
                "this looks like an observation, but the file has no known layout. A table needs a row of "
                "ADES column names, such as provID,obsTime,ra,dec,stn; XML and JSON must be whole",
            )


def _check_size(size_bytes: int, source: str) -> None:
    if size_bytes > MAX_FILE_BYTES:
        raise InputError(
            f"{source} is larger than {MAX_FILE_BYTES // 10**6} MB, which is the limit. "
            "Give a file that holds one object only."
        )
