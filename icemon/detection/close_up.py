"""The close-up of an excerpt that the classifier sees: all in cycles, and against the tone's own level.

It has 30 steps of four cycles. Narrow bands show the chirp and any overtones. Wide ones, with a value
for each cycle of the step, show how the tone stops and whether a bang comes just then.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from icemon.detection.excerpts import CYCLES, CYCLES_BEFORE, Excerpts, power_of

STEP_CYCLES = 4
NARROW_TONES = np.arange(2, 32) / 8  # the middle of each narrow band, which is a quarter of the tone wide
_STEPS = CYCLES // STEP_CYCLES - 2  # the first and the last are faded
END_STEP = CYCLES_BEFORE // STEP_CYCLES - 1  # the first after the tone
_BESIDE_THE_TONE = np.isin(NARROW_TONES, (0.625, 0.75, 1.25, 1.375))
_PROMINENT_BELS = -2.5
_ROUNDING_RMS = 1e-7  # a tone this faint is what rounding makes of silence
_BANG_HARMONICS = ((2,), (3,), (4, 5), (6, 7, 8), (9, 10, 11, 12, 13))
# Nothing this far under the tone counts, so a cleaner recording gives the same answer.
FLOOR = np.float32(1e-5)
_BANG_FLOOR = np.float32(1e-6)


@dataclass(frozen=True)
class CloseUps:
    """The classifier's detailed view of each excerpt. Levels are relative to the tone's near its end."""

    tone_rms: NDArray[np.float32]
    tones: NDArray[np.complex64]  # (excerpts, cycles): the phasor, which stands at 1 there
    narrow_bels: NDArray[np.float32]  # (excerpts, `NARROW_TONES`, steps)
    bang_bels: NDArray[np.float32]  # (excerpts, bands, cycles), over the hiss
    hiss_bels: NDArray[np.float32]  # (excerpts, bands)

    def __getitem__(self, rows: NDArray[np.intp]) -> Self:
        return type(self)(*(values[rows] for values in vars(self).values()))

    def are_prominent(self) -> NDArray[np.bool_]:
        """Whether each tone ends far above the sound at the pitches beside it."""
        beside = self.narrow_bels[:, _BESIDE_THE_TONE, END_STEP - 6 : END_STEP - 1]
        return np.asarray((beside.mean(axis=(1, 2)) < _PROMINENT_BELS) & (self.tone_rms > _ROUNDING_RMS))

    def pictures(self) -> NDArray[np.float32]:
        """Return the classifier's input, shaped (excerpts, steps, rows)."""
        narrow = self.narrow_bels.transpose(0, 2, 1) / 2 + 1
        return np.concatenate([_in_steps(_tone_rows(self.tones)), narrow, _in_steps(self.bang_bels)], axis=2)


def close_ups(excerpts: Excerpts) -> CloseUps:
    tones, tone_rms = excerpts.steadied_tones()
    scale = (tone_rms**-2)[:, None, None]
    upper = np.log10(_BANG_BANDS @ excerpts.upper_power() * scale + _BANG_FLOOR)
    hiss = np.sort(upper, axis=2)[:, :, CYCLES // 3]
    narrow = np.log10(_narrow_power(excerpts) * scale + FLOOR)
    return CloseUps(tone_rms, tones, narrow, upper - hiss[:, :, None], hiss)


def smoothed(tones: NDArray[np.complex64]) -> NDArray[np.complex64]:
    """Return the phasors averaged over five cycles, which leaves a band a fifth of the tone wide."""
    return np.asarray(sum(np.roll(tones, shift, axis=1) for shift in range(-2, 3)) / 5, np.complex64)


def _tone_rows(tones: NDArray[np.complex64]) -> NDArray[np.float32]:
    power, smooth = power_of(tones), smoothed(tones)
    squeezed = tones * (1 + power / 4) ** -0.5
    turning = np.roll(smooth, -1, axis=1) * np.roll(smooth, 1, axis=1).conj()
    pitch = turning.imag / (np.abs(turning) + np.float32(0.02))
    levels = np.log10(np.stack([power, power_of(smooth)]) + FLOOR) + 1
    return np.stack([*levels, squeezed.real, squeezed.imag, 2 * pitch], axis=1)


def _narrow_power(excerpts: Excerpts) -> NDArray[np.float32]:
    bands = excerpts.spectra[:, _NARROW_BINS].reshape(-1, len(_NARROW_WAVES))
    return power_of(bands @ _NARROW_WAVES).reshape(-1, len(NARROW_TONES), _STEPS)


def _in_steps(rows: NDArray[np.float32]) -> NDArray[np.float32]:
    """From (excerpts, rows, cycles) to (excerpts, steps, a row for each cycle of the step)."""
    return rows[:, :, STEP_CYCLES:-STEP_CYCLES].transpose(0, 2, 1).reshape(len(rows), _STEPS, -1)


_OFFSETS = np.arange(-CYCLES // 8, CYCLES // 8)
_NARROW_BINS = np.rint(NARROW_TONES[:, None] * CYCLES).astype(int) + _OFFSETS
_NARROW_WAVES = np.asarray(
    np.sqrt(2)
    * np.cos(np.pi * _OFFSETS[:, None] / len(_OFFSETS)) ** 2
    * np.exp(2j * np.pi * _OFFSETS[:, None] * STEP_CYCLES * (np.arange(_STEPS) + 1.5) / CYCLES),
    np.complex64,
)
_BANG_BANDS = np.array([np.isin(np.arange(2, 14), band) for band in _BANG_HARMONICS], np.float32)
