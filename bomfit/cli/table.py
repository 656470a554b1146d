"""`bomfit table`: the paper's table from a folder of results, or what differs between two."""

from pathlib import Path

import click

from bomfit.cli import options

_MOST_ON_SCREEN = 40


@click.command()
@click.argument("folder", metavar="DIR", type=options.FOLDER)
@click.argument("other", metavar="[OTHER]", type=options.FOLDER, required=False)
def table(folder: Path, other: Path | None) -> None:
    """Set the results in DIR beside the paper's table.

    Also writes DIR/table.csv, DIR/table.tex and DIR/report.html. With OTHER, a reprocessing of DIR, it
    shows what changed instead, and writes nothing.
    """
    if other:
        _show_changes(folder, other)
    else:
        _tabulate(folder)


def _show_changes(before: Path, after: Path) -> None:
    from bomfit.report.terminal.changes import describe_changes
    from bomfit.store.results_folder import ResultsFolder

    for index, paragraph in enumerate(describe_changes(ResultsFolder(before), ResultsFolder(after))):
        click.echo("\n" * (index > 0) + paragraph)


def _tabulate(folder: Path) -> None:
    from bomfit.core.files import write_whole
    from bomfit.report.tables.latex import latex_tables
    from bomfit.report.tables.paper_csv import table_csv
    from bomfit.report.tables.paper_layout import paper_tables
    from bomfit.report.tables.paper_rows import table_rows, tally
    from bomfit.report.tables.text_table import terminal_blocks, wrapped
    from bomfit.report.terminal.console import show
    from bomfit.store.names import TABLE_CSV, TABLE_TEX
    from bomfit.store.report_file import write_report
    from bomfit.store.results_folder import ResultsFolder

    stored = ResultsFolder(folder)
    rows = table_rows(stored)
    tables = paper_tables(rows)
    for table in tables:
        show(terminal_blocks(table._replace(groups=table.groups[:_MOST_ON_SCREEN])))
        if rest := table.groups[_MOST_ON_SCREEN:]:
            click.echo(f"{len(rest)} more are in the files.")
        click.echo()
    click.echo(wrapped(tally(rows)))
    for row in rows:
        if row.data == "unreadable":
            options.say(wrapped(f"Warning: {row.notes[0]}"))
    write_whole(folder / TABLE_CSV, table_csv(rows))
    write_whole(folder / TABLE_TEX, latex_tables(tables))
    click.echo(f"Wrote {TABLE_CSV}, {TABLE_TEX} and {write_report(folder, rows).name} in {folder}")
