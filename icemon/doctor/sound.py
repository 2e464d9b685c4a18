"""Judges the level, offset, clipping and hum of the sound. The limits are rules of thumb."""

import math
from collections.abc import Iterator

from icemon.audio.live.checks import MICROPHONE, STREAM
from icemon.audio.live.quality import SoundQuality
from icemon.doctor.result import CheckResult, ok, warn

QUIET_DBFS = -75.0  # six steps of a 16-bit converter
QUIET_FINE_DBFS = -100.0  # ten below the hiss of a common I2S microphone
LOUD_DBFS = -20.0
NOTABLE_OFFSET = 0.01
MAX_OFFSET = 0.5
MAX_CLIPPED_SHARE = 1e-4
MAX_HUM_DB = 20.0  # such a line outweighs all other sound within 50 Hz of it

MIXER, CAMERA_SETTINGS = MICROPHONE.gain_in, STREAM.gain_in

_SILENCE = 1e-10


def judge_level(rms: float, *, gain_in: str = MIXER, has_fine_steps: bool = False) -> CheckResult:
    """Judge an RMS level as a share of full scale. `gain_in` names where the user sets the gain."""
    level_dbfs = 20 * math.log10(rms + _SILENCE)
    level = f"{level_dbfs:.0f} dBFS"
    if has_fine_steps and QUIET_FINE_DBFS <= level_dbfs < QUIET_DBFS:
        return ok("level", f"{level}, which is enough with more than 16 bits, as an I2S microphone gives")
    if level_dbfs < QUIET_DBFS:
        return warn("level", f"{level} is very quiet; check the plug, and raise the gain in {gain_in}")
    if level_dbfs > LOUD_DBFS:
        return warn("level", f"{level} is loud; shield it from wind, or lower the gain in {gain_in}")
    return ok("level", level)


def judge(sound: SoundQuality, *, gain_in: str = MIXER) -> Iterator[CheckResult]:
    yield judge_level(sound.rms, gain_in=gain_in, has_fine_steps=sound.has_fine_steps)
    offset = f"{100 * sound.offset:.0f} % of full scale"
    if abs(sound.offset) > MAX_OFFSET:
        yield warn(
            "offset", f"{offset} leaves little room for sound; check an I2S microphone's wiring and overlay"
        )
    elif abs(sound.offset) > max(NOTABLE_OFFSET, sound.rms):
        yield ok("offset", f"{offset}, as I2S microphones have. It does no harm")
    if sound.clipped_share > MAX_CLIPPED_SHARE:
        share = f"{100 * sound.clipped_share:.2f} %"
        yield warn("clipping", f"{share} of the samples are at full scale; lower the gain in {gain_in}")
    else:
        yield ok("clipping", "none to speak of")
    if sound.hum_db > MAX_HUM_DB:
        yield warn(
            "hum",
            f"mains hum at {sound.hum_hz} Hz stands {sound.hum_db:.0f} dB above the background; "
            "try another power supply, and keep the microphone's cable away from power cables",
        )
    else:
        yield ok("hum", "none to speak of")
