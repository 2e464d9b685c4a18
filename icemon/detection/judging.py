"""The verdict on each inspected candidate, and the measurement of its tone."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from icemon.detection import reasons
from icemon.detection.excerpts import CYCLES_BEFORE, SAMPLES_PER_CYCLE
from icemon.detection.inspection import Inspection
from icemon.detection.multitaper import measure_tones
from icemon.detection.network import Network
from icemon.records import Detection

TONE_RANGE_HZ = (45.0, 2000.0)
ACCEPT_SCORE = 0.9
# Other sounds start with their click, if they have one. Hardly any but a crack ends with it.
ACCEPT_SCORE_WITH_BANG = 0.5
BANG_DB = 10

_RANGE_SLACK = 1.03
_WINDOWS_CYCLES = np.array([8, 12, 16, 24, 32])
_REPORT_SCORE = 0.1  # a refusal below this is not worth a line, unless the tone is plain to hear
_REPORT_SNR_DB = 25


class Verdict(NamedTuple):
    detection: Detection
    tone_rms: float


def judge(inspection: Inspection, classifier: Network) -> list[Verdict]:
    excerpts, cues, features = inspection
    scores = classifier.scores(features)
    rows = np.flatnonzero((scores > _REPORT_SCORE) | (cues.snr_db > _REPORT_SNR_DB))
    tones = _tones_before_ends(excerpts.waveforms[rows], cues.tone_cycles[rows])
    tones_hz = tones * excerpts.cycle_rates_hz[rows, None]
    verdicts = []
    for row, (frequency_hz, sd_hz) in zip(rows.tolist(), tones_hz.tolist(), strict=True):
        reason = None
        if scores[row] < (ACCEPT_SCORE_WITH_BANG if cues.bang_db[row] > BANG_DB else ACCEPT_SCORE):
            reason = reasons.why_not_ice(cues, row)
        elif not TONE_RANGE_HZ[0] / _RANGE_SLACK <= frequency_hz <= TONE_RANGE_HZ[1] * _RANGE_SLACK:
            reason = reasons.OUT_OF_RANGE
        detection = Detection(
            offset_s=max(float(excerpts.offsets_s[row]), 0.0),
            frequency_hz=frequency_hz,
            frequency_sd_hz=sd_hz,
            tone_duration_s=float(cues.tone_cycles[row]) / frequency_hz,
            snr_db=float(cues.snr_db[row]),
            score=float(scores[row]),
            reason=reason,
        )
        verdicts.append(Verdict(detection, float(cues.tone_rms[row])))
    return verdicts


def _tones_before_ends(waveforms: NDArray[np.float32], tone_cycles: NDArray[np.intp]) -> NDArray[np.float64]:
    """For each row, the pitch and its standard error, as multiples of the excerpt's cycle rate."""
    # The first part of what is heard may be the chirp, which lies above the tone.
    windows_cycles = _WINDOWS_CYCLES[np.searchsorted(_WINDOWS_CYCLES[1:], 0.7 * tone_cycles, side="right")]
    end = CYCLES_BEFORE * SAMPLES_PER_CYCLE
    tones = np.zeros((len(waveforms), 2))
    for cycles in set(windows_cycles.tolist()):
        rows = windows_cycles == cycles
        windows = waveforms[rows, end - cycles * SAMPLES_PER_CYCLE - 1 : end]
        tones[rows] = measure_tones(windows, SAMPLES_PER_CYCLE, band_hz=(0.9, 1.1))
    return tones
