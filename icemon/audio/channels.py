"""Picks the channel to listen to.

Channels are never mixed: opposite phase would cancel the sound, spaced microphones would cancel
some tones, and a dead input would add its hiss. Loudness is no guide either, since hiss or hum
can be the louder. The best channel is the one on which tones come and go.
"""

import numpy as np
from numpy.typing import NDArray

from icemon.records import Samples

Frames = NDArray[np.float32]
"""Sound shaped (frames, channels), with full scale at 1."""

PASSING_TONE = 50  # a prominence that noise does not reach: it scores about 15, and hardly ever 30

_SURVEY_RATE_HZ = 6000
_WINDOW = np.hanning(256).astype(np.float32)
_BAND_HZ = (40, 2100)
_FEWEST_SPECTRA = 3
_SILENT_POWER = 1e-12
_FADE_S = 0.25


def tone_prominence(samples: Samples, sample_rate_hz: int) -> float:
    """Return the power of the clearest passing tone, as a multiple of the median power at its pitch."""
    step = max(sample_rate_hz // _SURVEY_RATE_HZ, 1)
    count = len(samples) // (step * len(_WINDOW))
    if count < _FEWEST_SPECTRA:
        return 0.0
    groups = np.ascontiguousarray(samples[: count * step * len(_WINDOW)]).reshape(-1, step)
    windows = (groups @ np.full(step, 1 / step, np.float32)).reshape(count, -1)
    windows -= windows.mean(axis=1, keepdims=True)
    low, high = np.searchsorted(np.fft.rfftfreq(len(_WINDOW), step / sample_rate_hz), _BAND_HZ)
    power = np.abs(np.fft.rfft(windows * _WINDOW)[:, low:high]) ** 2
    power /= np.median(power, axis=0) + _SILENT_POWER
    # A loose contact crackles at every pitch at once, which this discounts.
    return float(np.max(power.max(axis=1) / np.maximum(np.median(power, axis=1), 1)))


class ChannelChooser:
    """Stays with one channel, until it carries no passing tones and another does."""

    def __init__(self, sample_rate_hz: int) -> None:
        self._sample_rate_hz = sample_rate_hz
        self.index: int | None = None

    def choose(self, frames: Frames) -> int:
        """Update `index` from these few seconds, and return it."""
        rate_hz, current = self._sample_rate_hz, self.index
        if frames.shape[1] == 1:
            current = 0
        elif current is None or tone_prominence(frames[:, current], rate_hz) < PASSING_TONE:
            scores = [tone_prominence(channel, rate_hz) for channel in frames.T]
            if current is None or max(scores) > 2 * scores[current]:
                current = int(np.argmax(scores))
        self.index = current
        return current

    def pick(self, frames: Frames) -> Samples:
        """Return one channel of the next few seconds."""
        previous = self.index
        samples = np.ascontiguousarray(frames[:, self.choose(frames)])
        if previous is not None and previous != self.index:
            # An abrupt change would cut off the old channel's hum as an air wave cuts off a tone.
            count = min(round(_FADE_S * self._sample_rate_hz), len(samples))
            fade = np.linspace(1, 0, count, dtype=np.float32)
            samples[:count] += fade * (frames[:count, previous] - samples[:count])
        return samples
