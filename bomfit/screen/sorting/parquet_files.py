"""Splitting Parquet into rows of text, a batch at a time. Only the wanted rows ever become Python's."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import compute

from bomfit.astrometry.formats import columns
from bomfit.astrometry.typed_tables import cells
from bomfit.astrometry.typed_tables.parquet import ParquetTable, as_text
from bomfit.core.errors import InputError
from bomfit.screen.sorting.bins import Bins, Layout, Part, Record
from bomfit.screen.sorting.extracts import SEPARATOR
from bomfit.screen.sorting.labels import NAME_COLUMNS, OFFICIAL_NAMES, UNLINKED, names_in_cells
from bomfit.screen.sorting.streams import Source
from bomfit.screen.sorting.text_files import NotSplittableError


def split_parquet(source: Source, bins: Bins) -> None:
    """A table with ADES's columns, such as an export of the MPC's obs_sbn. Other columns are never read."""
    with opened_parquet(source) as table:
        _split(table, source, bins)


@contextmanager
def opened_parquet(source: Source) -> Iterator[ParquetTable]:
    """Damage that shows within the block is an InputError."""
    with source.opened() as (stream, _):
        try:
            yield ParquetTable(stream, source.name, source.size_bytes)
        except pa.ArrowException as error:
            cause = str(error)[:300].rstrip(".")
            raise InputError(
                f"{source.name} cannot be read as Parquet, and may be cut short: {cause}."
            ) from error


def _split(table: ParquetTable, source: Source, bins: Bins) -> None:
    names = [name for name in table.names if columns.plain_name(name) in columns.ADES - {""}]
    plain = {columns.plain_name(name): name for name in table.names}
    if "obstime" not in plain or b"table_meta_yaml" in table.metadata:  # astropy wrote it, with units
        raise NotSplittableError
    types = [table.type_of(name) for name in names]
    for name, kind in zip(names, types, strict=True):
        cells.require_double(name, {"float": "float32"}.get(str(kind), kind), source.name)
    for line in cells.parquet_comments(table.metadata):
        bins.comment(line)

    times = tuple(index for index, kind in enumerate(types) if pa.types.is_timestamp(kind))
    part = bins.part(
        Layout("cells", SEPARATOR.join(names), times), lambda k: names_in_cells(k.split(SEPARATOR))
    )
    done = 0
    for batch in table.batches(names + [plain[name] for name in ["status"] if name in plain]):
        part.add(_records(batch, names, done + 1, part, bins))
        done += batch.num_rows
        source.on_progress(source.size_bytes * done // table.n_rows)


def _records(batch: Any, names: list[str], first_row: int, part: Part, bins: Bins) -> Iterator[Record]:
    rows = np.arange(first_row, first_row + batch.num_rows)
    linked = compute.not_equal(_column(batch, "status"), "I").to_numpy(zero_copy_only=False)
    bins.passed_over[UNLINKED] += int(np.sum(~linked))
    batch, rows = batch.filter(linked), rows[linked]

    keys = _keys(batch).dictionary_encode()
    is_wanted = np.array([part.label_of(key) is not None for key in keys.dictionary.to_pylist()], dtype=bool)
    wanted = is_wanted[keys.indices.to_numpy()]
    batch = batch.filter(wanted)
    texts = compute.binary_join_element_wise(*(as_text(batch[name]) for name in names), SEPARATOR)
    return zip(keys.filter(wanted).to_pylist(), rows[wanted].tolist(), texts.to_pylist(), strict=True)


def _keys(batch: Any) -> Any:
    """Observers' own labels count only without a designation: there are millions of them."""
    names = [_column(batch, name) for name in NAME_COLUMNS]
    official, own = names[:OFFICIAL_NAMES], names[OFFICIAL_NAMES:]
    unnamed = compute.match_substring_regex(compute.binary_join_element_wise(*official, ""), r"^\D*$")
    own = [compute.if_else(unnamed, label, "") for label in own]
    return compute.binary_join_element_wise(*official, *own, SEPARATOR)


def _column(batch: Any, plain_name: str) -> Any:
    """As text, which is empty if the table has no such column."""
    name = next((name for name in batch.schema.names if columns.plain_name(name) == plain_name), None)
    return as_text(batch[name] if name else pa.nulls(batch.num_rows))
