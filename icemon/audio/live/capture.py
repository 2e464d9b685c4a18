"""One open PortAudio stream, and the ring buffer between its thread and ours."""

import gc
import threading
import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

from icemon.audio.live.inputs import Choice, Input, sends_no_sound, source_is_gone
from icemon.audio.live.ring_buffer import RingBuffer
from icemon.audio.live.sound_server import Route
from icemon.audio.live.source import NO_AUDIO_S

BUFFER_S = 8
MOVE_S = 1.0  # for so long after a move, buffers may still hold the other source's sound


class CaptureBuffer:
    """Passes frames from the callback to one reader, and tells the reader where some were lost."""

    def __init__(self, capacity_frames: int, channels: int) -> None:
        self._ring = RingBuffer(capacity_frames, channels)
        self._arrived = threading.Event()
        self._last_overflow = -1  # the frame that followed the driver's latest loss
        self._position = 0

    def callback(self, data: Any, count: int, _time: Any, status: Any) -> None:
        if status.input_overflow:
            self._last_overflow = self._ring.written
        self._ring.write(np.frombuffer(data, np.float32).reshape(count, -1))
        self._arrived.set()

    def take(self, timeout_s: float) -> tuple[NDArray[np.float32], bool] | None:
        """The new unbroken frames and whether any were lost before them, or None if none came."""
        self._arrived.wait(timeout_s)
        self._arrived.clear()
        while True:
            stop, overflow = self._ring.written, self._last_overflow
            if stop == self._position or overflow >= stop:
                return None
            start = max(self._position, overflow, self._ring.oldest)
            frames = self._ring.read(start, stop)
            if frames is not None:
                lost = start > self._position or overflow == start
                self._position = stop
                return frames, lost


class Capture:
    """Gives frames from the chosen input, and from no other, or else raises MicrophoneError."""

    def __init__(self, choice: Choice, device: Input) -> None:
        gc.collect()  # a closed stream holds its buffer in a cycle, and a dead input closes one a minute
        self._device = device
        self._buffer = CaptureBuffer(BUFFER_S * max(choice.rates_hz(device)), choice.channels(device))
        self._stream = choice.open(device, self._buffer.callback)
        self._route: Route | None = None
        self._foreign_frames = 0.0
        self._last_audio_s = time.monotonic()
        self.sample_rate_hz: int = round(self._stream.samplerate)
        self.server_source = choice.server_source or device.server_source

    def take(self) -> tuple[NDArray[np.float32], bool] | None:
        """As `CaptureBuffer.take`, within half a second."""
        taken = self._buffer.take(timeout_s=0.5)
        if taken is None:
            if not self._stream.active or time.monotonic() - self._last_audio_s > NO_AUDIO_S:
                raise sends_no_sound(self._device)
            return None
        self._last_audio_s = time.monotonic()
        self._route = self._route or self._lay_route()  # a server may list the stream only once it flows
        if self._foreign_frames > 0:
            self._foreign_frames -= len(taken[0])
            return None
        if self.server_source and self._route.source() != self.server_source:
            raise source_is_gone(self.server_source)
        return taken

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
