"""The runner under a policy of the test's own, which stores nothing."""

from typing import NamedTuple

import pytest

from bomfit.core.errors import FitError, InputError, MissingDataError, NoRoomError
from bomfit.records.settings import Settings
from bomfit.report.terminal.progress import Stage
from bomfit.runs.runner import Policy, Runner
from tests.runs.test_reruns import Threads


class Job(NamedTuple):
    number: int
    settings: Settings = Settings()


def square(job):
    if job.number == 3:
        raise FitError("No orbit.")
    return job.number**2


class Squares(Policy):
    """1 has no data, 2 is current, 3 fails on its worker, 4 cannot be kept, and 5 needs a second job."""

    work = staticmethod(square)

    def __init__(self):
        self.ends = []

    def plan(self, number):
        if number in (0, 1):
            raise (NoRoomError, MissingDataError)[number]("None.")
        return Job(number)

    def reuse(self, number, job):
        return number == 2

    def keep(self, number, job, answer):
        if number == 4:
            raise InputError("Cannot write.")
        return Job(50) if job.number == 5 else self.ends.append((number, answer))

    def fail(self, number, job, failure):
        self.ends.append((number, failure.status, failure.exit_status, job is not None))


@pytest.mark.parametrize("force", [False, True])
def test_each_object_ends_exactly_once(force):
    policy, stage = Squares(), Stage(6, lambda stage: None, 0)
    with Threads(2) as workers:
        Runner(policy, workers, stage).run(range(1, 7), force)
    failures = [(3, "failed", 4, True), (4, "failed", 2, True)]
    assert sorted(policy.ends) == [(1, "missing", 2, False), *[(2, 4)] * force, *failures, (5, 2500), (6, 36)]
    assert (stage.done, stage.free) == (6, 0 if force else 1)


def test_a_full_disk_stops_the_run():
    with Threads(1) as workers, pytest.raises(NoRoomError):
        Runner(policy := Squares(), workers, Stage(2, print, 60)).run([0, 6])
    assert policy.ends == []
