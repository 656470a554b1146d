"""The quick sections of docs/validation.md, on real data."""

import numpy as np
import pytest

from scripts.pages import replace_section
from scripts.validation import (
    calibration,
    ephemeris,
    linking,
    peers,
    propagation,
    published,
    recovery,
    robustness,
)

CHECKS = [
    *(module.figures for module in (published, peers, propagation, recovery, robustness)),
    linking.from_observations_alone,
]


@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check.__module__.rpartition(".")[2])
def test_each_figure_meets_its_target(shared, check):
    figures = list(check())
    assert len(figures) >= 3
    assert [f.quantity for f in figures if not f.met] == [], figures


def test_simulations_on_the_real_geometry_hold_their_truth(shared):
    """Both should be uniform. A failed fit counts as 1, and eight uniform values average 0.5 +- 0.1."""
    credibility = [calibration.with_force(seed)[0] for seed in range(8)]
    chances = [calibration.without_force(seed) for seed in range(8)]
    for values in (credibility, chances):
        assert np.mean(values) == pytest.approx(0.5, abs=0.3)
        assert min(values) > 0.001 and max(values) < 1 and np.ptp(values) > 0.3


def test_the_ephemeris_of_jpls_orbit_is_that_of_horizons(shared):
    assert ephemeris.error_against_horizons() < 1


@pytest.mark.parametrize("case", [("2003 RM", 2008), ("2010 RF12", 2011), ("1862", 1982)])
def test_an_early_arc_predicts_its_later_positions_and_echoes(shared, case):
    trial = ephemeris.real_trial(case)
    assert np.mean(trial.sigmas <= 3.5) > 0.95 and np.all(trial.sigmas[~trial.is_optical] < 3.5)


def test_a_section_is_replaced_and_its_neighbours_are_kept(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# Page\n\n## One?\n\nold\n\n## Two\n\nkept\n")
    replace_section(page, "One?", r"new \1")
    replace_section(page, "Three", "added")
    assert page.read_text() == "# Page\n\n## One?\n\nnew \\1\n\n## Two\n\nkept\n\n## Three\n\nadded\n"
