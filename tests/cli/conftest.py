import pytest
from click.testing import CliRunner

from bomfit.cli import main


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a `bomfit` command in an empty folder. A traceback fails the test."""
    monkeypatch.chdir(tmp_path)
    return lambda words, *more: CliRunner(catch_exceptions=False).invoke(
        main, [*words.split(), *map(str, more)]
    )
