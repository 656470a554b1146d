import pytest

from scripts.population.files import simulate, write_observations, write_orbits
from tests.calibration.calibrations import SHIFT_ARCSEC, SHIFTED_STATION, calibrate
from tests.pipeline.spoiling import moved_north
from tests.screen.screens import QUICK


def shifted(body):
    """One station puts every object too far north."""
    moved = moved_north(body.records, SHIFT_ARCSEC)
    pairs = zip(body.records, moved, strict=True)
    return body._replace(records=[new if old[77:80] == SHIFTED_STATION else old for old, new in pairs])


@pytest.fixture(scope="session")
def population(tmp_path_factory):
    """The arguments that name 24 SIMULATED objects. The first is a strong dark comet."""
    folder = tmp_path_factory.mktemp("to-learn-from")
    bodies = [simulate(2, "dark comet"), *(simulate(number, "gravity") for number in range(4, 27))]
    write_observations(folder / "simulated.obs.gz", [*map(shifted, bodies)])
    write_orbits(folder / "orbits.csv", bodies)
    (folder / "quick.toml").write_text(QUICK)
    return [folder / "simulated.obs.gz", "--orbits", folder / "orbits.csv", "--config", folder / "quick.toml"]


@pytest.fixture(scope="session")
def learned(tmp_path_factory, population):
    """The file of errors that they teach, not to be changed."""
    file = tmp_path_factory.mktemp("learned") / "errors.csv"
    run = calibrate(file, *population, "--workers=1")
    assert run.exit_code == 0 and "SIMULATED" in run.stdout, run.output
    return file
