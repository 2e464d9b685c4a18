"""Picks the channel to listen to.

Channels are never mixed: opposite phase would cancel the sound, spaced microphones would cancel
some tones, and a dead input would add its hiss. Loudness is no guide either, since hiss or hum
can be the louder. A live channel is one on which tones come and go.
"""

import numpy as np

from icemon.audio.files.decoders import Frames
from icemon.records import Samples

_SURVEY_RATE_HZ = 6000
_WINDOW = np.hanning(256).astype(np.float32)
_BAND_HZ = (40, 2100)
_FEWEST_SPECTRA = 3
_SILENT_POWER = 1e-12
_LIVELY = 50  # steady noise scores about 15, and hardly ever 30
_FADE_S = 0.25


class ChannelChooser:
    """Stays with one channel, until it carries nothing and another does."""

    def __init__(self, sample_rate_hz: int) -> None:
        self._sample_rate_hz = sample_rate_hz
        self._current: int | None = None

    def pick(self, frames: Frames) -> Samples:
        """One channel of the next few seconds."""
        if frames.shape[1] == 1:
            return frames[:, 0]
        previous, self._current = self._current, self._choose(frames)
        samples = frames[:, self._current].copy()
        if previous is not None and previous != self._current:
            # An abrupt change would cut off the old channel's hum as an air wave cuts off a tone.
            count = min(round(_FADE_S * self._sample_rate_hz), len(samples))
            fade = np.linspace(1, 0, count, dtype=np.float32)
            samples[:count] += fade * (frames[:count, previous] - samples[:count])
        return samples

    def _choose(self, frames: Frames) -> int:
        if self._current is not None and self._liveliness(frames[:, self._current]) >= _LIVELY:
            return self._current
        scores = [self._liveliness(channel) for channel in frames.T]
        best = int(np.argmax(scores))
        return best if self._current is None or scores[best] > 2 * scores[self._current] else self._current

    def _liveliness(self, samples: Samples) -> float:
        """The power of the clearest passing tone, as a multiple of what is usual at its pitch."""
        step = max(self._sample_rate_hz // _SURVEY_RATE_HZ, 1)
        count = len(samples) // (step * len(_WINDOW))
        if count < _FEWEST_SPECTRA:
            return 0.0
        groups = np.ascontiguousarray(samples[: count * step * len(_WINDOW)]).reshape(-1, step)
        windows = (groups @ np.full(step, 1 / step, np.float32)).reshape(count, -1)
        windows -= windows.mean(axis=1, keepdims=True)
        low, high = np.searchsorted(np.fft.rfftfreq(len(_WINDOW), step / self._sample_rate_hz), _BAND_HZ)
        power = np.abs(np.fft.rfft(windows * _WINDOW)[:, low:high]) ** 2
        power /= np.median(power, axis=0) + _SILENT_POWER
        # A loose contact crackles at every pitch at once, which this discounts.
        return float(np.max(power.max(axis=1) / np.maximum(np.median(power, axis=1), 1)))
