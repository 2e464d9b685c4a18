"""Sound as small pictures for the page: one byte for each band of each column, low pitch first."""

import base64
from functools import cache

import numpy as np
import soxr
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from icemon.audio.live.recent import RecentAudio
from icemon.detection.multitaper import multitaper_psd
from icemon.records import Samples

LOW_HZ = 40.0
HIGH_HZ = 3100.0  # the highest tone that the detector listens for

# The live picture holds no phase and ten columns a second: enough for a crack, and coarse for speech.
LIVE_S = 9.0
LIVE_STEP_S = 0.1
LIVE_BANDS = 64

CLIP_COLUMNS = 120
CLIP_BANDS = 96

_RATE_HZ = 8000
_FFT_LENGTH = 2048
_PIECE = 16_384
_SHOWN_RANGE_DB = 40.0
_SILENCE = 1e-20


def live_picture(recent_audio: RecentAudio, now_s: float) -> dict[str, object] | None:
    """Return the last few seconds, or None if no sound came in them. A time without sound is dark."""
    # On a fixed grid, so that a column looks the same in one picture and the next.
    end_s = LIVE_STEP_S * (now_s // LIVE_STEP_S - 2)
    start_s = end_s - LIVE_S
    excerpt = recent_audio.between(start_s, end_s)
    if excerpt is None:
        return None
    heard = _resampled(excerpt.samples, excerpt.sample_rate_hz)
    step = round(LIVE_STEP_S * _RATE_HZ)
    samples = np.zeros(round(LIVE_S * _RATE_HZ), np.float32)
    place = samples[max(0, round((excerpt.time_s - start_s) * _RATE_HZ)) :][: len(heard)]
    place[:] = heard[: len(place)]
    power = _band_power(samples, window=round(1.5 * step), step=step, bands=LIVE_BANDS)
    return {**_picture(power), "end_s": round(end_s, 3), "duration_s": LIVE_S}


def clip_picture(samples: Samples, sample_rate_hz: int, *, tone_s: tuple[float, float]) -> dict[str, object]:
    """Return a clip's spectrogram, with the multitaper spectrum of the segment `tone_s`."""
    window = 512
    samples = _resampled(samples, sample_rate_hz)
    samples = np.pad(samples, (0, max(0, window - len(samples))))
    step = max(1, len(samples) // CLIP_COLUMNS)
    power = _band_power(samples, window=window, step=step, bands=CLIP_BANDS)

    end = min(max(round(tone_s[1] * _RATE_HZ), window), len(samples))
    length = min(max(round((tone_s[1] - tone_s[0]) * _RATE_HZ), window), _FFT_LENGTH, end)
    _, density = multitaper_psd(samples[end - length : end], _RATE_HZ, fft_length=_FFT_LENGTH)
    spectrum_db = _decibels(_in_bands(density, CLIP_BANDS))
    return {
        **_picture(power),
        "duration_s": round(len(samples) / _RATE_HZ, 2),
        "spectrum": _as_text(spectrum_db - spectrum_db.max() + _SHOWN_RANGE_DB),
    }


def _resampled(samples: Samples, sample_rate_hz: int) -> Samples:
    """Resample and remove any constant offset, a piece at a time to spare memory."""
    stream = soxr.ResampleStream(sample_rate_hz, _RATE_HZ, 1, quality="MQ")
    offset = samples.mean()
    pieces = [
        stream.resample_chunk(samples[start : start + _PIECE] - offset, last=start + _PIECE >= len(samples))
        for start in range(0, len(samples), _PIECE)
    ]
    return np.concatenate(pieces)


def _band_power(samples: Samples, *, window: int, step: int, bands: int) -> NDArray[np.float64]:
    """Return the power in each band of each frame, shaped (columns, bands)."""
    frames = sliding_window_view(samples, window)[::step]
    taper = np.hanning(window)
    # A column at a time, since the memory that a thread once needed is not given back.
    return np.array(
        [_in_bands(np.abs(np.fft.rfft(frame * taper, _FFT_LENGTH)) ** 2, bands) for frame in frames]
    )


def _in_bands(power: NDArray[np.float64], bands: int) -> NDArray[np.float64]:
    """Average the bins in `bands` equal steps of pitch. A band narrower than a bin takes the nearest."""
    edges = _band_edges(bands)
    means: NDArray[np.float64] = np.add.reduceat(power, edges)[:-1] / np.maximum(np.diff(edges), 1)
    return means


@cache
def _band_edges(bands: int) -> NDArray[np.int_]:
    return np.round(np.geomspace(LOW_HZ, HIGH_HZ, bands + 1) * _FFT_LENGTH / _RATE_HZ).astype(int)


def _picture(power: NDArray[np.float64]) -> dict[str, object]:
    """Encode the power against its background, so that the picture does not depend on the gain."""
    heard = power[power.sum(axis=1) > _SILENCE]
    background_db = np.percentile(_decibels(heard), 70) if len(heard) else 0.0
    return {
        "low_hz": LOW_HZ,
        "high_hz": HIGH_HZ,
        "bands": power.shape[1],
        "strengths": _as_text(_decibels(power) - background_db),
    }


def _decibels(power: NDArray[np.float64]) -> NDArray[np.float64]:
    return 10 * np.log10(power + _SILENCE)


def _as_text(decibels: NDArray[np.float64]) -> str:
    shares = np.clip(np.nan_to_num(decibels / _SHOWN_RANGE_DB), 0, 1)
    return base64.b64encode((255 * shares).astype(np.uint8).tobytes()).decode()
