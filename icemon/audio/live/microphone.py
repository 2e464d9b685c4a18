"""Listening to one input for months, through every way in which it can fail."""

import gc
import threading
import time
from collections.abc import Generator
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import Any

import numpy as np

from icemon.audio.live.checks import MICROPHONE, LiveSound
from icemon.audio.live.inputs import (
    Input,
    InputChoice,
    MicrophoneError,
    refuse_numbered,
    sends_no_sound,
    source_is_gone,
)
from icemon.audio.live.recent import RingBuffer
from icemon.audio.live.sound_server import Route
from icemon.audio.live.source import BLOCK_S, NO_AUDIO_S, Arrival, Block, Fault, Heard
from icemon.audio.live.trial import Trials
from icemon.clocks import steady_clock_s
from icemon.records import Source

REOPEN_SILENT_S = 60.0  # some USB microphones wake only when opened again
BUFFER_S = 8
MOVE_S = 1.0  # for so long after a move, buffers may still hold the other source's sound


class CaptureBuffer:
    """Passes frames from the callback to one reader, and tells the reader where some were lost."""

    def __init__(self, capacity_frames: int, channels: int) -> None:
        self.enough_frames = 1  # to wake the reader, since a driver may call back far more often
        self._ring, self._channels = RingBuffer(capacity_frames, channels), channels
        self._arrived = threading.Event()
        self._last_overflow = -1  # the frame that followed the driver's latest loss
        self._latest = 0, 0.0  # the count of frames written, and when the last came
        self._position = 0

    def callback(self, data: Any, count: int, _time: Any, status: Any) -> None:
        if status.input_overflow:
            self._last_overflow = self._ring.written
        self._ring.write(np.frombuffer(data, np.float32).reshape(count, self._channels))
        self._latest = self._ring.written, steady_clock_s()  # timed here, since the reader may be busy
        if self._ring.written - self._position >= self.enough_frames:
            self._arrived.set()

    def take(self, sample_rate_hz: int, timeout_s: float) -> Arrival | None:
        """Return the new unbroken frames, or None if none came."""
        self._arrived.wait(timeout_s)
        self._arrived.clear()
        while True:
            (stop, arrived_s), overflow = self._latest, self._last_overflow
            start = max(self._position, overflow, self._ring.oldest)
            if start >= stop:
                return None
            frames = self._ring.read(start, stop)
            if frames is not None:
                lost_frames = None if overflow >= self._position else start - self._position
                self._position = stop
                return Arrival(frames, sample_rate_hz, arrived_s, lost_frames)


class Capture:
    """Gives frames from the chosen input, and from no other, or else raises MicrophoneError."""

    def __init__(self, choice: InputChoice, device: Input) -> None:
        gc.collect()  # a closed stream holds its buffer in a cycle, and a dead input closes one a minute
        self._device = device
        self._buffer = CaptureBuffer(BUFFER_S * max(choice.rates_hz(device)), choice.channels(device))
        self._stream = choice.open(device, self._buffer.callback)
        self._route: Route | None = None
        self._foreign_frames = 0.0
        self._last_audio_s = time.monotonic()
        self.sample_rate_hz: int = round(self._stream.samplerate)
        self._buffer.enough_frames = round(0.75 * choice.block_s * self.sample_rate_hz)
        self.server_source = choice.server_source or device.server_source

    def take(self) -> Arrival | None:
        """Return the new frames, or None if none came within half a second."""
        taken = self._buffer.take(self.sample_rate_hz, timeout_s=0.5)
        if taken is None:
            if not self._stream.active or time.monotonic() - self._last_audio_s > NO_AUDIO_S:
                raise sends_no_sound(self._device)
            return None
        self._last_audio_s = time.monotonic()
        self._route = self._route or self._lay_route()  # a server may list the stream only once it flows
        if self._foreign_frames > 0:
            self._foreign_frames -= len(taken.frames)
            return None
        if self.server_source and self._route.source() != self.server_source:
            raise source_is_gone(self.server_source)
        return taken._replace(may_be_resampled=bool(self.server_source) or self._device.may_change)

    def close(self) -> None:
        if self._route is not None:
            self._route.close()
        self._stream.close()

    def _lay_route(self) -> Route:
        route = Route()
        self.server_source = self.server_source or route.source()
        if self.server_source and route.source() != self.server_source:
            route.move_to(self.server_source)
            self._foreign_frames = MOVE_S * self.sample_rate_hz
        return route


class Microphone:
    """Hears a sound card, and reopens it for ever. It never turns to another input than the first."""

    kind = Source.MICROPHONE

    def __init__(self, *, device: str | None, channel: int | None, sample_rate_hz: int | None) -> None:
        refuse_numbered(device)
        self._choice = InputChoice(
            name=device, channel=channel, sample_rate_hz=sample_rate_hz, block_s=BLOCK_S
        )
        self.overruns = 0

    def listen(self, stop: threading.Event) -> Generator[Heard, None, None]:
        trials = Trials()
        sound: LiveSound | None = None
        while not stop.is_set():
            with ExitStack() as opened:
                try:
                    device = self._choice.find()
                    sound = sound or LiveSound(repr(device.name), MICROPHONE, channel=self._choice.channel)
                    sound.forget()
                    while not stop.is_set():
                        opened.close()
                        sound.rate.restart()
                        capture = opened.enter_context(closing(Capture(self._choice, device)))
                        self._choice = replace(self._choice, name=device.name, whole_name=True)
                        yield from self._read(capture, sound, stop)
                except MicrophoneError as error:
                    # The fault goes out before the stream is closed, since a hung driver never lets it close.
                    yield Fault(str(error))
            with closing(trials.until_it_opens(self._choice, stop)) as problems:
                yield from (Fault(problem) if problem else None for problem in problems)

    def _read(
        self, capture: Capture, sound: LiveSound, stop: threading.Event
    ) -> Generator[Heard, None, None]:
        """Return when it has been silent for so long that it should be opened again."""
        reopen_s = time.monotonic() + REOPEN_SILENT_S
        while not stop.is_set() and not (sound.is_dead and time.monotonic() > reopen_s):
            if (taken := capture.take()) is None:
                yield None
                continue
            self.overruns += taken.lost_frames != 0
            heard = sound.hear(taken)
            if isinstance(heard, Block):
                reopen_s = time.monotonic() + REOPEN_SILENT_S
                if capture.server_source != self._choice.server_source:
                    self._choice = replace(self._choice, server_source=capture.server_source)
            yield heard
