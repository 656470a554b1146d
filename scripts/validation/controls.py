"""The verdict on ordinary asteroids

The controls are 59 real asteroids that are not known to outgas, 49 of them in the main belt. They are fitted
with the default models, no debiasing and no starting orbit. JPL lists a Yarkovsky drift for one, Icarus.

Then a SIMULATED force is added to the real positions of the main-belt controls, with a random sign or pole,
and the run is repeated up to the verdict. It is recovered if the verdict is an acceleration and not doubtful.
"""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from bomfit.core.constants import ARCSEC_PER_RAD
from bomfit.core.frames import ra_dec_deg
from bomfit.forces.models import force_values
from bomfit.pipeline.analysis import analyse, judge, settled
from bomfit.pipeline.loading.dataset import Dataset
from bomfit.records.results import Result
from bomfit.records.verdict import Verdict
from scripts.validation.common import SHARED, Figure, dataset_in, on_all_cores, with_positions

_CONTROLS = SHARED / "controls"
_WITH_DRIFT = "1566"
_INJECTED_AU_DAY2 = {"A2": (3e-13, 1e-12, 3e-12), "A3": (1e-10, 3e-10, 1e-9), "C0": (1e-10, 1e-9)}


def figures() -> Iterator[Figure]:
    names = control_names()
    results = dict(zip(names, on_all_cores(_result, names), strict=True))
    yield from _false_alarms(results)
    recovered = np.mean(on_all_cores(_recoveries, list(main_belt())), axis=0)
    for (term, size), share in zip(_injections(), recovered, strict=True):
        yield Figure(
            f"SIMULATED {term} of {size:g} au/d^2 in real positions: recovered", f"{share:.0%}", "", True
        )


def control_names() -> list[str]:
    """The main belt's by their numbers, and the others by their files' names."""
    others = sorted(path.stem for path in _CONTROLS.iterdir() if path.stem not in ("README", "main-belt"))
    return list(dict.fromkeys([*main_belt(), *others]))


def put_control(data: Path, name: str) -> None:
    """Make one control's subfolder in a data folder."""
    (folder := data / name).mkdir(parents=True)
    if name in main_belt():
        (folder / "main-belt.csv").write_text(main_belt()[name])
    else:
        (file,) = _CONTROLS.glob(f"{name}.*")
        (folder / file.name).symlink_to(file)


def control(name: str) -> Dataset:
    """One of the controls, read and weighted."""
    with TemporaryDirectory() as data:
        put_control(Path(data), name)
        return dataset_in(Path(data), name)


def verdict_on(dataset: Dataset) -> Verdict:
    """Without fitting the models."""
    return judge(dataset).verdict


def _false_alarms(results: dict[str, Result]) -> Iterator[Figure]:
    def count(quantity: str, hits: list[str], among: int, most: int | None) -> Figure:
        ours = f"{len(hits)} of {among}" + (f" ({', '.join(hits)})" if 0 < len(hits) < 4 else "")
        return Figure(
            quantity, ours, "" if most is None else f"at most {most}", most is None or len(hits) <= most
        )

    quiet = {name: result for name, result in results.items() if name != _WITH_DRIFT}
    belt = {name: results[name] for name in main_belt()}
    sound = [name for name, result in quiet.items() if result.finding not in ("no_acceleration", "doubtful")]
    yield count("False accelerations", sound, len(quiet), 0)
    yield count("Doubtful", [name for name in quiet if quiet[name].finding == "doubtful"], len(quiet), None)
    yield count(
        "Doubtful, in the main belt", [n for n in belt if belt[n].finding == "doubtful"], len(belt), 3
    )
    yield Figure("Icarus", results[_WITH_DRIFT].finding, "", True)

    poles = {name: fit for name, result in results.items() if (fit := result.models["bom"]).pole}
    naive = [
        n
        for n, fit in poles.items()
        if n in quiet and fit.pole and fit.pole.significance.false_alarm_probability < 0.01
    ]
    yield count("Poles that independent errors alone would detect", naive, len(quiet), None)
    a3 = {name: result.models["A1+A2+A3"].parameters["A3"] for name, result in belt.items()}
    for sigma, most in (("sigma", None), ("sigma_shared", 1)):
        hits = [name for name, found in a3.items() if abs(found.value) > 3 * getattr(found, sigma)]
        yield count(f"Main belt: A3 over 3 of its `{sigma}`", hits, len(belt), most)
    high = [
        n
        for n, fit in poles.items()
        if fit.pole and fit.parameters["C0"].value > fit.pole.c0_interval.high_95
    ]
    yield count("Quoted C0 above its own 95% interval", high, len(poles), 0)


@cache
def main_belt() -> dict[str, str]:
    """Each object's rows, under the file's heading."""
    heading, *rows = (_CONTROLS / "main-belt.csv").read_text().splitlines(keepends=True)
    texts: dict[str, str] = {}
    for row in rows:
        name = row.partition(",")[0]
        texts[name] = texts.get(name, heading) + row
    return texts


def _result(name: str) -> Result:
    return analyse(control(name)).result


def _injections() -> list[tuple[str, float]]:
    return [(term, size) for term, sizes in _INJECTED_AU_DAY2.items() for size in sizes]


def _recoveries(name: str) -> list[bool]:
    dataset, random = control(name), np.random.default_rng(int(name))
    problem, fit = settled(dataset, 1, lambda warning: None)
    system, measurements, recovered = fit.system, problem.measurements, []
    for term, size in _injections():
        ra_deg, dec_deg = map(float, ra_dec_deg(random.standard_normal(3)))
        truth = (
            {"C0": size, "ra_deg": ra_deg, "dec_deg": dec_deg}
            if term == "C0"
            else {term: size * random.choice([-1, 1])}
        )
        force = system.orbit._replace(force=force_values(truth)).values(system.columns)
        # The state moves with the force, so that the object stays where it was seen, as nearly as it can.
        step = np.append(system.best_states(force) - system.best_states(0 * force), force)
        shifts_rad = (fit.evaluation.comparison.partials @ step)[:, :, None] / ARCSEC_PER_RAD
        directions = measurements.direction + np.sum(shifts_rad * measurements.east_north, axis=1)
        finding = verdict_on(with_positions(dataset, problem, directions)).finding
        recovered.append(finding not in ("no_acceleration", "doubtful"))
    return recovered
