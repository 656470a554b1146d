"""In a process of its own, since pytest's has threads and so is never forked."""

import subprocess
import sys

import pytest

from bomfit.core.processors import available_cores

PROGRAM = """
import os
from bomfit.core.forking import in_a_copy

parent = os.getpid()
is_copy = lambda: os.getpid() != parent
for job in (is_copy, lambda: os._exit(1) if is_copy() else "redone", lambda: 1 / 0):
    with in_a_copy(job) as value:
        print(value())
"""


@pytest.mark.skipif(sys.platform != "linux" or available_cores() < 2, reason="needs Linux and two cores")
def test_a_copy_does_the_job_and_its_failure_is_the_parents_to_repeat():
    ran = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True, check=False)
    assert ran.stdout.split() == ["True", "redone"]
    assert ran.stderr.count("ZeroDivisionError") == 1
