"""Runs the detector over one file, which is the costly half of a replay.

It needs no result from any other file, so files can be heard in any order, or at once. Where a file is part
of a longer sound, the detector is first run in on the end of the files before it.
"""

import math
from collections.abc import Iterator
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, replace
from datetime import tzinfo
from pathlib import Path
from typing import TypeAlias

import numpy as np

from icemon.audio.files.decoders import Gap
from icemon.audio.files.metadata import Metadata
from icemon.audio.files.recording import Recording, RecordingError, open_recording
from icemon.detection.detector import Detector
from icemon.records import Detection, Samples
from icemon.replay.ordering import Neighbours, Placement
from icemon.replay.spectrogram import Spectrogram, SpectrogramMaker

_BATCH_S = 60.0
_RUN_OUT_S = 2.0  # the detector settles within this
_SPLICE_S = 0.25  # a splice cuts off a tone as an air wave does


@dataclass(frozen=True)
class DetectedBlock:
    """The detections from one block of a file, and what is known of the file so far."""

    detections: list[Detection]
    settled_s: float  # no later detection lies before this
    share_done: float
    is_sound_lost: bool = False  # from the file so far
    is_speed_unverified: bool = False
    channel: int = 1  # the one heard last, counted from 1


@dataclass(frozen=True)
class DetectionEnd:
    """The last message about a file that was read to its end."""

    duration_s: float  # of sound, without gaps
    warnings: list[str]
    spectrogram: Spectrogram | None
    track: int | None = None  # counted from 1, if the file has several


Message: TypeAlias = Metadata | DetectedBlock | DetectionEnd | RecordingError


@dataclass(frozen=True, kw_only=True)
class FileListener:
    """How the files of one replay are heard."""

    channel: int | None
    track: int | None
    timezone: tzinfo | None
    with_spectrogram: bool

    def hear(self, placement: Placement) -> Iterator[Message]:
        """Yield Metadata, a DetectedBlock for each block, and a DetectionEnd, or stop at a RecordingError."""
        try:
            with self._open(placement.path) as recording:
                yield recording.metadata
                yield from self._detect(recording, placement.neighbours)
        except RecordingError as error:
            yield error

    def _open(self, path: Path) -> AbstractContextManager[Recording]:
        return open_recording(path, channel=self.channel, track=self.track, timezone=self.timezone)

    def _detect(self, recording: Recording, neighbours: Neighbours) -> Iterator[DetectedBlock | DetectionEnd]:
        rate_hz = recording.sample_rate_hz
        maker = SpectrogramMaker(rate_hz) if self.with_spectrogram else None
        detector, run_in_s = self._run_in(neighbours, rate_hz)
        first_s = _SPLICE_S if neighbours.follows_a_pause else 0.0
        start_s, gaps_s, samples_heard = -run_in_s, 0.0, 0  # the detector began at `start_s`

        def heard(detections: list[Detection], settled_s: float, last_s: float = math.inf) -> DetectedBlock:
            is_unverified = recording.is_speed_unverified
            moved = [
                replace(x, offset_s=start_s + x.offset_s, is_unverified=is_unverified) for x in detections
            ]
            own = [each for each in moved if first_s <= each.offset_s < last_s]
            channel = recording.channels_heard[-1] if recording.channels_heard else 1
            is_sound_lost = recording.unread_s > 0
            return DetectedBlock(
                own, max(settled_s, 0), recording.share_read, is_sound_lost, is_unverified, channel
            )

        for piece in recording.blocks_and_gaps():
            if isinstance(piece, Gap):  # its edge would cut off a hum as an air wave cuts off a tone
                gaps_s += piece.duration_s
                resumes_s = gaps_s + samples_heard / rate_hz
                yield heard(detector.flush(), resumes_s)
                detector, start_s = Detector(rate_hz, batch_s=_BATCH_S), resumes_s
                if maker:
                    maker.resume_at(start_s)
                continue
            samples_heard += len(piece)
            if maker:
                maker.feed(piece)
            yield heard(detector.feed(piece), start_s + detector.settled_s)

        end_s, last_s = recording.duration_s, math.inf
        pending: list[Detection] = []
        if neighbours.after:
            with suppress(RecordingError):  # it is reported when that file is heard
                for samples in self._sound_of(neighbours.after, 0, _RUN_OUT_S):
                    pending, last_s = pending + detector.feed(samples), end_s
        yield replace(heard(pending + detector.flush(), end_s, last_s), share_done=1)
        track = recording.track if recording.track_count > 1 else None
        yield DetectionEnd(
            samples_heard / rate_hz, recording.warnings, maker.finish() if maker else None, track
        )

    def _run_in(self, neighbours: Neighbours, rate_hz: int) -> tuple[Detector, float]:
        """Return a detector that has heard the sound before a file, and how many seconds of it."""
        detector, count = Detector(rate_hz, batch_s=_BATCH_S), 0
        try:
            for number, path in enumerate(neighbours.before):
                for samples in self._sound_of(path, 0 if number else neighbours.from_s):
                    detector.feed(samples)
                    count += len(samples)
        except RecordingError:  # it was reported when that file was heard
            return Detector(rate_hz, batch_s=_BATCH_S), 0.0
        return detector, count / rate_hz

    def _sound_of(self, path: Path, from_s: float, until_s: float = math.inf) -> Iterator[Samples]:
        """Yield a part of a file, with silence for any gap."""
        with self._open(path) as recording:
            rate_hz, position = recording.sample_rate_hz, 0
            first, last = round(from_s * rate_hz), round(min(until_s, 1e9) * rate_hz)
            for piece in recording.blocks_and_gaps(from_s):
                length = round(piece.duration_s * rate_hz) if isinstance(piece, Gap) else len(piece)
                start, end = max(first - position, 0), min(last - position, length)
                if start < end:
                    yield np.zeros(end - start, np.float32) if isinstance(piece, Gap) else piece[start:end]
                position += length
                if position >= last:
                    return
