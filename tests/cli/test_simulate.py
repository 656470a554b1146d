from pathlib import Path

import numpy as np
import pytest

import bomfit
from bomfit.astrometry.reading import read_astrometry
from scripts.validation.common import dataset_in


def table_in(folder):
    (file,) = Path(folder).iterdir()
    return read_astrometry(file.read_bytes(), file.name)


def test_without_noise_a_fit_gives_back_the_chosen_force(run):
    assert "SIMULATED" in run("simulate 2005VL1 --pole 300,-40 --c0 2e-9 --a2 1e-12 --noise 0").stdout
    result = bomfit.fit("2005 VL1", data="simulated", models=["bom+A2"], step_deg=30).result
    fit = result.models["bom+A2"]
    assert fit.rms_arcsec < 0.01  # the rounding of 80 columns
    for name, value in {"C0": 2e-9, "ra_deg": 120, "dec_deg": 40, "A2": 1e-12}.items():
        assert fit.parameters[name].value == pytest.approx(value, abs=0.05 * fit.parameters[name].sigma)
    assert result.simulated and result.truth.parameters["C0"].value == 2e-9


def test_the_seed_sets_the_noise_and_nothing_else(run, simulated_data):
    (like,) = (simulated_data / "2005VL1").iterdir()
    for out, options in {"a": "--seed 1", "b": "--seed 1", "c": "--seed 2", "exact": "--noise 0"}.items():
        run(f"simulate 2005VL1 --out {out} {options} --like", like)
    a, b, c, exact = (table_in(f"{out}/2005VL1") for out in ("a", "b", "c", "exact"))
    assert a.rows == b.rows != c.rows and a.simulated.all()
    assert np.array_equal(c.mjd_utc, table_in(like.parent).mjd_utc)
    assert np.std(3600 * (a.dec_deg - exact.dec_deg)) == pytest.approx(0.3, rel=0.2)


def test_a_yarkovsky_drift_is_not_passed_off_as_outgassing(run):
    run("simulate 2003RM --a2 2e-14 --noise 0.1")
    run("simulate 2016NJ33 --out simulated")
    drifting, outgassing = (
        bomfit.fit(name, data="simulated", models=["A2", "bom"], step_deg=45).result
        for name in ("2003 RM", "2016 NJ33")
    )
    assert drifting.models["bom"].pole.significance.ordinary_rival == "A2"
    assert outgassing.models["bom"].pole.significance.ordinary_rival is None


def test_other_terms_add_to_the_papers_outgassing_unless_c0_is_zero(run):
    assert "C0 = 1e-10" in run("simulate 2016NJ33 --a2 1e-12").stdout
    assert "(A2 = 1e-12)" in run("simulate 2016NJ33 --a2 1e-12 --c0 0").stdout


def test_a_copy_of_real_observations_gets_their_weights(run, shared):
    real = shared / "objects/2010RF12/mpc.obs"
    run("simulate 2010RF12 --like", real)
    ours, theirs = (
        dataset_in(data, "2010 RF12").weights.sigma for data in (Path("simulated"), real.parents[1])
    )
    assert np.nanmin(ours) == np.nanmin(theirs) and np.nanmedian(ours) == pytest.approx(
        np.nanmedian(theirs), rel=0.05
    )


def test_one_record_on_its_own_still_says_that_it_is_simulated(simulated_data):
    (file,) = (simulated_data / "2005VL1").iterdir()
    assert read_astrometry(file.read_bytes().splitlines()[-1], "copied").simulated.all()


def test_real_data_are_never_overwritten(run):
    Path("data/2005VL1").mkdir(parents=True)
    Path("data/2005VL1/mpc.obs").write_text("real")
    assert run("simulate 2005VL1 --out data").exit_code == 2
    assert [path.read_text() for path in Path("data/2005VL1").iterdir()] == ["real"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("433", "--orbit"),
        ("2012UR158", "--pole"),
        ("2005VL1 --c0 -1e-10", "--c0"),
        ("2005VL1 --noise nan", "nan"),
    ],
)
def test_bad_input_is_refused(run, options, message):
    ran = run(f"simulate {options}")
    assert (ran.exit_code, message in ran.stderr, Path("simulated").exists()) == (2, True, False)
