"""The verdict and the quoted solution: on real asteroids, and on SIMULATED astrometry that is spoiled."""

from dataclasses import replace

import numpy as np
import pytest

import bomfit
from bomfit.astrometry.table import ObservationTable
from bomfit.core.frames import direction
from bomfit.pipeline.analysis import analyse
from bomfit.pipeline.map_panels import zoom_axes_deg
from bomfit.records.catalogue import lookup
from bomfit.simulation.observing import Simulation
from bomfit.simulation.orbits import built_in_orbit
from scripts.validation.common import INDEPENDENT, dataset_in
from scripts.validation.controls import control, verdict_on


@pytest.fixture(scope="module")
def quiet(tmp_path_factory):
    """SIMULATED astrometry with no force."""
    data = tmp_path_factory.mktemp("quiet")
    Simulation(lookup("2016 NJ33"), built_in_orbit("2016 NJ33"), {}).write(data)
    return data


def test_gravity_alone_is_enough_whichever_models_are_asked_for(quiet):
    one, other = (bomfit.fit("2016 NJ33", data=quiet, models=[name]).result for name in ("gravity", "A2"))
    assert one.verdict == other.verdict and one.finding == "no_acceleration"
    assert one.models["gravity"].fits_data and list(one.verdict.upper_limits) == ["A1", "A2", "A3", "C0"]


def with_stray_nights(dataset, nights, late_s):
    """Two apparitions, and one station's last nights six years on, whose times are `late_s` late."""
    table = dataset.table
    stray = (table.day_mjd > 59_700) & (table.station == table.station[-1])
    stray &= np.isin(table.day_mjd, np.unique(table.day_mjd[stray])[-nights:])
    left_out = np.where((table.day_mjd > 58_000) & ~stray, "cut", dataset.weights.left_out)
    rows = [
        replace(row, seconds_utc=row.seconds_utc + late_s * late)
        for row, late in zip(table.rows, stray, strict=True)
    ]
    return replace(dataset, table=ObservationTable(rows), weights=replace(dataset.weights, left_out=left_out))


def test_a_signal_from_one_mistimed_night_is_doubtful(quiet):
    verdict = verdict_on(with_stray_nights(dataset_in(quiet, "2016 NJ33"), 1, 300))
    assert verdict.finding == "doubtful" and "rests on the night of 2022" in verdict.text


def test_a_signal_that_only_an_isolated_tracklet_shows_is_doubtful(tmp_path):
    data = bomfit.simulate("2016 NJ33", out=tmp_path, c0=0, a2=-2e-12).parent
    verdict = verdict_on(with_stray_nights(dataset_in(data, "2016 NJ33"), 2, 0))
    assert verdict.finding == "doubtful" and "rests on the isolated tracklet of 2022" in verdict.text


def test_one_night_says_at_once_that_it_is_too_short(shared):
    result = analyse(control("2008EK68")).result
    assert result.verdict.arc_too_short and "too short" in result.verdict.text
    assert [fit.converged for fit in result.models.values()] == [True, False, False]


@pytest.mark.parametrize("name", ["146058", "43706", "115052", "2002TP69", "2019LF6"])
def test_asteroids_that_independent_weights_detect_have_no_acceleration(shared, name):
    assert verdict_on(control(name)).finding == "no_acceleration"


def test_two_bad_positions_are_rejected_and_not_fitted_by_an_impossible_force(shared):
    result = analyse(control("2007VV7")).result
    assert result.finding == "no_acceleration" and result.observations.rejected == 2


def test_the_position_that_carries_2010_rf12s_signal_is_named(shared):
    verdict = verdict_on(dataset_in(shared / "objects", "2010 RF12"))
    worst = verdict.weak_links[0]
    assert (worst.kind, worst.label) == ("position", "of 2011-05-30 from station T09")
    rules = [{"action": "exclude", "stations": ["T09"], "since": "2011-05-30", "until": "2011-05-30"}]
    without = verdict_on(dataset_in(shared / "objects", "2010 RF12", error_model={"rules": rules}))
    assert worst.delta_chi2 == pytest.approx(without.delta_chi2, abs=1)
    assert (
        "leans on the position of 2011-05-30" in verdict.text and "would be no_acceleration" in verdict.text
    )
    assert without.finding == "no_acceleration" and "marginal" in without.text


def test_a_runaway_is_kept_beside_the_quoted_fit_and_reaches_nothing():
    outcome = bomfit.fit("2005 VL1", data=INDEPENDENT / "sunlit", models=["bom"], step_deg=30)
    fit = outcome.result.models["bom"]
    c0, interval, minimum = fit.parameters["C0"], fit.pole.c0_interval, fit.pole.minima[0]
    assert (fit.pole.minimum_not_quoted, fit.pole.c0_unbounded) == ("runaway", True)
    assert minimum.c0 > 1e-6 and interval.low_68 < c0.value < interval.high_68
    assert fit.parameters["ra_deg"].sigma > 10 and fit.chi2 == pytest.approx(
        minimum.chi2 + fit.pole.quoted_delta_chi2
    )
    assert np.sqrt(fit.covariance.matrix[6][6]) == pytest.approx(c0.sigma, rel=1e-9, abs=0)
    assert abs(fit.pole.theory.equivalent_a1_au_day2) < interval.high_95
    assert all(row.c0 is None for row in outcome.maps["bom"].omissions)

    pole = [fit.parameters[name].value for name in ("ra_deg", "dec_deg")]
    held = bomfit.fit("2005 VL1", data=INDEPENDENT / "sunlit", models=["bom"], step_deg=30, pole=pole)
    given = held.result.models["bom"].pole.given_pole
    assert (given.chi2, given.c0.value) == pytest.approx((fit.chi2, c0.value), rel=1e-4, abs=0)


@pytest.mark.parametrize("seed", range(8))
def test_the_zoom_holds_one_end_of_every_axis_of_the_region(seed):
    random = np.random.default_rng(seed)
    axes = random.normal(size=3) + 10.0 ** -(seed % 3) * random.normal(size=(200, 3))
    axes /= np.linalg.norm(axes, axis=1, keepdims=True)
    ra_deg, dec_deg = zoom_axes_deg(axes, axes[0])
    nodes = direction(ra_deg[:, None], dec_deg).reshape(-1, 3)
    step_deg = np.hypot(ra_deg[1] - ra_deg[0], dec_deg[1] - dec_deg[0])
    assert np.degrees(np.arccos(np.abs(axes @ nodes.T).max(axis=1))).max() < step_deg


def test_a_raster_whose_pole_is_not_quoted_is_unchecked_and_says_so(quiet):
    plain, tested = (
        bomfit.fit("2016 NJ33", data=quiet, models=["bom"], step_deg=10, **more)
        for more in ({}, {"pole": [1, 2]})
    )
    report = plain.result.models["bom"].pole.raster
    assert (report.refits, report.error_chi2, report.approximate_above_delta_chi2) == (0, None, 0)
    assert tested.result.models["bom"].pole.raster.refits > 0
    assert plain.maps["bom"].raster.chi2 == pytest.approx(tested.maps["bom"].raster.chi2, abs=0.05)
