"""What the classifier is told of an excerpt: all in cycles, and against the tone's own level."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from icemon.detection.excerpts import (
    CYCLES,
    CYCLES_BEFORE,
    HIGHEST_HARMONIC,
    SAMPLES_PER_CYCLE,
    Excerpts,
    detuning,
)

_Rows: TypeAlias = NDArray[Any]
"""A row for each excerpt."""

_FLOOR = 1e-5  # nothing 50 dB under the tone counts, so a cleaner recording gives the same answer
_END = CYCLES_BEFORE

# Edges of the time slots, in cycles from the tone's end: fine near it, coarse far from it.
_BEFORE = (-96, -84, -72, -62, -54, -46, -40, -34, -29, -24, -20, -17, -14, -11, -8, -6, -4, -2, -1)
_FINE_SLOTS = (*_BEFORE, 0, 1, 2, 3, 5, 7, 10, 14, 19, 25)
_COARSE_SLOTS = (-96, -72, -52, -38, -28, -20, -14, -8, -3, -1, 1, 3, 7, 14, 25)
# Edges of the bands, in 32nds of the tone.
_BANDS = (3, 6, 9, 12, 15, 18, 21, 24, 27, 29, 31, 34, 36, 38, 41, 45, 50, 55, 61, 68, 79, 92, 101, 122)
_SPECTRUM_STARTS = (-94, -62, -42, -26, -16, 1)


@dataclass(frozen=True)
class Cues:
    """The measurements that a person could check on a spectrogram, one value for each excerpt."""

    tone_rms: _Rows
    tone_cycles: _Rows  # how long it was heard, up to the length of the excerpt
    snr_db: _Rows  # over the sound at neighbouring pitches
    drop_db: _Rows  # from just before the end to just after it
    swell_db: _Rows  # from the tone's loudest stretch to its last
    onset_db: _Rows  # the sharpest rise, over the level before it
    glide: _Rows  # the change of pitch towards the end, as a share
    partner_db: _Rows  # the loudest other tone that ends with this one, against this one
    bang_db: _Rows  # a click at the tone's end, over the hiss at higher pitches


def describe(excerpts: Excerpts) -> tuple[NDArray[np.float32], Cues]:
    """The classifier's inputs, shaped (excerpts, features), and the cues among them."""
    tone, tone_rms = _steadied_tone(excerpts)
    scale = (1 / tone_rms[:, None]).astype(np.float32)
    power = _power(tone)
    narrow = _running_mean(tone, 5)
    narrow_power = _power(narrow)
    narrow_level = level(narrow_power)
    waveforms = excerpts.waveforms * scale
    spectra = np.stack(
        [_spectrum(waveforms, start, 24 if start > 0 else min(32, -start)) for start in _SPECTRUM_STARTS], 1
    )
    recent, following = spectra[:, 3], spectra[:, 5]

    turning = _slot_means(narrow[:, 2:] * narrow[:, :-2].conj(), _COARSE_SLOTS, shift=-1)
    pitches = np.angle(turning) / (4 * np.pi)
    heard = _heard(narrow_power)
    rises = narrow_level[:, 9 : _END - 2] - narrow_level[:, 3 : _END - 8]
    others = _other_tones(recent, following)
    upper = [excerpts.phasors(harmonic) * scale for harmonic in range(2, HIGHEST_HARMONIC + 1)]
    bangs = [_bang(_power(np.stack(bands)).sum(axis=0)) for bands in (upper[:2], upper[2:])]
    cues = Cues(
        tone_rms=tone_rms,
        tone_cycles=heard.sum(axis=1),
        snr_db=10 * (level(recent[:, 30:35].max(axis=1)) - level(np.median(recent[:, 22:43], axis=1))),
        drop_db=-10 * level(narrow_power[:, _END + 3 : _END + 12].mean(axis=1)),
        swell_db=10 * (narrow_level[:, _END - 4] - narrow_level[:, _END - 60 : _END].max(axis=1)),
        onset_db=10 * np.max(rises * (narrow_power[:, 9 : _END - 2] > 0.3), axis=1),
        glide=pitches[:, 7] - pitches[:, 5],
        partner_db=10 * others[:, :5].max(axis=1),
        bang_db=10 * np.maximum(bangs[0][:, -1], bangs[1][:, -1]),
    )

    columns = [
        level(_slot_means(power, _FINE_SLOTS)),
        np.sqrt(np.minimum(_slot_means(narrow_power, _FINE_SLOTS), 9)),
        np.clip(tone[:, _END - 12 : _END + 8].real, -3, 3),
        np.clip(tone[:, _END - 12 : _END + 8].imag, -3, 3),
        np.clip(pitches[:, :9], -0.1, 0.1),
        np.abs(turning) / (_slot_means(power, _COARSE_SLOTS) + _FLOOR),
        level(_band_means(spectra)).reshape(len(tone), -1),
        others,
        *(_overtone(band, tone, harmonic) for harmonic, band in enumerate(upper[:2], start=2)),
        *bangs,
        _evenness(narrow[:, :_END], heard),
        np.column_stack([np.log(cues.tone_cycles), cues.snr_db, cues.drop_db, cues.swell_db, cues.onset_db]),
        np.minimum(np.abs(np.diff(pitches[:, 3:8])), 0.1),
    ]
    return np.concatenate(columns, axis=1, dtype=np.float32), cues


