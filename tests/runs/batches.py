"""Small batches of SIMULATED objects, and ways to watch them."""

import subprocess
import sys
import time

from click.testing import CliRunner

from bomfit.cli import main
from bomfit.store.current import read_batch_record

NAMES = ("2010 RF12", "2016 NJ33", "2005 VL1")
QUICK = """
models = ["A3"]
[objects."2010 RF12"]
[objects."2016 NJ33"]
[objects."2005 VL1"]
models = ["bom"]
step_deg = 15
trials = 100
"""


def arguments(config, data, out, *more):
    return ["batch", str(config), "--data", str(data), "--out", str(out), "--offline", "--no-plots", *more]


def batch(*given):
    return CliRunner(catch_exceptions=False).invoke(main, arguments(*given))


def start_batch(*given):
    """In a process group of its own, as a shell would."""
    command = [sys.executable, "-m", "bomfit", *arguments(*given)]
    return subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, start_new_session=True
    )


def statuses(out):
    return [record.status for record in read_batch_record(out).objects]


def results(out):
    """Every file in every folder, the hidden ones included."""
    return {str(path.relative_to(out)): path.read_bytes() for path in out.glob("*/*")}


def wait_for(condition):
    """Its first true value. The deadline only keeps a broken test from hanging."""
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value
