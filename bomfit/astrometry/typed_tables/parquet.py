"""Parquet, a batch at a time and under a cap on memory: a small file can unpack to gigabytes."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import IO, Any

import numpy as np
import pyarrow as pa
from pyarrow import compute, parquet

from bomfit.core.constants import DAY_S, MJD_J2000
from bomfit.core.errors import InputError
from bomfit.core.timescales import TT_MINUS_TAI_S, tdb_minus_tt_s, tt_minus_utc_s

_BATCH_ROWS = 32_768
_CAREFUL_BATCH_ROWS = 256
_BATCH_BYTES = 1000 * _BATCH_ROWS
_BYTES_ANY_FILE_MAY_HOLD = 100_000_000
_BYTES_PER_REFERENCE = 2.5  # a column that takes more for each row holds the values themselves
_BYTES_PER_VALUE = 400  # on average, in a large column: more than ADES allows its longest field
_ROWS_ANY_FILE_MAY_HOLD = 1_000_000  # beyond them, rows that differ need a byte each at the least
_MOST_EXPANSION = 1000
_MJD_OF_1970 = 40_587
_MJD_OF_YEAR_1, _MJD_OF_YEAR_9999 = -678_000, 2_973_000
_SCALES = ("utc", "tai", "tt", "tdb")


class ParquetTable:
    """An open Parquet file. Its methods raise InputError, or pyarrow's errors for a damaged file."""

    def __init__(self, stream: IO[bytes], source: str, size_bytes: int) -> None:
        self._stream, self._source, self._size_bytes = stream, source, size_bytes
        file = parquet.ParquetFile(stream)
        self._layout, self.n_rows = file.metadata, int(file.metadata.num_rows)
        self.metadata: Mapping[bytes, bytes] = file.schema_arrow.metadata or {}
        self._stored_schema = file.schema_arrow
        self.names: list[str] = [
            name.removesuffix(".days") if self._is_half_a_time(name) else name
            for name in file.schema_arrow.names
            if not (name.endswith(".nanos") and self._is_half_a_time(name))
        ]
        """Of the columns. A time that is stored as days and nanoseconds has one name."""

    def type_of(self, name: str) -> Any:
        """The Arrow type that `batches` gives a column."""
        if name not in self._stored_schema.names or _is_days_and_nanos(self._stored_schema.field(name).type):
            return pa.timestamp("us")
        return self._stored_schema.field(self._stored_schema.names.index(name)).type

    def batches(self, names: Sequence[str], most_bytes: float | None = None) -> Iterator[Any]:
        """Yield the named columns, some rows at a time. Days and nanoseconds become timestamps in UTC.

        The file is refused once it has unpacked to `most_bytes`, or by default to far more than real data
        of its size could.
        """
        stored = [part for name in names for part in self._stored_names(name)]
        room_bytes = most_bytes or max(_BYTES_ANY_FILE_MAY_HOLD, _MOST_EXPANSION * self._size_bytes)
        for batch in self._stored_batches(stored):
            size_bytes = sum(map(_unpacked_bytes, batch.columns))
            room_bytes -= size_bytes
            if size_bytes > _BATCH_BYTES or room_bytes < 0:
                raise self._too_large()
            yield pa.RecordBatch.from_arrays([self._column(batch, name) for name in names], list(names))

    def _stored_batches(self, stored: Sequence[str]) -> Iterator[Any]:
        """Text that repeats stays as references to its values, until we know how much it would come to."""
        if self.n_rows > max(_ROWS_ANY_FILE_MAY_HOLD, self._size_bytes):
            raise self._too_large()
        paths = [column.path for column in self._layout.schema]
        wanted = [
            index for index, path in enumerate(paths) if path in stored or path.partition(".")[0] in stored
        ]
        ways = [
            self._way_to_read(self._layout.row_group(n), wanted) for n in range(self._layout.num_row_groups)
        ]
        for (repeating, rows), groups in groupby(range(len(ways)), ways.__getitem__):
            file = parquet.ParquetFile(
                self._stream,
                metadata=self._layout,
                read_dictionary=repeating,
                buffer_size=1 << 20,
                pre_buffer=False,
            )
            yield from file.iter_batches(rows, list(groups), stored, use_threads=False)

    def _way_to_read(self, group: Any, columns: Sequence[int]) -> tuple[list[str], int]:
        """For a row group: the columns of text that repeats, and how many rows to take at a time.

        Raises InputError if the file's own account of the group shows it to be too large.
        """
        repeating, rows = [], _BATCH_ROWS
        for index in columns:
            chunk, fixed_bytes = group.column(index), self._layout.schema.column(index).length or 0
            in_lists = chunk.num_values - group.num_rows
            size_bytes = max(chunk.total_uncompressed_size, chunk.num_values * fixed_bytes, 8 * in_lists)
            if size_bytes > max(_BATCH_BYTES, _BYTES_PER_VALUE * group.num_rows):
                raise self._too_large()
            if chunk.physical_type != "BYTE_ARRAY":
                continue
            if any("DELTA" in coding for coding in chunk.encodings):  # each value may repeat the one before
                rows = _CAREFUL_BATCH_ROWS
            elif chunk.has_dictionary_page:
                references = chunk.total_compressed_size - (
                    chunk.data_page_offset - chunk.dictionary_page_offset
                )
                repeating += [chunk.path_in_schema] * (
                    references < _BYTES_PER_REFERENCE * chunk.num_values + 1000
                )
        return repeating, rows

    def _too_large(self) -> InputError:
        return InputError(
            f"{self._source} is {self._size_bytes:,} bytes of Parquet that unpack to far more than any "
            "table of observations or designations would. Check that it is the right file."
        )

    def _is_half_a_time(self, name: str) -> bool:
        stem, _, half = name.rpartition(".")
        return half in ("days", "nanos") and {f"{stem}.days", f"{stem}.nanos"} <= {*self._stored_schema.names}

    def _stored_names(self, name: str) -> list[str]:
        return [name] if name in self._stored_schema.names else [f"{name}.days", f"{name}.nanos"]

    def _column(self, batch: Any, name: str) -> Any:
        if name not in self._stored_schema.names:
            return self._timestamps(name, batch[f"{name}.days"], batch[f"{name}.nanos"])
        column = batch[name]
        if _is_days_and_nanos(column.type):
            return self._timestamps(name, *(compute.struct_field(column, half) for half in ("days", "nanos")))
        return column.dictionary_decode() if pa.types.is_dictionary(column.type) else column

    def _timestamps(self, name: str, days: Any, nanos: Any) -> Any:
        """From the times of adam_core and mpcq: an MJD and nanoseconds, with their scale in the metadata."""
        scale = self.metadata.get(f"{name}.scale".encode(), b"").decode(errors="replace").lower()
        if scale not in _SCALES:
            raise InputError(
                f"{self._source}: {name!r} is in days and nanoseconds, so the file's metadata must give "
                f"{name}.scale as one of {', '.join(_SCALES)}, and not as {scale[:20]!r}."
            )
        mjd, seconds = (half.to_numpy(zero_copy_only=False).astype(float) for half in (days, nanos))
        seconds /= 1e9
        known = (mjd > _MJD_OF_YEAR_1) & (mjd < _MJD_OF_YEAR_9999) & (np.abs(seconds) < 2 * DAY_S)
        mjd, seconds = np.where(known, mjd, MJD_J2000), np.where(known, seconds, 0)
        microseconds = np.rint(1e6 * _seconds_utc(mjd, seconds, scale)).astype(np.int64)
        microseconds += (mjd.astype(np.int64) - _MJD_OF_1970) * 86_400_000_000
        return pa.array(microseconds, pa.timestamp("us"), mask=~known)


