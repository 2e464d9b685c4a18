"""What the level, clipping and hum of the sound call for. The limits are rules of thumb."""

import math
from collections.abc import Iterator

from icemon.audio.quality import SoundQuality
from icemon.doctor.finding import Finding, ok, warn

QUIET_DBFS = -75.0  # six steps of a 16-bit converter
LOUD_DBFS = -20.0
MAX_CLIPPED_SHARE = 1e-4
MAX_HUM_DB = 20.0  # such a line outweighs all other sound within 50 Hz of it

_SILENCE = 1e-10


def judge_level(rms: float) -> Finding:
    level_dbfs = 20 * math.log10(rms + _SILENCE)
    level = f"{level_dbfs:.0f} dBFS"
    if level_dbfs < QUIET_DBFS:
        return warn("level", f"{level} is very quiet; check the plug, and raise the gain in `alsamixer`")
    if level_dbfs > LOUD_DBFS:
        return warn("level", f"{level} is loud; shield it from wind, or lower the gain in `alsamixer`")
    return ok("level", level)


def judge(sound: SoundQuality) -> Iterator[Finding]:
    yield judge_level(sound.rms)
    if sound.clipped_share > MAX_CLIPPED_SHARE:
        share = f"{100 * sound.clipped_share:.2f} %"
        yield warn("clipping", f"{share} of the samples are at full scale; lower the gain in `alsamixer`")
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
