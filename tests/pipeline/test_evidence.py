"""What the evidence figure and the page say, against refits and plain sums."""

import numpy as np
import pytest

import bomfit
from bomfit.records.outcome import USED

ONLY_THE_VERDICT = {"models": "gravity", "add_sunlight": False, "offline": True}


@pytest.fixture(scope="module")
def marginal(tmp_path_factory):
    """A data folder and its fit, with a detection that the loss of a few positions changes."""
    data = tmp_path_factory.mktemp("marginal")
    bomfit.simulate("2016 NJ33", out=data, c0=6e-11, seed=3)
    return data, bomfit.fit("2016 NJ33", data=data, **ONLY_THE_VERDICT)


@pytest.mark.parametrize("kind", ["position", "night", "station"])
def test_the_verdict_without_a_group_is_that_of_a_refit(marginal, kind):
    data, outcome = marginal
    group = max((g for g in outcome.evidence().without if g.kind == kind), key=lambda g: g.share)
    refit = bomfit.fit("2016 NJ33", data=data, exclude=group.exclude, **ONLY_THE_VERDICT)
    assert np.flatnonzero(refit.residuals.status != outcome.residuals.status).tolist() == group.rows
    whole, left = outcome.result.verdict, refit.result.verdict
    assert left.false_alarm_probability > 1.5 * whole.false_alarm_probability > 1e-12
    assert np.log10(group.false_alarm_probability / left.false_alarm_probability) == pytest.approx(
        0, abs=0.15
    )
    if kind != "station":  # without that, another of the verdict's tests is the strongest
        assert group.share == pytest.approx(1 - left.delta_chi2 / whole.delta_chi2, abs=0.02)


def test_each_observation_in_use_is_in_one_mean_one_night_and_one_station(demo_outcome):
    details, used = demo_outcome.evidence(), np.flatnonzero(demo_outcome.residuals.status == USED).tolist()
    assert sorted(row for mean in details.signal.means for row in mean.rows) == used
    for kind in ("position", "night", "station"):
        assert sorted(row for group in details.without if group.kind == kind for row in group.rows) == used


def test_the_means_miss_gravity_and_follow_the_true_model(demo_outcome):
    means = demo_outcome.evidence().signal.means
    assert sum((mean.value / mean.sigma) ** 2 for mean in means) > 10 * len(means)
    assert sum(((mean.value - mean.models["bom"]) / mean.sigma) ** 2 for mean in means) < 2 * len(means)
    assert all(mean.sigma_shared > mean.sigma for mean in means)


def test_simulated_data_are_not_set_beside_real_solutions(demo_outcome):
    assert demo_outcome.result.paper and not demo_outcome.result.others


def test_2010_rf12_leans_on_one_position_and_agrees_with_jpl(shared):
    outcome = bomfit.fit("2010 RF12", data=shared / "objects", offline=True, models="gravity,A1+A2+A3")
    heaviest = max((g for g in outcome.evidence().without if g.kind == "position"), key=lambda g: g.share)
    assert heaviest.exclude == "T09@2011-05-30" and heaviest.share == pytest.approx(0.79, abs=0.02)
    assert [mean.rows for mean in outcome.evidence().signal.means if mean.weak_point] == [heaviest.rows]
    refit = bomfit.fit("2010 RF12", data=shared / "objects", exclude=heaviest.exclude, **ONLY_THE_VERDICT)
    assert heaviest.false_alarm_probability == pytest.approx(
        refit.result.verdict.false_alarm_probability, 0.1
    )
    nights = [group.label for group in outcome.evidence().without if group.kind == "night"]
    assert len(set(nights)) == len(nights) and "of 2022-08-23 from station 309 (2 of 2)" in nights
    (jpl,) = (other for other in outcome.result.others if other.source.startswith("JPL"))
    assert {"q_au", "tp_jd_tdb", "A3"} <= {difference.name for difference in jpl.differences}
    assert max(abs(difference.sigmas) for difference in jpl.differences) < 1.5
