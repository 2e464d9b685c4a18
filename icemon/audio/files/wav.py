"""Reads uncompressed WAV, which is most recorders' format, without the cost of loading FFmpeg.

libsndfile converts the samples but is not shown the header: it would believe a length that a power cut left
too short, and no header can state more than 4 GB.
"""

import io
import re
import struct
from collections.abc import Iterator, Mapping
from typing import Self

import soundfile

from icemon.audio.files.chunks import Layout
from icemon.audio.files.decoders import Gap, Sound, UndecodableError, VideoTrack, block_frames
from icemon.audio.files.file_window import FileWindow

_PCM, _IEEE_FLOAT, _EXTENSIBLE = 0x0001, 0x0003, 0xFFFE
_SUBTYPES: dict[int, dict[float, str]] = {  # by the bytes in a sample
    _PCM: {1: "PCM_U8", 2: "PCM_16", 3: "PCM_24", 4: "PCM_32"},
    _IEEE_FLOAT: {4: "FLOAT", 8: "DOUBLE"},
}

# A triggered AudioMoth writes one marker in place of each quiet spell. Its first 32 samples count the
# lengths of a marker that it stands for, lowest bit first, as 1 and -1. The other 224 are zero.
_MARKER_BYTES, _COUNT_BITS = 512, 32
_MARKER_ENDING = b"\xff\xff" + bytes(_MARKER_BYTES - 2 * _COUNT_BITS)  # the highest bit is never set
_TRIGGERED_NAME = re.compile(r"\d{6}T(?![A-Za-z\d])")
_TRIGGERED_COMMENT = re.compile(r"AudioMoth.*(threshold|trigger)")


class WavDecoder:
    """Reads the samples from where the layout found them, whatever the header's length said."""

    picture: VideoTrack | None = None
    track, bytes_passed, unread_s, may_be_slowed = 1, 0, 0.0, False

    @classmethod
    def if_uncompressed(cls, file: FileWindow, layout: Layout, stem: str) -> Self | None:
        form = layout.chunks.get(b"fmt ", b"")
        if len(form) < 16:
            return None
        encoding, channels, rate_hz, _, frame_bytes = struct.unpack_from(layout.byte_order + "HHIIH", form)
        if encoding == _EXTENSIBLE and len(form) >= 28:
            (encoding,) = struct.unpack_from(layout.byte_order + "I", form, 24)
        if encoding not in _SUBTYPES:
            return None
        if not channels or not rate_hz:
            raise UndecodableError("its header is damaged: it states no channel or no sample rate")
        if not (subtype := _SUBTYPES[encoding].get(frame_bytes / channels)):
            raise UndecodableError(
                f"its {8 * frame_bytes // channels}-bit samples are not supported; "
                "convert it to 16, 24 or 32-bit PCM"
            )
        return cls(file, layout, stem, subtype, channels, rate_hz, frame_bytes)

    def __init__(
        self,
        file: FileWindow,
        layout: Layout,
        stem: str,
        subtype: str,
        channels: int,
        sample_rate_hz: int,
        frame_bytes: int,
    ) -> None:
        self._data = file.narrowed(layout.data_start, layout.data_start + layout.data_bytes)
        self._layout, self._subtype, self._frame_bytes = layout, subtype, frame_bytes
        self.sample_rate_hz, self.channels, self.tracks = sample_rate_hz, channels, [1]
        self.tags: Mapping[str, str] = {"comment": layout.comment}
        is_triggered = _TRIGGERED_NAME.search(stem) or _TRIGGERED_COMMENT.search(layout.comment)
        self._quiet_spells = dict(_find_quiet_spells(self._data)) if is_triggered and frame_bytes == 2 else {}
        skipped_bytes = sum(self._quiet_spells.values()) - _MARKER_BYTES * len(self._quiet_spells)
        self.stated_s: float | None = (layout.data_bytes + skipped_bytes) // frame_bytes / sample_rate_hz

    def read(self, start_s: float = 0.0) -> Iterator[Sound | Gap]:
        start = 0
        if start_s and not self._quiet_spells:
            start = min(int(start_s * self.sample_rate_hz) * self._frame_bytes, self._data.size)
            yield Gap(start // self._frame_bytes / self.sample_rate_hz)
        for position, skipped_bytes in self._quiet_spells.items():
            yield from self._read_between(start, position)
            yield Gap(skipped_bytes / self._frame_bytes / self.sample_rate_hz)
            start = position + _MARKER_BYTES
        yield from self._read_between(start, self._data.size)

    def close(self) -> None:
        """Do nothing, since the file belongs to the caller."""

    def _read_between(self, start: int, end: int) -> Iterator[Sound]:
        end -= (end - start) % self._frame_bytes
        most_bytes = block_frames(self.sample_rate_hz, self.channels) * self._frame_bytes
        for position in range(start, end, most_bytes):
            raw = self._data.read_at(position, wanted := min(most_bytes, end - position))
            if len(raw) < wanted:
                raise UndecodableError("it became shorter while it was read")
            frames, _ = soundfile.read(
                io.BytesIO(raw),
                dtype="float32",
                always_2d=True,
                format="RAW",
                subtype=self._subtype,
                endian="LITTLE" if self._layout.byte_order == "<" else "BIG",
                channels=self.channels,
                samplerate=self.sample_rate_hz,
            )
            self.bytes_passed = self._layout.data_start + position + wanted
            yield Sound(frames, self.sample_rate_hz, is_float=not self._subtype.startswith("PCM"))


def _find_quiet_spells(data: FileWindow) -> Iterator[tuple[int, int]]:
    """Yield the position of each marker, and the bytes of sound that it stands for."""
    for ending in data.find_all(2 * _COUNT_BITS - 2, _MARKER_ENDING):
        position = ending + 2 - 2 * _COUNT_BITS
        bits = struct.unpack(f"<{_COUNT_BITS}h", data.read_at(position, 2 * _COUNT_BITS))
        count = sum(1 << index for index, bit in enumerate(bits) if bit == 1)
        if position % 2 == 0 and count and set(bits) == {1, -1}:
            yield position, count * _MARKER_BYTES
