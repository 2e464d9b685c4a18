"""`icemon run` and real PortAudio, with a microphone that fails."""

import os
import subprocess
import sys

import numpy as np
import pytest
import soxr

from tests.support import impatient
from tests.support.daemon import ICEMON
from tests.support.lakes import RATE_HZ as LAKE_RATE_HZ
from tests.support.lakes import THIN_M, thin_lake
from tests.support.programs import free_port
from tests.support.virtual_microphone import RATE_HZ, VirtualMicrophone


@pytest.fixture(autouse=True)
def short_time_outs(daemon):
    daemon.prefix = impatient.PREFIX


def listen(daemon, microphone, device="pulse", **audio):
    settings = {
        f"ICEMON_AUDIO__{key.upper()}": str(value) for key, value in {"device": device, **audio}.items()
    }
    return daemon.start("run", environment=microphone.environment | settings)


def wait_until_heard(daemon):
    before_s = daemon.site.metric("icemon_audio_seconds_total")
    daemon.wait_for(lambda: daemon.site.metric("icemon_audio_seconds_total") > before_s + 1, "sound")
    assert daemon.site.request("/healthz")[0] == 200


def wait_for_fault(daemon, words):
    state = daemon.wait_for_state(lambda state: words in state["reason"])
    assert state["level"] == "unknown"
    assert not state["reason"].endswith("?.")
    assert daemon.site.request("/healthz")[0] == 503


def run_python(script, microphone):
    environment = os.environ | microphone.environment
    result = subprocess.run(
        [sys.executable, "-c", script], env=environment, capture_output=True, text=True, timeout=60
    )
    assert result.returncode == 0, result.stderr
    return result


def test_a_microphone_absent_at_boot_or_unplugged_is_heard_when_it_comes(microphone, broker, daemon):
    broker.start()
    subscriber = broker.subscribe()
    daemon.start(
        "run", environment=microphone.environment | broker.environment | {"ICEMON_AUDIO__DEVICE": "pulse"}
    )
    for _ in range(2):
        wait_for_fault(daemon, "no input is named 'pulse'")
        microphone.plug_in()
        microphone.hiss()
        wait_until_heard(daemon)
        microphone.unplug()

    daemon.wait_for(lambda: len(subscriber.received("alert")) >= 5, "alerts")
    kinds = [alert["kind"] for alert in subscriber.received("alert")]
    assert kinds == ["microphone_lost", "microphone_restored"] * 2 + ["microphone_lost"]
    assert daemon.stop() == 0


def test_only_the_input_first_heard_will_do_under_whatever_number(microphone, daemon):
    microphone.name_inputs("shore_north")
    microphone.plug_in()
    microphone.hiss()
    listen(daemon, microphone, "shore")
    wait_until_heard(daemon)

    microphone.unplug()
    microphone.name_inputs("shore_north_kitchen")
    microphone.plug_in()
    microphone.hiss()
    wait_for_fault(daemon, "no input is named 'shore_north'")

    microphone.name_inputs("shore_north_kitchen", "shore_north")
    wait_until_heard(daemon)
    assert "kitchen" not in daemon.log


def test_one_step_of_noise_is_not_heard_but_a_quiet_night_is(microphone, daemon):
    random = np.random.default_rng(0)
    microphone.plug_in()
    microphone.play(random.integers(-1, 2, 60 * RATE_HZ, dtype=np.int16))
    listen(daemon, microphone)  # at 44.1 kHz, so the server smears the steps
    wait_for_fault(daemon, "only zeros or a trace of noise")
    assert daemon.site.metric("icemon_audio_seconds_total") == 0
    microphone.play(random.normal(0, 2, 60 * RATE_HZ).round().astype(np.int16))
    wait_until_heard(daemon)


def test_the_server_may_not_put_another_source_in_the_lakes_place(microphone, daemon):
    microphone.plug_in()
    microphone.hiss()
    remove_lake = microphone.add_source("lake")
    listen(daemon, microphone)
    wait_until_heard(daemon)

    remove_lake()
    wait_for_fault(daemon, "no longer gives its source 'lake'")
    daemon.wait_for(lambda: not microphone.sources_in_use(), "the other source to be let go")

    microphone.add_source("lake")
    microphone.add_source("kitchen")
    wait_until_heard(daemon)
    assert microphone.sources_in_use() == ["lake"]


def test_a_source_of_the_server_is_chosen_by_its_name(microphone, daemon):
    microphone.plug_in()
    microphone.hiss()
    microphone.add_source("lake")
    microphone.add_source("kitchen")
    listen(daemon, microphone, "lake")
    wait_until_heard(daemon)
    assert microphone.sources_in_use() == ["lake"]


def test_portaudio_is_not_started_again_and_again_while_the_microphone_is_missing(microphone):
    script = """
import itertools, threading, sounddevice
from icemon.audio.live import microphone, trial
trial.LOOK_S, starts, start = 0, [], sounddevice._initialize
sounddevice._initialize = lambda: starts.append(start())
sound = microphone.Microphone(device="absent", channel=None, sample_rate_hz=None).listen(threading.Event())
print(len(list(itertools.islice(filter(None, sound), 4))), len(starts))
"""
    assert run_python(script, microphone).stdout.split() == ["4", "1"]


