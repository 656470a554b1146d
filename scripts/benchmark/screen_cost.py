"""The cost of a screen

The 49 main-belt controls, with no starting orbits and no debiasing, on one worker and without plots. The
figure is the processor time of the whole command, start-up included, over 49: the median of three runs. An
object with a close approach or an acceleration costs several times as much.
"""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from scripts.benchmark.stopwatch import BOMFIT, Command, in_turn
from scripts.validation.common import SHARED, Figure
from scripts.validation.controls import main_belt

_NEAR_EARTH_OBJECTS = 43_000


def figures() -> Iterator[Figure]:
    with TemporaryDirectory() as scratch:
        (config := Path(scratch, "settings.toml")).write_text("error_model.debias = false")
        options = ["--no-plots", "--workers=1", "--force", f"--config={config}", f"--out={scratch}/out"]
        screen: Command = [BOMFIT, "screen", SHARED / "controls/main-belt.csv", *options]
        seconds = in_turn([screen], 3)[0].cpu_seconds / len(main_belt())
    yield Figure("An ordinary asteroid", f"{seconds:.2f} s", "", True)
    hours = _NEAR_EARTH_OBJECTS * seconds / 3600
    yield Figure(
        f"EXTRAPOLATED to {_NEAR_EARTH_OBJECTS:,} such objects", f"{hours:.1f} hours of one core", "", True
    )
