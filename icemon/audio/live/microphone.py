"""Listening to one input for months, through every way in which it can fail."""

import threading
import time
from collections.abc import Generator
from contextlib import ExitStack, closing
from dataclasses import replace

from icemon.audio.live.capture import Capture
from icemon.audio.live.inputs import Choice, MicrophoneError, refuse_numbered
from icemon.audio.live.liveness import LiveSound
from icemon.audio.live.source import BLOCK_S, Block, Fault, Heard
from icemon.audio.live.trial import Trials
from icemon.records import Source

REOPEN_SILENT_S = 60.0  # some USB microphones wake only when opened again

_ADVICE = "check its cable, mute switch and capture level"


class Microphone:
    """Retries for ever, and never turns to another input than the one it first heard."""

    kind = Source.MICROPHONE

    def __init__(self, *, device: str | None, channel: int | None, sample_rate_hz: int | None) -> None:
        refuse_numbered(device)
        self._choice = Choice(name=device, channel=channel, sample_rate_hz=sample_rate_hz, block_s=BLOCK_S)
        self.overruns = 0

    def listen(self, stop: threading.Event) -> Generator[Heard, None, None]:
        trials = Trials()
        while not stop.is_set():
            with ExitStack() as opened:
                try:
                    device = self._choice.find()
                    sound = LiveSound(repr(device.name), channel=self._choice.channel, advice=_ADVICE)
                    while not stop.is_set():
                        opened.close()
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
            frames, lost = taken
            self.overruns += lost
            heard = sound.hear(frames, capture.sample_rate_hz, follows_gap=lost)
            if isinstance(heard, Block):
                reopen_s = time.monotonic() + REOPEN_SILENT_S
                if capture.server_source != self._choice.server_source:
                    self._choice = replace(self._choice, server_source=capture.server_source)
            yield heard
