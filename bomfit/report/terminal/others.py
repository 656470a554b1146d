"""Others' solutions beside ours, as a line for each or as a table."""

from collections.abc import Iterator

from bomfit.records.estimate import Estimate, plus_minus, rounded, scientific
from bomfit.records.results import Difference, OtherSolution, Result
from bomfit.report.text import Block, Heading, Table, filled

ELEMENT_LABELS = {
    "q_au": "q (au)",
    "e": "e",
    "i_deg": "i (deg)",
    "node_deg": "node (deg)",
    "peri_deg": "peri (deg)",
    "tp_jd_tdb": "tp (JD TDB)",
}
OTHERS_KEY = "A difference is ours minus theirs, in our sigma with independent errors."


def others_line(result: Result) -> str:
    """The largest difference from each solution. Empty if there are none."""
    parts = []
    for other in result.others:
        worst = max(other.differences, key=lambda difference: abs(difference.sigmas))
        name = ELEMENT_LABELS.get(worst.name, worst.name).partition(" ")[0]
        unlike = "; their model differs" * bool(other.note)
        parts.append(f"{other.source} by {abs(worst.sigmas):.1f} sigma ({name}{unlike})")
    return f"We differ at most from {' and from '.join(parts)}." if parts else ""


def others_blocks(result: Result) -> Iterator[Block]:
    """A table for each solution."""
    for other in result.others:
        yield from ("", Heading(filled(f"{title_of(other)}:")), table_of(other))
        yield filled(f"{other.note} {OTHERS_KEY}".strip())


def title_of(other: OtherSolution) -> str:
    """Whose solution it is, which of our models stands beside it, and the epoch."""
    epoch = f", at JD {other.epoch_jd_tdb} TDB" if other.epoch_jd_tdb else ""
    return f"{other.source} beside our {other.model}{epoch}"


def table_of(other: OtherSolution) -> Table:
    """A row for each element and acceleration."""
    return Table([("", "Ours", "Theirs", "Difference"), *map(_row, other.differences)])


def _row(found: Difference) -> tuple[str, ...]:
    sigmas = f"{found.sigmas:+z.1f} sigma"
    if found.name in ELEMENT_LABELS or found.name == "DT":
        theirs = rounded(Estimate(found.theirs.value, found.ours.sigma))[0]
        return ELEMENT_LABELS.get(found.name, "DT (d)"), plus_minus(found.ours), theirs, sigmas
    theirs = scientific(found.theirs) if found.theirs.sigma else f"{found.theirs.value:.3g}"
    return f"{found.name} (au/d^2)", scientific(found.ours), theirs, sigmas
