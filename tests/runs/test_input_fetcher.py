"""Fetching for a batch, from a stand-in for the services."""

import pytest
from click.testing import CliRunner

from bomfit.cli import main
from bomfit.config import Config
from bomfit.core.errors import InputError, ServiceError
from bomfit.records.catalogue import lookup
from bomfit.records.settings import Settings
from bomfit.runs.input_fetcher import OUTAGES_TO_GIVE_UP, InputFetcher
from bomfit.runs.request import RunRequest
from bomfit.services import client
from tests.runs.batches import NAMES, statuses
from tests.services import replies
from tests.services.server import GET_OBS, RADAR, Answer, Server

OTHERS = [f"2020 AB{number}" for number in range(1, 9)]


@pytest.fixture
def server(monkeypatch, tmp_path):
    monkeypatch.setenv("BOMFIT_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(client, "PAUSE_S", 0)
    monkeypatch.setattr(client, "RETRY_WAITS_S", ())
    with Server(rate_limit=False) as server:
        server.redirect(monkeypatch)
        for name in OTHERS:
            server.add(name, replies.obs80(), replies.ORBIT, replies.radar())
        yield server


def supplied(data, names):
    """Whether each object's inputs were found."""
    fetcher, found = InputFetcher(RunRequest(config=Config(), named_data=data, out=data), print), []
    for name in names:
        try:
            found.append(bool(fetcher.inputs(lookup(name), Settings()).astrometry))
        except (ServiceError, InputError):
            found.append(False)
    return found


def test_a_batch_fetches_each_object_once_and_one_at_a_time(server, simulated_data, tmp_path):
    for name in NAMES:
        (observations,) = (simulated_data / name.replace(" ", "")).glob("*.obs")
        server.add(name, observations.read_bytes())
    (tmp_path / "list.txt").write_text("\n".join([*NAMES[1:], "1999 ZZ9"]))
    (tmp_path / "run.toml").write_text('models = ["A3"]')
    options = {"config": "run.toml", "data": "data", "out": "out"}
    given = [f"--{option}={tmp_path / name}" for option, name in options.items()]
    ran = CliRunner().invoke(main, ["batch", str(tmp_path / "list.txt"), *given, "--workers=2", "--no-plots"])
    assert (ran.exit_code, statuses(tmp_path / "out")) == (2, ["fitted", "fitted", "failed"]), ran.output
    assert (len(server.asked(GET_OBS)), server.most_at_once) == (3, 1)


def test_an_mpc_that_is_down_is_not_asked_for_every_object(server, tmp_path):
    assert supplied(tmp_path, OTHERS[-1:]) == [True]
    server.script(GET_OBS, *[Answer(503)] * 100)
    assert supplied(tmp_path, OTHERS) == [False] * 7 + [True]  # the last is on disk
    assert len(server.asked(GET_OBS)) == 1 + OUTAGES_TO_GIVE_UP


@pytest.mark.parametrize("answer", [Answer(503), Answer(429, headers={"Retry-After": "3600"})])
def test_nor_is_jpl(server, tmp_path, answer, monkeypatch):
    monkeypatch.setattr(client, "RETRY_WAITS_S", (0,))
    server.script(RADAR, *[answer] * 100)
    assert supplied(tmp_path, OTHERS) == [True] * 3 + [False] * 5


def test_scattered_failures_and_unknown_objects_are_no_outage(server, tmp_path):
    server.script(GET_OBS, *[Answer(503), Answer(503), None] * 2)
    assert supplied(tmp_path, OTHERS) == [False, False, True] * 2 + [True, True]
    assert supplied(tmp_path / "new", ["1", "2", "3", "4", OTHERS[0]])[-1]
