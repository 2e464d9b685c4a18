import json
import subprocess
import threading
from types import SimpleNamespace

import pytest

from icemon.errors import IcemonError
from icemon.outputs.snapshot import OutputHealth
from icemon.records import Source
from icemon.web.app import build_app
from icemon.web.server import WebServer
from tests.support.daemon import Site
from tests.support.programs import program
from tests.support.snapshots import a_snapshot, a_state, an_unknown_state

AWKWARD_NAME = '<b>Å/#+ "x"</b>'
BROKER_DOWN = (("mqtt", OutputHealth(problem="cannot connect", waiting=3, dropped=0)),)


@pytest.fixture
def shown():
    return SimpleNamespace(snapshot=a_snapshot())


@pytest.fixture
def site(shown):
    server = WebServer(build_app(lambda: shown.snapshot), "127.0.0.1", 0)
    thread = threading.Thread(target=server.run)
    thread.start()
    yield Site(server.url)
    server.stop()
    thread.join()
    server.close()


@pytest.mark.parametrize("state", [an_unknown_state(), a_state(air_temp_c=-4.0)], ids=["unknown", "known"])
def test_promtool_accepts_the_metrics(site, shown, state):
    shown.snapshot = a_snapshot(
        state=state, station=AWKWARD_NAME, outputs=BROKER_DOWN, restarts=(("mqtt", 1),)
    )
    command = [program("promtool"), "check", "metrics"]
    result = subprocess.run(command, input=site.text("/metrics").encode(), capture_output=True)
    assert (result.returncode, result.stdout + result.stderr) == (0, b"")
    assert site.metric("icemon_level", level=state.level) == 1


def test_without_an_estimate_the_thickness_is_absent_and_not_zero(site, shown):
    assert site.metric("icemon_thickness_meters") == site.state()["thickness_m"] == 0.15
    shown.snapshot = a_snapshot(state=an_unknown_state())
    assert "icemon_thickness" not in site.text("/metrics")
    assert site.state()["thickness_m"] is None
    assert "No estimate" in site.text("/")


@pytest.mark.parametrize(
    ("changes", "status", "problems"),
    [
        ({}, 200, []),
        ({"outputs": BROKER_DOWN}, 200, ["mqtt: cannot connect"]),
        ({"microphone_fault": "unplugged"}, 503, ["microphone: unplugged"]),
    ],
)
def test_health_fails_only_when_the_station_does_not_listen(site, shown, changes, status, problems):
    shown.snapshot = a_snapshot(**changes)
    got_status, body = site.request("/healthz")
    assert (got_status, json.loads(body)) == (status, {"ok": status == 200, "problems": problems})


def test_a_station_name_stays_text(site, shown):
    shown.snapshot = a_snapshot(station=AWKWARD_NAME)
    assert "<h1>&lt;b&gt;Å/#+ &quot;x&quot;&lt;/b&gt;</h1>" in site.text("/")
    assert site.metric("icemon_station_info", station=AWKWARD_NAME, source="microphone") == 1
    assert site.state()["station"] == AWKWARD_NAME


def test_the_page_marks_a_simulation_and_gives_the_caution(site, shown):
    assert "Simulation" not in site.text("/")
    shown.snapshot = a_snapshot(source=Source.SIMULATION)
    assert "Simulation" in site.text("/")
    assert "test the ice where you go" in site.text("/")


def test_the_routes_only_read(site):
    assert site.request("/api/state", "POST")[0] == 405
    assert site.request("/nothing")[0] == 404


def test_a_port_in_use_is_refused(site):
    with pytest.raises(IcemonError, match=rf"port {site.port} .* in use.*http\.port"):
        WebServer(build_app(a_snapshot), "127.0.0.1", site.port)
