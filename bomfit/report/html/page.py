"""report.html: a folder of results as one file, with nothing to fetch."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bomfit.records.batches import StoredResults
from bomfit.records.results import Result
from bomfit.records.verdict import count_findings
from bomfit.report.tables.paper_layout import pole_tables, verdict_table
from bomfit.report.tables.paper_rows import Row, standing
from bomfit.report.terminal.details import detail_blocks
from bomfit.report.terminal.quoting import to_quote
from bomfit.report.text import for_a_file, plain_text

if TYPE_CHECKING:
    from jinja2 import Template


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


def _details(result: Result) -> str:
    with for_a_file():
        return plain_text(detail_blocks(result))


@cache
def _template() -> "Template":
    from bomfit.report.html.templating import load_template  # only now: a batch's workers need no Jinja2

    return load_template(
        Path(__file__).with_name("report.html"),
        to_quote=to_quote,
        details=_details,
    )


def report_page(
    stored: StoredResults,
    rows: list[Row],
    plots_of: Callable[[Path, Result], list[Any]],
    page_in: Callable[[Path], Path | None],
) -> Iterator[str]:
    """The page in pieces, with one result in memory at a time.

    `plots_of` reads the plots in an object's folder, and `page_in` finds the page of its fit there.
    """
    rows = _worth_showing(stored, rows)
    verdicts = verdict_table(rows)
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
        plots_of=lambda row, result: plots_of(stored.folder / row.key, result),
        page_of=lambda row: page_in(stored.folder / row.key),
    )
