"""Tries an answer there and then. Each trial says what it found, or raises an IcemonError with the fix."""

import re
import secrets
import time
from contextlib import suppress

from icemon.audio.live import live_source
from icemon.audio.live.inputs import MicrophoneError, find_input
from icemon.broker import Connection, tls_context
from icemon.config import Settings
from icemon.config.audio import AudioSettings
from icemon.doctor.connections import first_reading
from icemon.doctor.microphone import station_inputs
from icemon.doctor.result import CheckStatus
from icemon.doctor.service import find_service
from icemon.doctor.sound import CAMERA_SETTINGS, MIXER, judge_level
from icemon.errors import IcemonError
from icemon.setup.draft import Draft
from icemon.setup.meter import InputLevel, Meter
from icemon.setup.place import Coordinates
from icemon.setup.terminal import Terminal, sentence
from icemon.thermometer import open_thermometer
from icemon.weather.open_meteo import CREDIT, OpenMeteo

HEARING_S = 15.0  # a microphone that gives only zeros is reported after 10
ECHO_S = 5.0


def try_microphone(draft: Draft, terminal: Terminal) -> None:
    audio, station = draft.settings.audio, draft.in_force()
    may_be_held = _may_be_the_stations(audio, station)

    def ask_station() -> InputLevel | None:
        service = find_service(station.http) if may_be_held else None
        if service is None or service.input_rms is None:
            return None
        return InputLevel(service.input_rms, bool(service.sound and service.sound.has_fine_steps))

    meter = Meter(live_source(audio), ask_station, has_driver=audio.url is None)
    with meter.running():
        if terminal.asks:
            terminal.until_enter(meter.draw)
        deadline_s = time.monotonic() + HEARING_S
        with terminal.waiting("Listening"):
            while meter.usual_rms is None and meter.problem is None and time.monotonic() < deadline_s:
                time.sleep(0.1)
    if meter.usual_rms is None:
        if terminal.asks and _trusts_certificate(meter.problem or "", draft, terminal):
            return try_microphone(draft, terminal)
        raise IcemonError(meter.problem or "no sound comes from it; plug it in again")
    level = judge_level(
        meter.usual_rms, gain_in=CAMERA_SETTINGS if audio.url else MIXER, has_fine_steps=meter.has_fine_steps
    )
    if terminal.asks and not meter.heard_clap:
        raise IcemonError(f"no clap was heard, so this may be another microphone. Its level: {level.text}")
    listener = "The running station hears" if meter.is_through_station else "Heard"
    heard = f"{listener} {'the clap' if meter.heard_clap else 'it'}. Its level: {level.text}."
    (terminal.good if level.status is CheckStatus.OK else terminal.bad)(heard)
    return None


def try_thermometer(draft: Draft, terminal: Terminal) -> None:
    if (thermometer := open_thermometer(draft.settings)) is None:
        return
    if draft.settings.air.mqtt_topic:
        _connect(draft, terminal)
    with terminal.waiting("Waiting for a reading"):
        reading_c, problem = first_reading(thermometer)
    if reading_c is not None:
        terminal.good(f"It reads {_temperature(reading_c, draft)}.")
    elif draft.settings.air.mqtt_topic:  # a sensor on a battery is silent for minutes
        terminal.bad(sentence(f"{problem}. `icemon doctor` will tell when it works"))
    else:
        raise IcemonError(problem)


def try_place(draft: Draft, terminal: Terminal) -> None:
    weather = draft.settings.weather
    if weather.latitude is None or weather.longitude is None:
        return
    with terminal.waiting("Asking for the weather"):
        report = OpenMeteo(weather).report(past_days=1)
    if (temp_c := report.now.air_temp_c) is None:
        raise IcemonError("the weather service has no temperature for this place now")
    terminal.good(
        f"It is {_temperature(temp_c, draft)} at {Coordinates(weather.latitude, weather.longitude)}."
    )
    if report.elevation_m is not None:
        terminal.say(
            f"That is for {report.elevation_m:z.0f} m above the sea. A height far above the lake's can hide "
            "a thaw; --elevation sets it."
        )
    terminal.say(CREDIT.text)


def try_broker(draft: Draft, terminal: Terminal) -> None:
    if draft.settings.mqtt.host:
        _connect(draft, terminal)
        terminal.good("The broker lets us in.")


def try_home_assistant(draft: Draft, terminal: Terminal) -> None:
    """Send a message under the discovery prefix and wait for it, since a broker refuses in silence."""
    mqtt = draft.settings.mqtt
    if not (mqtt.host and mqtt.home_assistant):
        return
    # It does not end in "config", so Home Assistant makes nothing of it.
    topic = f"{mqtt.discovery_prefix}/device/icemon_{secrets.token_hex(4)}/trial"
    echoes: list[object] = []
    with terminal.waiting("Trying Home Assistant's topics"), Connection(mqtt, tls_context(mqtt)) as guest:
        guest.subscribe(topic, echoes.append)
        guest.publish(topic, "trial", qos=1)
        deadline_s = time.monotonic() + ECHO_S
        while not echoes and time.monotonic() < deadline_s:
            guest.tend(0.2)
    if not echoes:
        raise IcemonError(
            f"the broker passes nothing on under {mqtt.discovery_prefix}/; check its access rules"
        )
    terminal.good(
        "The broker passes Home Assistant's topics on. Look for the station under its MQTT devices."
    )


def _trusts_certificate(problem: str, draft: Draft, terminal: Terminal) -> bool:
    """Offer to trust the certificate that a camera's fault names, and return whether the user does."""
    if (found := re.search(r'audio\.certificate_sha256 = "(\w+)"', problem)) is None:
        return False
    terminal.say("The camera has a certificate of its own, with this SHA-256 fingerprint:")
    terminal.to_copy(found[1])
    if not terminal.confirm("Trust that one certificate?", False):
        return False
    draft.accept({"audio.certificate_sha256": found[1]})
    return True


def _may_be_the_stations(audio: AudioSettings, station: Settings) -> bool:
    """Return whether the running station may hold this input, so that its level can be shown."""
    if audio.url or station.audio.url or audio.device == station.audio.device:
        return (audio.url, audio.device) == (station.audio.url, station.audio.device)
    inputs = station_inputs(station)
    with suppress(MicrophoneError):
        if not (its_own := find_input(inputs, station.audio.device)).may_change:
            return its_own.name == audio.device
    # It listens to something like `default`, so it holds the only card that is in use.
    return [each.name for each in inputs if each.is_busy] == [audio.device]


def _connect(draft: Draft, terminal: Terminal) -> None:
    mqtt = draft.settings.mqtt
    with terminal.waiting(f"Connecting to {mqtt.host}"), Connection(mqtt, tls_context(mqtt)):
        pass


def _temperature(temp_c: float, draft: Draft) -> str:
    return f"{temp_c:.1f} °C" + (f" ({temp_c * 1.8 + 32:.0f} °F)" if draft.settings.units == "in" else "")
