"""The sound round a candidate, rescaled so that time counts in cycles of its tone."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from icemon.detection.candidates import ANALYSIS_RATE_HZ, Candidates
from icemon.records import Samples

CYCLES = 128
CYCLES_BEFORE = 100
CYCLES_AFTER = CYCLES - CYCLES_BEFORE
SAMPLES_PER_CYCLE = 8
HIGHEST_HARMONIC = 7
SEARCH_CYCLES = 7  # how far from a candidate's moment the tone's true end may lie

_ROUGH_CYCLES = 50  # enough to find the tone's end in
_EDGE_CYCLES = 3
_DETUNINGS = np.linspace(-0.08, 0.08, 81)
_TURNS = np.exp(-2j * np.pi * np.arange(CYCLES)[:, None] * _DETUNINGS).astype(np.complex64)


@dataclass(frozen=True)
class Excerpts:
    """One row each. The tone ends `CYCLES_AFTER` cycles before the excerpt does."""

    offsets_s: NDArray[np.float64]
    cycle_rates_hz: NDArray[np.float64]  # what counts as a cycle here: the tone, within about 1 %
    spectra: NDArray[np.complex64]  # the tone is near the bin whose number is the length in cycles

    @property
    def _cycles(self) -> int:
        return int(self.spectra.shape[1]) // (HIGHEST_HARMONIC + 1)

    @cached_property
    def waveforms(self) -> NDArray[np.float32]:
        """At `SAMPLES_PER_CYCLE`, in the units of the input."""
        waveforms: NDArray[np.float32] = fft.irfft(
            self.spectra, self._cycles * SAMPLES_PER_CYCLE, norm="forward"
        )
        return waveforms

    def phasors(self, harmonic: float = 1, per_cycle: int = 1) -> NDArray[np.complex64]:
        """The complex RMS amplitude, over time, of a band one tone wide round `harmonic`."""
        cycles = self._cycles
        first, half = round((harmonic - 0.5) * cycles), cycles // 2
        shaped = self.spectra[:, first : first + cycles] * _band_shape(cycles)
        band = np.zeros((len(self.spectra), cycles * per_cycle), np.complex64)
        band[:, :half], band[:, -half:] = shaped[:, half:], shaped[:, :half]
        phasors: NDArray[np.complex64] = np.float32(np.sqrt(2)) * fft.ifft(band, norm="forward")
        return phasors


def excerpts_at_tone_ends(sound: Samples, first_sample: int, candidates: Candidates) -> Excerpts:
    """Find the pitch and the end of each candidate's tone, and cut the sound round it.

    `sound` is at `ANALYSIS_RATE_HZ`, and begins with sample `first_sample` of the stream.
    """
    rough = _cut(sound, first_sample, candidates.offsets_s, candidates.frequencies_hz, _ROUGH_CYCLES)
    per_cycle = 4
    phasors = rough.phasors(per_cycle=per_cycle)
    end = (_ROUGH_CYCLES - CYCLES_AFTER) * per_cycle
    detunings = detuning(phasors[:, end - 16 * per_cycle : end : per_cycle])

    span = 6 * per_cycle
    reach = SEARCH_CYCLES * per_cycle + span
    turns = np.exp(-2j * np.pi * detunings[:, None] * np.arange(2 * reach + 1) / per_cycle)
    sums = np.cumsum(phasors[:, end - reach : end + reach + 1] * turns, axis=1)
    runs = sums[:, span:] - sums[:, :-span]
    before, after = runs[:, :-span], runs[:, span:]
    # Largest where a steady tone has just run and nothing carries it on in phase.
    steps = np.abs(before) - np.maximum((after * np.exp(-1j * np.angle(before))).real, 0)
    shifts_cycles = steps.argmax(axis=1) / per_cycle - SEARCH_CYCLES

    offsets_s = rough.offsets_s + shifts_cycles / rough.cycle_rates_hz
    return _cut(sound, first_sample, offsets_s, rough.cycle_rates_hz * (1 + detunings), CYCLES)


def detuning(phasors: NDArray[np.complex64]) -> NDArray[np.float64]:
    """How far the strongest tone lies above the cycle rate, as a share of it, up to 8 %."""
    best: NDArray[np.float64] = _DETUNINGS[np.abs(phasors @ _TURNS[: phasors.shape[1]]).argmax(axis=1)]
    return best


def _cut(
    sound: Samples,
    first_sample: int,
    offsets_s: NDArray[np.float64],
    tones_hz: NDArray[np.float64],
    cycles: int,
) -> Excerpts:
    # Transforming the same number of cycles at every pitch is all the resampling that it takes.
    lengths = np.array([_nearest_fast_length(cycles * ANALYSIS_RATE_HZ / hz) for hz in tones_hz.tolist()])
    starts = np.rint(offsets_s * ANALYSIS_RATE_HZ - lengths * (1 - CYCLES_AFTER / cycles)).astype(int)
    bins = cycles * (HIGHEST_HARMONIC + 1)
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


def _nearest_fast_length(length: float) -> int:
    return int(fft.next_fast_len(round(0.994 * length)))


@cache
def _band_shape(cycles: int) -> NDArray[np.float32]:
    return np.asarray(np.minimum(1.5 * np.hanning(cycles), 1), np.float32)
