"""The layout of a WAV file, including one whose header a power cut left wrong.

libsndfile believes a length that is too short, and does not show GUANO or BWF chunks.
"""

import os
import re
import struct
from dataclasses import dataclass
from typing import BinaryIO, Literal

PCM, IEEE_FLOAT, _EXTENSIBLE = 0x0001, 0x0003, 0xFFFE

_KEPT_CHUNKS = (b"fmt ", b"ds64", b"LIST", b"guan", b"bext")
_LARGEST_KEPT_BYTES = 1 << 16
_MOST_CHUNKS = 256
_CHUNK_NAME = re.compile(rb"[A-Za-z_][A-Za-z0-9_ ]{3}")
_ID3_TAG = re.compile(rb"TAG[ -~\0]{5}|ID3[\2-\4]")
_SEE_DS64 = 0xFFFFFFFF

ByteOrder = Literal["<", ">"]


@dataclass(frozen=True, kw_only=True)
class WavLayout:
    byte_order: ByteOrder
    encoding: int
    channels: int
    sample_rate_hz: int
    frame_bytes: int
    data_start: int
    data_bytes: int  # what the file really holds
    length_was_wrong: bool
    chunks: dict[bytes, bytes]  # the small ones that describe the sound; a list goes by its kind

    @property
    def comment(self) -> str:
        info, position = self.chunks.get(b"INFO", b""), 4
        while position + 8 <= len(info):
            name, size = struct.unpack_from(self.byte_order + "4sI", info, position)
            if name == b"ICMT":
                return info[position + 8 : position + 8 + size].decode(errors="replace")
            position += 8 + size + size % 2
        return ""


def read_layout(file: BinaryIO) -> WavLayout | None:
    """Walk the chunks of a RIFF, RIFX or RF64 file. None if it is not one, or has no format or data."""
    file_bytes = file.seek(0, os.SEEK_END)
    header = _read_at(file, 0, 12)
    if header[:4] not in (b"RIFF", b"RIFX", b"RF64", b"BW64") or header[8:] != b"WAVE":
        return None
    order: ByteOrder = ">" if header[:4] == b"RIFX" else "<"
    chunks: dict[bytes, bytes] = {}
    data: tuple[int, int, bool] | None = None
    position = 12
    for _ in range(_MOST_CHUNKS):
        if position + 8 > file_bytes:
            break
        name, size = struct.unpack(order + "4sI", _read_at(file, position, 8))
        position += 8
        if name == b"data" and data is None:
            if size == _SEE_DS64 and len(chunks.get(b"ds64", b"")) >= 16:
                (size,) = struct.unpack_from("<Q", chunks[b"ds64"], 8)
            wrong = not _sound_ends_at(file, position + size, file_bytes, order)
            size = file_bytes - position if wrong else size
            data = position, size, wrong
        elif name in _KEPT_CHUNKS:
            body = file.read(min(size, _LARGEST_KEPT_BYTES))
            chunks.setdefault(body[:4] if name == b"LIST" else name, body)
        position += size
        # An odd chunk should be padded with a zero, but not every writer does it.
        if size % 2 and not _CHUNK_NAME.fullmatch(_read_at(file, position, 4)):
            position += 1

    form = chunks.get(b"fmt ", b"")
    if data is None or len(form) < 16:
        return None
    encoding, channels, sample_rate_hz, _, frame_bytes = struct.unpack_from(order + "HHIIH", form)
    if encoding == _EXTENSIBLE and len(form) >= 28:
        (encoding,) = struct.unpack_from(order + "I", form, 24)
    return WavLayout(
        byte_order=order,
        encoding=encoding,
        channels=channels,
        sample_rate_hz=sample_rate_hz,
        frame_bytes=frame_bytes,
        data_start=data[0],
        data_bytes=data[1],
        length_was_wrong=data[2],
        chunks=chunks,
    )


def _sound_ends_at(file: BinaryIO, end: int, file_bytes: int, order: ByteOrder) -> bool:
    """Whether the file's end, a tag or another chunk lies where the header says that the sound stops."""
    if end + 8 >= file_bytes:
        return end <= file_bytes
    for start in (end, end + 1):
        following = _read_at(file, start, 8)
        name, size = struct.unpack(order + "4sI", following)
        whole_chunk = _CHUNK_NAME.fullmatch(name) and start + size <= file_bytes
        if whole_chunk or name in _KEPT_CHUNKS or _ID3_TAG.match(following):
            return True
    return False


def _read_at(file: BinaryIO, position: int, count: int) -> bytes:
    file.seek(position)
    return file.read(count)
