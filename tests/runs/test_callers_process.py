"""A batch leaves the program that calls it as it was. Each test is a user's script."""

import subprocess
import sys

from tests.runs.batches import arguments, statuses

OVERLAPPING = """
import multiprocessing, os, signal, sys, threading
from concurrent.futures import ThreadPoolExecutor
import bomfit, psutil

print("The script runs.")  # it has no `if __name__` guard

def state():
    mask, files = signal.pthread_sigmask(signal.SIG_BLOCK, []), psutil.Process().num_fds()
    method, children = multiprocessing.get_start_method(allow_none=True), psutil.Process().children()
    return sys.modules["__main__"], dict(os.environ), mask, files, method, children, threading.active_count()

def fit(out):
    options = dict(data=sys.argv[1], offline=True, plots=False, models=["A3"], workers=1)
    return bomfit.fit_batch(["2016 NJ33"], out=out, **options).status.item()

bomfit.fit("2016 NJ33", data=sys.argv[1], models=["A3"]).to_pandas()  # libraries open files when first used
before = state()
with ThreadPoolExecutor(2) as pool:
    calls = [pool.submit(fit, out) for out in "ab"]
    while not all(call.done() for call in calls):
        assert sys.modules["__main__"] is before[0]
        threading.Event().wait(0.01)
print(*(call.result() for call in calls))
assert state() == before, (state(), before)
"""


def test_overlapping_batches_change_nothing_in_the_process(simulated_data, tmp_path):
    (tmp_path / "script.py").write_text(OVERLAPPING)
    command = [sys.executable, "script.py", simulated_data]
    ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (ran.returncode, ran.stdout) == (0, "The script runs.\nfitted fitted\n"), ran.stderr


def test_many_workers_are_no_obstacle_under_a_low_limit_on_open_files(simulated_data, tmp_path):
    (config := tmp_path / "run.toml").write_text('models = ["A3"]\nobjects = ["2016 NJ33"]')
    command = [sys.executable, "-m", "bomfit", *arguments(config, simulated_data, tmp_path, "--workers=48")]
    ran = subprocess.run(["sh", "-c", 'ulimit -n 256; exec "$@"', "sh", *command], capture_output=True)
    assert (ran.returncode, statuses(tmp_path)) == (0, ["fitted"]), ran.stderr
