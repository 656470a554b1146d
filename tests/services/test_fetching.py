"""What ends up in the data folder, at the first fetch and at a refresh."""

import hashlib
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from bomfit.astrometry.reading import read_astrometry
from bomfit.core.errors import InputError
from bomfit.services import storing
from bomfit.services.data_folder import read_folder
from bomfit.services.fetching import fetch_object
from bomfit.services.orbits import read_orbit
from bomfit.services.provenance import RECORD_NAME
from tests.services import replies
from tests.services.replies import ORBIT
from tests.services.server import GET_OBS, HORIZONS, RADAR, SBDB, Answer, Server

DOWN = [Answer(503)] * 3


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def counts(folder):
    return [len(read_astrometry(file.content, file.name)) for file in read_folder(folder).astrometry]


def best_orbit(folder):
    file = read_folder(folder).orbits[0]
    return read_orbit(file.content, file.name)


def test_replies_are_kept_verbatim_with_url_time_and_hash(fetch, server, data):
    result = fetch("2020ab1")
    assert result.exit_code == 0 and "mpc-2020AB1.json: 6 observations" in result.stdout
    files = contents(data / "2020AB1")
    record = json.loads(files.pop(RECORD_NAME))["files"]
    assert files == {
        "mpc-2020AB1.json": replies.get_obs(replies.obs80()),
        "sbdb-2020AB1.json": replies.sbdb(ORBIT),
        "radar-2020AB1.json": replies.radar(),
    }
    for name, content in files.items():
        assert record[name]["sha256"] == hashlib.sha256(content).hexdigest()
        assert record[name]["url"].startswith(server.url) and record[name]["fetched_utc"].endswith("Z")
    assert json.loads(record["mpc-2020AB1.json"]["request_body"])["desigs"] == ["2020 AB1"]
    assert (read_folder(data / "2020AB1").warnings, server.asked(HORIZONS)) == ((), [])


def test_simulated_2010vl65_arrives_as_two_objects_and_is_read_offline(shared, fetch, server, data):
    server.add_simulated_2010vl65(shared)
    assert fetch("2010VL65").exit_code == 0  # the catalogue adds 2021 UA12
    server.stop()
    source = shared / "simulated/2010VL65"
    fetched = read_folder(data / "2010VL65").astrometry
    for file, path in zip(fetched, sorted(source.glob("*.obs")), strict=True):
        got, sent = read_astrometry(file.content, file.name), read_astrometry(path.read_bytes(), path.name)
        assert got.simulated.all()
        for column in ("designation", "station", "catalogue", "mode", "day_mjd"):
            np.testing.assert_array_equal(getattr(got, column), getattr(sent, column))
        for column, tolerance in (("ra_deg", 1e-9), ("dec_deg", 1e-9), ("seconds_utc", 1e-6)):
            np.testing.assert_allclose(getattr(got, column), getattr(sent, column), rtol=0, atol=tolerance)
    assert best_orbit(data / "2010VL65") == read_orbit((source / "horizons.txt").read_bytes(), "horizons")


def test_recorded_jpl_replies_are_accepted(shared, fetch, server, data):
    recorded = shared / "reference/replies"
    for number, paths in {
        "433": {SBDB: "../../objects/433/sbdb.json", RADAR: "not-verbatim/sb_radar-433.json"},
        "99942": {SBDB: "jpl-sbdb/v1.0-apophis.json", RADAR: "not-verbatim/sb_radar-99942.json"},
        "1": {SBDB: "jpl-sbdb/v1.3-not-found.json", HORIZONS: "jpl-horizons/ceres_vectors_single.txt"},
    }.items():
        server.add(number, replies.obs80(), ORBIT)
        for route, path in paths.items():
            server.script(route, Answer(body=(recorded / path).read_bytes()))
        assert fetch(number).exit_code == 0
        assert best_orbit(data / number).designations[0] == number
        assert read_folder(data / number).warnings == ()
    assert (counts(data / "433"), counts(data / "99942")) == ([6, 6], [6, 46])


def test_the_first_designation_gives_the_best_orbit(fetch, data):
    fetch("2021CD2", "--also", "K20A01B")
    assert [path.name for path in data.iterdir()] == ["2021CD2"]
    assert counts(data / "2021CD2") == [6, 4, 2]
    assert best_orbit(data / "2021CD2").designations == ("2021 CD2",)


