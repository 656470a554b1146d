"""Table 1 of Taylor et al. 2024 beside our fits, with one plain word for each row."""

from dataclasses import replace

from bomfit.records.batches import StoredResults
from bomfit.report.tables.paper_layout import pole_tables
from bomfit.report.tables.paper_rows import Row, table_rows
from bomfit.report.tables.text_table import TextTable

_AGREEING = ("reproduced", "not detected, as in the paper")


def checked_rows(stored: StoredResults) -> list[Row]:
    """The rows of the paper's seven objects, each with a plain remark."""
    return [replace(row, agreement=_plain_remark(row)) for row in table_rows(stored) if row.paper]


def _plain_remark(row: Row) -> str:
    """`agrees` or `differs`, or else why the row cannot be compared."""
    if row.data == "SIMULATED":
        return "SIMULATED, so it does not count"
    if row.data != "real" or row.stale:
        return "no data" if row.data == "missing" else "no result"
    return "agrees" if row.agreement in _AGREEING else "differs"


def checked_tables(rows: list[Row]) -> list[TextTable]:
    """Table 1, and the test of 2003 RM, which the paper gives in its text. `rows` have plain remarks."""
    table_1, test = pole_tables(rows)
    legend = table_1.legend.replace("is reproduced", "agrees")
    return [table_1._replace(title="Table 1 of Taylor et al. 2024, beside our fits", legend=legend), test]


def check_summary(rows: list[Row]) -> list[str]:
    """A sentence for each remark with the objects that have it."""
    names: dict[str, list[str]] = {}
    for row in rows:
        names.setdefault(row.agreement, []).append(row.name)
    return [
        f"{remark[0].upper()}{remark[1:]}: {', '.join(found)}." for remark, found in sorted(names.items())
    ]
