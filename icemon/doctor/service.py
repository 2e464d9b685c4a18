"""Asks the running daemon, if there is one, about the parts that it holds."""

import http.client
import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from prometheus_client.parser import text_string_to_metric_families
from starlette.applications import Starlette

from icemon.audio.live.quality import SoundQuality
from icemon.config import Settings
from icemon.config.http import HttpSettings
from icemon.doctor.finding import Finding, fail, ok, warn
from icemon.errors import IcemonError
from icemon.web.server import SOUND_PATH, WebServer

ANSWER_S = 10.0
MAX_ANSWER_BYTES = 100_000

_LOOPBACK_OF_ANY = {"0.0.0.0": "127.0.0.1", "::": "::1"}
_CHECKED_APART = ("microphone: ", "sound: ", "thermometer: ", "weather: ")


@dataclass(frozen=True)
class Service:
    """What the daemon said a moment ago."""

    state: dict[str, Any]
    problems: list[str]
    input_rms: float | None
    sound: SoundQuality | None
    heard_s: float  # since it started
    false_events_per_hour: float | None  # which a daemon from before an upgrade may not give
    steady_source: str | None
    sound_note: str | None = None  # such as that the card runs at another rate than it states

    def problem_with(self, part: str) -> str | None:
        return next((each.partition(": ")[2] for each in self.problems if each.startswith(f"{part}: ")), None)


def find_service(address: HttpSettings) -> Service | None:
    """Return the daemon at this address, unless there is none or it plays a demo or a recording."""
    try:
        state = json.loads(_get(address, "/api/state"))
        if state["source"] != "microphone":
            return None
        problems = json.loads(_get(address, "/healthz"))["problems"]
        families = text_string_to_metric_families(_get(address, "/metrics"))
        metrics = {sample.name: sample.value for family in families for sample in family.samples}
        sound, steady_source, sound_note = _ask_for_sound(address)
        return Service(
            state=state,
            problems=problems,
            input_rms=metrics.get("icemon_input_rms_ratio"),
            sound=sound,
            heard_s=metrics["icemon_audio_seconds_total"],
            false_events_per_hour=metrics.get("icemon_false_events_per_hour"),
            steady_source=steady_source,
            sound_note=sound_note,
        )
    except (OSError, http.client.HTTPException, ValueError, KeyError, TypeError):
        return None


def _ask_for_sound(address: HttpSettings) -> tuple[SoundQuality | None, str | None, str | None]:
    """Return the quality of the last few seconds, any steady source, and any note on the input."""
    try:
        answer = json.loads(_get(address, SOUND_PATH))
        quality = answer["quality"] and SoundQuality(**answer["quality"])
        return quality, answer["steady_source"], answer.get("note")
    except (ValueError, KeyError, TypeError):
        return None, None, None


def check_service(settings: Settings, service: Service | None) -> Iterator[Finding]:
    if service is None:
        yield _check_port(settings.http)
        return
    state = service.state
    yield ok("service", f"running on port {settings.http.port}, at level {state['level']}. {state['reason']}")
    if (state["station"], state["activity"]) != (settings.station, settings.safety.activity):
        yield warn(
            "service",
            f"it runs as {state['station']!r} for {state['activity']}, which is not what the settings say; "
            "run `sudo systemctl restart icemon`",
        )
    yield from (fail("service", each) for each in service.problems if not each.startswith(_CHECKED_APART))


def _check_port(address: HttpSettings) -> Finding:
    if address.port == 0:
        return warn("service", "a running daemon cannot be found while http.port is 0; set a fixed port")
    try:
        WebServer(Starlette(), address.host, address.port).close()
    except IcemonError as error:
        return fail("service", str(error))
    return warn(
        "service",
        f"not running on port {address.port}; start it with `sudo systemctl restart icemon` or `icemon run`",
    )


def _get(address: HttpSettings, path: str) -> str:
    host = _LOOPBACK_OF_ANY.get(address.host, address.host)
    connection = http.client.HTTPConnection(host, address.port, timeout=ANSWER_S)
    try:
        connection.request("GET", path)
        return connection.getresponse().read(MAX_ANSWER_BYTES).decode()
    finally:
        connection.close()
