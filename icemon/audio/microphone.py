"""Listening to one input for months, through every way in which it can fail."""

import logging
import threading
import time
from collections.abc import Generator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from icemon.audio.capture import CaptureBuffer, open_stream
from icemon.audio.channels import ChannelChooser
from icemon.audio.inputs import Input, MicrophoneError, find_input, refuse_numbered, scan_inputs
from icemon.audio.source import Block, Fault, Heard
from icemon.records import Source

log = logging.getLogger(__name__)

NO_AUDIO_S = 4.0
SILENCE_S = 10.0
REOPEN_SILENT_S = 60.0  # some USB microphones wake only when opened again
RETRY_S = 2
SURVEY_S = 4.0


class LiveChannel(ChannelChooser):
    """Chooses as for a recording, but by the last few seconds, since live sound cannot wait for the next."""

    def __init__(self, sample_rate_hz: int) -> None:
        super().__init__(sample_rate_hz)
        self._unsurveyed: list[NDArray[np.float32]] = []

    def follow(self, frames: NDArray[np.float32]) -> int:
        """The index of the channel to take these frames from."""
        if frames.shape[1] == 1:
            return 0
        self._unsurveyed.append(frames)
        if self._current is None or sum(map(len, self._unsurveyed)) >= SURVEY_S * self._sample_rate_hz:
            self._current = self._choose(np.concatenate(self._unsurveyed))
            self._unsurveyed.clear()
        return self._current


class Microphone:
    """Retries for ever, and never turns to another input than the one it first heard."""

    kind = Source.MICROPHONE

    def __init__(self, *, device: str | None, channel: int | None, sample_rate_hz: int | None) -> None:
        refuse_numbered(device)
        self._name = device
        self._name_is_whole = False
        self._channel = channel
        self._sample_rate_hz = sample_rate_hz
        self.overruns = 0

    def listen(self, stop: threading.Event) -> Generator[Heard, None, None]:
        while not stop.is_set():
            stream = None
            try:
                device = find_input(scan_inputs(), self._name, whole_name=self._name_is_whole)
                stream, buffer = open_stream(device, self._channels_to_open(device), self._sample_rate_hz)
                self._name, self._name_is_whole = device.name, True
                yield from self._read(stream, buffer, stop)
            except MicrophoneError as error:
                # The fault goes out before the stream is closed, since a hung driver never lets it close.
                yield Fault(str(error))
            finally:
                if stream is not None:
                    stream.close()
            for _ in range(RETRY_S):
                if not stop.wait(1):
                    yield None

    def _channels_to_open(self, device: Input) -> int:
        if self._channel is None:
            return min(device.channels, 2)  # sound servers claim dozens, and fill them with copies
        if self._channel > device.channels:
            raise MicrophoneError(
                f"audio.channel is {self._channel}, but {device.name!r} has only {device.channels}"
            )
        return self._channel

    def _read(
        self, stream: Any, buffer: CaptureBuffer, stop: threading.Event
    ) -> Generator[Heard, None, None]:
        rate_hz = round(stream.samplerate)
        live_channel, index = LiveChannel(rate_hz), 0
        last_audio_s = time.monotonic()
        silent_s = 0.0
        hearing = False  # an open stream proves nothing until it carries sound
        while not stop.is_set():
            taken = buffer.take(timeout_s=0.5)
            if taken is None:
                if not stream.active or time.monotonic() - last_audio_s > NO_AUDIO_S:
                    raise MicrophoneError(f"{self._name!r} has stopped sending sound; is it unplugged?")
                yield None
                continue
            last_audio_s = time.monotonic()
            frames, lost = taken
            self.overruns += lost
            previous, index = index, self._channel - 1 if self._channel else live_channel.follow(frames)
            samples = np.ascontiguousarray(frames[:, index])
            # A dead converter may rest on an offset instead of zero. NaN counts as silence too.
            silent_s = 0.0 if samples.max() > samples.min() else silent_s + len(samples) / rate_hz
            if silent_s >= REOPEN_SILENT_S:
                return
            if silent_s >= SILENCE_S:
                hearing = False
                yield Fault(
                    f"{self._name!r} gives only zeros; check its cable, mute switch and capture level"
                )
            elif hearing or not silent_s:
                if not hearing:
                    log.info("hearing %r at %d Hz", self._name, rate_hz)
                yield Block(samples, rate_hz, follows_gap=lost or index != previous or not hearing)
                hearing = True
            else:
                yield None
