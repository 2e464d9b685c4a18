"""Shows FFmpeg a long MP4 or MOV a few minutes at a time.

FFmpeg holds the index of every track in memory, at 7 to 20 MB an hour. Each view here is the same file
with a smaller index laid over its own. The boxes are those of ISO/IEC 14496-12.
"""

import re
import struct
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, groupby, pairwise

from icemon.audio.files.file_window import FileWindow

_SMALL_INDEX_BYTES = 300_000
_PACKETS_IN_A_VIEW = 8000
_BOX_NAME = re.compile(rb"[ -~\xa9]{4}")
_ROWS_AT_ONCE = 4096


@dataclass(frozen=True)
class Box:
    name: bytes
    start: int
    body: int
    end: int


def boxes(file: FileWindow, start: int, end: int) -> Iterator[Box]:
    """Those that lie side by side from `start`, up to the first thing that is not one."""
    while start + 8 <= end:
        size, name, long_size = struct.unpack(">I4sQ", file.read_at(start, 16).ljust(16, b"\0"))
        body = start + (16 if size == 1 else 8)
        box = Box(name, start, body, start + {0: end - start, 1: long_size}.get(size, size))
        if box.end < box.body or not _BOX_NAME.fullmatch(name):
            return
        yield box
        start = box.end


def views(file: FileWindow) -> tuple[Iterator[FileWindow], float | None] | None:
    """The views in order, and the stated length of their sound. None if the file needs none.

    A view may repeat packets that an earlier one showed.
    """
    top = boxes(file, 0, file.size)
    movie = next((box for box in top if box.name == b"moov"), None)
    if movie is None or movie.end > file.size:
        return None
    if _find(file, movie, b"mvex"):
        starts = _fragment_starts(top)
        return (_fragment_views(file, starts), None) if len(starts) > 1 else None
    if movie.end - movie.start > _SMALL_INDEX_BYTES and (track := _SoundTrack.first_in(file, movie)):
        return track.views(), track.stated_s
    return None


def _fragment_starts(top: Iterable[Box]) -> list[int]:
    starts, index_bytes = [], _SMALL_INDEX_BYTES
    for box in top:
        if box.name == b"moof":
            if index_bytes >= _SMALL_INDEX_BYTES:
                starts.append(box.start)
                index_bytes = 0
            index_bytes += box.end - box.start
    return starts


def _fragment_views(file: FileWindow, starts: list[int]) -> Iterator[FileWindow]:
    for start, end in pairwise([*starts, file.size]):
        passed = struct.pack(">I4sQ", 1, b"free", start - starts[0]) if start > starts[0] else b""
        yield replace(file, size=end, corrections={starts[0]: passed})


