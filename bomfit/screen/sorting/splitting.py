"""From a file in any format to its records, each under its object's label."""

from collections.abc import Callable
from dataclasses import replace

import msgspec

from bomfit.astrometry.decoding import decode, wide_encoding
from bomfit.astrometry.formats import ades_table, json_replies, lookalikes, rwo
from bomfit.astrometry.reading import MAX_FILE_BYTES, is_ades_xml, read_astrometry
from bomfit.astrometry.table import Observation
from bomfit.astrometry.typed_tables.files import PARQUET_MARK
from bomfit.core.errors import InputError
from bomfit.screen.sorting import text_files
from bomfit.screen.sorting.bins import Bins, Layout, Names
from bomfit.screen.sorting.extracts import encode_observation
from bomfit.screen.sorting.streams import Source
from bomfit.services.horizons_text import is_horizons
from bomfit.services.orbits import read_orbit
from bomfit.services.sbdb_reply import is_sbdb

Splitter = Callable[[Source, Bins], None]


def splitter_for(source: Source) -> Splitter | None:
    """The function that can split the file as a stream, by its first bytes. None if there is none."""
    if source.head.startswith(PARQUET_MARK):
        from bomfit.screen.sorting.parquet_files import split_parquet  # only now: pyarrow is slow to import

        return split_parquet
    if wide_encoding(source.head) or b"\0" in source.head[:1000]:
        return None
    text = decode(source.head, source.name)
    if text.startswith("# %ECSV"):
        return text_files.split_ecsv
    if json_replies.is_json(text) or text.startswith('"{') or is_horizons(text):
        return None
    if "VOTABLE" in text or "%ECSV" in text:
        return None
    if is_ades_xml(text):
        return text_files.split_xml
    if rwo.recognises(text):
        return text_files.split_rwo
    if ades_table.recognises(text):
        return text_files.split_table
    return text_files.split_obs80 if lookalikes.has_obs80_record(text) else None


def split_whole(source: Source, bins: Bins) -> None:
    """Read a file that cannot be streamed as a fit would, and split what comes out. Raises InputError.

    One of JPL's orbits goes to its object too, so that all the files of a data folder can be named.
    """
    content = b"" if source.size_bytes > MAX_FILE_BYTES else source.read(MAX_FILE_BYTES + 1)
    if max(source.size_bytes, len(content)) > MAX_FILE_BYTES:
        raise InputError(
            f"{source.name} is over {MAX_FILE_BYTES // 10**6} MB, and is not in a form that can be read in "
            "pieces: 80 columns, CSV, PSV, XML, .rwo, ECSV or Parquet, without Find_Orb's directives."
        )
    text = "" if b"\0" in content[:1000] else decode(content, source.name).strip()
    if is_sbdb(text) or is_horizons(text):
        names = Names(*[*read_orbit(content, source.name).designations, ""][:2])
        bins.part(Layout("orbit"), Names._make).add([(names, 1, text)])
        return
    table = read_astrometry(content, source.name)
    warnings = msgspec.json.encode([(warning.code, str(warning)) for warning in table.warnings]).decode()
    bins.part(Layout("observations", warnings), Names._make).add(map(_record, table.rows))


def _record(row: Observation) -> tuple[Names, int, str]:
    """Without its place in the file, so that it stays the same when other objects' rows are added."""
    names = Names(row.designation, row.provisional)
    return names, row.line, encode_observation(replace(row, source="", line=0))
