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
    from bomfit.report.changes import describe_changes
    from bomfit.report.survey import Survey

    for index, paragraph in enumerate(describe_changes(Survey(before), Survey(after))):
        click.echo("\n" * (index > 0) + paragraph)


def _tabulate(folder: Path) -> None:
    from bomfit.files import write_whole
    from bomfit.report.html import write_report_of
    from bomfit.report.latex import latex_tables
    from bomfit.report.paper_csv import table_csv
    from bomfit.report.paper_sheets import sheets_of
    from bomfit.report.paper_table import table_rows, tally
    from bomfit.report.sheet import sheet_text, wrapped
    from bomfit.report.survey import Survey

    survey = Survey(folder)
    rows = table_rows(survey)
    sheets = sheets_of(rows)
    for sheet in sheets:
        click.echo(sheet_text(sheet._replace(groups=sheet.groups[:_MOST_ON_SCREEN])))
        if rest := sheet.groups[_MOST_ON_SCREEN:]:
            click.echo(f"{len(rest)} more are in the files.")
        click.echo()
    click.echo(wrapped(tally(rows)))
    for row in rows:
        if row.data == "unreadable":
            options.say(wrapped(f"Warning: {row.notes[0]}"))
    write_whole(folder / "table.csv", table_csv(rows))
    write_whole(folder / "table.tex", latex_tables(sheets))
    click.echo(f"Wrote table.csv, table.tex and {write_report_of(survey, rows).name} in {folder}")
