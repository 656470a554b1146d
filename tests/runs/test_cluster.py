"""A real Dask scheduler and its worker processes, on loopback."""

import json
import logging
import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest

from tests.runs.batches import batch, results, start_batch, statuses, wait_for

distributed = pytest.importorskip("distributed")

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
WORKER = ("--no-nanny", "--nthreads", "1")


class Cluster(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder = folder
        self.folder.mkdir()

    def start(self, *arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        process = self.enter_context(subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL))
        self.callback(process.kill)
        return process

    def start_scheduler(self):
        self.scheduler = self.start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        file = self.folder / "scheduler.json"
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def start_workers(self, *names, options=()):
        here = ("--local-directory", str(self.folder))
        workers = {
            n: self.start("worker", self.address, "--name", n, *WORKER, *here, *options) for n in names
        }
        self.client = self.enter_context(distributed.Client(self.address, set_as_default=False))
        self.client.wait_for_workers(len(names), timeout=120)
        return workers

    def busy_workers(self):
        workers = self.client.scheduler_info()["workers"]
        return [workers[address]["name"] for address, tasks in self.client.processing().items() if tasks]


@pytest.fixture
def cluster(tmp_path):
    with Cluster(tmp_path / "cluster") as cluster:
        cluster.start_scheduler()
        yield cluster


def test_a_cluster_that_loses_a_worker_gives_the_local_results(
    cluster, quick, simulated_data, undisturbed, tmp_path
):
    workers = cluster.start_workers("a", "b")
    with start_batch(quick, simulated_data, tmp_path / "out", "--scheduler", cluster.address) as parent:
        victim = workers[wait_for(cluster.busy_workers)[0]]
        victim.kill()
        _, progress = parent.communicate()
    assert (parent.returncode, statuses(tmp_path / "out")) == (0, ["fitted"] * 3), progress
    assert len(cluster.client.nthreads()) == 1
    assert results(tmp_path / "out") == results(undisturbed)


def test_a_cluster_with_another_bomfit_is_refused(cluster, quick, simulated_data, tmp_path):
    cluster.start_workers(
        "old", options=("--preload", "import bomfit.core.version as v; v.__version__ = '0.0.1'")
    )
    refused = batch(quick, simulated_data, tmp_path / "out", "--scheduler", cluster.address)
    assert (refused.exit_code, results(tmp_path / "out")) == (2, {})
    assert "has bomfit 0.0.1 where this machine has" in refused.stderr


def test_the_loss_of_the_scheduler_ends_the_batch(cluster, quick, simulated_data, tmp_path):
    with start_batch(quick, simulated_data, tmp_path / "out", "--scheduler", cluster.address) as parent:
        next(line for line in parent.stderr if "has no workers" in line)
        cluster.scheduler.kill()
        said = parent.stderr.read()
    assert (parent.returncode, statuses(tmp_path / "out")) == (3, ["pending"] * 3), said
    assert "Run the command again" in said
    assert "Traceback" not in said


def test_a_message_to_a_scheduler_that_has_just_gone_is_no_traceback(cluster):
    """The connection breaks, and a queued message is sent before the client hears of it."""
    code = f"""
import threading
from bomfit.runs.cluster import DaskWorkers
with DaskWorkers({cluster.address!r}, print) as workers:
    client, sent = workers._client, threading.Event()
    def queue():
        client.loop.add_callback(client.scheduler_comm.comm.abort)
        client._send_to_scheduler(dict(op="heartbeat-client"))
        client.loop.add_callback(sent.set)
    client.loop.add_callback(queue)
    sent.wait()
"""
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (ran.returncode, ran.stderr) == (0, "")


def test_a_scheduler_that_is_not_there_is_explained(quick, simulated_data, tmp_path, monkeypatch):
    monkeypatch.setattr("bomfit.runs.cluster.CONNECT_TIMEOUT_S", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        assert batch(quick, simulated_data, tmp_path, "--scheduler", address).exit_code == 3
    for address in ("tcp://127.0.0.1:port", "pigeon://127.0.0.1:1", ""):
        refused = batch(quick, simulated_data, tmp_path, "--scheduler", address)
        assert (refused.exit_code, "--scheduler takes an address" in refused.stderr) == (2, True)


def test_the_users_own_dask_logging_goes_on(cluster, caplog, monkeypatch):
    from bomfit.runs.cluster import DaskWorkers

    def state():
        loggers = map(logging.getLogger, ("distributed", "distributed.client", "tornado.application"))
        return [(logger.level, list(logger.filters)) for logger in loggers]

    before = state()
    monkeypatch.setattr(logger := logging.getLogger("distributed.client"), "handlers", [caplog.handler])
    with DaskWorkers(cluster.address, print):
        logger.warning("The user's own")
    assert (set(caplog.messages), state()) == ({"The user's own"}, before)
