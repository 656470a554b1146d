import html

import numpy as np
import pytest

from bomfit.screen.output import null_check
from bomfit.screen.output.null_check import Null, faults_of
from tests.screen.screens import screen


def faults(median, width, count=300, seed=0):
    return " ".join(faults_of([Null.of("A3", np.random.default_rng(seed).normal(median, width, count))]))


@pytest.mark.parametrize("count", [10, 50, 5000])
def test_plain_noise_is_seldom_faulted(count):
    assert sum(bool(faults(0, 1, count, seed)) for seed in range(200)) <= 16


@pytest.mark.parametrize(
    ("median", "width", "words"), [(1, 1, "off centre"), (0, 1.6, "too wide"), (0, 0.5, "too narrow")]
)
def test_each_fault_is_named_with_what_it_does_to_the_q_values(median, width, words):
    said = faults(median, width)
    assert words in said and "q-values" in said and said.count("The null is") == 1


def test_real_detections_do_not_spoil_the_null():
    ratios = np.append(np.random.default_rng(0).normal(0, 1, 500), np.full(25, 80))
    assert not faults_of([Null.of("A2", ratios)])


def test_a_fault_and_the_command_come_before_the_tables_of_the_page(earlier, given, monkeypatch):
    monkeypatch.setattr(null_check.Null, "is_off_centre", True)
    monkeypatch.setattr(null_check, "FEWEST_OBJECTS", 1)
    printed = " ".join(screen(earlier, *given).output.split())
    top = html.unescape((earlier / "screen.html").read_text().partition("<table")[0])
    for text in (printed, top):
        assert "The null is off centre" in text and f"bomfit calibrate {given[0]} --orbits {given[2]}" in text
