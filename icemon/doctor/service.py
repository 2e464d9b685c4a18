"""Asks the running daemon, if there is one, about the parts that it holds."""

import http.client
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from starlette.applications import Starlette

from icemon.audio.quality import SoundQuality
from icemon.config import Settings
from icemon.config.settings import HttpSettings
from icemon.doctor.finding import Finding, fail, ok, warn
from icemon.errors import IcemonError
from icemon.web.server import SOUND_PATH, WebServer

ANSWER_S = 10.0
MAX_ANSWER_BYTES = 100_000

_LOOPBACK_OF_ANY = {"0.0.0.0": "127.0.0.1", "::": "::1"}
_CHECKED_APART = ("microphone: ", "thermometer: ", "weather: ")


@dataclass(frozen=True)
class Service:
    """What the daemon said a moment ago."""

    state: dict[str, Any]
    problems: list[str]
    input_rms: float | None
    sound: SoundQuality | None

    def problem_with(self, part: str) -> str | None:
        return next((each.partition(": ")[2] for each in self.problems if each.startswith(f"{part}: ")), None)


def find_service(address: HttpSettings) -> Service | None:
    """The daemon that listens to a microphone at this address. A demo or a recording is not the station."""
    try:
        state = json.loads(_get(address, "/api/state"))
        if state["source"] != "microphone":
            return None
        problems = json.loads(_get(address, "/healthz"))["problems"]
        rms = re.search(r"^icemon_input_rms_ratio (\S+)$", _get(address, "/metrics"), re.MULTILINE)
        return Service(state, problems, float(rms[1]) if rms else None, ask_for_sound(address))
    except (OSError, http.client.HTTPException, ValueError, KeyError, TypeError):
        return None


def ask_for_sound(address: HttpSettings) -> SoundQuality | None:
    try:
        return SoundQuality(**json.loads(_get(address, SOUND_PATH)))
    except (ValueError, TypeError):
        return None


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
