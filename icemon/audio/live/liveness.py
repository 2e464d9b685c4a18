"""Whether live frames carry sound, and on which channel. A microphone and a camera are judged alike."""

import logging

import numpy as np

from icemon.audio.channels import ChannelChooser, Frames
from icemon.audio.live.source import Block, Fault, Heard
from icemon.records import Samples

log = logging.getLogger(__name__)

SILENCE_S = 10.0
RECOVERY_S = 1.0  # so that a pop does not revive a dead microphone
SURVEY_S = 4.0

STEP_16_BIT = 2.0**-15
_STEP_24_BIT = 2.0**-23
_LOW_BAND_HZ, _HIGH_BAND_HZ = (20, 400), (1000, 3000)


def carries_sound(samples: Samples, sample_rate_hz: int) -> bool:
    """False for what a dead input gives: a constant, one step of noise on either side of it, or NaN."""
    level = float(samples.std())
    # The first samples settle most cases, and spare the sorting of the rest.
    if not np.isfinite(level) or all(len(np.unique(part)) <= 3 for part in (samples[:64], samples)):
        return False
    # Resampling or a codec smears those three values, but leaves their level and their flat spectrum.
    return level > 1.1 * STEP_16_BIT or has_fine_steps(samples) or _has_rumble(samples, sample_rate_hz)


def has_fine_steps(samples: Samples) -> bool:
    """Whether they come untouched from a converter of 17 to 24 bits, which hears well below a 16-bit step."""
    return bool(np.any(samples % STEP_16_BIT)) and not np.any(samples % _STEP_24_BIT)


def _has_rumble(samples: Samples, sample_rate_hz: int) -> bool:
    """Open air, however still, is louder at a low pitch than at a high one."""
    power = np.abs(np.fft.rfft(samples - samples.mean())) ** 2
    frequencies_hz = np.fft.rfftfreq(len(samples), 1 / sample_rate_hz)
    low, high = (
        power[slice(*np.searchsorted(frequencies_hz, band))] for band in (_LOW_BAND_HZ, _HIGH_BAND_HZ)
    )
    return bool(len(low) and len(high) and low.mean() > 2 * high.mean())


class LiveChannel(ChannelChooser):
    """Chooses as for a recording, but by the last few seconds, since live sound cannot wait for the next."""

    def __init__(self, sample_rate_hz: int) -> None:
        super().__init__(sample_rate_hz)
        self._unsurveyed: list[Frames] = []

    def follow(self, frames: Frames) -> int:
        """The index of the channel to take these frames from."""
        if frames.shape[1] == 1:
            return 0
        self._unsurveyed.append(frames)
        if self.index is None or sum(map(len, self._unsurveyed)) >= SURVEY_S * self._sample_rate_hz:
            surveyed = np.concatenate(self._unsurveyed)
            surveyed[:, [not carries_sound(each, self._sample_rate_hz) for each in frames.T]] = 0
            self.choose(surveyed)
            self._unsurveyed.clear()
        return self.index or 0


class LiveSound:
    """Turns one input's frames into blocks, or into a fault once they have long carried no sound."""

    def __init__(self, name: str, *, channel: int | None, advice: str) -> None:
        self._name = name
        self._channel = channel
        self._fault = Fault(f"{name} gives only zeros or a trace of noise; {advice}")
        self.forget()

    def forget(self) -> None:
        """Start afresh, as after a loss."""
        self._format = (0, 0)
        self._live_channel = LiveChannel(0)
        self._index = 0
        self._silence_s = 0.0
        self._is_hearing = False  # an open stream proves nothing until it carries sound
        self.is_dead = False

    def hear(self, frames: Frames, sample_rate_hz: int, *, follows_gap: bool) -> Heard:
        if self._format != (sample_rate_hz, frames.shape[1]):
            self._format, follows_gap = (sample_rate_hz, frames.shape[1]), True
            self._live_channel = LiveChannel(sample_rate_hz)
        previous = self._index
        self._index = self._channel - 1 if self._channel else self._live_channel.follow(frames)
        samples = np.ascontiguousarray(frames[:, self._index])
        has_sound = carries_sound(samples, sample_rate_hz)
        self._count(len(samples) / sample_rate_hz, has_sound=has_sound)
        if self.is_dead:
            self._is_hearing = False
            return self._fault
        if not self._is_hearing:
            if not has_sound:
                return None
            log.info("hearing %s at %d Hz", self._name, sample_rate_hz)
            self._is_hearing = follows_gap = True
        return Block(samples, sample_rate_hz, follows_gap=follows_gap or self._index != previous)

    def _count(self, duration_s: float, *, has_sound: bool) -> None:
        change_s = -duration_s * SILENCE_S / RECOVERY_S if has_sound else duration_s
        self._silence_s = min(max(self._silence_s + change_s, 0.0), SILENCE_S)
        self.is_dead = self._silence_s > 0 if self.is_dead else self._silence_s == SILENCE_S