def test_radar_is_asked_for_by_jpls_designation(fetch, server, data):
    server.add("433", replies.obs80(), ORBIT, replies.radar("433"), names=["Eros"])
    fetch("Eros")
    assert counts(data / "Eros") == [6, 2]


def test_a_comet_is_told_from_its_fragments(fetch, server, data):
    server.add("73P-C", replies.obs80(), replace(ORBIT, label="JPL fragment"), names=["73P"])
    server.add("73P", replies.obs80(), ORBIT)
    server.script(GET_OBS, Answer(body=replies.get_obs(replies.obs80())))
    assert fetch("73P").exit_code == 0
    assert best_orbit(data / "73P").label == ORBIT.label


@pytest.mark.parametrize(("name", "command"), [("2020 AB1", '"2020 AB1;"'), ("2P", '"DES=2P; CAP; NOFRAG;"')])
def test_horizons_stands_in_for_sbdb(fetch, server, data, name, command):
    server.add(name, replies.obs80(), ORBIT)
    server.script(SBDB, *DOWN)
    fetch(name)
    (folder,) = data.iterdir()
    assert best_orbit(folder).elements == ORBIT.elements and read_folder(folder).warnings == ()
    assert server.asked(HORIZONS)[0].query["COMMAND"] == command


def test_a_refresh_takes_new_data_and_leaves_the_users_files(fetch, server, data):
    folder = data / "2020 ab1"
    folder.mkdir(parents=True)
    own = {"mine.obs": replies.obs80(count=1), "mpc-2020AB1.json": replies.obs80(count=3), ".notes": b"x"}
    for name, content in own.items():
        (folder / name).write_bytes(content)
    fetch("2020AB1", "--also", "2021CD2")
    server.add("2020 AB1", replies.obs80(count=9), replace(ORBIT, label="JPL 13"), replies.radar())
    server.add("2021 CD2", replies.obs80("K21C02D", count=5), ORBIT)
    fetch("2020AB1")
    assert list(data.iterdir()) == [folder] and own.items() <= contents(folder).items()
    assert sorted(counts(folder)) == [1, 2, 3, 5, 9] and best_orbit(folder).label == "JPL 13"


def test_a_folder_under_an_alias_is_the_one_refreshed(server, data):
    (data / "777777").mkdir(parents=True)
    assert fetch_object(data, ["2020 AB1"], print, aliases=["777777"]) == data / "777777"


def test_a_refresh_without_the_mpc_changes_nothing(fetch, server, data):
    fetch("2020AB1", "--also", "2021CD2")
    before = contents(data / "2020AB1")
    server.add("2020 AB1", replies.obs80(count=9))
    server.script(GET_OBS, None, *DOWN)
    result = fetch("2020AB1")
    assert result.exit_code == 3 and "2021 CD2 was not refreshed" in result.stderr
    assert contents(data / "2020AB1") == before


def test_a_refresh_without_jpl_keeps_the_orbit_and_radar_and_says_so_until_the_next(fetch, server, data):
    fetch("2020AB1")
    for route in (SBDB, HORIZONS, RADAR):
        server.script(route, *DOWN)
    assert fetch("2020AB1").exit_code == 0
    assert counts(data / "2020AB1") == [6, 2] and best_orbit(data / "2020AB1") == ORBIT
    orbit, radar = read_folder(data / "2020AB1").warnings
    assert "sbdb-2020AB1.json is still that of" in orbit and "radar-2020AB1.json is still that of" in radar
    fetch("2020AB1")
    assert read_folder(data / "2020AB1").warnings == ()


def test_a_shorter_list_replaces_a_longer_one_only_when_the_user_deletes_it(fetch, server, data):
    folder = data / "2020AB1"
    fetch("2020AB1")
    server.add("2020 AB1", replies.obs80(count=3), ORBIT)
    result = fetch("2020AB1")
    assert "brought 3 observations" in result.stderr and "brought 0 observations" in result.stderr
    assert counts(folder) == [6, 2] and len(read_folder(folder).warnings) == 2
    (folder / "mpc-2020AB1.json").unlink()
    assert any("is now missing" in warning for warning in read_folder(folder).warnings)
    fetch("2020AB1")
    assert counts(folder) == [3, 2]


