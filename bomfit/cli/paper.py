"""`bomfit paper`: Table 1 and Figure 2 of Taylor et al. 2024, beside the published values."""

import sys
from pathlib import Path
from typing import Any

import click

from bomfit.cli import options

_OF_FIGURE_2 = "2010 VL65"


@click.command()
@options.data
@options.offline
@options.no_debias_table
@options.out("results/paper")
@options.workers
def paper(**shared: Any) -> None:
    """Reproduce Table 1 and Figure 2 of Taylor et al. 2024.

    It fetches and fits the paper's seven objects as paper.toml says, and tells whether each agrees. Objects
    with no data are named. The exit status is 0 unless a fit or a fetch failed, or no object had data.
    """
    from bomfit.config import load_objects
    from bomfit.records.catalogue import CONFIGS
    from bomfit.runs.batch import finished_batch
    from bomfit.runs.request import RunRequest
    from bomfit.store.report_file import write_report

    config = load_objects(CONFIGS / "paper.toml", None)
    request = RunRequest(config=config, **options.run_fields(no_plots=False, **shared))
    with finished_batch(request, options.say) as progress:
        written = [
            *_write_table_1(request.out),
            *_write_figure_2(request.out),
            write_report(request.out).name,
        ]
    click.echo(f"Wrote {', '.join(written)} in {request.out}")
    statuses = [state.exit_status for state in progress.states.values() if state.status != "missing"]
    sys.exit(max(statuses, default=progress.exit_status))


def _write_table_1(out: Path) -> list[str]:
    from bomfit.core.files import write_whole
    from bomfit.report.tables.latex import latex_tables
    from bomfit.report.tables.paper_check import check_summary, checked_rows, checked_tables
    from bomfit.report.tables.paper_csv import table_csv
    from bomfit.report.tables.text_table import terminal_blocks, wrapped
    from bomfit.report.terminal.console import show
    from bomfit.report.text import plain_text
    from bomfit.store.names import TABLE_1
    from bomfit.store.results_folder import ResultsFolder

    rows = checked_rows(ResultsFolder(out))
    tables = checked_tables(rows)
    blocks = [block for table in tables for block in (*terminal_blocks(table), "")]
    blocks += map(wrapped, check_summary(rows))
    show(blocks)
    contents: dict[str, str | bytes] = {
        "txt": plain_text(blocks) + "\n",
        "csv": table_csv(rows),
        "tex": latex_tables(tables),
    }
    for ending, content in contents.items():
        write_whole(out / TABLE_1.format(ending), content)
    return [*map(TABLE_1.format, contents)]


def _write_figure_2(out: Path) -> list[str]:
    """There is none unless 2010 VL65 has a current map. Then one from an earlier run is removed."""
    from bomfit.core.designations import folder_name
    from bomfit.core.files import explaining_failure, write_whole
    from bomfit.report.plots.images import PRINT_DPI, figure_bytes, paper_figure
    from bomfit.store.names import FIGURE_2
    from bomfit.store.reading import load_outcome
    from bomfit.store.results_folder import ResultsFolder

    key, names = folder_name(_OF_FIGURE_2), {ending: FIGURE_2.format(ending) for ending in ("pdf", "png")}
    stored = ResultsFolder(out).find(key)
    if stored.stale or not (stored.result and any(fit.pole for fit in stored.result.models.values())):
        with explaining_failure(out):
            for name in names.values():
                (out / name).unlink(missing_ok=True)
        options.say(f"There is no Figure 2: it needs a fit of {_OF_FIGURE_2} under bom.")
        return []
    figure = paper_figure(load_outcome(out / key))
    for ending, name in names.items():
        write_whole(out / name, figure_bytes(figure, ending, PRINT_DPI))
    return [*names.values()]
