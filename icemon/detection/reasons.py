"""Why a sound was not taken for ice, in words."""

import numpy as np

from icemon.detection.close_up import END_STEP, FLOOR, NARROW_TONES, CloseUps, smoothed
from icemon.detection.excerpts import CYCLES_BEFORE, power_of
from icemon.detection.measurement import Measurement

_FAINT_SNR_DB = 14

TOO_LOW = "the tone lies below 45 Hz"
SAME_CRACK = "part of the crack just before it, or its echo"
UNPROVEN_CHORUS = "it sounds like a lake's chorus, but not clearly enough to be sure"
_UNCLEAR = "the tone's end is not clear-cut enough for a crack"

_END = CYCLES_BEFORE
_OTHER_BANDS = np.abs(NARROW_TONES - 1) > 0.3


def steady_source(frequency_hz: float) -> str:
    return f"a steady source near {float(f'{frequency_hz:.2g}'):,.0f} Hz is not ice"


def why_not_ice(close_ups: CloseUps, measurements: list[Measurement]) -> list[str]:
    """Return each sound's plainest difference from a crack, which a person could check on a spectrogram."""
    cycles, snrs_db = np.array([(each.cycles, each.snr_db) for each in measurements]).T
    tones = smoothed(close_ups.tones)
    levels_db = 10 * np.log10(power_of(tones) + FLOOR)
    rises_db = (levels_db[:, 9 : _END - 2] - levels_db[:, 3 : _END - 8]) * (levels_db[:, 9 : _END - 2] > -5)
    turning = tones[:, 2:] * tones[:, :-2].conj()
    late, early = (turning[:, _END - start : _END - start + 6].sum(axis=1) for start in (10, 21))
    others = 10 ** close_ups.narrow_bels[:, _OTHER_BANDS]
    ending = others[:, :, END_STEP - 6 : END_STEP - 1].mean(axis=2)
    following = others[:, :, END_STEP + 1 :].mean(axis=2)
    differences = {
        "other tones stop with it, as in a voice, a horn or an engine": (
            (ending - 4 * following).max(axis=1) > 0.04
        ),
        "the tone dies away, like a bell or a knock; ice holds it to the end": (
            levels_db[:, _END - 60 : _END].max(axis=1) - levels_db[:, _END - 4] > 6
        ),
        "the tone is too short": cycles < 10,
        "the pitch glides, like a call or a whistle": np.abs(np.angle(late * early.conj()))
        > 0.025 * 4 * np.pi,
        "the tone does not stop sharply": levels_db[:, _END + 3 : _END + 12].mean(axis=1) > -9,
        "the tone switches on sharply, like a beeper": rises_db.max(axis=1) > 18,
        "the tone lasts too long, like a hum": cycles > 90,
        "the tone is too faint against the sound round it": snrs_db < _FAINT_SNR_DB,
        "no bang ends the tone, so it may be a drone that fades": (
            close_ups.bang_bels[:, :, _END - 2 : _END + 2].max(axis=(1, 2)) < 1.2
        ),
    }
    words: list[str] = np.select(list(differences.values()), list(differences), _UNCLEAR).tolist()
    return words
