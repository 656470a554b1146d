"""A typed table as plain text cells in ADES's units. That form can be stored, hashed and read."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass

from bomfit.astrometry.delimited import is_blank
from bomfit.astrometry.formats import columns
from bomfit.astrometry.formats.collector import Collector
from bomfit.astrometry.formats.mpc import obs80
from bomfit.core.errors import InputError

MARK = b'{"bomfit_table": '
RECORD_COLUMNS = ("obs", "obs80", "originalrecord")  # astroquery's, and those of the MPC's databases


@dataclass(frozen=True)
class Cells:
    """Column names, rows of text with "" for a missing value, and the text of the table's metadata."""

    names: list[str]
    rows: list[list[str]]
    comments: list[str]

    @property
    def has_astrometry(self) -> bool:
        """Whether the columns are those of observations, or one holds 80-column records."""
        names = [columns.plain_name(name) for name in self.names]
        return columns.hold_astrometry(names) or not set(names).isdisjoint(RECORD_COLUMNS)

    def to_bytes(self) -> bytes:
        """JSON that begins with MARK."""
        return json.dumps({"bomfit_table": asdict(self)}).encode()

    @classmethod
    def from_bytes(cls, content: bytes, source: str) -> "Cells":
        """The reverse of `to_bytes`."""
        import msgspec

        try:
            return msgspec.convert(json.loads(content)["bomfit_table"], cls)
        except (ValueError, RecursionError) as error:
            raise InputError(f"{source} is damaged: {error}.") from error


def read(table: Cells, collector: Collector) -> bool:
    """Add the table's observations, and say whether it had columns for any. Rows count from 1."""
    if not table.has_astrometry:
        return False
    names = [columns.plain_name(name) for name in table.names]
    collector.unit = "row"
    collector.expect(len(table.rows))
    for comment in table.comments:
        collector.comment(comment)
    if short := next((n for n, row in enumerate(table.rows, 1) if len(row) != len(names)), 0):
        raise collector.error(short, f"the row does not have the table's {len(names)} fields")
    if not columns.hold_astrometry(names):
        record_column = next(names.index(name) for name in RECORD_COLUMNS if name in names)
        obs80.read("\n".join(row[record_column].replace("\n", "") for row in table.rows), collector)
        return bool(collector.rows)
    columns.checked_names(table.names, 1, collector)
    numbered = ((n, row) for n, row in enumerate(table.rows, 1) if not all(map(is_blank, row)))
    columns.read_rows([(n, dict(zip(names, row, strict=True))) for n, row in numbered], collector)
    return True


def metadata_lines(value: object) -> list[str]:
    """Every line of text in nested metadata, where a SIMULATED mark may stand. `simulated: true` is one."""
    if isinstance(value, dict):
        marked = any(
            str(k).lower() == "simulated" and str(v).lower() in ("true", "1") for k, v in value.items()
        )
        return ["SIMULATED"] * marked + metadata_lines(list(value.values()))
    if isinstance(value, list | tuple):
        return [line for item in value for line in metadata_lines(item)]
    return value.splitlines() if isinstance(value, str) else []


def parquet_comments(metadata: Mapping[bytes, bytes]) -> list[str]:
    """`metadata_lines` for a Parquet file, which holds the `attrs` of a DataFrame as JSON."""
    values: dict[str, object] = {text_of(key): text_of(value) for key, value in metadata.items()}
    with suppress(KeyError, ValueError, RecursionError):
        values["PANDAS_ATTRS"] = json.loads(metadata[b"PANDAS_ATTRS"])
    return metadata_lines(values)


def text_of(value: object) -> str:
    """A cell's text. A float gets the fewest digits that give it back exactly."""
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def time_texts(stamps: list[str]) -> list[str]:
    """ISO times in UTC, which all have decimals or are "", without the zeros in which they all end."""
    decimals = max((len(stamp.partition(".")[2].rstrip("0")) for stamp in stamps), default=0)
    return [stamp and f"{stamp[: stamp.index('.') + 1 + decimals].rstrip('.')}Z" for stamp in stamps]


def require_double(name: str, dtype: object, source: str) -> None:
    """Raise InputError for a time, position or echo that is held in too short a float."""
    exact = ("epoch", "ra", "dec", "rastar", "decstar", "delay", "doppler")
    if columns.plain_name(name) in exact and str(dtype).lower().startswith(("float32", "float16")):
        raise InputError(f"{source}: the column {name!r} is {dtype}, which has too few digits. Use float64.")
