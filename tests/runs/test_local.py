"""Real processes, killed and interrupted."""

import errno
import os
import resource
import signal
import time
from contextlib import suppress

import psutil
import pytest

from bomfit.runs.local import LocalWorkers
from bomfit.runs.workers import WorkerDiedError
from tests.runs.batches import batch, results, start_batch, statuses, wait_for


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def test_a_crash_fails_only_the_call_that_caused_it(tmp_path):
    os.mkfifo(tmp_path / "gate")
    with LocalWorkers(2) as workers:
        bystander = workers.submit((tmp_path / "gate").read_text)
        with (tmp_path / "gate").open("w") as gate:  # opens once the bystander is running
            assert isinstance(workers.submit(os._exit, 1).exception(), WorkerDiedError)
            gate.write("alive")
        assert (bystander.result(), workers.submit(abs, -2).result()) == ("alive", 2)


def test_workers_have_one_blas_thread_and_do_not_outlast_the_batch(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "8")
    with LocalWorkers(1) as workers:
        assert workers.submit(os.getenv, "OPENBLAS_NUM_THREADS").result() == "1"
        worker = psutil.Process(workers.submit(os.getpid).result())
        wait_for(workers.submit(time.sleep, 10**6).running)
    assert is_gone(worker)


def test_the_object_of_a_killed_worker_is_fitted_by_the_next(quick, simulated_data, undisturbed, tmp_path):
    with start_batch(quick, simulated_data, tmp_path, "--workers", "2") as parent:
        wait_for(lambda: list(tmp_path.glob("[!.]*/result.json")))
        for child in psutil.Process(parent.pid).children():
            child.kill()
        parent.communicate()
    assert (parent.returncode, results(tmp_path)) == (0, results(undisturbed))


@pytest.mark.parametrize("how", ["ctrl-c", "kill -9"])
def test_a_stopped_batch_resumes_to_the_same_results(how, quick, simulated_data, undisturbed, tmp_path):
    (tmp_path / "report.html").write_text("of an earlier run")
    with start_batch(quick, simulated_data, tmp_path, "--workers", "1") as parent:
        next(line for line in parent.stderr if "fitted" in line)
        children = psutil.Process(parent.pid).children()
        if how == "ctrl-c":
            os.killpg(parent.pid, signal.SIGINT)
            assert (parent.stderr.read().strip(), parent.wait()) == ("Interrupted.", 130)
        else:
            parent.kill()
    assert children
    wait_for(lambda: all(map(is_gone, children)))
    assert statuses(tmp_path)[-1] == "pending"
    assert not (tmp_path / "report.html").exists()

    assert batch(quick, simulated_data, tmp_path).exit_code == 0
    assert statuses(tmp_path)[::2] == ["unchanged", "fitted"]
    assert results(tmp_path) == results(undisturbed)


def test_workers_start_only_as_they_are_needed_and_as_open_files_allow(monkeypatch):
    monkeypatch.setattr(resource, "getrlimit", lambda kind: (256, 256))
    with LocalWorkers(1000) as workers:
        assert 48 < workers.slots() < 256
        assert len({workers.submit(os.getpid).result() for _ in range(5)}) == 1


def test_a_worker_that_cannot_start_stops_the_batch_and_retires_nothing(
    earlier, undisturbed, quick, simulated_data, monkeypatch
):
    def refuse(*_, **__):
        raise OSError(errno.EMFILE, "Too many open files")

    monkeypatch.setattr("subprocess.Popen", refuse)
    ran = batch(quick, simulated_data, earlier, "--force")
    assert (ran.exit_code, results(earlier)) == (1, results(undisturbed))
    assert "Cannot start a worker: Too many open files." in ran.stderr
