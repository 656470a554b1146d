"""A finished batch as a screen of text."""

from collections import Counter
from collections.abc import Mapping

from bomfit.records.verdict import FINDINGS, count_findings
from bomfit.report.text import Block, Heading, Table
from bomfit.runs.batch_progress import ObjectStatus
from bomfit.store.names import BATCH_FILE

_MOST_ROWS = 30


def status_table(states: Mapping[str, ObjectStatus]) -> list[Block]:
    """The count of each verdict, a line for each object with the most remarkable first, and the totals.

    A long batch lists only its accelerations, then its failures, and then its missing objects.
    """
    if len(states) <= _MOST_ROWS:
        listed = sorted(states, key=lambda name: (*FINDINGS, "").index(states[name].finding))
    else:
        listed = [name for finding in FINDINGS[:-1] for name in states if states[name].finding == finding]
        listed += [
            name for status in ("failed", "missing") for name in states if states[name].status == status
        ]
    lines: list[Block] = [_table({name: states[name] for name in listed[:_MOST_ROWS]})] if listed else []
    if len(listed) > _MOST_ROWS:
        lines.append(f"... and {len(listed) - _MOST_ROWS} more, which the report and {BATCH_FILE} list.")
    findings = count_findings(state.finding for state in states.values())
    return [*filter(None, [Heading(findings), *lines, _totals(states)])]


def _table(states: Mapping[str, ObjectStatus]) -> Table:
    rows = [
        (name, state.finding.replace("_", " "), state.label, _remark(state)) for name, state in states.items()
    ]
    return Table([("Object", "Verdict", "Status", ""), *rows], left=range(4))


def _remark(state: ObjectStatus) -> str:
    return " ".join(state.message.split()) or (_count(state.warnings, "warning") if state.warnings else "")


def _totals(states: Mapping[str, ObjectStatus]) -> str:
    counts = Counter(state.status for state in states.values())
    parts = [f"{counts[s]} {s}" for s in ("fitted", "unchanged", "missing", "failed") if counts[s]]
    line = f"{_count(len(states), 'object')}: {', '.join(parts)}."
    if simulated := sum(state.simulated for state in states.values()):
        line += f" SIMULATED data for {simulated}: those results say nothing about the real objects."
    return line


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"
