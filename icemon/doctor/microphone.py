"""Checks the microphone: by listening, or through the daemon while that holds it."""

import queue
import threading
from collections.abc import Iterator
from contextlib import closing

import numpy as np

from icemon.audio.microphone import SILENCE_S, Microphone
from icemon.audio.quality import LISTEN_S, measure
from icemon.audio.source import Block, Fault
from icemon.config.audio import AudioSettings
from icemon.doctor.finding import Finding, fail, ok, warn
from icemon.doctor.service import Service
from icemon.doctor.sound import judge, judge_level
from icemon.errors import IcemonError

HUNG_S = 3 * SILENCE_S
CLOSE_S = 3.0
_THREAD_NAME = "microphone check"


def check_microphone(settings: AudioSettings, service: Service | None) -> Iterator[Finding]:
    if settings.device is None:
        yield warn(
            "microphone",
            "the default input may change without notice; set audio.device to a name from `icemon devices`",
        )
    yield from _ask(service) if service else _listen(settings)


def driver_has_hung() -> bool:
    """If so, a normal exit would wait for PortAudio for ever."""
    return any(thread.name == _THREAD_NAME for thread in threading.enumerate())


def _ask(service: Service) -> Iterator[Finding]:
    if problem := service.problem_with("microphone"):
        yield fail("microphone", problem)
        return
    if service.input_rms is None:
        yield warn("microphone", "the service has had no sound in the last second; check again shortly")
        return
    yield ok("microphone", "the service hears it")
    if service.sound:
        yield from judge(service.sound)
    else:
        yield judge_level(service.input_rms)
        yield warn("microphone", "clipping and hum were not measured; stop the service and check again")


def _listen(settings: AudioSettings) -> Iterator[Finding]:
    outcomes: queue.SimpleQueue[list[Finding]] = queue.SimpleQueue()
    listening = threading.Thread(target=_record, args=(settings, outcomes), name=_THREAD_NAME, daemon=True)
    listening.start()
    try:
        yield from outcomes.get(timeout=HUNG_S)
    except queue.Empty:
        yield fail("microphone", "its driver does not answer; plug it in again, or restart the machine")
    listening.join(CLOSE_S)


def _record(settings: AudioSettings, outcomes: queue.SimpleQueue[list[Finding]]) -> None:
    try:
        microphone = Microphone(
            device=settings.device, channel=settings.channel, sample_rate_hz=settings.sample_rate_hz
        )
        # The outcome goes out before the stream is closed, since a hung driver never lets it close.
        with closing(microphone.listen(threading.Event())) as sound:
            blocks: list[Block] = []
            for heard in sound:
                if isinstance(heard, Fault):
                    outcomes.put([fail("microphone", heard.reason)])
                    return
                if heard is not None:
                    blocks.append(heard)
                if sum(block.duration_s for block in blocks) >= LISTEN_S:
                    outcomes.put(_judge_blocks(blocks))
                    return
    except IcemonError as error:
        outcomes.put([fail("microphone", str(error))])


def _judge_blocks(blocks: list[Block]) -> list[Finding]:
    rate_hz = blocks[0].sample_rate_hz
    quality = measure(np.concatenate([block.samples for block in blocks]), rate_hz)
    return [ok("microphone", f"heard for {LISTEN_S:g} s at {rate_hz} Hz"), *judge(quality)]
