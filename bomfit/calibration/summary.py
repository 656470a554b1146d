"""A finished calibration, for the terminal."""

import numpy as np

from bomfit.astrometry.error_model.learned_table import ANY, NIGHT, POSITION, LearnedTable
from bomfit.calibration.run import Calibration
from bomfit.report.text import Block, Table, filled, printable
from bomfit.screen.output.null_check import TERMS, Null, faults_of

_MOST_NOTES, _MOST_ROWS = 20, 8


def summary_of(done: Calibration) -> list[Block]:
    """What went in, the largest groups, and how the table did on objects that it had not seen."""
    table, roll = done.learning.table, done.roll
    stations = {group.station for group in table.groups} - {ANY}
    blocks: list[Block] = [filled(printable(text)) for text in (*done.notes[:_MOST_NOTES], *roll.failures)]
    if table.simulated:
        blocks.append(f"SIMULATED data for {roll.simulated:,}: these errors say nothing about real stations.")
    learned = (
        f"Learned the errors of {len(stations):,} station{'s' * (len(stations) != 1)} from "
        f"{table.positions[0]:,} positions of {roll.teaching:,} objects. Debiasing: {table.debiasing}."
        + f" Too short, or comets: {roll.idle:,}." * bool(roll.idle)
        + f" Failed: {roll.failed:,}." * bool(roll.failed)
        + f" A force was projected out of {done.learning.with_force:,}."
    )
    return [
        *blocks,
        filled(learned),
        "",
        "The largest groups, in arcsec:",
        _largest(table),
        "",
        *_trial(done),
    ]


def _largest(table: LearnedTable) -> Table:
    rows = [row for row in np.argsort(-table.positions, kind="stable") if table.groups[row].station != ANY]
    scatter = np.sqrt(np.mean(table.scatter**2, axis=2))
    heading = ("Station", "Catalogue", "Years", "Objects", "RA", "Dec", "Position", "Night", "Weights' sigma")
    cells = [
        (
            *table.groups[row][:2],
            f"{table.groups[row].first_year}-{table.groups[row].last_year}",
            f"{table.objects[row]:,}",
            *(f"{offset:+.3f}" for offset in table.offset[row]),
            *(f"{sigma:.3f}" for sigma in (*scatter[row, [POSITION, NIGHT]], table.usual_sigma[row])),
        )
        for row in rows[:_MOST_ROWS]
    ]
    return Table([heading, *cells], left=range(3))


def _trial(done: Calibration) -> list[Block]:
    nulls = [Null.of(term, ratios) for term, ratios in zip(TERMS, done.learning.held_out.T, strict=True)]
    rows = [(null.term, f"{null.median:+.2f}", f"{null.width:.2f}") for null in nulls]
    return [
        "Each object's accelerations over their sigmas, by a table that was learned without it:",
        Table([("Term", "Median", "Width"), *rows, ("noise", "0", "1")]),
        f"This trial multiplied the sigmas by {done.learning.table.sigma_factor:.2f}, as --errors will.",
        *([filled(" ".join(faults))] if (faults := faults_of(nulls)) else []),
    ]