class _SoundTrack:
    """Its tables give each chunk's position, the packets in each chunk, and each packet's size and length."""

    def __init__(
        self, file: FileWindow, movie: Box, track: Box, header: Box, tables: Mapping[bytes, Box]
    ) -> None:
        self._file, self._movie, self._track, self._tables = file, movie, track, tables
        self._offsets_name = b"co64" if b"co64" in tables else b"stco"
        times = file.read_at(header.body, 32).ljust(32, b"\0")
        ticks_per_s, ticks = struct.unpack_from(">20xIQ" if times[0] else ">12xII", times)
        self.stated_s = ticks / ticks_per_s if ticks_per_s and ticks != 0xFFFFFFFF else None

    @classmethod
    def first_in(cls, file: FileWindow, movie: Box) -> "_SoundTrack | None":
        for track in boxes(file, movie.body, movie.end):
            handler, header = (_find(file, track, b"mdia", name) for name in (b"hdlr", b"mdhd"))
            table = _find(file, track, b"mdia", b"minf", b"stbl")
            if handler and header and table and file.read_at(handler.body + 8, 4) == b"soun":
                tables = {box.name: box for box in boxes(file, table.body, table.end)}
                has_offsets = b"stco" in tables or b"co64" in tables
                if has_offsets and tables.keys() >= {b"stsd", b"stts", b"stsc", b"stsz"}:
                    return cls(file, movie, track, header, tables)
        return None

    def views(self) -> Iterator[FileWindow]:
        room = self._movie.end - self._movie.start
        for tables in self._small_tables():
            movie = self._rebuilt(self._movie, tables)
            if len(movie) + 8 > room:  # a few huge chunks, which cannot be parted
                yield replace(self._file)
                return
            padding = struct.pack(">I4s", room - len(movie), b"free")
            yield replace(self._file, corrections={self._movie.start: movie + padding})

    def _small_tables(self) -> Iterator[bytes]:
        sizes = self._tables[b"stsz"]
        fixed_size = self._file.read_at(sizes.body + 4, 4)
        has_sizes = not any(fixed_size)  # uncompressed sound has none, and FFmpeg indexes only its chunks
        lengths, first = self._rows(b"stts", ">II"), 0
        left = length = 0
        for chunks in self._groups_of_chunks(has_sizes):
            count = wanted = sum(packets for _, packets, _ in chunks)
            length_runs = []
            while wanted:
                left, length = (left, length) if left else next(lengths, (wanted, length))
                length_runs.append((taken := min(left, wanted), length))
                left, wanted = left - taken, wanted - taken
            numbered = ((number, *chunk[1:]) for number, chunk in enumerate(chunks, 1))
            chunk_runs = [next(run) for _, run in groupby(numbered, lambda row: row[1:])]
            own_sizes = self._file.read_at(
                sizes.body + 12 + 4 * first, min(4 * count * has_sizes, sizes.end - sizes.body)
            )
            first += count
            yield (
                self._bytes_of(self._tables[b"stsd"])
                + _table(b"stts", ">II", length_runs)
                + _table(b"stsc", ">III", chunk_runs)
                + _box(b"stsz", bytes(4) + fixed_size + min(count, 0xFFFFFFFF).to_bytes(4) + own_sizes)
                + _table(b"co64", ">Q", [chunk[:1] for chunk in chunks])
            )

    def _groups_of_chunks(self, has_sizes: bool) -> Iterator[list[tuple[int, int, int]]]:
        """Each chunk as its position, its count of packets and the number of its codec."""
        runs = chain(self._rows(b"stsc", ">III"), [(0, 0, 0)])
        run: tuple[int, ...] = (0, 0, 1)
        following = next(runs)
        group, entries = [], 0
        offsets = self._rows(self._offsets_name, ">Q" if self._offsets_name == b"co64" else ">I")
        for number, (offset,) in enumerate(offsets, 1):
            if number == following[0]:
                run, following = following, next(runs)
            group.append((offset, run[1], run[2]))
            entries += max(run[1], 1) if has_sizes else 1
            if entries >= _PACKETS_IN_A_VIEW:
                yield group
                group, entries = [], 0
        if group:
            yield group

    def _rows(self, name: bytes, form: str) -> Iterator[tuple[int, ...]]:
        box, row_bytes = self._tables[name], struct.calcsize(form)
        stated = int.from_bytes(self._file.read_at(box.body + 4, 4))
        count = min(stated, (min(box.end, self._movie.end) - box.body - 8) // row_bytes)
        for first in range(0, count, _ROWS_AT_ONCE):
            rows = self._file.read_at(
                box.body + 8 + first * row_bytes, min(count - first, _ROWS_AT_ONCE) * row_bytes
            )
            yield from struct.iter_unpack(form, rows)

    def _rebuilt(self, box: Box, tables: bytes) -> bytes:
        """With these tables, no other track, and no edit list, which counts from the true start."""
        if box.name == b"stbl":
            return _box(box.name, tables)
        if box.name == b"edts" or (box.name == b"trak" and box != self._track):
            return b""
        if box.name not in (b"moov", b"trak", b"mdia", b"minf"):
            return self._bytes_of(box)
        return _box(
            box.name, b"".join(self._rebuilt(each, tables) for each in boxes(self._file, box.body, box.end))
        )

    def _bytes_of(self, box: Box) -> bytes:
        return self._file.read_at(box.start, min(box.end, self._movie.end) - box.start)


def _find(file: FileWindow, box: Box, *names: bytes) -> Box | None:
    found = next((each for each in boxes(file, box.body, box.end) if each.name == names[0]), None)
    return _find(file, found, *names[1:]) if found and names[1:] else found


def _box(name: bytes, body: bytes) -> bytes:
    return struct.pack(">I4s", 8 + len(body), name) + body


def _table(name: bytes, form: str, rows: Sequence[tuple[int, ...]]) -> bytes:
    return _box(name, bytes(4) + len(rows).to_bytes(4) + b"".join(struct.pack(form, *row) for row in rows))
