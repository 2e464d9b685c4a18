"""A sound file, read as a stream of mono blocks in bounded memory."""

import stat
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np
import soundfile

from icemon.audio.channels import ChannelChooser
from icemon.audio.decoders import Decoder, LibsndfileDecoder, PlainWavDecoder
from icemon.audio.float_repair import FloatRepair
from icemon.audio.metadata import Metadata, read_metadata
from icemon.audio.wav import PCM, read_layout
from icemon.errors import IcemonError
from icemon.printable import printable
from icemon.records import Samples

SAMPLE_RATE_RANGE_HZ = (8_000, 384_000)
MOST_CHANNELS = 64

# Channel and gain are chosen a stretch at a time, so they do not depend on the caller's block size.
_STRETCH_S = 20
_LARGEST_STRETCH_SAMPLES = 2_400_000
_LENGTH_SLACK_S = 0.5  # an MP3's stated length is only an estimate
_CONVERT = "convert it to WAV or FLAC"


class RecordingError(IcemonError):
    """A file that cannot be heard. The message is one line, with the file's name and the cause."""

    def __init__(self, path: Path, cause: str) -> None:
        super().__init__(path, cause)
        self.path, self.cause = path, cause

    def __str__(self) -> str:
        return f"{printable(self.path)}: {self.cause}"


class Recording:
    """An open file. Its sound can be read once."""

    def __init__(self, path: Path, decoder: Decoder, metadata: Metadata, channel: int | None) -> None:
        self.path, self.metadata = path, metadata
        self.start_time, self.air_temp_c = metadata.start_time, metadata.air_temp_c
        self.sample_rate_hz = decoder.sample_rate_hz
        self.duration_s = decoder.frames / decoder.sample_rate_hz  # corrected once all is read
        self.warnings: list[str] = []  # damage that was worked around; complete once all is read
        self._decoder, self._channel = decoder, channel

    def blocks(self, block_s: float | None = None) -> Iterator[Samples]:
        """The sound in blocks of `block_s`, the last one shorter; by default, in whatever size is quickest.

        Raises RecordingError if the sound turns out to be unreadable.
        """
        if block_s is None:
            yield from self._stretches()
            return
        size = max(round(block_s * self.sample_rate_hz), 1)
        rest: Samples = np.zeros(0, np.float32)
        for stretch in self._stretches():
            rest = np.concatenate([rest, stretch])
            while len(rest) >= size:
                yield rest[:size]
                rest = rest[size:]
        if len(rest):
            yield rest

    def _stretches(self) -> Iterator[Samples]:
        decoder, chooser, repair = self._decoder, ChannelChooser(self.sample_rate_hz), FloatRepair()
        size = min(_STRETCH_S * self.sample_rate_hz, _LARGEST_STRETCH_SAMPLES // decoder.channels)
        frames_read = 0
        with _explaining_os_errors(self.path):
            while len(frames := decoder.read(size)):
                frames_read += len(frames)
                if self._channel is not None:
                    frames = frames[:, self._channel - 1 : self._channel].copy()
                if decoder.is_float:
                    repair.apply(frames)
                yield chooser.pick(frames)
        self._take_stock(frames_read, repair.frames_lost)

    def _take_stock(self, frames_read: int, frames_lost: int) -> None:
        if not frames_read:
            raise RecordingError(self.path, "the file is damaged, and none of its sound can be decoded")
        if frames_lost > frames_read / 2:
            raise RecordingError(self.path, "its samples are NaN or infinite, not sound; export it again")
        if frames_lost:
            self.warnings.append(f"samples that are NaN or infinite were read as silence ({frames_lost:,})")
        stated_s, self.duration_s = self.duration_s, frames_read / self.sample_rate_hz
        if self.duration_s < stated_s - _LENGTH_SLACK_S:
            self.warnings.append(
                f"it is cut short or damaged: only {self.duration_s:.1f} s of {stated_s:.1f} s were read"
            )


@contextmanager
def open_recording(path: Path, *, channel: int | None = None) -> Iterator[Recording]:
    """Open a sound file, or raise RecordingError. `channel` counts from 1; None picks a live one."""
    with ExitStack() as stack:
        with _explaining_os_errors(path):
            _require_a_file(path)
            file = stack.enter_context(path.open("rb"))
            layout = read_layout(file)
            plain = PlainWavDecoder.if_able(file, layout)
            decoder = plain or stack.enter_context(closing(_open_with_libsndfile(path, file)))
        _require_usable(path, decoder, channel)
        metadata = read_metadata(path.stem, decoder.comment, layout.chunks if layout else {})
        recording = Recording(path, decoder, metadata, channel)
        if plain and layout and layout.length_was_wrong:
            recording.warnings.append(
                f"its header gives a wrong length; the {recording.duration_s:.1f} s that it holds were read"
            )
        yield recording


@contextmanager
def _explaining_os_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise RecordingError(path, f"cannot be read: {error.strerror or error}") from error


def _require_a_file(path: Path) -> None:
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        raise RecordingError(path, "is a folder, pipe or device, not a sound file")
    if not status.st_size:
        raise RecordingError(path, "the file is empty")


def _open_with_libsndfile(path: Path, file: BinaryIO) -> LibsndfileDecoder:
    try:
        return LibsndfileDecoder(path)
    except (soundfile.LibsndfileError, TypeError) as error:  # TypeError: a .raw file states no rate
        raise RecordingError(path, _why_unreadable(file)) from error


def _why_unreadable(file: BinaryIO) -> str:
    """libsndfile's own messages name its internals, and for a false .mp3 deny that the file exists."""
    if layout := read_layout(file):
        bits = 8 * layout.frame_bytes // max(layout.channels, 1)
        kind = f"{bits}-bit integer" if layout.encoding == PCM else f"code {layout.encoding:#06x}"
        return f"its WAV encoding ({kind}) is not supported; convert it to 16, 24 or 32-bit PCM"
    file.seek(0)
    start = file.read(8)
    if start[4:] == b"ftyp":
        return f"MP4 and M4A files are not supported; {_CONVERT}"
    if start.startswith((b"RIFF", b"RIFX", b"RF64", b"fLaC", b"OggS", b"ID3")):
        return "the file is damaged or cut off before its sound begins, or its encoding is not supported"
    return f"not audio in a supported format; if it is sound, {_CONVERT}"


def _require_usable(path: Path, decoder: Decoder, channel: int | None) -> None:
    low_hz, high_hz = SAMPLE_RATE_RANGE_HZ
    if not low_hz <= decoder.sample_rate_hz <= high_hz:
        raise RecordingError(
            path, f"its sample rate of {decoder.sample_rate_hz} Hz is not from {low_hz} to {high_hz} Hz"
        )
    if decoder.channels > MOST_CHANNELS:
        raise RecordingError(path, f"it has {decoder.channels} channels, and the most is {MOST_CHANNELS}")
    if channel is not None and not 1 <= channel <= decoder.channels:
        raise RecordingError(path, f"it has no channel {channel}; choose from 1 to {decoder.channels}")
    if not decoder.frames:
        raise RecordingError(path, "the file is empty: it has a header but no sound")
