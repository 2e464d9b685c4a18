"""The tone that runs ahead of the air wave, trace by trace (Romeyn et al. 2021, section 4.2).

The free flexural wave passes at the same time at a quarter of the pitch. Taken for the tone, it would make
the ice three or four times too thick, so most of this module is there to tell the two apart.
"""

from typing import NamedTuple

import numpy as np

from icemon.detection.multitaper import measure_tone
from icemon.physics.flexural import Floats
from icemon.survey.air_wave import AirWave
from icemon.survey.traces import Gather, SurveyError

FEWEST_TONES = 5

_LOWEST_TONE_HZ = 12.0
_HIGHEST_CYCLES_PER_SAMPLE = 0.42
_TONE_SHARE_OF_TRAVEL_TIME = 0.5  # the tone begins 0.57 of the air wave's travel time before it
_FEWEST_CYCLES, _MOST_CYCLES = 5, 20
_PITCH_RANGE = (0.7, 2.5)  # about the line's own tone, and wider towards thin ice
_MOST_GLIDE = 0.03
_LEAST_PHASE_AGREEMENT = 0.5


class TraceTone(NamedTuple):
    offset_m: float
    frequency_hz: float
    glide: float  # the change in pitch over a third of the window, as a share
    phasor: complex  # the tone's phase when the air wave arrives


def tones_along_the_line(gather: Gather, air_wave: AirWave, indices: list[int]) -> list[TraceTone]:
    """Return the tone of each trace among `indices` that holds one. Raises SurveyError if too few do."""
    line_hz = _stacked_tone_hz(gather, air_wave, indices)
    tones = [tone for index in indices if (tone := _trace_tone(gather, air_wave, index, line_hz))]
    if len(tones) < max(FEWEST_TONES, len(indices) / 3):
        raise SurveyError(
            f"only {len(tones)} of {len(indices)} traces hold a tone that stops when the air wave arrives: "
            "the shot is too weak or too near, the sample rate is too low for the tone, "
            "or the offsets are wrong"
        )
    holds_its_pitch = abs(np.median([tone.glide for tone in tones])) <= _MOST_GLIDE
    keeps_step = abs(np.mean([tone.phasor for tone in tones])) >= _LEAST_PHASE_AGREEMENT
    if not (holds_its_pitch and keeps_step):
        raise SurveyError(
            "the sound ahead of the air wave is not a steady tone that keeps step with it; "
            "check the offsets, or try `icemon survey dispersion`"
        )
    return tones


def _stacked_tone_hz(gather: Gather, air_wave: AirWave, indices: list[int]) -> float:
    """Return the strongest frequency in a stack along the air wave, in which slower waves cancel."""
    rate_hz, offsets_m = gather.sample_rate_hz, gather.offsets_m[indices]
    span_s = _TONE_SHARE_OF_TRAVEL_TIME * float(np.median(offsets_m)) / air_wave.speed_m_s
    length = max(round(min(span_s, 2 * _FEWEST_CYCLES / _LOWEST_TONE_HZ) * rate_hz), 16)
    stack = np.zeros(length)
    for index, arrival_s in zip(indices, air_wave.arrival_s(offsets_m), strict=True):
        end = round(arrival_s * rate_hz)
        slope = np.diff(gather.samples[index, max(end - length - 1, 0) : max(end, 0)])
        if end <= gather.samples.shape[1] and slope.any():
            stack[-len(slope) :] += slope / np.linalg.norm(slope)
    # The tone is strongest at its very end.
    power = np.abs(np.fft.rfft(stack * np.hanning(2 * length)[:length], 8 * length))
    frequencies_hz = np.fft.rfftfreq(8 * length, 1 / rate_hz)
    return float(frequencies_hz[np.argmax(power * (frequencies_hz >= _LOWEST_TONE_HZ))])


def _trace_tone(gather: Gather, air_wave: AirWave, index: int, line_hz: float) -> TraceTone | None:
    trace, rate_hz, offset_m = gather.samples[index], gather.sample_rate_hz, float(gather.offsets_m[index])
    band_hz = (
        _PITCH_RANGE[0] * line_hz,
        min(_PITCH_RANGE[1] * line_hz, _HIGHEST_CYCLES_PER_SAMPLE * rate_hz),
    )
    if not 0 < line_hz < band_hz[1]:
        return None
    cycle = rate_hz / line_hz
    arrival = float(air_wave.arrival_s(gather.offsets_m)[index]) * rate_hz
    end, resumption = round(arrival - cycle / 2), round(arrival + 2 * cycle)  # both clear of the blast
    longest = _TONE_SHARE_OF_TRAVEL_TIME * offset_m / air_wave.speed_m_s * rate_hz
    length = min(round(longest), round(_MOST_CYCLES * cycle), max(end, 0))
    length -= length % max(2 ** (length.bit_length() - 3), 1)  # each new length needs its own costly tapers
    if length < max(_FEWEST_CYCLES * cycle, 24) or resumption + length > len(trace):
        return None

    before, after = trace[end - length : end], trace[resumption : resumption + length]
    if not np.diff(before).any():
        return None
    frequency_hz = measure_tone(before, rate_hz, band_hz=band_hz).frequency_hz
    if not _stands_out_then_stops(before, after, frequency_hz / rate_hz):
        return None
    # With the tone turned back to stand still, its phase shows any change of pitch.
    since_arrival = np.arange(end - length + 1, end) - arrival
    still = np.diff(before) * np.exp(-2j * np.pi * frequency_hz / rate_hz * since_arrival)
    first, middle, last = (part @ np.hanning(len(part)) for part in np.array_split(still, 3))
    turns_per_third = frequency_hz / rate_hz * length / 3
    glide = np.angle(first * last * middle.conjugate() ** 2) / (2 * np.pi * turns_per_third)
    return TraceTone(offset_m, frequency_hz, float(glide), complex(np.exp(1j * np.angle(last))))


def _stands_out_then_stops(before: Floats, after: Floats, cycles_per_sample: float) -> bool:
    """Say whether the tone stands above the noise and, unlike mains hum, ends with the air wave."""
    slopes = np.diff([before, after]) * np.hanning(len(before) - 1)
    power_before, power_after = np.abs(np.fft.rfft(slopes, 4 * len(before))) ** 2
    peak = min(round(cycles_per_sample * 4 * len(before)), len(power_before) - 1)
    floor = np.median(power_before[peak // 2 : 3 * peak + 1])
    return bool(power_before[peak] > max(15 * floor, 4 * power_after[peak]))
