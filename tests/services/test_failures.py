"""Each way in which a service fails: the message and exit status of `bomfit fetch`."""

import json
import socket
import threading
from contextlib import ExitStack, suppress
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest

from bomfit.services import client, mpc
from bomfit.services.data_folder import read_folder
from tests.services import replies
from tests.services.server import GET_OBS, HORIZONS, RADAR, SBDB, Answer

WHOLE = replies.get_obs(replies.obs80())
XML = json.loads(WHOLE)[0]["XML"]


def assert_no_mpc(result, data, cause):
    assert result.exit_code == 3 and not data.exists()
    message = result.stderr[result.stderr.index("Error:") :]
    for words in ("the MPC", cause, "--astrometry FILE", str(data / "2020AB1"), "bomfit demo"):
        assert words in message


@pytest.mark.parametrize(
    "answer", [None, Answer(500, {"message": "found=0"}), Answer(501, {"error": "input_error"})]
)
def test_an_unknown_object_is_not_retried(fetch, server, data, answer):
    server.script(GET_OBS, answer)
    result = fetch("1999YZ9")
    assert result.exit_code == 2 and "The MPC knows no object 1999 YZ9" in result.stderr
    assert len(server.requests) == 1 and not data.exists()


def test_one_unknown_designation_fails_the_object(fetch, data):
    result = fetch("2020AB1", "--also", "1999YZ9")
    assert result.exit_code == 2 and "knows no object 1999 YZ9" in result.stderr and not data.exists()


def test_one_unknown_object_does_not_hold_up_the_next(fetch, data):
    assert fetch("1999YZ9", "2020AB1").exit_code == 2
    assert [path.name for path in data.iterdir()] == ["2020AB1"]


@pytest.mark.parametrize(("service", "mpc_answer"), [("The MPC", None), ("JPL SBDB", Answer(body=WHOLE))])
def test_an_ambiguous_name_lists_the_choices_and_costs_only_that_service(
    fetch, server, data, service, mpc_answer
):
    for designation in ("2020 AB1", "2021 CD2"):
        server.add(designation, replies.obs80(), replies.ORBIT, names=["Twin"])
    server.script(GET_OBS, mpc_answer)
    result = fetch("Twin")
    choices = result.stderr.partition(f"{service} has several objects called Twin: ")[2]
    assert "2020 AB1" in choices and "2021 CD2" in choices
    assert (result.exit_code, (data / "Twin/mpc-Twin.json").exists()) == (
        (0, True) if mpc_answer else (2, False)
    )


