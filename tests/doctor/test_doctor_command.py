import os
import re
import subprocess

import numpy as np
from paho.mqtt.publish import single

from tests.support.daemon import ICEMON
from tests.support.programs import free_port
from tests.support.virtual_microphone import RATE_HZ


def doctor(environment, status):
    run = subprocess.run(
        [ICEMON, "doctor"], env=os.environ | environment, capture_output=True, text=True, timeout=120
    )
    assert run.returncode == status, run.stdout + run.stderr
    assert "Traceback" not in run.stderr
    return re.sub(" +", " ", run.stdout)


def station(microphone):
    return microphone.environment | {"ICEMON_AUDIO__DEVICE": "pulse", "ICEMON_HTTP__PORT": str(free_port())}


def test_it_listens_for_itself_while_no_daemon_runs(microphone):
    microphone.plug_in()
    hum = 1.2 * np.sin(2 * np.pi * 50 * np.arange(60 * RATE_HZ) / RATE_HZ)
    microphone.play(np.clip(hum, -1, 1))
    report = doctor(station(microphone), status=0)
    for words in ("warn service not running", "ok microphone heard", "warn clipping", "warn hum"):
        assert words in report


def test_it_asks_a_running_daemon_and_leaves_it_undisturbed(microphone, daemon, broker):
    broker.start()
    subscriber = broker.subscribe()
    microphone.plug_in()
    microphone.hiss()
    environment = station(microphone) | broker.environment | {"ICEMON_AIR__MQTT_TOPIC": "air"}
    environment["ICEMON_HTTP__PASSWORD"] = "short"  # which must not shut the doctor out
    environment["ICEMON_DATA_DIR"] = os.environ["ICEMON_DATA_DIR"]
    site = daemon.start("run", environment=environment)

    def has_temperature_and_sound():
        single("air", "-7.5", hostname="127.0.0.1", port=broker.open_port)
        return site.state()["air_temp_c"] and site.metric("icemon_audio_seconds_total") > 2

    daemon.wait_for(has_temperature_and_sound, "a temperature and sound")
    # Like a sound card that the daemon holds, the microphone is out of the doctor's own reach.
    environment["PULSE_SERVER"] += "-absent"
    report = doctor(environment, status=0)
    assert re.search("ok level -4[0-9] dBFS", report)
    for words in ("ok service running", "ok thermometer -7.5 °C", "ok broker", "is easy to guess"):
        assert words in report
    assert subscriber.received("availability") == ["online"]

    microphone.unplug()
    daemon.wait_for(lambda: site.request("/healthz")[0] == 503, "the loss")
    assert "FAIL microphone" in doctor(environment, status=1)