def test_an_edited_file_is_a_warning_and_survives_a_refresh(fetch, data):
    fetch("2020AB1")
    path = data / "2020AB1/mpc-2020AB1.json"
    edited = path.read_bytes().replace(b"G96", b"703")
    path.write_bytes(edited)
    (warning,) = read_folder(path.parent).warnings
    assert f"{path} has changed since it was fetched" in warning
    assert "had been edited" in fetch("2020AB1").stderr
    assert edited in contents(path.parent).values() and path.read_bytes() != edited
    assert read_folder(path.parent).warnings == ()


def test_a_full_disk_leaves_no_new_folder_and_an_old_one_usable(fetch, server, data, monkeypatch):
    fetch("2020AB1")
    write = storing.write_whole

    def fill_up(path, content):
        if path.name.startswith("sbdb"):
            raise InputError("No space left on device.")
        write(path, content)

    monkeypatch.setattr(storing, "write_whole", fill_up)
    assert fetch("2021CD2", "2020AB1").exit_code == 2
    assert [path.name for path in data.iterdir()] == ["2020AB1"]
    assert counts(data / "2020AB1") == [6, 2] and best_orbit(data / "2020AB1") == ORBIT
    assert "did not finish" in read_folder(data / "2020AB1").warnings[0]


def test_threads_send_one_request_at_a_time(server, data):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda i: fetch_object(data / str(i), ["2020 AB1"], print), range(4)))
    assert server.most_at_once == 1 and len(server.asked(SBDB)) == 4


def test_a_real_process_names_itself_keeps_its_distance_and_leaves_the_home_folder_alone(tmp_path):
    home = tmp_path / "home"
    home.mkdir()
    with Server() as server:
        server.add("2020 AB1", replies.obs80(), ORBIT)
        server.script(SBDB, Answer(400))  # so that Horizons is asked too
        environment = {name: value for name, value in os.environ.items() if not name.startswith("XDG_")}
        environment |= server.environment | {"HOME": str(home), "BOMFIT_CONTACT": "me@example.org"}
        command = [sys.executable, "-m", "bomfit", "fetch", "2020AB1", "--data", str(tmp_path / "data")]
        subprocess.run(command, env=environment, check=True, cwd=Path(__file__).parents[2])
    assert list(home.iterdir()) == []
    assert [request.path for request in server.requests[:4]] == [GET_OBS, SBDB, HORIZONS, RADAR]
    agents = {request.headers["User-Agent"] for request in server.requests}
    assert all(agent.startswith("bomfit/") and agent.endswith(" me@example.org") for agent in agents)
    assert np.diff([request.time for request in server.requests]).min() > 1 / 5


UNKNOWN = Answer(500, {"message": "Bad Label from designation identifier: found=0"})


@pytest.mark.parametrize("asked", ["1998SH2", "P/1998 SH2", "PJ98S02H", "875163"])
@pytest.mark.parametrize("at_the_mpc", ["1998 SH2", "P/1998 SH2"])
def test_a_minor_planet_that_became_a_comet_goes_by_any_name(fetch, server, data, asked, at_the_mpc):
    server.add(at_the_mpc, replies.obs80("J98S02H"))
    server.add("875163", replies.obs80(), ORBIT)
    server.script(GET_OBS, *[None] * (at_the_mpc != "1998 SH2"), *[UNKNOWN] * (at_the_mpc != "1998 SH2"))
    assert fetch(asked).exit_code == 0
    assert {"mpc-1998SH2.json", "sbdb-1998SH2.json"} <= set(contents(data / "1998SH2"))
    assert [request.query["sstr"] for request in server.asked(SBDB)] == ["875163"]


@pytest.mark.parametrize(("at_jpl", "asked"), [("654321", ["654321"]), ("2040 AC3", ["654321", "2040 AC3"])])
def test_jpl_is_asked_first_by_the_number_that_the_mpc_gives(fetch, server, data, at_jpl, asked):
    numbered = b"".join(b"~08vZ" + line[5:] for line in replies.obs80("K40A03C").splitlines(keepends=True))
    server.add(at_jpl, numbered, ORBIT)
    server.script(GET_OBS, Answer(body=replies.get_obs(numbered)))
    assert fetch("2040AC3").exit_code == 0 and (data / "2040AC3/sbdb-2040AC3.json").exists()
    assert [request.query["sstr"] for request in server.asked(SBDB)] == asked
