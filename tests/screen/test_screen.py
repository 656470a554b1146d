"""The whole command, on a small SIMULATED population."""

import gzip
import json
import sqlite3
from contextlib import closing, suppress

import pytest

import bomfit
from bomfit.store.claims import claimed
from scripts.population.files import write_observations
from tests.runs.batches import wait_for
from tests.runs.test_cluster import Cluster
from tests.screen.screens import QUICK, rows, screen, start_screen
from tests.services import replies
from tests.services.server import GET_OBS, SBDB, Answer, Server

CONTRACT = (
    "object status finding false_alarm_probability q_value A1 A1_sigma A2 A2_sigma A3 A3_sigma c0_high_95"
)
QUERY = "/sbdb_query.api"


def table(out):
    return (out / "screen.csv").read_bytes()


def test_only_the_dark_comet_is_a_candidate_and_has_a_folder(undisturbed, bodies):
    first, *others = found = list(rows(undisturbed).values())
    assert set(CONTRACT.split()) <= first.keys() and len(found) == len(bodies)
    assert (first["object"], first["status"], first["finding"]) == (
        bodies[0].name,
        "candidate",
        "beyond_sunlight",
    )
    assert (
        float(first["q_value"]) < 1e-6
        and float(first["absolute_magnitude"]) == bodies[0].body.absolute_magnitude
    )
    assert {row["finding"] for row in others} == {"no_acceleration"}
    assert all(float(row["A2_limit_95"]) > abs(float(row["A2"])) for row in others if row["A2"])
    assert [path.parent.name for path in undisturbed.glob("*/result.json")] == [first["folder"]]
    assert all(row["simulated"] == "True" and row["message"].startswith("SIMULATED") for row in found)


def test_a_row_has_the_numbers_of_a_fit(undisturbed, bodies, tmp_path):
    quiet = max(bodies[1:], key=lambda one: one.arc_days)
    (file := tmp_path / "one.obs").write_text("".join(quiet.records))
    verdict = bomfit.fit(quiet.name, astrometry=[file], models=["gravity"]).result.verdict
    row = rows(undisturbed)[quiet.name]
    assert float(row["false_alarm_probability"]) == pytest.approx(verdict.false_alarm_probability, rel=0.02)
    assert float(row["c0_high_95"]) == pytest.approx(verdict.upper_limits["C0"], rel=0.02, abs=0)
    for name, (value, sigma) in ((k, (v.value, v.sigma)) for k, v in verdict.accelerations.items()):
        assert (float(row[name]), float(row[f"{name}_sigma"])) == pytest.approx(
            (value, sigma), abs=0.02 * sigma
        )


def test_a_candidate_can_be_fitted_again_from_its_folder(undisturbed, bodies):
    (file,) = undisturbed.glob("*/observations-*")
    result = bomfit.fit(bodies[0].name, config=file.with_name("result.json"), offline=True).result
    assert result.simulated and result.observations.read == len(bodies[0].records)
    assert result.finding == "beyond_sunlight" and not any("Since" in text for text in result.warnings)


def test_after_new_data_only_the_changed_objects_run(earlier, given, bodies, undisturbed, tmp_path):
    assert f"{len(bodies)} had not changed" in screen(earlier, *given).stdout
    assert table(earlier) == table(undisturbed)
    # With its first few nights alone, the dark comet shows nothing.
    cut = bodies[0]._replace(records=bodies[0].records[:3])
    write_observations(tmp_path / "newer.gz", [*bodies[1:], cut])
    assert f"{len(bodies) - 1} had not changed" in screen(earlier, tmp_path / "newer.gz", *given[1:]).stdout
    assert rows(earlier)[cut.name]["status"] == "too_short"
    assert not list(earlier.glob("*/result.json")) and list(earlier.glob("_stale/*/result.json"))


def test_a_lost_folder_is_made_again(earlier, given, bodies, undisturbed):
    next(earlier.glob("*/residuals.csv")).unlink()
    (mine := next(earlier.glob("*/result.json")).with_name("observations-mine.txt")).write_text("mine")
    assert f"{len(bodies) - 1} had not changed" in screen(earlier, *given).stdout
    assert mine.read_text() == "mine"
    assert table(earlier) == table(undisturbed) and list(earlier.glob("*/residuals.csv"))


def test_every_failure_has_a_row_and_stops_no_other(bodies, tmp_path):
    good, other = (one.records for one in sorted(bodies[1:], key=lambda one: one.arc_days)[-2:])
    labelled = {
        "     K50A01A": [
            record.replace(".", "x", 2)[:15] + record[15:35] + "xx" + record[37:] for record in good
        ],
        "     K50A02A": good + other,
        "     K50A03A": good[:2],
        "     K50A04A": good,
        "            ": good[:3],
    }
    lines = [label + record[12:] for label, records in labelled.items() for record in records]
    (file := tmp_path / "many.gz").write_bytes(gzip.compress("".join(lines).encode()))
    run = screen(tmp_path / "out", file, "--workers=1")
    found = rows(tmp_path / "out")
    assert {name: row["status"] for name, row in found.items()} == {
        "2050 AA1": "failed",
        "2050 AA2": "failed",
        "2050 AA3": "too_short",
        "2050 AA4": "screened",
        "(no designation)": "failed",
    }
    assert run.exit_code and "many.gz, line " in found["2050 AA1"]["message"]
    assert all(row["message"] for row in found.values())
    # The orbit that could not be found is not looked for again.
    assert "3 had not changed" in screen(tmp_path / "out", file).stdout and rows(tmp_path / "out") == found


