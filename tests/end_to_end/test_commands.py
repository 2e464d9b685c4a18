"""`icemon run --file` and `icemon demo`, as their users start and stop them."""

import signal
import socket

import numpy as np
import pytest

from tests.support.lakes import THIN_M, thin_lake
from tests.support.recordings import noise, save


@pytest.fixture
def recording(tmp_path):
    return save(tmp_path / "thin lake.wav", thin_lake().samples)


def test_a_recording_is_played_and_its_last_state_stays_up(recording, broker, daemon):
    broker.start()
    subscriber = broker.subscribe()
    site = daemon.start("run", "--file", recording, "--speed", 100, environment=broker.environment)
    daemon.wait_for(lambda: "has ended" in daemon.log, "the end")

    last = site.state()
    assert (last["level"], last["source"]) == ("unsafe", "recording")
    assert last["thickness_m"] == pytest.approx(THIN_M, rel=0.06)
    later = daemon.wait_for_state(lambda state: state["evidence_age_s"] > last["evidence_age_s"] + 6)
    assert later["thickness_m"] == last["thickness_m"]
    assert f"UNSAFE: {100 * last['thickness_m']:.1f} cm" in daemon.log
    accepted = site.metric("icemon_events_total", result="accepted")
    daemon.wait_for(lambda: len(subscriber.received("event")) == accepted, "every event")


def test_evidence_goes_stale_after_the_recording_ends(tmp_path, daemon):
    # Evidence lasts at least 36 s. The quiet end uses up some of that at high speed.
    recording = save(tmp_path / "a.wav", np.concatenate([thin_lake().samples, noise(12)]))
    environment = {"ICEMON_SAFETY__MAX_EVIDENCE_AGE_H": "0.01"}
    daemon.start("run", "--file", recording, "--speed", 100, environment=environment)
    daemon.wait_for(lambda: "has ended" in daemon.log, "the end")
    stale = daemon.wait_for_state(lambda state: state["thickness_m"] is None)
    assert (stale["level"], "heard to be too thin" in stale["reason"]) == ("unsafe", True)


@pytest.mark.parametrize(
    ("number", "status"), [(signal.SIGTERM, 0), (signal.SIGINT, 0), (signal.SIGKILL, -9)]
)
def test_every_way_of_stopping_leaves_offline_retained(recording, broker, daemon, number, status):
    broker.start()
    subscriber = broker.subscribe()
    daemon.start("run", "--file", recording, environment=broker.environment)
    subscriber.wait_for("state")

    assert daemon.stop(number) == status
    assert "Traceback" not in daemon.log
    subscriber.wait_for("availability", lambda word: word == "offline")
    assert broker.subscribe().wait_for("availability") == "offline"


def test_the_demo_measures_its_lake_and_leaves_a_real_station_alone(tmp_path, broker, daemon):
    broker.start()
    subscriber = broker.subscribe()
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    real_station = broker.environment | {"ICEMON_STATION": "home", "ICEMON_ICE__PRESET": "sea"}
    daemon.start("demo", "--speed", 10, environment=real_station | {"TMPDIR": str(scratch)})

    state = daemon.wait_for_state(lambda state: state["thickness_m"])
    assert state["thickness_m"] == pytest.approx(0.14, rel=0.06)
    assert (state["source"], state["station"]) == ("simulation", "demo")
    assert daemon.stop(signal.SIGINT) == 0
    assert subscriber.messages == []
    assert not (tmp_path / "data").exists()
    assert list(scratch.iterdir()) == []


def test_a_port_in_use_is_refused(daemon):
    with socket.create_server(("127.0.0.1", 0)) as other:
        assert "is in use" in daemon.refusal("demo", "--port", other.getsockname()[1])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["run", "--speed", "2"], "--speed needs --file"),
        (["run", "--file", "absent.wav"], "absent.wav"),
        (["demo", "--speed", "0"], "--speed must be from"),
        (["demo", "--speed", "nan"], "--speed must be from"),
    ],
)
def test_a_mistaken_flag_is_refused(daemon, arguments, words):
    assert words in daemon.refusal(*arguments)
