"""Finds the air wave in a gather by a linear Radon transform (Romeyn et al. 2021, section 4.1)."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from icemon.physics.flexural import Floats
from icemon.physics.plate import SOUND_SPEED_RANGE_M_S
from icemon.survey.spectra import refine_peaks
from icemon.survey.traces import Gather, SurveyError

# The search uses a sample of the traces, so that its cost grows only with the length of the line.
_MOST_TRACES_SEARCHED = 64
_MOST_SLOWNESSES = 4000
_SHOT_TIME_SLACK_S = 0.25
_SLOWEST_LOUD_WAVE_M_S = 100.0
_LEAST_STACK_SDS = 6.5  # noise reaches this about once in ten thousand searches of a million points


@dataclass(frozen=True)
class AirWave:
    speed_m_s: float
    intercept_s: float  # when it left the shot, from the start of the record
    radon: Floats  # shaped (speeds, intercepts), in standard deviations of a stack of noise
    speeds_m_s: Floats
    intercepts_s: Floats

    def arrival_s(self, offsets_m: Floats) -> Floats:
        return self.intercept_s + offsets_m / self.speed_m_s


def find_air_wave(gather: Gather) -> AirWave:
    """Return the straight line of arrivals, near the speed of sound, along which the traces stack highest."""
    chosen = np.unique(np.linspace(0, len(gather.samples) - 1, _MOST_TRACES_SEARCHED).round().astype(int))
    offsets_m, rate_hz = gather.offsets_m[chosen], gather.sample_rate_hz
    # Differentiating favours the blast over the slow flexural wave, which is far larger.
    traces = np.diff(gather.samples[chosen], prepend=gather.samples[chosen, :1])
    traces /= traces.std(axis=1, keepdims=True)

    slowest_m_s, fastest_m_s = SOUND_SPEED_RANGE_M_S
    moveout_samples = np.ptp(offsets_m) * (1 / slowest_m_s - 1 / fastest_m_s) * rate_hz
    count = int(np.clip(2 * moveout_samples, 64, _MOST_SLOWNESSES))
    slownesses_s_m = np.linspace(1 / fastest_m_s, 1 / slowest_m_s, count)
    intercepts_s = _likely_shot_times_s(traces, offsets_m, rate_hz)
    radon = linear_radon(traces, rate_hz, offsets_m, slownesses_s_m, intercepts_s) / np.sqrt(len(traces))

    strength = np.abs(radon)
    row, column = np.unravel_index(strength.argmax(), strength.shape)
    if strength[row, column] < _LEAST_STACK_SDS or row in (0, count - 1):
        raise SurveyError(
            f"no air wave crosses the line at {slowest_m_s:g} to {fastest_m_s:g} m/s: the record holds only "
            "noise, the shot was not in the air, or the offsets are wrong or in the wrong order"
        )
    peak_row = refine_peaks(strength.max(axis=1)[np.newaxis], np.array([row]))[0]
    slowness_s_m = float(np.interp(peak_row, np.arange(count), slownesses_s_m))
    return AirWave(1 / slowness_s_m, float(intercepts_s[column]), radon, 1 / slownesses_s_m, intercepts_s)


def linear_radon(
    traces: Floats, sample_rate_hz: float, offsets_m: Floats, slownesses_s_m: Floats, intercepts_s: Floats
) -> Floats:
    """Return the slant stack, shaped (slownesses, intercepts). The intercepts must be one sample apart."""
    width = len(intercepts_s)
    stack = np.zeros((len(slownesses_s_m), width), np.float32)
    for trace, offset_m in zip(traces, offsets_m, strict=True):
        windows = sliding_window_view(np.pad(trace.astype(np.float32), width), width)
        starts = np.rint((intercepts_s[0] + slownesses_s_m * offset_m) * sample_rate_hz).astype(int)
        stack += windows[np.clip(starts + width, 0, len(windows) - 1)]
    return stack.astype(float)


def _likely_shot_times_s(traces: Floats, offsets_m: Floats, rate_hz: float) -> Floats:
    """Return the intercepts to search.

    A record need not start at the shot, but the nearest traces are loudest soon after it.
    """
    nearest = slice(5)
    loudest_s = np.median(np.abs(traces[nearest]).argmax(axis=1)) / rate_hz
    earliest_s = loudest_s - np.median(offsets_m[nearest]) / _SLOWEST_LOUD_WAVE_M_S - _SHOT_TIME_SLACK_S
    earliest_s = max(earliest_s, -1.0)
    return np.arange(round(earliest_s * rate_hz), round((loudest_s + _SHOT_TIME_SLACK_S) * rate_hz)) / rate_hz
