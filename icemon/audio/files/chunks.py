"""Where the sound lies in a WAV, AIFF, CAF or W64 file, even if a power cut left its header wrong.

FFmpeg and libsndfile believe a length that is too short, and show no GUANO or wamd chunk.
"""

import re
import struct
from dataclasses import dataclass

from icemon.audio.files.file_window import FileWindow

_KEPT_CHUNKS = (b"fmt ", b"ds64", b"LIST", b"guan", b"bext", b"wamd")
_LARGEST_KEPT_BYTES = 1 << 16
_MOST_CHUNKS = 256
_CHUNK_NAME = re.compile(rb"[A-Za-z_][A-Za-z0-9_ ]{3}")
_ID3_TAG = re.compile(rb"TAG[ -~\0]{5}|ID3[\2-\4]")
_SEE_DS64 = 0xFFFFFFFF
_NEAR_LIMIT_BYTES = 1 << 24


@dataclass(frozen=True)
class _Dialect:
    opening: bytes  # a pattern for the start of the file
    first_chunk: int
    name_bytes: int
    size_format: str
    sound_name: bytes = b"data"
    alignment: int = 2
    size_surplus: int = 0  # W64 counts a chunk's header in its size

    @property
    def header_bytes(self) -> int:
        return self.name_bytes + struct.calcsize(self.size_format)

    def opens(self, file: FileWindow, position: int) -> bool:
        return re.match(self.opening, file.read_at(position, 12), re.DOTALL) is not None

    def chunk_at(self, file: FileWindow, position: int) -> tuple[bytes, int]:
        header = file.read_at(position, self.header_bytes).ljust(self.header_bytes, b"\0")
        (size,) = struct.unpack_from(self.size_format, header, self.name_bytes)
        return header[:4], max(size - self.size_surplus, 0)


_DIALECTS = (
    _Dialect(rb"(RIFF|RF64|BW64)....WAVE", 12, 4, "<I"),
    _Dialect(rb"RIFX....WAVE", 12, 4, ">I"),
    _Dialect(rb"FORM....AIF[FC]", 12, 4, ">I", sound_name=b"SSND"),
    _Dialect(rb"caff\0\x01", 8, 4, ">Q", alignment=1),
    _Dialect(rb"riff\x2e\x91\xcf\x11", 40, 16, "<Q", alignment=8, size_surplus=24),
)


@dataclass(frozen=True, kw_only=True)
class Layout:
    """The position and length of a file's sound, and the chunks that describe it."""

    byte_order: str  # as `struct` and NumPy spell it
    data_start: int
    data_bytes: int  # what the file really holds
    stated_bytes: int
    corrections: dict[int, bytes]  # the true lengths, by position, if the stated ones are too short
    chunks: dict[bytes, bytes]  # the small ones that describe the sound; a list goes by its kind
    end: int  # of the file, or where another that was joined to it begins

    @property
    def comment(self) -> str:
        info, position = self.chunks.get(b"INFO", b""), 4
        while position + 8 <= len(info):
            name, size = struct.unpack_from(self.byte_order + "4sI", info, position)
            if name == b"ICMT":
                return info[position + 8 : position + 8 + size].decode(errors="replace")
            position += 8 + size + size % 2
        return ""


def missing_bytes(stated: int, present: int) -> int:
    """Return how much was cut off. A length near the largest means that the writer did not know it."""
    is_unknown = stated >> 48 or any(abs(stated - limit) <= _NEAR_LIMIT_BYTES for limit in (1 << 31, 1 << 32))
    return 0 if is_unknown else max(stated - present, 0)


def read_layout(file: FileWindow) -> Layout | None:
    """Return the layout, or None if the file is of another kind, or has no chunk of sound."""
    dialect = next((dialect for dialect in _DIALECTS if dialect.opens(file, 0)), None)
    if dialect is None:
        return None
    chunks: dict[bytes, bytes] = {}
    data: tuple[int, int, int] | None = None
    position = dialect.first_chunk
    for _ in range(_MOST_CHUNKS):
        name, size = dialect.chunk_at(file, position)
        if position >= file.size or dialect.opens(file, position) or (data and not _CHUNK_NAME.match(name)):
            break
        position += dialect.header_bytes
        if name == dialect.sound_name and data is None:
            if size == _SEE_DS64 and len(chunks.get(b"ds64", b"")) >= 16:
                (size,) = struct.unpack_from("<Q", chunks[b"ds64"], 8)
            stated = size
            if not _sound_ends_at(file, position + size, dialect):
                size = file.size - position
            data = position, size, stated
        elif name in _KEPT_CHUNKS:
            body = file.read_at(position, min(size, _LARGEST_KEPT_BYTES))
            chunks.setdefault(body[:4] if name == b"LIST" else name, body)
        position += size
        # A chunk should be padded with zeros, but not every writer does it.
        if not _CHUNK_NAME.fullmatch(file.read_at(position, 4)):
            position += -size % dialect.alignment
    if data is None or data[0] > file.size:
        return None

    data_start, data_bytes, stated_bytes = data
    size_bytes = struct.calcsize(dialect.size_format)
    true_size = struct.pack(dialect.size_format, min(data_bytes + dialect.size_surplus, 256**size_bytes - 1))
    corrections = {data_start - size_bytes: true_size}
    if dialect.sound_name == b"SSND":  # in an AIFF, FFmpeg heeds the whole file's length too
        corrections[4] = min(file.size - 8, _SEE_DS64).to_bytes(4)
    openings = file.find_all(position, file.read_at(0, 4), b"ID3")
    return Layout(
        byte_order=dialect.size_format[0],
        data_start=data_start,
        data_bytes=data_bytes,
        stated_bytes=stated_bytes,
        corrections=corrections if stated_bytes < data_bytes else {},
        chunks=chunks,
        end=next((at for at in openings if dialect.opens(file, at) or _is_tag(file, at)), file.size),
    )


def _sound_ends_at(file: FileWindow, end: int, dialect: _Dialect) -> bool:
    """Say whether the file's end, a tag or another chunk lies where the header says that the sound stops."""
    if end + 8 >= file.size:
        return end <= file.size
    for start in range(end, end + max(dialect.alignment, 2)):
        name, size = dialect.chunk_at(file, start)
        whole_chunk = _CHUNK_NAME.fullmatch(name) and start + size <= file.size
        if whole_chunk or name in _KEPT_CHUNKS or _is_tag(file, start) or dialect.opens(file, start):
            return True
    return False


def _is_tag(file: FileWindow, position: int) -> bool:
    return _ID3_TAG.match(file.read_at(position, 8)) is not None
