"""The daemon on a microphone, with the weather from a server on loopback."""

import threading
import time

from tests.support.weather import DAY_S, Hour, WeatherService, spells

KEY = "s3cret-key"


def test_a_slow_service_delays_no_sound_and_then_tells_of_the_thaw(microphone, daemon):
    microphone.plug_in()
    microphone.hiss()
    thaw, may_answer = spells(Hour(-8), (time.time() - 2 * DAY_S, Hour(4))), threading.Event()
    with WeatherService(thaw, api_key=KEY) as service:
        service.edit = lambda _reply: may_answer.wait(60)
        own = {"ICEMON_AUDIO__DEVICE": "pulse", "ICEMON_WEATHER__API_KEY": KEY}
        site = daemon.start("run", environment=microphone.environment | service.variables | own)
        daemon.wait_for(lambda: service.requests and site.metric("icemon_audio_seconds_total"), "sound")
        assert site.state()["air_temp_c"] is None
        may_answer.set()
        state = daemon.wait_for_state(lambda state: state["level"] == "unsafe")
    assert (state["air_temp_c"], state["air_temp_origin"], state["problems"]) == (4, "weather", [])
    shown = [site.text(path) for path in ("/page/status", "/healthz", "/metrics")]
    assert daemon.stop() == 0
    assert KEY not in "".join([daemon.log, *shown])
    assert len(service.requests) == 1
