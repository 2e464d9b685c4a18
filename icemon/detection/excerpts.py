"""The sound round a candidate, rescaled so that time counts in cycles of its tone.

Every transform in the detector is one that scales its result. NumPy runs the others in double precision,
at a tenth of the speed.
"""

from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np
from numpy import fft
from numpy.typing import NDArray

from icemon.detection.candidates import ANALYSIS_RATE_HZ, Candidates
from icemon.records import Samples

CYCLES = 128
CYCLES_BEFORE = 100
CYCLES_AFTER = CYCLES - CYCLES_BEFORE
SAMPLES_PER_CYCLE = 8
HIGHEST_HARMONIC = 13  # a real lake's bang stands out best at 5 to 13 times its tone
SEARCH_CYCLES = 7  # how far from a candidate's moment the tone's true end may lie

_ROUGH_CYCLES = 50  # enough to find the tone's end in
_EDGE_CYCLES = 3
_DETUNINGS = np.linspace(-0.08, 0.08, 81)
_TURNS = np.exp(-2j * np.pi * np.arange(CYCLES)[:, None] * _DETUNINGS).astype(np.complex64)


@dataclass(frozen=True)
class Excerpts:
    """The spectrum of the sound round each candidate. The tone ends `CYCLES_AFTER` before the excerpt."""

    offsets_s: NDArray[np.float64]
    cycle_rates_hz: NDArray[np.float64]  # what counts as a cycle here: the tone, within about 1 %
    spectra: NDArray[np.complex64]  # the tone is near the bin whose number is the length in cycles

    def __getitem__(self, rows: NDArray[np.intp]) -> Self:
        return type(self)(self.offsets_s[rows], self.cycle_rates_hz[rows], self.spectra[rows])

    def waveforms(self) -> NDArray[np.float32]:
        """Return each excerpt at `SAMPLES_PER_CYCLE`, in the units of the input."""
        length = CYCLES * SAMPLES_PER_CYCLE
        return np.asarray(length * fft.irfft(self.spectra, length), np.float32)

    def steadied_tones(self) -> tuple[NDArray[np.complex64], NDArray[np.float32]]:
        """Return each tone's phasor by the cycle, normalised to 1 at its end, and its RMS there."""
        tones = _phasors(self.spectra, CYCLES, per_cycle=1)
        tones *= _TURNS.T[_best_detunings(tones[:, CYCLES_BEFORE - 12 : CYCLES_BEFORE])]
        last = tones[:, CYCLES_BEFORE - 8 : CYCLES_BEFORE]
        rms = np.sqrt(power_of(last).mean(axis=1)) + np.float32(1e-12)
        return tones * (np.exp(-1j * np.angle(last.mean(axis=1))) / rms)[:, None], rms

    def upper_power(self) -> NDArray[np.float32]:
        """Return the power in bands one tone wide, shaped (excerpts, harmonics from the second, cycles)."""
        bands = self.spectra[:, 3 * CYCLES // 2 :][:, : (HIGHEST_HARMONIC - 1) * CYCLES]
        shaped = bands.reshape(len(bands), HIGHEST_HARMONIC - 1, CYCLES) * _band_shape(CYCLES)
        return power_of(fft.ifft(shaped))


def power_of(phasors: NDArray[np.complexfloating]) -> NDArray[np.float32]:
    power: NDArray[np.float32] = np.square(np.abs(phasors))
    return power


def excerpts_at_tone_ends(sound: Samples, first_sample: int, candidates: Candidates) -> Excerpts:
    """Find the pitch and the end of each candidate's tone, and cut the sound round it.

    `sound` is at `ANALYSIS_RATE_HZ`, and begins with sample `first_sample` of the stream.
    """
    rough = _cut(sound, first_sample, candidates.offsets_s, candidates.frequencies_hz, _ROUGH_CYCLES, 1)
    per_cycle = 4
    phasors = _phasors(rough.spectra, _ROUGH_CYCLES, per_cycle)
    end = (_ROUGH_CYCLES - CYCLES_AFTER) * per_cycle
    detunings = _DETUNINGS[_best_detunings(phasors[:, end - 16 * per_cycle : end : per_cycle])]

    span = 6 * per_cycle
    reach = SEARCH_CYCLES * per_cycle + span
    angles = (-2 * np.pi / per_cycle * detunings[:, None] * np.arange(2 * reach + 1)).astype(np.float32)
    turns = np.cos(angles) + 1j * np.sin(angles)
    sums = np.cumsum(phasors[:, end - reach : end + reach + 1] * turns, axis=1)
    runs = sums[:, span:] - sums[:, :-span]
    before, after = runs[:, :-span], runs[:, span:]
    # Largest where a steady tone has just run and nothing carries it on in phase.
    sizes = np.abs(before) + np.float32(1e-18)
    steps = sizes - np.maximum((after * before.conj()).real, 0) / sizes
    shifts_cycles = steps.argmax(axis=1) / per_cycle - SEARCH_CYCLES

    offsets_s = rough.offsets_s + shifts_cycles / rough.cycle_rates_hz
    tones_hz = rough.cycle_rates_hz * (1 + detunings)
    return _cut(sound, first_sample, offsets_s, tones_hz, CYCLES, HIGHEST_HARMONIC)


def _phasors(spectra: NDArray[np.complex64], cycles: int, per_cycle: int) -> NDArray[np.complex64]:
    """Return the complex RMS amplitude, over time, of a band one tone wide round the tone."""
    half = cycles // 2
    shaped = spectra[:, half : half + cycles] * (per_cycle * _band_shape(cycles))
    band = np.zeros((len(spectra), cycles * per_cycle), np.complex64)
    band[:, :half], band[:, -half:] = shaped[:, half:], shaped[:, :half]
    return np.asarray(fft.ifft(band), np.complex64)


def _best_detunings(phasors: NDArray[np.complex64]) -> NDArray[np.intp]:
    """Return the index in `_DETUNINGS` of each row's strongest tone."""
    return np.asarray(np.abs(phasors @ _TURNS[: phasors.shape[1]]).argmax(axis=1))


def _cut(
    sound: Samples,
    first_sample: int,
    offsets_s: NDArray[np.float64],
    tones_hz: NDArray[np.float64],
    cycles: int,
    highest_harmonic: int,
) -> Excerpts:
    # Transforming the same number of cycles at every pitch is all the resampling that it takes.
    lengths = _FAST_LENGTHS[_FAST_LENGTHS.searchsorted(np.rint(0.994 * cycles * ANALYSIS_RATE_HZ / tones_hz))]
    starts = np.rint(offsets_s * ANALYSIS_RATE_HZ - lengths * (1 - CYCLES_AFTER / cycles)).astype(int)
    bins = cycles * (highest_harmonic + 1)
    spectra = np.zeros((len(lengths), bins), np.complex64)
    for length in set(lengths.tolist()):  # together, since planning a transform costs more than running it
        rows = np.flatnonzero(lengths == length)
        pieces = _faded_pieces(sound, starts[rows] - first_sample, length, length * _EDGE_CYCLES // cycles)
        spectra[rows, : length // 2 + 1] = fft.rfft(pieces, norm="forward")[:, :bins]
    return Excerpts(offsets_s, cycles * ANALYSIS_RATE_HZ / lengths, spectra)


def _faded_pieces(sound: Samples, starts: NDArray[np.intp], length: int, edge: int) -> NDArray[np.float32]:
    pieces = np.zeros((len(starts), length), np.float32)
    for piece, start in zip(pieces, starts.tolist(), strict=True):
        heard = sound[max(start, 0) : start + length]
        piece[max(-start, 0) :][: len(heard)] = heard
    ramp = np.arange(edge, dtype=np.float32) / edge
    pieces -= pieces.sum(axis=1, keepdims=True) / length
    pieces[:, :edge] *= ramp
    pieces[:, -edge:] *= ramp[::-1]
    return pieces


def _fast_lengths() -> NDArray[np.intp]:
    """Return the FFT lengths with only small factors. Importing SciPy's would cost the daemon 15 MB."""
    rests = np.arange(1, 2**15 + 1)
    for factor in (2, 3, 5, 7, 11):
        while (divides := rests % factor == 0).any():
            rests[divides] //= factor
    return np.flatnonzero(rests == 1) + 1


@cache
def _band_shape(cycles: int) -> NDArray[np.float32]:
    """Return a flat-topped window, scaled to turn one side of a spectrum into an RMS."""
    return np.asarray(np.sqrt(2) * cycles * np.minimum(1.5 * np.hanning(cycles), 1), np.float32)


_FAST_LENGTHS = _fast_lengths()
