"""Every real object

The whole command with the default models and no plots, on each control and each other object of the
reference data. Times are multiples of 2010 RF12's, which is measured again after every few objects. The five
slowest of each kind are timed three times, and the median counts.
"""

import statistics
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from scripts.benchmark.stopwatch import Command, cost, fit
from scripts.validation.common import SHARED, Figure, real
from scripts.validation.controls import control_names, put_control

_REAL = SHARED / "objects"
_LIMITS = {"with a starting orbit": 5, "without one": 10}
_SLOWEST = 5


def figures() -> Iterator[Figure]:
    with TemporaryDirectory() as scratch:
        data, out = Path(scratch, "data"), Path(scratch, "out")
        kinds: dict[str, dict[str, Command]] = {kind: {} for kind in _LIMITS}
        with_orbit, without = kinds.values()
        for name in sorted(path.name for path in _REAL.iterdir() if path.is_dir()):
            (with_orbit if real(name).start else without)[name] = fit(name, _REAL, out, "--no-plots")
        for name in control_names():
            put_control(data, name)
            without[name] = fit(name, data, out, "--no-plots")
        yardstick = with_orbit.pop("2010RF12")
        for kind, commands in kinds.items():
            ratios, limit = _ratios(commands, yardstick), _LIMITS[kind]
            median = f"{statistics.median(ratios.values()):.1f}"
            yield Figure(f"The median of the {len(ratios)} {kind}", median, "", True)
            for name in sorted(ratios, key=ratios.__getitem__, reverse=True)[:3]:
                yield Figure(
                    f"{name}, {kind}", f"{ratios[name]:.1f}", f"at most {limit}", ratios[name] <= limit
                )


def _ratios(commands: dict[str, Command], yardstick: Command) -> dict[str, float]:
    ratios = {}
    for number, (name, command) in enumerate(commands.items()):
        if number % 6 == 0:
            unit_s = cost(yardstick).seconds
        ratios[name] = cost(command).seconds / unit_s
    for name in sorted(ratios, key=ratios.__getitem__)[-_SLOWEST:]:
        again = [cost(commands[name]).seconds / cost(yardstick).seconds for _ in range(2)]
        ratios[name] = statistics.median([ratios[name], *again])
    return ratios
