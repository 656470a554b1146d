"""A screen of a SIMULATED population

`scripts/population/` draws 2,000 near-Earth objects as surveys would find them from 1999 to 2024, and
observes them from 11 stations. The errors have outliers, clock errors, and offsets that a night, a station, a
season or a star catalogue shares, none of them taken from bomfit's error model. Each station and catalogue
also has an offset that is the same for all objects. 20 objects with arcs over 1,000 days are dark comets,
with any pole and a C0 from 3e-12 to 3e-9 au/d^2. 40 more have a Yarkovsky drift, and the rest feel gravity
alone. The positions come from bomfit's own integrator, so this does not test the dynamics.

The screen gets one shuffled, compressed file and a list of orbits. It runs with the fixed table of errors,
and again with those that `bomfit calibrate` learns from the same file. A discovery is any object under the
q-value, and is false if the object has no force. About a quarter of the real objects have arcs over 1,000
days, which is fewer than here.
"""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from bomfit.astrometry.error_model.learned_csv import read_table
from bomfit.astrometry.error_model.learned_table import ANY, LearnedTable
from scripts.population.files import LONG_ARC_DAYS, Simulated, simulate, write_observations, write_orbits
from scripts.population.surveys import offset_arcsec
from scripts.validation.common import Figure
from scripts.validation.screens import Rows, calibrated, cost_in_screens, is_below, ratios, screened

_KINDS = ["dark comet"] * 20 + ["yarkovsky"] * 40 + ["gravity"] * 1940


def figures() -> Iterator[Figure]:
    objects = [simulate(number, kind) for number, kind in enumerate(_KINDS)]
    with TemporaryDirectory() as scratch:
        file, orbits, errors = (Path(scratch, name) for name in ("all.obs.gz", "orbits.csv", "errors.csv"))
        write_observations(file, objects)
        write_orbits(orbits, objects)
        inputs = file, f"--orbits={orbits}"
        fixed, screening = screened(Path(scratch, "fixed"), *inputs)
        calibrating = calibrated(errors, *inputs)
        learned, _ = screened(Path(scratch, "learned"), *inputs, f"--errors={errors}")
        table = read_table(errors.read_bytes(), errors.name)
    yield _told("Observations", f"{sum(len(one.records) for one in objects):,}")
    yield _told("Arcs over 1,000 days", f"{sum(one.arc_days > LONG_ARC_DAYS for one in objects)}")
    yield from _recovery(table)
    for without, with_ in zip(judged(objects, fixed), judged(objects, learned), strict=True):
        ours = f"fixed: {without.ours}; learned: {with_.ours}"
        yield with_._replace(ours=ours, met=without.met and with_.met)
    yield cost_in_screens(calibrating, screening)
    largest = f"{calibrating.megabytes:.0f} MB"
    yield Figure("The calibration's largest process", largest, "under 1000", calibrating.megabytes < 1000)


def _recovery(table: LearnedTable) -> Iterator[Figure]:
    rows = [row for row, group in enumerate(table.groups) if group.station != ANY]
    injected = np.array([offset_arcsec(*table.groups[row][:2]) for row in rows])
    errors = table.offset[rows] - injected
    sigmas = np.sqrt(table.with_rows_above(table.offset_sigma**2))[rows]
    size, error, in_sigmas = (np.sqrt(np.mean(each**2)) for each in (injected, errors, errors / sigmas))
    yield _told(f"The injected offsets of {len(rows)} groups, RMS", f"{size:.3f} arcsec")
    yield Figure("Learned less injected, RMS", f"{error:.3f} arcsec", "under half of that", error < size / 2)
    yield Figure("The same in the table's sigmas", f"{in_sigmas:.2f}", "under 1.25", in_sigmas < 1.25)


def judged(objects: list[Simulated], rows: Rows) -> Iterator[Figure]:
    """The table of a screen against the truth."""
    done = sum(rows[one.name]["status"] not in ("failed", "missing") for one in objects)
    yield Figure("Objects with a verdict", str(done), str(len(objects)), done == len(objects))
    yield from _completeness(objects, rows)
    quiet = [rows[one.name] for one in objects if not one.force]
    for level in (0.01, 0.05, 0.2):
        found, false = (
            sum(is_below(row, "q_value", level) for row in each) for each in (rows.values(), quiet)
        )
        quantity, wanted = f"False discoveries at q < {level}", f"at most {level:.0%} on average"
        yield Figure(quantity, f"{false} of {found}", wanted, false <= np.ceil(level * found))
    tested = [row for row in quiet if row["false_alarm_probability"]]
    alarms = sum(is_below(row, "false_alarm_probability", 0.01) for row in tested)
    quantity = "No force, yet a false-alarm probability under 0.01"
    yield Figure(quantity, f"{alarms} of {len(tested)}", "at most 1%", alarms <= len(tested) / 100)
    for term in ("A1", "A2", "A3"):
        each = ratios(quiet, term)
        yield _told(f"No force: {term} over its sigma", f"{np.mean(each):+.2f} ± {np.std(each):.2f}")


def _completeness(objects: list[Simulated], rows: Rows) -> Iterator[Figure]:
    def share(among: list[Simulated], finding: str = "") -> str:
        hits = [rows[one.name] for one in among if rows[one.name]["status"] == "candidate"]
        hits = [row for row in hits if is_below(row, "q_value", 0.05) and finding in ("", row["finding"])]
        return f"{len(hits)} of {len(among)}"

    comets, drifting = ([one for one in objects if one.kind == kind] for kind in ("dark comet", "yarkovsky"))
    yield _told("Dark comets that are candidates with q < 0.05", share(comets))
    for low in (3e-12, 3e-11, 3e-10):
        decade = [one for one in comets if low <= one.force["C0"] < 10 * low]
        yield _told(f"Of those with C0 from {low:.0e} to {10 * low:.0e}", share(decade))
    yield _told("Dark comets that are also `beyond_sunlight`", share(comets, "beyond_sunlight"))
    missed = [(one, rows[one.name]) for one in comets if rows[one.name]["finding"] == "no_acceleration"]
    held = sum(one.force["C0"] < float(row["c0_high_95"] or "inf") for one, row in missed)
    yield _told("Undetected dark comets within their upper limits", f"{held} of {len(missed)}")
    yield _told("Yarkovsky drifts that are candidates with q < 0.05", share(drifting))
    wrong = sum(rows[one.name]["finding"] == "beyond_sunlight" for one in objects if one.kind != "dark comet")
    yield _told("`beyond_sunlight` at any q, and not a dark comet", str(wrong))


def _told(quantity: str, ours: str) -> Figure:
    return Figure(quantity, ours, "", True)
