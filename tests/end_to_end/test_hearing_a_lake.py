"""Sound into a virtual microphone, through PortAudio and `icemon run`, out to mosquitto and /metrics."""

import subprocess
import time
from datetime import datetime

import pytest
import soundfile

from tests.support.lakes import AIR_TEMP_C, RATE_HZ, THIN_M, thin_lake
from tests.support.programs import program


@pytest.fixture
def subscriber(microphone, broker, daemon):
    """A subscriber to a daemon that is listening."""
    microphone.plug_in()
    microphone.hiss()
    broker.start()
    subscriber = broker.subscribe()
    environment = microphone.environment | broker.environment | {"ICEMON_AUDIO__DEVICE": "pulse"}
    site = daemon.start("run", "--air-temp", AIR_TEMP_C, environment=environment)
    subscriber.wait_for("state")
    daemon.wait_for(lambda: site.metric("icemon_audio_seconds_total"), "sound")
    return subscriber


def test_a_simulated_lake_reaches_mqtt_and_prometheus(microphone, daemon, subscriber):
    began_s = time.time()
    microphone.play(thin_lake().samples, RATE_HZ)

    state = subscriber.wait_for("state", lambda state: state["thickness_m"], timeout_s=90)
    assert state["thickness_m"] == pytest.approx(THIN_M, rel=0.06)
    assert (state["level"], state["source"]) == ("unsafe", "microphone")
    assert daemon.site.metric("icemon_thickness_meters") == pytest.approx(THIN_M, rel=0.06)
    assert (
        subscriber.wait_for("alert", lambda alert: alert["level"] == "unsafe")["previous_level"] == "unknown"
    )
    event = subscriber.wait_for("event")
    assert began_s < datetime.fromisoformat(event["time"]).timestamp() < time.time()
    metrics = daemon.site.text("/metrics").encode()
    assert subprocess.run([program("promtool"), "check", "metrics"], input=metrics).returncode == 0

    assert daemon.stop() == 0
    subscriber.wait_for("availability", lambda word: word == "offline")


def test_the_real_lake_reads_about_11_cm(corpus, microphone, daemon, subscriber):
    microphone.play(*soundfile.read(corpus / "lake" / "yellowstone.wav"))

    state = subscriber.wait_for("state", lambda state: state["thickness_m"], timeout_s=100)
    assert state["thickness_m"] == pytest.approx(0.11, abs=0.015)
    assert daemon.site.metric("icemon_thickness_meters") == pytest.approx(0.11, abs=0.015)
