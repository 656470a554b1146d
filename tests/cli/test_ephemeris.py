"""`bomfit ephemeris` on SIMULATED arcs. tests/scripts/test_validation.py has Horizons and real arcs."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import bomfit
from bomfit.core.constants import ARCSEC_PER_RAD, AU_KM
from bomfit.core.frames import direction
from tests.pipeline.spoiling import moved_north, records
from tests.services.server import HORIZONS, Answer, Server

INDEPENDENT = Path(__file__).parents[1] / "independent/gas-and-sunlight/2010VL65"
NIGHT = "2021-11-05T08:00"
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def rows(outcome, **options):
    return bomfit.ephemeris(outcome, **options).to_pandas()


def apart_arcsec(first, second):
    ends = (direction(table.ra_deg.to_numpy(), table.dec_deg.to_numpy()) for table in (first, second))
    return np.linalg.norm(np.subtract(*ends), axis=1) * ARCSEC_PER_RAD


@pytest.fixture
def ephemeris(run, demo_outcome):
    Path("result.json").write_bytes(demo_outcome.result.to_json())
    return lambda options: run(f"ephemeris result.json {options}")


def test_the_rates_and_the_doppler_shift_are_the_slopes_of_position_and_delay(demo_outcome):
    table = rows(demo_outcome, station="253", start=NIGHT, end="2021-11-05T08:00:20", step="10s")
    middle, change = table.iloc[1], table.select_dtypes("number").diff(2).iloc[2]
    on_sky = np.array([change.ra_deg * np.cos(np.radians(middle.dec_deg)), change.dec_deg]) * 3600 * 3
    assert on_sky == pytest.approx([middle.ra_rate_arcsec_min, middle.dec_rate_arcsec_min], rel=1e-3)
    assert -change.delay_us / 20 * 8560 == pytest.approx(middle.doppler_hz, abs=0.5)
    assert middle.delay_us == pytest.approx(2 * middle.distance_au * AU_KM / 0.299792458, rel=1e-4)


def test_the_terminal_has_the_csv_files_position_in_sexagesimal(ephemeris):
    ran = ephemeris(f"--station 568 --start {NIGHT} --step 30s --out night.csv")
    table = pd.read_csv("night.csv")
    assert ran.stdout.startswith("SIMULATED") and set(table.data) == {"SIMULATED"} and len(table) == 31
    words = next(line for line in ran.stdout.splitlines() if line.startswith("2021-11-05 08:00:00")).split()
    ra, dec = (np.dot(np.abs([*map(float, words[i : i + 3])]), [3600, 60, 1]) for i in (2, 5))
    assert (15 * ra, dec) == pytest.approx(3600 * np.abs([table.ra_deg[0], table.dec_deg[0]]), abs=0.01)


def test_the_terminal_counts_the_times_at_which_the_object_cannot_be_seen(ephemeris):
    ran = ephemeris(f"--station 568 --start {NIGHT} --step 1h --out day.csv")
    table = pd.read_csv("day.csv")
    hidden = ((table.altitude_deg < 0) | (table.sun_altitude_deg > 0)).sum()
    assert 12 < hidden < 31 and f"At {hidden} of the 31 times" in ran.stdout
    assert "horizon" not in ephemeris(f"--start {NIGHT} --step 1h").stdout


def test_a_place_on_earth_sees_what_its_station_does(demo_outcome):
    station, place, centre = (
        rows(demo_outcome, station=observer, times=[NIGHT])
        for observer in ("568", (204.5278, 19.8261, 4212), None)
    )
    assert apart_arcsec(station, place) < 0.1 and apart_arcsec(station, centre) > 100


def test_every_spelling_of_a_time_is_the_same_time(demo_outcome):
    text = "2021-11-05T06:00\n2021-11-05 06:00:00\n2021 11 05.25\n2021-Nov-05 06:00\n2459523.75\n59523.25\n"
    table = rows(demo_outcome, times=io.StringIO(text + "2021-11-05T07:00+01:00\n"))
    assert len(table) == 7 and set(table.time_utc) == {pd.Timestamp("2021-11-05T06:00Z")}


def test_a_spreadsheets_number_for_a_date_is_not_taken_for_an_mjd(demo_outcome):
    with pytest.raises(bomfit.InputError, match=r"line 2: '44505\.25' may be an MJD or a spreadsheet's date"):
        rows(demo_outcome, times=io.StringIO("time_utc,station\n44505.25,568\n"))
    old = rows(demo_outcome, times=io.StringIO("mjd,station\n54000.25,568\n"), clones=0)
    assert old.time_utc[0] == pd.Timestamp("2006-09-22T06:00Z")


def test_the_default_ellipse_is_wider_than_that_of_one_model(demo_outcome):
    every, one = (rows(demo_outcome, times=["2032-01-01"], model=model) for model in (None, "bom"))
    assert every.sigma_major_arcsec[0] > one.sigma_major_arcsec[0]
    assert apart_arcsec(every, one) < 3 * every.sigma_major_arcsec[0]


def test_the_objects_own_positions_agree_and_shifted_ones_do_not(demo_outcome, simulated_data):
    lines = records(simulated_data / "2010VL65")
    own, shifted = (
        rows(demo_outcome, times=io.StringIO("\n".join(each))) for each in (lines, moved_north(lines, 10))
    )
    assert own.sigmas.max() < 3.5 < shifted.sigmas.min()
    assert shifted.offset_dec_arcsec.mean() == pytest.approx(10, abs=0.2)


def test_after_a_close_approach_the_cloud_of_clones_holds_the_next_apparition(run):
    early, later = (INDEPENDENT / f"simulated-{name}.obs" for name in ("K10V65L", "K21U12A"))
    run("fit 2010VL65 --models gravity --no-plots --astrometry", early)
    ran = run("ephemeris results/2010VL65 --clones 60 --out check.csv --times", later)
    table = pd.read_csv("check.csv")
    assert "clones" in set(table.ellipse_from) and table.sigmas.max() < 3.5
    assert "60 clones" in ran.stderr and Path("check-clones.png").exists()
    assert "unreliable" in set(rows("results/2010VL65", times=later, clones=0).ellipse_from)


def test_without_a_detection_it_says_how_far_a_dark_comets_force_could_move_it(tmp_path):
    bomfit.simulate("2016 NJ33", out=tmp_path, c0=0)
    quiet = bomfit.fit("2016 NJ33", data=tmp_path, until="2016-12-31", models="gravity")
    usual, wary, gravity = (
        rows(quiet, times=["2026-01-01"], **more).iloc[0]
        for more in ({}, {"dark_comet": True}, {"model": "gravity"})
    )
    assert quiet.result.finding == "no_acceleration" and usual.dark_comet_arcsec > 0
    assert gravity.sigma_major_arcsec < usual.sigma_major_arcsec < wary.sigma_major_arcsec


def test_a_spacecraft_is_placed_alike_by_horizons_and_by_a_table(demo_outcome, monkeypatch):
    jd_tdb = 2459523.75 + 69.1826 / 86400
    header = "Center body name: Earth (399)\nOutput units    : AU-D\nReference frame : ICRF"
    with Server(rate_limit=False) as server:
        server.redirect(monkeypatch)
        reply = f"{header}\n$$SOE\n{jd_tdb:.9f}, A.D. 2021-Nov-05, 0.001, 0, 0, 0, 0, 0,\n$$EOE\n"
        server.script(
            HORIZONS, Answer(body=reply.encode()), Answer(body=b"No ephemeris for target prior to 2022")
        )
        asked = rows(demo_outcome, station="274", times=[2459523.75])
        assert json.loads(server.asked(HORIZONS)[0].query["COMMAND"]) == "-170"
        with pytest.raises(bomfit.InputError, match="cannot place -170: No ephemeris"):
            rows(demo_outcome, station="274", times=[2459523.75])
    given = rows(
        demo_outcome, times=pd.DataFrame({"jd": [2459523.75], "x_km": AU_KM / 1000, "y_km": 0, "z_km": 0})
    )
    assert (
        apart_arcsec(asked, given) < 1e-3
        and apart_arcsec(asked, rows(demo_outcome, times=[2459523.75])) > 500
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--start 2021-02-30", "--start"),
        ("--start 2021-11-05 --end 2021-11-04", "--end is before --start"),
        ("--start 2021-11-05 --end 2031-11-05 --step 1s", "Raise --step"),
        ("--step 0s", "--step"),
        ("--station QQQ", "not in the MPC's list"),
        ("--radar 8560", "needs a dish"),
        ("--model A2", "A2"),
        ("--times times.txt", "times.txt, line 2"),
        ("--times times.txt --step 1h", "one or the other"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(ephemeris, options, message):
    Path("times.txt").write_text("2021-11-05\n2021-13-05\n")
    ran = ephemeris(f"{options} --out night.csv")
    assert ran.exit_code == 2 and message in ran.stderr and not Path("night.csv").exists()
