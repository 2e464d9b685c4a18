"""A fixed store of the newest frames, for one writer and any number of readers."""

import numpy as np
from numpy.typing import NDArray


class RingBuffer:
    """Frames are addressed by their count from the first one written. The writer never waits."""

    def __init__(self, capacity_frames: int, channels: int) -> None:
        self._frames = np.zeros((capacity_frames, channels), dtype=np.float32)
        self._claimed = 0  # runs ahead of `written` during a write, so that readers notice a torn copy
        self.written = 0

    @property
    def oldest(self) -> int:
        """The first frame that can still be read."""
        return max(0, self._claimed - len(self._frames))

    def write(self, frames: NDArray[np.float32]) -> None:
        """Append `frames`, of shape (count, channels), over the oldest ones."""
        capacity = len(self._frames)
        self._claimed = self.written + len(frames)
        kept = frames[-capacity:]
        start = (self._claimed - len(kept)) % capacity
        before_wrap = min(len(kept), capacity - start)
        self._frames[start : start + before_wrap] = kept[:before_wrap]
        self._frames[: len(kept) - before_wrap] = kept[before_wrap:]
        self.written = self._claimed

    def read(self, start: int, stop: int) -> NDArray[np.float32] | None:
        """A copy of frames `start` to `stop`, or None if any is overwritten or not yet written."""
        if not self.oldest <= start <= stop <= self.written:
            return None
        capacity = len(self._frames)
        before_wrap = self._frames[start % capacity :][: stop - start]
        frames = np.concatenate([before_wrap, self._frames[: stop - start - len(before_wrap)]])
        return frames if start >= self.oldest else None
