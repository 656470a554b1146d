"""report.html: a folder of results as one file, with nothing to fetch."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from bomfit.core.files import write_parts
from bomfit.records.verdict import count_findings
from bomfit.report.html.gallery import Gallery
from bomfit.report.tables.paper_layout import pole_tables, verdict_table
from bomfit.report.tables.paper_rows import Row, standing, table_rows
from bomfit.report.terminal.details import detail_blocks
from bomfit.report.terminal.fit import to_quote
from bomfit.report.text import plain_text
from bomfit.store.results_folder import StoredResults

if TYPE_CHECKING:
    from jinja2 import Template

REPORT_FILE = "report.html"
PLOT_BUDGET_BYTES = 20_000_000
"""For all the plots together: some 20 objects' worth. Later ones are links, or no browser would open it."""


def write_report(folder: Path) -> Path:
    """Write the report of a folder of results into it, whole or not at all, and return its path.

    Raises InputError if the folder holds no results or cannot be written.
    """
    stored = StoredResults(folder)
    return write_report_of(stored, table_rows(stored))


def write_report_of(stored: StoredResults, rows: list[Row]) -> Path:
    """As `write_report`, for a caller that has the folder's `table_rows` already."""
    path = stored.folder / REPORT_FILE
    write_parts(path, _page(stored, _worth_showing(stored, rows)))
    return path


def _worth_showing(stored: StoredResults, rows: list[Row]) -> list[Row]:
    """Without the paper's objects if the folder has none of them, and without warnings among the notes.

    The page gives each warning once, with its object.
    """
    keys = set(stored.keys)
    asked_for = [row for row in rows if row.key in keys]
    return [
        replace(row, notes=tuple(note for note in row.notes if note not in row.model_warnings))
        for row in (rows if any(row.paper for row in asked_for) else asked_for)
    ]


@cache
def _template() -> "Template":
    from bomfit.report.html.templating import load_template  # only now: a batch's workers need no Jinja2

    return load_template(
        Path(__file__).with_name(REPORT_FILE),
        to_quote=to_quote,
        details=lambda result: plain_text(detail_blocks(result)),
    )


def _page(stored: StoredResults, rows: list[Row]) -> Iterator[str]:
    """Piece by piece, with one result in memory at a time."""
    verdicts, gallery = verdict_table(rows), Gallery(PLOT_BUDGET_BYTES)
    places = {group.key: place for place, group in enumerate(verdicts.groups)}
    fitted = [row for row in rows if row.observations is not None]
    return _template().generate(
        folder_name=stored.folder.resolve().name,
        verdicts=count_findings(row.finding for row in rows),
        standing=standing(rows),
        simulated=any(row.data == "SIMULATED" for row in rows),
        rows={row.key: row for row in rows},
        verdict_table=verdicts,
        pole_tables=pole_tables(rows),
        fitted=sorted(fitted, key=lambda row: places.get(row.key, len(places))),
        result_of=lambda row: stored.find(row.key).result,
        plots_of=lambda row, result: gallery.of(stored.folder / row.key, result),
    )