def _steadied_tone(excerpts: Excerpts) -> tuple[_Rows, _Rows]:
    """The tone's phasor, turned and scaled to stand at 1 just before its end; and its RMS there."""
    tone = excerpts.phasors()
    drift = detuning(tone[:, _END - 12 : _END])
    tone = tone * np.exp(-2j * np.pi * drift[:, None] * np.arange(CYCLES)).astype(np.complex64)
    last = tone[:, _END - 8 : _END]
    rms = np.sqrt(_power(last).mean(axis=1)) + np.float32(1e-15)
    return tone * (np.exp(-1j * np.angle(last.mean(axis=1))) / rms)[:, None], rms


def _heard(narrow_power: _Rows) -> _Rows:
    """For each cycle before the end, whether the tone has held since then."""
    gone = narrow_power[:, : _END - 3] < 0.09
    holds = ~np.logical_or.accumulate(gone[:, ::-1], axis=1)[:, ::-1]
    return np.pad(holds, ((0, 0), (0, 3)), constant_values=True)


def _evenness(narrow: _Rows, heard: _Rows) -> _Rows:
    """How little the tone's size and pitch vary while it is heard. A machine's hardly do."""
    inner = heard & np.roll(heard, 5, axis=1)
    inner[:, -3:] = inner[:, :5] = False
    count = np.maximum(inner.sum(axis=1, keepdims=True), 1)
    size = np.abs(narrow)
    columns = []
    for values in (
        size,
        size - np.roll(size, 3, axis=1),
        np.angle(narrow * np.roll(narrow, 3, axis=1).conj()),
    ):
        mean = (values * inner).sum(axis=1, keepdims=True) / count
        columns += [
            np.clip(mean, -3, 3),
            level(((values - mean) ** 2 * inner).sum(axis=1, keepdims=True) / count),
        ]
    return np.concatenate(columns, axis=1)


def _other_tones(recent: _Rows, following: _Rows) -> _Rows:
    """In five regions off the tone: the most power that ends with it, then the sharpest peak."""
    regions = [slice(*edges) for edges in ((4, 14), (14, 28), (37, 58), (58, 71), (71, 122))]
    levels = level(recent)
    ended = level(np.maximum(recent - 3 * _running_mean(following, 3), 0))
    peaks = levels - _running_mean(levels, 9)
    return np.column_stack([values[:, region].max(axis=1) for values in (ended, peaks) for region in regions])


def _overtone(band: _Rows, tone: _Rows, harmonic: int) -> _Rows:
    """A band's level over time, which shows a click, and its lock to the tone, which shows a voice."""
    recent = slice(_END - 20, _END - 1)
    locked = (band[:, recent] * np.exp(-1j * harmonic * np.angle(tone[:, recent]))).mean(
        axis=1, keepdims=True
    )
    lock = _power(locked) / (_power(band[:, recent]).mean(axis=1, keepdims=True) + _FLOOR)
    return np.concatenate(
        [level(_slot_means(_power(band), _COARSE_SLOTS)), level(_power(locked)), lock], axis=1
    )


def _bang(power: _Rows) -> _Rows:
    """How a click at the tone's end stands out in a band above it: from the hiss, and from other clicks.

    The last column is the click itself.
    """
    floor = np.sort(power[:, _END - 30 : _END + 24], axis=1)[:, 27:28]
    rise = np.log10((power + _FLOOR / 10) / (floor + _FLOOR / 10))
    spans = ((-40, -12), (-12, -4), (4, 24), (-4, 4), (-2, 2))
    peaks = [rise[:, _END + start : _END + stop].max(axis=1) for start, stop in spans]
    return np.column_stack([level(floor), rise[:, _END - 6 : _END + 6], *peaks])


def _spectrum(waveforms: _Rows, start_cycle: int, cycles: int) -> _Rows:
    """Power in steps of a 32nd of the tone, such that a steady tone of unit RMS peaks at 1."""
    taper = np.hanning(cycles * SAMPLES_PER_CYCLE).astype(np.float32)
    piece = waveforms[:, (_END + start_cycle) * SAMPLES_PER_CYCLE :][:, : len(taper)]
    return 2 * _power(fft.rfft(piece * (taper / taper.sum()), 32 * SAMPLES_PER_CYCLE))


def _band_means(spectra: _Rows) -> _Rows:
    means: _Rows = np.add.reduceat(spectra, _BANDS, axis=-1)[..., :-1] / np.diff(_BANDS).astype(np.float32)
    return means


def _slot_means(values: _Rows, slots: tuple[int, ...], shift: int = 0) -> _Rows:
    sums = np.add.reduceat(values, np.add(slots, _END + shift), axis=1)[:, :-1]
    means: _Rows = sums / np.diff(slots).astype(np.float32)
    return means


def _running_mean(values: _Rows, width: int) -> _Rows:
    padded = np.pad(values, ((0, 0), (width // 2, width // 2)), mode="edge")
    total = padded[:, : values.shape[1]].copy()
    for shift in range(1, width):
        total += padded[:, shift : shift + values.shape[1]]
    means: _Rows = total / width
    return means


def _power(values: _Rows) -> _Rows:
    power: _Rows = values.real**2 + values.imag**2
    return power


def level(power: _Rows) -> _Rows:
    """In bels, of a power that is relative to the tone's."""
    bels: _Rows = np.log10(power + _FLOOR)
    return bels
