"""One open PortAudio stream, and the ring buffer between its thread and ours."""

import logging
import threading
from typing import Any

import numpy as np
from numpy.typing import NDArray

from icemon.audio.inputs import Input, MicrophoneError, portaudio
from icemon.audio.ring_buffer import RingBuffer
from icemon.audio.source import BLOCK_S

log = logging.getLogger(__name__)

BUFFER_S = 8
COMMON_RATES_HZ = (48_000, 44_100, 16_000)


class CaptureBuffer:
    """Passes frames from the callback to one reader, and tells the reader where some were lost."""

    def __init__(self, capacity_frames: int, channels: int) -> None:
        self._ring = RingBuffer(capacity_frames, channels)
        self._arrived = threading.Event()
        self._last_overflow = -1  # the frame that followed the driver's latest loss
        self._position = 0

    def callback(self, frames: NDArray[np.float32], _count: int, _time: Any, status: Any) -> None:
        if status.input_overflow:
            self._last_overflow = self._ring.written
        self._ring.write(frames)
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


def open_stream(device: Input, channels: int, wanted_rate_hz: int | None) -> tuple[Any, CaptureBuffer]:
    """A started stream, at the first rate that the device accepts."""
    sounddevice = portaudio()
    rates_hz = dict.fromkeys(filter(None, (wanted_rate_hz, device.sample_rate_hz, *COMMON_RATES_HZ)))
    refusals = []
    for rate_hz in rates_hz:
        buffer = CaptureBuffer(BUFFER_S * rate_hz, channels)
        stream = None
        try:
            stream = sounddevice.InputStream(
                device=device.index,
                channels=channels,
                samplerate=rate_hz,
                dtype="float32",
                blocksize=round(BLOCK_S * rate_hz),
                latency=2 * BLOCK_S,  # room in the driver for a late callback
                callback=buffer.callback,
            )
            stream.start()
        except sounddevice.PortAudioError as error:
            refusals.append(error)
            if stream is not None:
                stream.close()
            continue
        if refusals:
            log.warning("%r refuses %d Hz, so it runs at %d Hz", device.name, next(iter(rates_hz)), rate_hz)
        return stream, buffer
    raise MicrophoneError(f"{device.name!r} does not open ({refusals[0]}); is another program using it?")