def test_an_object_over_its_time_limit_is_tried_again(given, undisturbed, tmp_path):
    assert screen(tmp_path, *given, "--time-limit=1e-9", "--workers=1").exit_code == 1
    assert {row["message"][:26] for row in rows(tmp_path).values()} == {"It reached the time limit."}
    assert screen(tmp_path, *given).exit_code == 0 and table(tmp_path) == table(undisturbed)


def test_a_listed_object_without_observations_is_missing(given, bodies, tmp_path):
    (tmp_path / "list").write_text(f"{bodies[1].name}\n2050 AA1\n")
    assert screen(tmp_path / "out", given[0], "--orbits", tmp_path / "list").exit_code == 2
    assert [(name, row["status"] == "missing") for name, row in rows(tmp_path / "out").items()] == [
        (bodies[1].name, False),
        ("2050 AA1", True),
    ]


def entered(out):
    with (
        suppress(sqlite3.Error),
        closing(sqlite3.connect(f"file:{out}/_screen/rows.sqlite?mode=ro", uri=True)) as rows,
    ):
        return rows.execute("SELECT COUNT(*) FROM objects").fetchone()[0]
    return 0


def test_a_kill_and_a_rerun_give_the_same_table(given, undisturbed, tmp_path):
    with start_screen(tmp_path, *given, "--workers=1") as process:
        done = wait_for(lambda: entered(tmp_path))
        process.kill()
    assert not (tmp_path / "screen.csv").exists()
    rerun = screen(tmp_path, *given)
    assert int(rerun.stdout.partition(" had not changed")[0].split()[-1]) >= done
    assert table(tmp_path) == table(undisturbed)


def test_a_cluster_gives_the_same_table_even_without_our_table_of_weights(
    given, undisturbed, tmp_path, monkeypatch
):
    with Cluster(tmp_path / "cluster") as cluster:
        cluster.start_scheduler()
        cluster.start_workers("one", "two")
        assert screen(tmp_path / "out", *given, "--scheduler", cluster.address).exit_code == 0
        assert table(tmp_path / "out") == table(undisturbed)

        # As if this machine had a file that the workers lack.
        monkeypatch.setattr(
            "bomfit.screen.jobs.table_hashes",
            lambda _: [bomfit.records.results.InputHash("weights", "ours", "0")],
        )
        run = screen(tmp_path / "out", *given, "--scheduler", cluster.address)
        assert "weighed here" in run.stderr and table(tmp_path / "out") == table(undisturbed)


def test_a_screen_and_a_batch_share_one_lock(given, tmp_path):
    with claimed(tmp_path, []):
        run = screen(tmp_path, *given)
    assert run.exit_code == 2 and "Another batch" in run.stderr


def test_with_no_files_jpls_list_is_fetched_and_an_outage_is_made_good(bodies, tmp_path, monkeypatch):
    monkeypatch.setattr("bomfit.services.client.PAUSE_S", 0)
    monkeypatch.setattr("bomfit.services.client.RETRY_WAITS_S", ())
    fields = ["pdes", "H", "epoch", "q", "e", "i", "om", "w", "tp", "n_del_obs_used", "n_dop_obs_used"]
    data = [
        [one.name, "22", one.body.day_mjd + 2400000.5, *one.body.elements, echoes, None]
        for one, echoes in zip(bodies[1:4], (None, None, "3"), strict=True)
    ]
    listing = Answer(
        body=json.dumps(
            {"signature": {"version": "1.0"}, "fields": fields, "data": data, "count": 3}
        ).encode()
    )
    (config := tmp_path / "quick.toml").write_text(QUICK)
    options = ["--data", tmp_path / "data", "--config", config, "--no-debias-table", "--workers=1"]
    with Server(rate_limit=False) as server:
        server.redirect(monkeypatch)
        for one in bodies[1:4]:
            server.add(one.name, "".join(one.records).encode(), replies.ORBIT)
        server.script(QUERY, listing, Answer(503))
        server.script(GET_OBS, None, Answer(503))
        assert screen(tmp_path / "out", *options).exit_code == 3
        assert [row["status"] == "missing" for row in rows(tmp_path / "out").values()] == [False, False, True]
        rerun = screen(tmp_path / "out", *options)
    assert rerun.exit_code == 0 and "2 had not changed" in rerun.stdout
    assert server.asked(QUERY)[0].query["sb-group"] == "neo" and server.most_at_once == 1
    assert len(server.asked(GET_OBS)) == 4 and [r.query["sstr"] for r in server.asked(SBDB)] == [
        bodies[3].name
    ]
    assert "3 had not changed" in screen(tmp_path / "out", *options, "--offline").stdout


@pytest.mark.parametrize(
    ("name", "message"), [("absent.obs", "Cannot read"), ("notes.txt", "There is no object")]
)
def test_a_useless_file_leaves_the_last_table(name, message, earlier, undisturbed, tmp_path):
    (tmp_path / "notes.txt").write_text("Nothing to see")
    run = screen(earlier, tmp_path / name)
    assert run.exit_code == 2 and message in run.stderr and table(earlier) == table(undisturbed)
