import time
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from bomfit.cli import main
from bomfit.services import client
from tests.services import replies
from tests.services.server import Server


@pytest.fixture
def waits(monkeypatch):
    """The client's waits before retries, in seconds, recorded instead of slept."""
    slept = []
    monkeypatch.setattr(client, "PAUSE_S", 0)
    monkeypatch.setattr(
        client, "time", SimpleNamespace(sleep=lambda s: s and slept.append(s), time=time.time)
    )
    return slept


@pytest.fixture
def server(monkeypatch, tmp_path, waits):
    """Knows 2020 AB1, with radar, and 2021 CD2."""
    monkeypatch.setenv("BOMFIT_CACHE", str(tmp_path / "cache"))
    with Server(rate_limit=False) as server:
        server.redirect(monkeypatch)
        server.add("2020 AB1", replies.obs80(), replies.ORBIT, replies.radar())
        server.add("2021 CD2", replies.obs80("K21C02D", count=4, year=2021), replies.ORBIT)
        yield server


@pytest.fixture
def data(tmp_path):
    return tmp_path / "data"


@pytest.fixture
def fetch(data, server):
    """Runs `bomfit fetch`."""
    runner = CliRunner(catch_exceptions=False)
    return lambda *arguments: runner.invoke(main, ["fetch", "--data", str(data), *arguments])
