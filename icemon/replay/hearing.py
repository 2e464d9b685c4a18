"""The costly half of a replay: one file through the detector. It needs nothing from any other file."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import tzinfo
from pathlib import Path
from typing import TypeAlias

from icemon.audio.files.decoders import Gap
from icemon.audio.files.metadata import Metadata
from icemon.audio.files.recording import Recording, RecordingError, open_recording
from icemon.detection.detector import Detector
from icemon.records import Detection
from icemon.replay.spectrogram import Spectrogram, SpectrogramMaker


@dataclass(frozen=True)
class Heard:
    detections: list[Detection]
    settled_s: float  # no later detection lies before this
    share_done: float
    is_sound_lost: bool = False  # from the file so far


@dataclass(frozen=True)
class Ended:
    duration_s: float  # of sound, without gaps
    warnings: list[str]
    spectrogram: Spectrogram | None


Report: TypeAlias = Metadata | Heard | Ended | RecordingError


def hear(
    path: Path, *, channel: int | None, timezone: tzinfo | None, with_spectrogram: bool
) -> Iterator[Report]:
    """Metadata, then Heard for each block, then Ended. A RecordingError may cut this short at any point."""
    try:
        with open_recording(path, channel=channel, timezone=timezone) as recording:
            yield recording.metadata
            yield from _detect(recording, with_spectrogram)
    except RecordingError as error:
        yield error


def _detect(recording: Recording, with_spectrogram: bool) -> Iterator[Heard | Ended]:
    rate_hz = recording.sample_rate_hz
    maker = SpectrogramMaker(rate_hz) if with_spectrogram else None
    detector = Detector(rate_hz)
    start_s = gaps_s = 0.0  # where the detector began, and the time without sound before that
    samples_heard = 0

    def heard(detections: list[Detection], settled_s: float) -> Heard:
        moved = [replace(detection, offset_s=start_s + detection.offset_s) for detection in detections]
        return Heard(moved, settled_s, recording.share_read, is_sound_lost=recording.unread_s > 0)

    for stretch in recording.stretches():
        if isinstance(stretch, Gap):  # its edge would cut off a hum as an air wave cuts off a tone
            gaps_s += stretch.duration_s
            resumes_s = gaps_s + samples_heard / rate_hz
            yield heard(detector.flush(), resumes_s)
            detector, start_s = Detector(rate_hz), resumes_s
            if maker:
                maker.resume_at(start_s)
            continue
        samples_heard += len(stretch)
        if maker:
            maker.feed(stretch)
        yield heard(detector.feed(stretch), start_s + detector.settled_s)
    yield replace(heard(detector.flush(), recording.duration_s), share_done=1)
    picture = maker.finish() if maker else None
    yield Ended(samples_heard / rate_hz, recording.warnings, picture)
