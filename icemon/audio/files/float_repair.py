"""Makes floating-point sound fit to analyse: such a file can hold any number, or none."""

import numpy as np

from icemon.audio.channels import Frames

_LOUDEST_USUAL = 8.0
_FAINTEST_USUAL = 1e-6
_TARGET_USUAL = 0.1
_GLITCH = 1000.0  # 60 dB over full scale


class FloatRepair:
    """Silences samples that are not numbers, and scales down a file that lies far beyond full scale."""

    def __init__(self) -> None:
        self.frames_lost = 0  # those in which no channel held a number
        self._gain = 1.0

    def apply(self, frames: Frames) -> None:
        """Mend the next few seconds in place."""
        in_range = frames.min() >= -_LOUDEST_USUAL and frames.max() <= _LOUDEST_USUAL  # False for NaN
        if in_range and self._gain == 1:
            return
        invalid = ~np.isfinite(frames)
        self.frames_lost += int(invalid.all(axis=1).sum())
        frames[invalid] = 0
        # The gain moves only when it is far out, and goes by a quantile so that a glitch cannot set it.
        usual = float(np.quantile(np.abs(frames[::7]), 0.99))
        if usual and not _FAINTEST_USUAL < usual * self._gain <= _LOUDEST_USUAL:
            self._gain = min(_TARGET_USUAL / usual, 1.0)
        frames *= self._gain
        frames[(frames > _GLITCH) | (frames < -_GLITCH)] = 0