def as_text(column: Any) -> Any:
    """An Arrow array as text, with "" for null.

    A float gets the fewest digits that give it back exactly, and a timestamp is in UTC.
    """
    if pa.types.is_timestamp(column.type):
        column = column.cast(pa.timestamp("ns" if column.type.unit == "ns" else "us")).cast(pa.string())
        column = compute.replace_substring(column, " ", "T")
    return column.cast(pa.string()).fill_null("")


def _is_days_and_nanos(arrow_type: Any) -> bool:
    return bool(pa.types.is_struct(arrow_type)) and {field.name for field in arrow_type} == {"days", "nanos"}


def _seconds_utc(mjd: Any, seconds: Any, scale: str) -> Any:
    """The seconds in UTC from the start of the day `mjd`, for a time of day in another scale."""
    if scale == "utc":
        return seconds
    if scale == "tdb":
        seconds = seconds - tdb_minus_tt_s(mjd - MJD_J2000 + seconds / DAY_S)
    seconds_tt = seconds + TT_MINUS_TAI_S * (scale == "tai")
    # Just after midnight in TT it is still the day before in UTC, which may have had another offset.
    days_on, rough = np.divmod(seconds_tt - tt_minus_utc_s(mjd), DAY_S)
    return seconds_tt - tt_minus_utc_s(mjd + days_on, rough)


def _unpacked_bytes(column: Any) -> int:
    if pa.types.is_dictionary(column.type):
        values = column.dictionary
        if pa.types.is_primitive(values.type):
            return 8 * len(column)
        return int(compute.sum(compute.binary_length(values).take(column.indices)).as_py() or 0)
    if pa.types.is_struct(column.type):
        return sum(map(_unpacked_bytes, column.flatten()))
    if pa.types.is_list(column.type) or pa.types.is_large_list(column.type):
        return _unpacked_bytes(column.flatten())
    return int(column.nbytes)