def test_the_buffers_of_closed_streams_do_not_pile_up(microphone):
    microphone.plug_in()
    script = """
import gc
from icemon.audio.live.microphone import Capture, CaptureBuffer
from icemon.audio.live.inputs import InputChoice
gc.disable()  # a daemon may run for hours between full collections
choice = InputChoice(name="pulse", channel=None, sample_rate_hz=None, block_s=0.02)
device = choice.find()
for _ in range(5):
    Capture(choice, device).close()
print(sum(isinstance(each, CaptureBuffer) for each in gc.get_objects()))
"""
    assert int(run_python(script, microphone).stdout) <= 1


def test_a_hung_driver_is_reported_and_then_ends_the_process(microphone, daemon):
    daemon.prefix = impatient.WITH_HANGS
    microphone.plug_in()
    microphone.hiss()
    listen(daemon, microphone)
    wait_until_heard(daemon)

    microphone.freeze()
    assert daemon.process.wait(60) == 1
    assert daemon.log.index("stopped sending sound") < daemon.log.index("hung")


def test_sigterm_ends_the_process_although_the_driver_hangs(microphone, daemon):
    microphone.plug_in()
    microphone.hiss()
    listen(daemon, microphone)
    wait_until_heard(daemon)

    microphone.freeze()
    assert daemon.stop() == 1
    assert "does not close" in daemon.log


def test_a_refused_rate_gives_way_to_the_devices_own(microphone):
    microphone.plug_in()
    # PulseAudio takes every rate that the settings allow, so this goes round them.
    script = """
import threading
from icemon.audio.live.microphone import Microphone
next(Microphone(device="pulse", channel=None, sample_rate_hz=1_000_000).listen(threading.Event()))
"""
    assert "refuses 1000000 Hz, so it runs at 44100 Hz" in run_python(script, microphone).stderr


@pytest.mark.parametrize("audio", [{}, {"channel": 2}], ids=["found", "chosen"])
def test_sound_on_the_second_channel_alone_is_heard(daemon, audio):
    with VirtualMicrophone(channels=2) as microphone:
        microphone.plug_in()
        microphone.hiss(gains=(0, 1))
        site = listen(daemon, microphone, **audio)
        wait_until_heard(daemon)
        assert site.metric("icemon_input_rms_ratio") == pytest.approx(0.01, rel=0.3)


def test_a_card_that_runs_faster_than_it_states_is_heard_at_its_true_rate(microphone, broker, daemon):
    microphone.plug_in()
    broker.start()
    subscriber = broker.subscribe()
    station = (
        microphone.environment
        | broker.environment
        | {
            "ICEMON_AUDIO__DEVICE": "pulse",
            "ICEMON_AUDIO__SAMPLE_RATE_HZ": "32000",
            "ICEMON_HTTP__PORT": str(free_port()),
        }
    )
    microphone.misstate_rate(soxr.resample(thin_lake().samples, LAKE_RATE_HZ, RATE_HZ), stated_hz=32_000)
    daemon.start("run", environment=station)
    daemon.wait_for(lambda: "states 32000 Hz but runs at 48000 Hz" in daemon.log, "the true rate")
    daemon.wait_for(lambda: len(subscriber.received("event")) >= 3, "cracks")
    assert np.median([each["thickness_m"] for each in subscriber.received("event")]) == pytest.approx(
        THIN_M, rel=0.1
    )
    assert daemon.site.request("/healthz")[0] == 200
    report = subprocess.run(
        [ICEMON, "doctor"], env=os.environ | station, capture_output=True, text=True
    ).stdout
    assert "warn sample rate 'pulse' states 32000 Hz but runs at 48000 Hz" in " ".join(report.split())


def test_a_channel_that_the_device_lacks_is_named(microphone, daemon):
    microphone.plug_in()
    listen(daemon, microphone, channel=64)
    wait_for_fault(daemon, "audio.channel is 64")


def test_devices_lists_names_as_text(microphone, daemon):
    microphone.name_inputs('"[bold]shore"')
    microphone.plug_in()
    daemon.launch("devices", environment=microphone.environment)
    assert daemon.process.wait(60) == 0
    assert "[bold]shore" in daemon.log


def test_devices_lists_an_input_that_only_the_service_can_reach(microphone, daemon):
    microphone.name_inputs("shore")
    microphone.plug_in()
    microphone.hiss()
    station = microphone.environment | {
        "ICEMON_AUDIO__DEVICE": "shore",
        "ICEMON_HTTP__PORT": str(free_port()),
    }
    daemon.start("run", environment=station)
    wait_until_heard(daemon)

    station["PULSE_SERVER"] += "-absent"
    listing = subprocess.check_output([ICEMON, "devices"], env=os.environ | station, text=True)
    assert listing.splitlines()[1].split() == ["shore", "in", "use"]
