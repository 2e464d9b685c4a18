"""Checks the microphone or the camera: by listening, or through the daemon while that holds it."""

import queue
import threading
import time
from collections.abc import Iterator
from contextlib import closing

import numpy as np

from icemon.audio.live import live_source
from icemon.audio.live.inputs import Input, MicrophoneError, find_input, is_alias, list_inputs
from icemon.audio.live.quality import LISTEN_S, measure
from icemon.audio.live.source import Block, Fault
from icemon.config import Settings
from icemon.config.audio import AudioSettings
from icemon.doctor.result import CheckResult, fail, ok, warn
from icemon.doctor.service import Service, find_service
from icemon.doctor.sound import CAMERA_SETTINGS, MIXER, judge, judge_level
from icemon.errors import IcemonError

HUNG_S = 30.0  # with no word from the source
LONGEST_LISTEN_S = 40.0  # for a sample rate that is hard to measure
CLOSE_S = 3.0
_THREAD_NAME = "microphone check"


def check_microphone(settings: AudioSettings, service: Service | None) -> Iterator[CheckResult]:
    if settings.url is None and (settings.device is None or is_alias(settings.device)):
        name = repr(settings.device) if settings.device else "the default input"
        yield warn(
            "microphone",
            f"{name} may change at a reboot; set audio.device to a name from `icemon devices`",
        )
    yield from _ask(service, settings) if service else _listen(settings)


def station_inputs(settings: Settings) -> list[Input]:
    """Return every input, including the service's own, which other programs may be unable to see."""
    inputs, name = list_inputs(), settings.audio.device
    try:
        find_input(inputs, name)
    except MicrophoneError:
        service = find_service(settings.http) if name and settings.http.port else None
        if name and service and not service.problem_with("microphone"):
            return [Input(name=name, is_busy=True), *inputs]
    return inputs


def driver_has_hung() -> bool:
    """Say whether a check is still stuck in PortAudio. If so, a normal exit would wait for ever."""
    return any(thread.name == _THREAD_NAME for thread in threading.enumerate())


def _ask(service: Service, settings: AudioSettings) -> Iterator[CheckResult]:
    if problem := service.problem_with("microphone"):
        yield fail("microphone", problem)
        return
    if service.input_rms is None:
        yield warn("microphone", "the service has had no sound in the last second; check again shortly")
        return
    yield ok("microphone", f"the service hears {settings.address or 'it'}")
    if service.sound_note:
        yield warn("sample rate", service.sound_note)
    for problem in service.problems:
        if problem.startswith("sound: "):
            yield fail("sound", problem.removeprefix("sound: "))
    if service.sound:
        yield from judge(service.sound, gain_in=_gain_control(settings))
    else:
        yield judge_level(service.input_rms, gain_in=_gain_control(settings))
        yield warn("microphone", "clipping and hum were not measured; stop the service and check again")


def _listen(settings: AudioSettings) -> Iterator[CheckResult]:
    news: queue.SimpleQueue[list[CheckResult]] = queue.SimpleQueue()  # an empty list is a sign of life
    listening = threading.Thread(target=_record, args=(settings, news), name=_THREAD_NAME, daemon=True)
    listening.start()
    try:
        while not (results := news.get(timeout=HUNG_S)):
            pass
        yield from results
    except queue.Empty:
        yield fail("microphone", "its driver does not answer; plug it in again, or restart the machine")
    listening.join(CLOSE_S)


def _record(settings: AudioSettings, news: queue.SimpleQueue[list[CheckResult]]) -> None:
    """Listen until the sample rate is verified, or the source reports a fault."""
    deadline_s = time.monotonic() + LONGEST_LISTEN_S
    try:
        # The outcome goes out before the stream is closed, since a hung driver never lets it close.
        with closing(live_source(settings).listen(threading.Event())) as sound:
            blocks: list[Block] = []
            for heard in sound:
                if isinstance(heard, Fault):
                    return news.put([fail("microphone", heard.reason)])
                if heard is not None:
                    blocks = [
                        *(each for each in blocks if each.sample_rate_hz == heard.sample_rate_hz),
                        heard,
                    ]
                is_enough, is_late = (
                    sum(each.duration_s for each in blocks) >= LISTEN_S,
                    time.monotonic() > deadline_s,
                )
                if is_enough and (is_late or not blocks[-1].is_unverified):
                    return news.put(list(_judge_blocks(blocks, settings)))
                if is_late:
                    return news.put(
                        [fail("microphone", "its sound does not come at a steady pace; check its connection")]
                    )
                news.put([])
    except IcemonError as error:
        news.put([fail("microphone", str(error))])


def _judge_blocks(blocks: list[Block], settings: AudioSettings) -> Iterator[CheckResult]:
    last, rate_hz = blocks[-1], blocks[-1].sample_rate_hz
    yield ok("microphone", f"heard {settings.address or 'it'} for {LISTEN_S:g} s at {rate_hz} Hz")
    if last.is_unverified:
        yield warn("sample rate", "it could not be confirmed; until it is, no crack counts towards good news")
    elif last.note:
        yield warn("sample rate", last.note)
    else:
        yield ok("sample rate", "as stated, by the clock")
    samples = np.concatenate([block.samples for block in blocks])[-round(LISTEN_S * rate_hz) :]
    yield from judge(measure(samples, rate_hz), gain_in=_gain_control(settings))


def _gain_control(settings: AudioSettings) -> str:
    return CAMERA_SETTINGS if settings.url else MIXER
