"""Bytes to frames: plain WAV directly, and everything else through libsndfile."""

import os
from pathlib import Path
from typing import BinaryIO, Self

import numpy as np
import soundfile
from numpy.typing import NDArray

from icemon.audio.wav import IEEE_FLOAT, PCM, WavLayout

Frames = NDArray[np.float32]
"""Sound shaped (frames, channels), with full scale at 1."""

_PIECE_FRAMES = 1 << 14  # small enough to stay in the cache, and to lose little at a damaged spot
_UNKNOWN_FRAMES = 1 << 48  # libsndfile gives a huge length for a stream that was never closed
_PLAIN_WIDTHS = {PCM: (1, 2, 3, 4), IEEE_FLOAT: (4, 8)}


class PlainWavDecoder:
    """Reads uncompressed samples from where the layout found them, whatever the header's length said."""

    def __init__(self, file: BinaryIO, layout: WavLayout) -> None:
        self.sample_rate_hz, self.channels = layout.sample_rate_hz, layout.channels
        self.frames = self._frames_left = layout.data_bytes // layout.frame_bytes
        self.is_float = layout.encoding == IEEE_FLOAT
        self.comment = layout.comment
        self._file, self._layout = file, layout
        file.seek(layout.data_start)

    @classmethod
    def if_able(cls, file: BinaryIO, layout: WavLayout | None) -> Self | None:
        if layout is None or not layout.channels:
            return None
        plain = layout.frame_bytes / layout.channels in _PLAIN_WIDTHS.get(layout.encoding, ())
        return cls(file, layout) if plain else None

    def read(self, count: int) -> Frames:
        """The next `count` frames; fewer at the end."""
        frames = np.empty((min(count, self._frames_left), self.channels), np.float32)
        frame_bytes, done = self._layout.frame_bytes, 0
        while raw := self._file.read(min(_PIECE_FRAMES, len(frames) - done) * frame_bytes):
            whole = len(raw) // frame_bytes
            self._convert(raw[: whole * frame_bytes], frames[done : done + whole].reshape(-1))
            done += whole
        self._frames_left -= done
        return frames[:done]

    def _convert(self, raw: bytes, out: Frames) -> None:
        order, width = self._layout.byte_order, self._layout.frame_bytes // self.channels
        if self.is_float:
            with np.errstate(over="ignore", invalid="ignore"):
                out[:] = np.frombuffer(raw, f"{order}f{width}")
        elif width == 1:
            out[:] = np.frombuffer(raw, np.uint8) / 128 - 1
        elif width == 3:
            # Overlapping 32-bit words, each with a sample in its top three bytes.
            padded = b"\0" + raw if order == "<" else raw + b"\0"
            words = np.ndarray(out.shape, f"{order}i4", padded, strides=(3,))
            out[:] = words >> 8
            out *= 2.0**-23
        else:
            out[:] = np.frombuffer(raw, f"{order}i{width}")
            out *= 2.0 ** (1 - 8 * width)


class _ForwardOnlyFile(soundfile.SoundFile):  # type: ignore[misc]
    def seekable(self) -> bool:
        # Otherwise soundfile seeks after every read, which garbles MP3 and fails on unfinished FLAC.
        return False


class LibsndfileDecoder:
    """Reads FLAC, Ogg, MP3 and the rest, as far as they can be decoded."""

    def __init__(self, path: Path) -> None:
        self._file = _ForwardOnlyFile(os.fsencode(path))
        self._broken = False
        self.sample_rate_hz: int = self._file.samplerate
        self.channels: int = self._file.channels
        self.frames: int = self._file.frames
        self.is_float = self._file.subtype in ("FLOAT", "DOUBLE", "VORBIS", "OPUS")
        self.comment: str = self._file.comment
        if self.frames >= _UNKNOWN_FRAMES:
            self.frames = sum(iter(lambda: len(self.read(_PIECE_FRAMES)), 0))
            self.close()
            self._file, self._broken = _ForwardOnlyFile(os.fsencode(path)), False

    def read(self, count: int) -> Frames:
        """The next `count` frames; fewer at the end, or where the file is damaged."""
        frames, done = np.empty((count, self.channels), np.float32), 0
        while done < count and not self._broken:
            try:
                piece = self._file.read(out=frames[done : done + _PIECE_FRAMES])
            except soundfile.LibsndfileError:
                self._broken = True
                break
            if not len(piece):
                break
            done += len(piece)
        return frames[:done]

    def close(self) -> None:
        self._file.close()


Decoder = PlainWavDecoder | LibsndfileDecoder
