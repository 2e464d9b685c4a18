"""A range of an open file's bytes, which reads as a file of its own."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

_SEARCH_BYTES = 1 << 20


@dataclass
class FileWindow:
    """A range of a file's bytes. Positions count from `start`, and each window has its own."""

    descriptor: int
    start: int
    size: int
    corrections: Mapping[int, bytes] = field(default_factory=dict)  # read in place of the file's own bytes
    position: int = 0

    def narrowed(self, start: int, end: int) -> "FileWindow":
        corrections = {position - start: shown for position, shown in self.corrections.items()}
        return FileWindow(self.descriptor, self.start + start, end - start, corrections)

    def read_at(self, position: int, count: int) -> bytes:
        if not 0 <= position < self.size:
            return b""
        found = os.pread(self.descriptor, min(count, self.size - position), self.start + position)
        for at, shown in self.corrections.items():
            first, last = max(at - position, 0), min(at + len(shown) - position, len(found))
            if first < last:
                found = found[:first] + shown[position + first - at : position + last - at] + found[last:]
        return found

    def find_all(self, start: int, *wanted: bytes) -> Iterator[int]:
        """Yield, in order, each position from `start` at which any of `wanted` begins."""
        for position in range(start, self.size, _SEARCH_BYTES):
            piece = self.read_at(position, _SEARCH_BYTES + max(map(len, wanted)))
            found = []
            for each in wanted:
                at = -1
                while 0 <= (at := piece.find(each, at + 1)) < _SEARCH_BYTES:
                    found.append(position + at)
            yield from sorted(found)

    def read(self, count: int) -> bytes:
        found = self.read_at(self.position, count)
        self.position += len(found)
        return found

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self.position = offset + (0, self.position, self.size)[whence]
        return self.position

    def tell(self) -> int:
        return self.position
