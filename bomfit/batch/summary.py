"""A finished batch as a screen of text."""

from collections import Counter
from collections.abc import Mapping

from bomfit.batch.ledger import Fate
from bomfit.batch_record import BATCH_FILE
from bomfit.report.text import columns, printable

_MOST_ROWS = 30


def summarise(fates: Mapping[str, Fate]) -> str:
    """A long batch lists only its failures, and then its missing objects."""
    if len(fates) <= _MOST_ROWS:
        listed = list(fates)
    else:
        listed = [name for status in ("failed", "missing") for name in fates if fates[name].status == status]
    lines = [_table({name: fates[name] for name in listed[:_MOST_ROWS]})] if listed else []
    if len(listed) > _MOST_ROWS:
        lines.append(f"... and {len(listed) - _MOST_ROWS} more, which {BATCH_FILE} lists.")
    return printable("\n".join([*lines, _totals(fates)]))


def _table(fates: Mapping[str, Fate]) -> str:
    rows = [(name, fate.label, _remark(fate)) for name, fate in fates.items()]
    return columns([("Object", "Status", ""), *rows], left=(0, 1, 2))


def _remark(fate: Fate) -> str:
    return " ".join(fate.message.split()) or (_count(fate.warnings, "warning") if fate.warnings else "")


def _totals(fates: Mapping[str, Fate]) -> str:
    counts = Counter(fate.status for fate in fates.values())
    parts = [f"{counts[s]} {s}" for s in ("fitted", "unchanged", "missing", "failed") if counts[s]]
    line = f"{_count(len(fates), 'object')}: {', '.join(parts)}."
    if simulated := sum(fate.simulated for fate in fates.values()):
        line += f" SIMULATED data for {simulated}: those results say nothing about the real objects."
    return line


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"
