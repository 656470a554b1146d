import hashlib
import io
import tarfile
from pathlib import Path

import pytest
from click.testing import CliRunner

import bomfit
from bomfit.cli import main
from bomfit.services import bias_table, client
from bomfit.services.bias_table import cached_bias_table
from tests.services import replies
from tests.services.server import BIAS_TABLE, Answer

TABLE = b"! SYNTHETIC\n" + b"".join(b"%d 0.1 0.2 0.3\n" % i for i in range(3000))


@pytest.fixture(autouse=True)
def expect_our_table(monkeypatch):
    monkeypatch.setattr(bias_table, "TABLE_SHA256", hashlib.sha256(TABLE).hexdigest())


def archive(files):
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w:gz") as tar:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            tar.addfile(member, io.BytesIO(content))
    return stream.getvalue()


GOOD = archive({"README.txt": b"x", "../stray": b"x", "./bias.dat": TABLE})


def files_under(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


def test_it_is_downloaded_once_and_nothing_else_is_extracted(fetch, server, tmp_path):
    assert cached_bias_table() is None
    server.script(BIAS_TABLE, Answer(body=GOOD))
    assert fetch("--debias-table").exit_code == fetch("--debias-table").exit_code == 0
    assert cached_bias_table().read_bytes() == TABLE
    assert files_under(tmp_path) == [cached_bias_table()] and len(server.requests) == 1


def test_it_comes_with_the_first_object_and_a_damaged_copy_is_replaced(fetch, server):
    server.script(BIAS_TABLE, Answer(body=GOOD), Answer(body=GOOD))
    fetch("2020AB1")
    cached_bias_table().write_bytes(TABLE[:100])
    fetch("--debias-table")
    assert cached_bias_table().read_bytes() == TABLE


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (Answer(404), "HTTP 404"),
        (Answer(body=GOOD[: len(GOOD) // 2]), "damaged"),
        (Answer(body=b"<html>"), "damaged"),
    ],
)
def test_a_bad_archive_leaves_nothing(fetch, server, tmp_path, answer, cause):
    server.script(BIAS_TABLE, *[answer] * 3)
    result = fetch("--debias-table")
    assert result.exit_code == 3 and cause in result.stderr and files_under(tmp_path) == []


def test_its_absence_does_not_fail_a_fetch_and_is_tried_once(fetch, server):
    result = fetch("2020AB1", "2021CD2")
    assert result.exit_code == 0 and "bomfit fetch --debias-table" in result.stderr
    assert len(server.asked(BIAS_TABLE)) == 1


def test_the_download_says_its_size_its_progress_and_how_to_decline(fetch, server, monkeypatch):
    monkeypatch.setattr(client, "PROGRESS_STEP_BYTES", len(GOOD) - 1)
    server.script(BIAS_TABLE, Answer(body=GOOD))
    said = fetch("2020AB1").stderr
    for words in ("10 MB", "received from JPL's file server", "--no-debias-table", "BOMFIT_NO_DEBIAS_TABLE"):
        assert words in said


@pytest.mark.parametrize("command", ["fetch", "fit", "batch"])
@pytest.mark.parametrize("way", ["none", "flag", "variable", "config"])
def test_every_command_that_fetches_gets_it_unless_declined(server, tmp_path, monkeypatch, command, way):
    monkeypatch.chdir(tmp_path)
    server.add("2020 AB1", replies.obs80(count=2))  # too few to fit, which ends the run after the fetch
    Path("run.toml").write_text(
        f'objects = ["2020 AB1"]\nerror_model.debias = {str(way != "config").lower()}'
    )
    arguments = {"fetch": ["2020AB1"], "fit": ["2020AB1", "--config=run.toml"], "batch": ["run.toml"]}[
        command
    ]
    environment = {"BOMFIT_NO_DEBIAS_TABLE": "1" if way == "variable" else "0"}
    CliRunner().invoke(main, [command, *arguments, *["--no-debias-table"] * (way == "flag")], env=environment)
    assert Path("data/2020AB1").is_dir()
    assert len(server.asked(BIAS_TABLE)) == (way == "none" or (command, way) == ("fetch", "config"))


@pytest.mark.parametrize("wanted", [True, False])
def test_a_fetch_from_python_gets_it_unless_declined(server, data, wanted):
    server.script(BIAS_TABLE, Answer(body=GOOD))
    folder = bomfit.fetch("2020ab1", data=data, also="2021 CD2", debias_table=wanted)
    assert folder == data / "2020AB1" and len(list(folder.glob("mpc-*"))) == 2
    assert bool(cached_bias_table()) == wanted and len(server.asked(BIAS_TABLE)) == wanted


@pytest.mark.parametrize("members", [{"bias.dat": TABLE + b"1"}, {"bias_2027.dat": TABLE}])
def test_a_table_that_jpl_has_changed_is_downloaded_once(fetch, server, monkeypatch, members):
    server.script(BIAS_TABLE, Answer(body=archive(members)), Answer(body=GOOD))
    for name in ("2020AB1", "2021CD2"):
        monkeypatch.setattr(bias_table, "_TRIED", set())  # as in a new process
        result = fetch(name)
        assert result.exit_code == 0 and "JPL has changed" in result.stderr
    assert len(server.asked(BIAS_TABLE)) == 1 and bias_table.cached_bias_table() is None
    assert fetch("--debias-table").exit_code == 0 and bias_table.cached_bias_table().read_bytes() == TABLE
