"""Asks the running daemon, if there is one, about the parts that it holds and the sounds of its site."""

import http.client
import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from prometheus_client.parser import text_string_to_metric_families
from starlette.applications import Starlette

from icemon.assessment.evidence import LEAST_FALSE_PER_HOUR
from icemon.audio.live.quality import SoundQuality
from icemon.config import Settings
from icemon.config.http import HttpSettings
from icemon.doctor.result import CheckResult, fail, ok, warn
from icemon.errors import IcemonError
from icemon.web.server import SOUND_PATH, WebServer

ANSWER_S = 10.0
MAX_ANSWER_BYTES = 100_000

_LOOPBACK_OF_ANY = {"0.0.0.0": "127.0.0.1", "::": "::1"}
_CHECKED_APART = ("microphone: ", "sound: ", "thermometer: ", "weather: ")

NOISY_PER_HOUR = 2 * LEAST_FALSE_PER_HOUR  # above it, a thickness takes more cracks
ENOUGH_HEARD_S = 3600.0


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


def check_service(settings: Settings, service: Service | None) -> Iterator[CheckResult]:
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


def _check_port(address: HttpSettings) -> CheckResult:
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


def check_siting(service: Service) -> Iterator[CheckResult]:
    """Yield what the daemon has learnt of false events and steady sources near its microphone."""
    if service.false_events_per_hour is not None and service.heard_s:
        yield _judge_false_rate(service.false_events_per_hour, service.heard_s)
    if service.steady_source:
        yield warn(
            "siting",
            f"{service.steady_source.removesuffix('.')}. It can hide cracks at that pitch; "
            "switch it off, or move the microphone away from it",
        )


def _judge_false_rate(per_hour: float, heard_s: float) -> CheckResult:
    rate = f"{per_hour:.1f} false events an hour"
    if per_hour > NOISY_PER_HOUR:
        return warn(
            "siting",
            f"{rate}, so a thickness takes more cracks; play the page's clips to learn what makes them, "
            "and move the microphone away from it",
        )
    if heard_s < ENOUGH_HEARD_S:
        return ok("siting", f"{rate} so far, but it has listened for under an hour; check again tomorrow")
    return ok("siting", rate)
