"""Decodes plain WAV, which is most recorders' format, without the cost of loading FFmpeg."""

import re
import struct
from collections.abc import Iterator, Mapping
from typing import Self

import numpy as np

from icemon.audio.files.chunks import Layout
from icemon.audio.files.decoders import Frames, Gap, Sound, UndecodableError, stretch_frames
from icemon.audio.files.file_window import FileWindow

_PCM, _IEEE_FLOAT, _EXTENSIBLE = 0x0001, 0x0003, 0xFFFE
_PLAIN_WIDTHS = {_PCM: (1, 2, 3, 4), _IEEE_FLOAT: (4, 8)}
_PIECE_FRAMES = 1 << 14  # small enough to stay in the cache

# A triggered AudioMoth writes one block in place of each quiet spell. Its first 32 samples count the
# blocks that it stands for, lowest bit first, as 1 and -1. The other 224 are zero.
_BLOCK_BYTES, _COUNT_BITS = 512, 32
_BLOCK_ENDING = b"\xff\xff" + bytes(_BLOCK_BYTES - 2 * _COUNT_BITS)  # the highest bit is never set
_TRIGGERED_NAME = re.compile(r"\d{6}T(?![A-Za-z\d])")
_TRIGGERED_COMMENT = re.compile(r"AudioMoth.*(threshold|trigger)")


class WavDecoder:
    """Reads the samples from where the layout found them, whatever the header's length said."""

    @classmethod
    def if_plain(cls, file: FileWindow, layout: Layout, stem: str) -> Self | None:
        form = layout.chunks.get(b"fmt ", b"")
        if len(form) < 16:
            return None
        encoding, channels, rate_hz, _, frame_bytes = struct.unpack_from(layout.byte_order + "HHIIH", form)
        if encoding == _EXTENSIBLE and len(form) >= 28:
            (encoding,) = struct.unpack_from(layout.byte_order + "I", form, 24)
        if encoding not in _PLAIN_WIDTHS:
            return None
        if not channels or not rate_hz:
            raise UndecodableError("its header is damaged: it states no channel or no sample rate")
        if frame_bytes / channels not in _PLAIN_WIDTHS[encoding]:
            raise UndecodableError(
                f"its {8 * frame_bytes // channels}-bit samples are not supported; "
                "convert it to 16, 24 or 32-bit PCM"
            )
        return cls(file, layout, stem, encoding == _IEEE_FLOAT, channels, rate_hz, frame_bytes)

    def __init__(
        self,
        file: FileWindow,
        layout: Layout,
        stem: str,
        is_float: bool,
        channels: int,
        sample_rate_hz: int,
        frame_bytes: int,
    ) -> None:
        self._file, self._layout, self._is_float, self._frame_bytes = file, layout, is_float, frame_bytes
        self.sample_rate_hz, self.channels = sample_rate_hz, channels
        self.tags: Mapping[str, str] = {"comment": layout.comment}
        self.bytes_passed, self.unread_s = 0, 0.0
        is_triggered = _TRIGGERED_NAME.search(stem) or _TRIGGERED_COMMENT.search(layout.comment)
        self._quiet_spells = dict(self._find_quiet_spells()) if is_triggered and frame_bytes == 2 else {}
        skipped_bytes = sum(self._quiet_spells.values()) - _BLOCK_BYTES * len(self._quiet_spells)
        self.stated_s: float | None = (layout.data_bytes + skipped_bytes) // frame_bytes / sample_rate_hz

    def read(self) -> Iterator[Sound | Gap]:
        start = self._layout.data_start
        for position, skipped_bytes in self._quiet_spells.items():
            yield from self._read_between(start, position)
            yield Gap(skipped_bytes / self._frame_bytes / self.sample_rate_hz)
            start = position + _BLOCK_BYTES
        yield from self._read_between(start, self._layout.data_start + self._layout.data_bytes)

    def close(self) -> None:
        """The file belongs to the caller."""

    def _find_quiet_spells(self) -> Iterator[tuple[int, int]]:
        """The position of each block that stands for one, and the bytes of sound that it stands for."""
        data = self._file.narrowed(self._layout.data_start, self._layout.data_start + self._layout.data_bytes)
        for ending in data.find_all(2 * _COUNT_BITS - 2, _BLOCK_ENDING):
            position = ending + 2 - 2 * _COUNT_BITS
            bits = struct.unpack(f"<{_COUNT_BITS}h", data.read_at(position, 2 * _COUNT_BITS))
            blocks = sum(1 << index for index, bit in enumerate(bits) if bit == 1)
            if position % 2 == 0 and blocks and set(bits) == {1, -1}:
                yield self._layout.data_start + position, blocks * _BLOCK_BYTES

    def _read_between(self, start: int, end: int) -> Iterator[Sound]:
        count, most = (end - start) // self._frame_bytes, stretch_frames(self.sample_rate_hz, self.channels)
        self._file.seek(start)
        for first in range(0, count, most):
            frames = np.empty((min(most, count - first), self.channels), np.float32)
            for piece in np.split(frames, range(_PIECE_FRAMES, len(frames), _PIECE_FRAMES)):
                raw = self._file.read(len(piece) * self._frame_bytes)
                if len(raw) < len(piece) * self._frame_bytes:
                    raise UndecodableError("it became shorter while it was read")
                self._convert(raw, piece.reshape(-1))
            self.bytes_passed = self._file.tell()
            yield Sound(frames, self.sample_rate_hz, self._is_float)

    def _convert(self, raw: bytes, out: Frames) -> None:
        order, width = self._layout.byte_order, self._frame_bytes // self.channels
        if self._is_float:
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
