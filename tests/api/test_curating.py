"""`exclude`, and a table of residuals that is edited and fitted again."""

import datetime

import numpy as np
import pytest

import bomfit
from bomfit.astrometry.error_model.exclusions import exclusion_rule
from bomfit.report.terminal.fit import describe

QUICK = {"models": "A1+A2+A3", "add_sunlight": False, "offline": True}


@pytest.fixture(scope="module")
def fit(simulated_data):
    return lambda **more: bomfit.fit("2016 NJ33", data=simulated_data, **QUICK, **more)


@pytest.fixture(scope="module")
def whole(fit):
    return fit()


def chi2(outcome):
    return outcome.result.models["A1+A2+A3"].chi2


@pytest.mark.parametrize(
    ("what", "conditions"),
    [
        (" t09 ", {"stations": ["T09"]}),
        ("2011-05-30", {"stations": [], "since": "2011-05-30", "until": "2011-05-30"}),
        ("568@2011-05-30..2011-06-02", {"stations": ["568"], "since": "2011-05-30", "until": "2011-06-02"}),
        ("T09@2011-05-30T08:15:42", {"stations": ["T09"], "time": "2011-05-30T08:15:42"}),
    ],
)
def test_each_form_of_exclude_is_a_rule(what, conditions):
    assert exclusion_rule(what) == {"action": "exclude", "note": what.strip().upper(), **conditions}


@pytest.mark.parametrize(
    "what",
    ["", "2011", "T09@", "@2011-05-30", "T09,568", "2011-02-30", "2011-06-02..2011-05-30", "30/05/2011"],
)
def test_an_unclear_exclude_is_refused(what):
    with pytest.raises(bomfit.InputError, match="Cannot exclude"):
        exclusion_rule(what)


def test_exclude_and_since_leave_out_just_what_they_name(fit, whole):
    table = whole.residuals.to_pandas()
    days, station = table.time_utc.dt.date, table.station.iloc[-1]
    since, day = days.unique()[1], days.unique()[3]
    assert isinstance(day, datetime.date)
    status = fit(exclude=[station, day], since=since).residuals.status
    np.testing.assert_array_equal(
        status != "used", (table.station == station) | (days == day) | (days < since)
    )


def test_an_exclude_that_matches_nothing_is_a_warning(fit):
    assert any("X99" in warning for warning in fit(exclude="X99").result.warnings)


def test_an_unedited_table_gives_the_same_fit_and_stays_simulated(fit, whole):
    again = fit(astrometry=whole.residuals.to_pandas())
    assert again.result.simulated and chi2(again) == pytest.approx(chi2(whole), abs=1e-3)
    np.testing.assert_allclose(again.residuals.total_sigma, whole.residuals.total_sigma, rtol=1e-4)


def test_dropping_rows_is_the_same_as_excluding_them(fit, whole):
    table = whole.residuals.to_pandas()
    station = table.station.iloc[0]
    dropped = fit(astrometry=table[table.station != station])
    assert chi2(dropped) == pytest.approx(chi2(fit(exclude=station)), abs=1e-3) != chi2(whole)


def test_an_edited_sigma_is_used(fit, whole):
    table = whole.residuals.to_pandas()
    table.loc[5, ["sigma_ra_arcsec", "sigma_dec_arcsec"]] = 7, 9
    sigma = fit(astrometry=table).residuals.weights.sigma
    np.testing.assert_allclose(sigma, table[["sigma_ra_arcsec", "sigma_dec_arcsec"]], rtol=1e-4)


def test_a_table_without_the_columns_that_set_weights_is_refused(fit, whole):
    with pytest.raises(bomfit.InputError, match="lacks the columns catalogue"):
        fit(astrometry=whole.residuals.to_pandas().drop(columns="catalogue"))


@pytest.mark.parametrize("name", ["2003 RM", "2024 YR4"])
def test_real_records_come_back_with_their_weights(shared, name):
    first = bomfit.fit(name, data=shared / "objects", **QUICK)
    again = bomfit.fit(name, astrometry=first.residuals.to_pandas(), **QUICK)
    assert again.result.observations.used == first.result.observations.used
    assert chi2(again) == pytest.approx(chi2(first), abs=0.02)


def test_the_verdict_says_what_was_excluded_and_not_a_configs_own_rules(fit):
    rules = [{"action": "exclude", "since": "2010-11-09", "until": "2010-11-09", "note": "cloud"}]
    said = " ".join(describe(fit(exclude="2010-11-08", error_model={"rules": rules}).result).split())
    assert "This fit leaves out 2010-11-08 (--exclude)." in said and "cloud" not in said
