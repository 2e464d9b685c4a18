import json
import re
import socket
import subprocess

import pytest
from starlette.applications import Starlette

from icemon.errors import IcemonError
from icemon.snapshot import OutputHealth
from icemon.store.database import database_path
from icemon.web.server import WebServer
from tests.support.dashboard import AWKWARD_NAME
from tests.support.programs import program
from tests.support.snapshots import a_state, an_unknown_state

BROKER_DOWN = (("mqtt", OutputHealth(problem="cannot connect", waiting=3, dropped=0)),)


@pytest.mark.parametrize("state", [an_unknown_state(), a_state(air_temp_c=-4.0)], ids=["unknown", "known"])
def test_promtool_accepts_the_metrics(site, dashboard, state):
    dashboard.show(state=state, station=AWKWARD_NAME, outputs=BROKER_DOWN, restarts=(("mqtt", 1),))
    command = [program("promtool"), "check", "metrics"]
    result = subprocess.run(command, input=site.text("/metrics").encode(), capture_output=True)
    assert (result.returncode, result.stdout + result.stderr) == (0, b"")
    assert site.metric("icemon_level", level=state.level) == 1


def test_without_an_estimate_the_thickness_is_absent_and_not_zero(site, dashboard):
    assert site.metric("icemon_thickness_meters") == site.state()["thickness_m"] == 0.15
    dashboard.show(state=an_unknown_state())
    assert "icemon_thickness" not in site.text("/metrics")
    assert site.state()["thickness_m"] is None


@pytest.mark.parametrize(
    ("changes", "status", "problems"),
    [
        ({}, 200, []),
        ({"outputs": BROKER_DOWN}, 200, ["mqtt: cannot connect"]),
        (
            {"microphone_fault": "unplugged", "state": an_unknown_state(is_listening=False)},
            503,
            ["microphone: unplugged"],
        ),
    ],
)
def test_health_fails_only_when_the_station_does_not_listen(site, dashboard, changes, status, problems):
    dashboard.show(**changes)
    got_status, body = site.request("/healthz")
    assert (got_status, json.loads(body)) == (status, {"ok": status == 200, "problems": problems})


def test_a_station_name_stays_text(site, dashboard):
    dashboard.show(station=AWKWARD_NAME)
    assert site.metric("icemon_station_info", station=AWKWARD_NAME, source="microphone") == 1
    assert site.state()["station"] == AWKWARD_NAME


@pytest.mark.parametrize("path", ["", "api/state", "page/status", "page/cracks", "static/main.js", "nothing"])
def test_every_answer_has_a_strict_policy_and_is_never_reused_unasked(dashboard, path):
    headers = dashboard.get(f"/{path}").headers
    policy = headers["Content-Security-Policy"]
    assert policy.startswith("default-src 'none';")
    assert not re.search(r"unsafe|\*|http|data:", policy)
    assert headers["Cache-Control"] == ("no-cache" if path in ("", "static/main.js") else "no-store")


def test_an_unchanged_file_is_not_sent_again(dashboard):
    known = {"If-None-Match": dashboard.get("/static/main.js").headers["ETag"]}
    assert dashboard.get("/static/main.js", known).status == 304
    assert dashboard.get("/static/chart.js", known).status == 200


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("/page/history/decade", 404),
        ("/page/history/1e999", 404),
        ("/page/history/%ff%00", 404),
        ("/page/history/", 404),
        ("/page/clips/%00", 404),
        ("/static/..%2Fapp.py", 404),
        ("/static/../app.py", 404),
        ("/page/history/day?since=" + "9" * 3000, 414),
        ("/" + "x" * 3000, 414),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_malformed_or_huge_query_is_refused(site, path, status):
    assert site.request(path)[0] == status


@pytest.mark.parametrize(
    "start", [b"GET /\x00 nonsense\r\n\r\n", b"GET /?" + b"9" * 20_000], ids=["junk", "endless"]
)
def test_a_request_that_is_not_http_or_never_ends_is_refused_without_waiting(site, start):
    with socket.create_connection(("127.0.0.1", site.port), timeout=30) as connection:
        connection.sendall(start)
        assert connection.recv(12) == b"HTTP/1.1 400"


def test_a_damaged_store_costs_the_history_and_not_the_state(site, dashboard):
    database_path(dashboard.data_dir).write_bytes(b"not a database" * 100)
    assert site.request("/page/history/day") == (503, "The store cannot be read just now.")
    assert json.loads(site.text("/page/status"))["state"]["level"] == "adequate"


def test_the_routes_only_read(site):
    assert site.request("/api/state", "POST")[0] == 405
    assert site.request("/nothing")[0] == 404


def test_a_port_in_use_is_refused(site):
    with pytest.raises(IcemonError, match=rf"port {site.port} .* in use.*http\.port"):
        WebServer(Starlette(), "127.0.0.1", site.port)
