"""`icemon run` and `icemon doctor`, with a real RTSP server for a camera."""

import os
import subprocess
from pathlib import Path

import pytest

from tests.support import impatient
from tests.support.camera import Camera
from tests.support.daemon import ICEMON
from tests.support.lakes import RATE_HZ, THIN_M, thin_lake
from tests.support.programs import free_port


@pytest.fixture
def camera(tmp_path):
    with Camera(tmp_path) as camera:
        yield camera


def doctor(environment):
    run = subprocess.run([ICEMON, "doctor"], env=os.environ | environment, capture_output=True, text=True)
    return " ".join((run.stdout + run.stderr).split())


def test_a_lake_is_heard_through_aac(camera, broker, daemon):
    camera.switch_on(thin_lake().samples, RATE_HZ, codec="aac")
    broker.start()
    subscriber = broker.subscribe()
    daemon.start("run", environment=camera.environment | broker.environment)
    event = subscriber.wait_for("event")
    assert event["source"] == "microphone"
    assert event["thickness_m"] == pytest.approx(THIN_M, rel=0.15)
    assert daemon.stop() == 0


def test_a_camera_frozen_or_killed_is_heard_again_and_its_password_never_shows(camera, broker, daemon):
    daemon.prefix = impatient.PREFIX
    camera.switch_on()
    broker.start()
    subscriber = broker.subscribe()
    station = camera.environment | broker.environment | {"ICEMON_HTTP__PORT": str(free_port())}
    site = daemon.start("run", environment=station)
    shown = []

    def wait_until_heard():
        before_s = site.metric("icemon_audio_seconds_total")
        daemon.wait_for(lambda: site.metric("icemon_audio_seconds_total") > before_s, "sound")
        assert site.request("/healthz")[0] == 200

    def wait_until_lost():
        state = daemon.wait_for_state(lambda state: f"rtsp://127.0.0.1:{camera.port}" in state["reason"])
        assert state["level"] == "unknown"
        assert site.request("/healthz")[0] == 503
        shown.extend(site.text(path) for path in ("/", "/api/state", "/api/status", "/healthz", "/metrics"))

    wait_until_heard()
    camera.freeze()
    wait_until_lost()
    shown.append(doctor(station))
    assert "FAIL microphone rtsp://" in shown[-1]
    camera.thaw()
    wait_until_heard()
    camera.kill()
    wait_until_lost()
    camera.switch_on(codec="aac")  # at another rate too
    wait_until_heard()

    daemon.wait_for(lambda: len(subscriber.received("alert")) >= 4, "alerts")
    kinds = [alert["kind"] for alert in subscriber.received("alert")]
    assert kinds == ["microphone_lost", "microphone_restored"] * 2
    tasks = Path(f"/proc/{daemon.process.pid}/task")
    assert not any(path.read_text() for path in tasks.glob("*/children"))  # so no command line can hold it
    camera.freeze()
    assert daemon.stop() == 0
    shown += [daemon.log, *(str(message.payload) for message in subscriber.messages)]
    shown += [
        str(path.read_bytes()) for path in daemon.log_file.with_name("data").rglob("*") if path.is_file()
    ]
    assert "hunter2" not in "".join(shown)


def test_doctor_listens_to_a_camera_for_itself(camera):
    camera.switch_on()
    report = doctor(camera.environment | {"ICEMON_HTTP__PORT": str(free_port())})
    assert f"ok microphone heard rtsp://127.0.0.1:{camera.port} for 4 s at 8000 Hz" in report
    assert "ok sample rate as stated" in report
    assert "hunter2" not in report