def test_a_servers_words_cannot_drive_the_terminal(fetch, server):
    server.script(GET_OBS, Answer(500, {"message": "disambiguation_list=['a\\x07', 'b [1]'] and more"}))
    assert "called Twin: a ; b [1]." in fetch("Twin").stderr


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (Answer(500, {"message": "database is down"}), "HTTP 500"),
        (Answer(502, b"<html>Bad Gateway</html>"), "HTTP 502"),
        (Answer(429), "HTTP 429"),
        (Answer(200, b""), "an empty reply"),
        (Answer(200, WHOLE[:500], {"Content-Length": len(WHOLE)}), "broke off"),
        (Answer(200, WHOLE[:-40]), "the reply"),
        (Answer(200, json.dumps([{"XML": XML[:-150]}, 200]).encode()), "the reply"),
        (Answer(200, b'[{"XML": null}, 200]'), "no observations"),
        (Answer(200, b'[{"XML": "<ades version=\\"2022\\"></ades>"}, 200]'), "no observations"),
        (Answer(200, b"<html><body>Sign in to this network</body></html>"), "no observations"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_reply_is_tried_three_times(fetch, server, data, waits, answer, cause):
    server.script(GET_OBS, *[answer] * 5)
    assert_no_mpc(fetch("2020AB1"), data, cause)
    assert len(server.requests) == 3 and waits == [1, 3]
    assert fetch("2020AB1").exit_code == 0  # two more failures, then a good reply


def test_a_refusal_is_not_retried(fetch, server, data):
    server.script(GET_OBS, Answer(403))
    assert_no_mpc(fetch("2020AB1"), data, "HTTP 403")
    assert len(server.requests) == 1


def test_retry_after_is_obeyed(fetch, server, waits):
    date = format_datetime(datetime.now(UTC) + timedelta(seconds=55), usegmt=True)
    server.script(
        GET_OBS, Answer(429, headers={"Retry-After": 7}), Answer(503, headers={"Retry-After": date})
    )
    server.script(SBDB, Answer(503, headers={"Retry-After": "soon"}))
    assert fetch("2020AB1").exit_code == 0
    assert waits == [7, pytest.approx(45, abs=10), 1]


def test_a_long_retry_after_ends_the_fetch(fetch, server, data, waits):
    server.script(GET_OBS, Answer(429, headers={"Retry-After": 3600}))
    assert_no_mpc(fetch("2020AB1"), data, "wait 3600 s")
    assert waits == []


def test_a_reply_that_is_too_large(fetch, data, monkeypatch):
    monkeypatch.setattr(client, "MAX_FILE_BYTES", 100)
    assert_no_mpc(fetch("2020AB1"), data, "larger than")


def test_a_server_that_never_answers(fetch, server, data, monkeypatch):
    monkeypatch.setattr(mpc, "MPC", client.MPC._replace(read_timeout_s=0.1))
    server.script(GET_OBS, Answer(silent=True))
    assert_no_mpc(fetch("2020AB1"), data, "stopped answering")


def test_a_refused_connection_is_not_retried(fetch, server, data, waits):
    server.stop()
    assert_no_mpc(fetch("2020AB1"), data, "refused")
    assert waits == []


def test_dropped_packets(fetch, data, waits, monkeypatch):
    monkeypatch.setattr(client, "CONNECT_TIMEOUT_S", 0.2)
    with ExitStack() as sockets:
        listener = sockets.enter_context(socket.create_server(("127.0.0.1", 0), backlog=0))
        with suppress(TimeoutError):  # once the queue is full, the kernel drops further attempts
            for _ in range(200):
                sockets.enter_context(socket.create_connection(listener.getsockname(), timeout=0.1))
        monkeypatch.setenv("BOMFIT_MPC_URL", f"http://127.0.0.1:{listener.getsockname()[1]}")
        assert_no_mpc(fetch("2020AB1"), data, "no connection within")
    assert waits == []


def test_a_name_lookup_that_hangs(fetch, data, monkeypatch):
    released = threading.Event()
    monkeypatch.setattr(client, "CONNECT_TIMEOUT_S", 0.05)
    monkeypatch.setattr(socket, "getaddrinfo", lambda *arguments: released.wait() and [])
    try:
        assert_no_mpc(fetch("2020AB1"), data, "does not resolve")
    finally:
        released.set()


def test_without_jpl_the_astrometry_is_kept_with_warnings(fetch, data, waits, monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setenv("BOMFIT_JPL_URL", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        result = fetch("2020AB1")
    inputs = read_folder(data / "2020AB1")
    assert (result.exit_code, len(inputs.astrometry), inputs.orbits, waits) == (0, 1, (), [])
    for warning, what in zip(inputs.warnings, ("JPL's orbit", "radar astrometry"), strict=True):
        assert what in warning and "is missing" in warning and "Cannot reach JPL" in warning
        assert f"bomfit fetch 2020AB1 --data {data}" in warning and warning in result.stderr


def test_an_object_that_jpl_does_not_know(fetch, server, data, waits):
    server.add("2020 AB1", replies.obs80())
    assert fetch("2020AB1").exit_code == 0
    (warning,) = read_folder(data / "2020AB1").warnings
    assert "JPL SBDB knows no such object" in warning and waits == []


@pytest.mark.parametrize(
    ("route", "body", "cause"),
    [
        (SBDB, b"", "an empty reply"),
        (SBDB, replies.sbdb(replies.ORBIT)[:-9], "cut short"),
        (SBDB, replies.sbdb(replies.ORBIT).replace(b'"tp"', b'"xx"'), "tp is missing"),
        (SBDB, replies.sbdb(replies.ORBIT).replace(b'"1.3"', b'"2.0"'), "format 2.0"),
        (HORIZONS, replies.horizons(replies.ORBIT)[:400], "cut short"),
        (RADAR, replies.radar()[:-9], "cut short"),
        (RADAR, replies.radar().replace(b'"2"', b'"5"'), "as many rows"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_reply_from_jpl_is_not_kept(fetch, server, data, route, body, cause):
    server.script(route, *[Answer(body=body)] * 3)
    for other in {SBDB, HORIZONS} - {route}:
        server.script(other, Answer(400))
    assert fetch("2020AB1").exit_code == 0
    assert body not in [path.read_bytes() for path in (data / "2020AB1").iterdir()]
    assert any(cause in warning for warning in read_folder(data / "2020AB1").warnings)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "Name an object"),
        (["../x"], "not a designation"),
        (["433", "--also", "a;b"], "not a designation"),
        (["433", "434", "--also", "435"], "exactly one"),
    ],
)
def test_bad_arguments_reach_no_service(fetch, server, arguments, message):
    result = fetch(*arguments)
    assert result.exit_code == 2 and message in result.stderr and server.requests == []


def test_a_host_without_a_scheme(fetch, server, monkeypatch):
    monkeypatch.setenv("BOMFIT_MPC_URL", server.url.removeprefix("http://"))
    result = fetch("2020AB1")
    assert result.exit_code == 2 and "BOMFIT_MPC_URL is" in result.stderr
