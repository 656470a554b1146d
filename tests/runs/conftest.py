import shutil

import pytest

from tests.runs.batches import QUICK, batch, statuses


@pytest.fixture(scope="session")
def quick(tmp_path_factory):
    path = tmp_path_factory.mktemp("config") / "quick.toml"
    path.write_text(QUICK)
    return path


@pytest.fixture(scope="session")
def undisturbed(tmp_path_factory, quick, simulated_data):
    """The results of the quick config on two local workers, not to be changed."""
    out = tmp_path_factory.mktemp("undisturbed")
    run = batch(quick, simulated_data, out, "--workers", "2")
    assert (run.exit_code, statuses(out)) == (0, ["fitted"] * 3), run.output
    return out


@pytest.fixture
def earlier(undisturbed, tmp_path):
    """A copy of those to change."""
    return shutil.copytree(undisturbed, tmp_path / "out")
