"""Batches

Whole commands without plots, on SIMULATED astrometry with no starting orbits. The 14 objects have the orbits
of the dark comets, and the 140 are ten copies of each.
"""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from bomfit.astrometry.formats.mpc.obs80_writer import obs80_text
from bomfit.astrometry.table import ObservationTable
from bomfit.config import load_objects
from bomfit.core.designations import folder_name
from bomfit.core.files import write_whole
from bomfit.records.catalogue import CONFIGS, lookup
from bomfit.simulation.observing import Simulation
from bomfit.simulation.orbits import built_in_orbit
from scripts.benchmark.scaling import FORCE
from scripts.benchmark.stopwatch import BOMFIT, Command, cost, in_turn
from scripts.validation.common import Figure


def figures() -> Iterator[Figure]:
    tables = list(map(_stand_in, load_objects(CONFIGS / "dark-comets.toml").objects))
    with TemporaryDirectory() as scratch:
        few, many = (_batch(Path(scratch), tables * copies) for copies in (1, 10))
        one, two = in_turn([[*few, "--workers=1"], [*few, "--workers=2"]], 3)
        large = cost([*many, "--workers=2"])
    yield Figure(
        "14 SIMULATED objects, two workers", f"{two.seconds:.1f} s, {two.megabytes:.0f} MB", "", True
    )
    gain, time, memory = (
        one.seconds / two.seconds,
        large.seconds / two.seconds,
        large.megabytes / two.megabytes,
    )
    yield Figure("Two workers over one", f"{gain:.2f} times as fast", "1.7", gain >= 1.7)
    yield Figure("140 objects over 14", f"{time:.1f} times the time", "11", time <= 11)
    yield Figure("140 objects over 14", f"{memory:.2f} times the memory", "flat: under 1.25", memory < 1.25)


def _stand_in(name: str) -> ObservationTable:
    orbit = built_in_orbit(name)
    assert orbit, "it is a dark comet"
    return Simulation(lookup(name), orbit, FORCE).observations()


def _batch(scratch: Path, tables: list[ObservationTable]) -> Command:
    folder = scratch / str(len(tables))
    names = [f"2030 AA{number}" for number in range(1, len(tables) + 1)]
    for name, table in zip(names, tables, strict=True):
        records = obs80_text((replace(row, designation=name) for row in table.rows), [])
        write_whole(folder / "data" / folder_name(name) / "simulated.obs", records)
    write_whole(folder / "objects.txt", "\n".join(names))
    options = [
        "--offline",
        "--no-plots",
        "--force",
        f"--data={folder / 'data'}",
        f"--out={folder / 'results'}",
    ]
    return [BOMFIT, "batch", folder / "objects.txt", *options]
