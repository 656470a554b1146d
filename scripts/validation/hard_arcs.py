"""The verdict on sparse arcs, comets and a rocket stage

These are the real arcs of `verdicts/`, with no debiasing and no starting orbit. `sparse-2013.obs` has mostly
main-belt asteroids, and `rubin-distant.csv` has short arcs of distant objects. Neither is known to hold an
acceleration, so at most 1% of the objects that get an orbit should have a false-alarm probability under
0.01.
"""

import csv
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from bomfit.records.verdict import DETECTED_BELOW, Verdict, odds_text, probability_text
from scripts.benchmark.stopwatch import BOMFIT, cost
from scripts.validation.common import SHARED, Figure, dataset_in, on_all_cores
from scripts.validation.controls import verdict_on

_QUIET, _GAS = ("no_acceleration",), ("acceleration", "beyond_sunlight")
ARCS = {
    "2011AU79.obs": ("2011 AU79", _QUIET),
    "719.obs": ("719", _QUIET),
    "2001QJ298.csv": ("2001 QJ298", _QUIET),
    "203.obs": ("203", ("no_acceleration", "doubtful", "acceleration")),
    "1685.rwo": ("1685", ("no_acceleration", "sunlight")),
    "37655.obs": ("37655", ("no_acceleration", "sunlight")),
    "C1996B2.obs": ("C/1996 B2", _GAS),
    "C1999J3.obs": ("C/1999 J3", _GAS),
    "C2021G2.csv": ("C/2021 G2", _GAS),
    "C2022E2.csv": ("C/2022 E2", _GAS),
    "2013-070B.obs": ("2013-070B", ("beyond_sunlight",)),
}
"""Each file's object, and the findings that would be right."""


def figures() -> Iterator[Figure]:
    for (name, right), verdict in zip(ARCS.values(), on_all_cores(verdict_of_file, ARCS), strict=True):
        odds = verdict.log10_odds_beyond_sunlight
        ours = f"{verdict.finding}, {probability_text(verdict.false_alarm_probability)}"
        ours += "" if odds is None else f", odds {odds_text(odds)}"
        yield Figure(
            f"{name}: finding, false-alarm probability", ours, " or ".join(right), verdict.finding in right
        )
    for file in ("sparse-2013.obs", "rubin-distant.csv"):
        yield from _false_alarms(file)


def verdict_of_file(file: str) -> Verdict:
    """The verdict on one of `ARCS`."""
    with TemporaryDirectory() as data:
        name = ARCS[file][0]
        (folder := Path(data, name.replace(" ", "").replace("/", "_"))).mkdir()
        (folder / file).symlink_to(SHARED / "verdicts" / file)
        return verdict_on(dataset_in(Path(data), name))


def _false_alarms(file: str) -> Iterator[Figure]:
    with TemporaryDirectory() as scratch:
        config, out = Path(scratch, "settings.toml"), Path(scratch, "out")
        config.write_text("error_model.debias = false")
        options = [f"--config={config}", f"--out={out}", "--no-plots"]
        cost([BOMFIT, "screen", SHARED / "verdicts" / file, *options], may_fail=True)
        rows = list(csv.DictReader((out / "screen.csv").read_text().splitlines()))
    tested = [row for row in rows if row["false_alarm_probability"]]
    chances = [float(row["false_alarm_probability"]) for row in tested]
    alarms, least = sum(chance < DETECTED_BELOW for chance in chances), min(chances)
    counts = f"{alarms} of {len(tested)} with an orbit, among {len(rows)}"
    yield Figure(f"`{file}`: false alarms", counts, "at most 1%", alarms <= DETECTED_BELOW * len(tested))
    yield Figure(
        f"`{file}`: least false-alarm probability", probability_text(least), "over 1e-4", least > 1e-4
    )
    discoveries = sum(float(row["q_value"]) < 0.05 for row in tested)
    yield Figure(f"`{file}`: discoveries at q < 0.05", str(discoveries), "none", not discoveries)
