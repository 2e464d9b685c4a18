"""The costly half of a replay: one file through the detector. It needs nothing from any other file."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from icemon.audio.metadata import Metadata
from icemon.audio.recording import Recording, RecordingError, open_recording
from icemon.detection.detector import Detector
from icemon.records import Detection
from icemon.replay.spectrogram import Spectrogram, SpectrogramMaker


@dataclass(frozen=True)
class Heard:
    detections: list[Detection]
    settled_s: float  # no later detection lies before this
    share_done: float


@dataclass(frozen=True)
class Ended:
    duration_s: float
    warnings: list[str]
    spectrogram: Spectrogram | None


Report: TypeAlias = Metadata | Heard | Ended | RecordingError


def hear(path: Path, *, channel: int | None, with_spectrogram: bool) -> Iterator[Report]:
    """Metadata, then Heard for each block, then Ended. A RecordingError may cut this short at any point."""
    try:
        with ExitStack() as stack:
            with decoders_silenced():
                recording = stack.enter_context(open_recording(path, channel=channel))
            yield recording.metadata
            yield from _detect(recording, with_spectrogram)
    except RecordingError as error:
        yield error


def _detect(recording: Recording, with_spectrogram: bool) -> Iterator[Heard | Ended]:
    detector = Detector(recording.sample_rate_hz)
    maker = SpectrogramMaker(recording.sample_rate_hz) if with_spectrogram else None
    blocks = recording.blocks()
    while True:
        with decoders_silenced():
            block = next(blocks, None)
        if block is None:
            break
        if maker:
            maker.feed(block)
        detections = detector.feed(block)
        yield Heard(detections, detector.settled_s, min(detector.settled_s / recording.duration_s, 1))
    yield Heard(detector.flush(), recording.duration_s, 1)
    yield Ended(recording.duration_s, recording.warnings, maker.finish() if maker else None)


@contextmanager
def decoders_silenced() -> Iterator[None]:
    """The MP3 library writes its complaints straight to standard error, without the name of the file."""
    with Path(os.devnull).open("wb") as nowhere:
        saved = os.dup(2)
        try:
            os.dup2(nowhere.fileno(), 2)
            yield
        finally:
            os.dup2(saved, 2)
            os.close(saved)
