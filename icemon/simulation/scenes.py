"""Simulates a recording of a lake, and lists the cracks that it holds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from icemon.errors import require_between
from icemon.physics.air import sound_speed_in_air
from icemon.physics.materials import LAKE_ICE, Ice
from icemon.physics.plate import tone_from_thickness
from icemon.records import Samples
from icemon.simulation.causes import Cause, strikes_of
from icemon.simulation.chorus import FarCrack, chorus
from icemon.simulation.cracks import Waveform, random_waveform
from icemon.simulation.random_draws import log_uniform
from icemon.simulation.shore import coloured_noise, mix_in, through_mp3, wind, with_echo

_LOUDEST_TONE_RMS = 0.1
_NOISE_RMS = 0.003
_QUIET_ENDS_S = 1.2  # room for a whole crack and its echo at either end of a scene


@dataclass(frozen=True, kw_only=True)
class Lake:
    """The simulated ice, and how often and in what way it sounds."""

    thickness_m: float
    ice: Ice = LAKE_ICE
    air_temp_c: float = -4.0
    cracks_per_minute: float = 20.0  # for a cause that strikes many times, bouts per minute
    cause: Cause = Cause.CRACK
    unevenness: float = 0.025  # relative scatter of the thickness, between paths and along each
    chorus: float = 0.0  # the drone of countless far cracks, against the loudest near one

    def __post_init__(self) -> None:
        require_between("the simulated thickness", self.thickness_m, 0.01, 1.5, "m")
        require_between("the rate of cracks", self.cracks_per_minute, 0, 1000, "a minute")
        require_between("the unevenness", self.unevenness, 0, 0.15)
        require_between("the chorus", self.chorus, 0, 2)

    @property
    def tone_hz(self) -> float:
        return tone_from_thickness(
            self.thickness_m, ice=self.ice, sound_speed_m_s=sound_speed_in_air(self.air_temp_c)
        )


@dataclass(frozen=True, kw_only=True)
class Shore:
    """What degrades the sound between the ice and the file: echo, wind, gain and MP3 coding."""

    echo: float = 0.15  # against the direct sound
    wind: float = 0.0  # 1 is as loud as the loudest crack
    gain: float = 1.0  # from about 5, loud cracks clip
    mp3: bool = False

    def __post_init__(self) -> None:
        require_between("the echo", self.echo, 0, 2)
        require_between("the wind", self.wind, 0, 10)
        require_between("the gain", self.gain, 0.01, 100)


@dataclass(frozen=True, kw_only=True)
class Crack:
    """The truth about one simulated crack."""

    air_wave_s: float
    frequency_hz: float
    thickness_m: float
    tone_rms: float  # at its end, before any echo, noise or gain


@dataclass(frozen=True)
class Scene:
    """Simulated sound, with the cracks that it holds in order of time."""

    samples: Samples
    sample_rate_hz: int
    cracks: list[Crack]
    far_cracks: Sequence[FarCrack] = ()  # the chorus's, most of which it drowns


def simulate_scene(
    lake: Lake, *, duration_s: float, sample_rate_hz: int, seed: int, shore: Shore | None = None
) -> Scene:
    """Return the lake as a microphone on its shore would record it. The same seed gives the same sound."""
    shore = shore or Shore()
    rng = np.random.default_rng(seed)
    dry = dry_scene(
        lake, duration_s, sample_rate_hz, lambda: random_waveform(lake.ice, lake.unevenness, rng), rng
    )
    length = len(dry.samples)
    samples = with_echo(dry.samples, sample_rate_hz, shore.echo, rng)
    samples += _NOISE_RMS * coloured_noise(length, sample_rate_hz, 1, rng)
    if shore.wind:
        samples += shore.wind * _LOUDEST_TONE_RMS * wind(length, sample_rate_hz, rng)
    samples = np.clip(shore.gain * samples, -1, 1)
    if shore.mp3:
        samples = through_mp3(samples, sample_rate_hz)
    return Scene(samples, sample_rate_hz, dry.cracks, dry.far_cracks)


def dry_scene(
    lake: Lake,
    duration_s: float,
    sample_rate_hz: int,
    draw_waveform: Callable[[], Waveform],
    rng: np.random.Generator,
) -> Scene:
    """Return the cracks and the chorus alone, with no echo and no noise."""
    samples = np.zeros(round(duration_s * sample_rate_hz), np.float32)
    cracks = []
    lake_tone_hz = lake.tone_hz
    for start_s in _bout_starts_s(lake.cracks_per_minute, duration_s, rng):
        loudness = _LOUDEST_TONE_RMS * log_uniform(rng, 0.2, 1)
        waveform = None
        for strike in strikes_of(lake.cause, lake_tone_hz, rng):
            air_wave_s = start_s + strike.delay_s
            if air_wave_s > duration_s - _QUIET_ENDS_S:
                break
            # A hammer and a stone strike one spot, so all their blows share a path.
            if waveform is None or lake.cause not in (Cause.HAMMER, Cause.STONE):
                waveform = draw_waveform()
                thicker = rng.lognormal(0, lake.unevenness)
            tone_hz, tone_rms = lake_tone_hz / thicker, loudness * strike.gain
            start = round((air_wave_s - waveform.air_wave_cycles / tone_hz) * sample_rate_hz)
            mix_in(samples, tone_rms * waveform.at_pitch(tone_hz, sample_rate_hz), start)
            cracks.append(
                Crack(
                    air_wave_s=air_wave_s,
                    frequency_hz=tone_hz,
                    thickness_m=lake.thickness_m * thicker,
                    tone_rms=tone_rms,
                )
            )
    far: list[FarCrack] = []
    if lake.chorus:
        song, far = chorus(len(samples), sample_rate_hz, lake_tone_hz, lake.unevenness, draw_waveform, rng)
        gain = lake.chorus * _LOUDEST_TONE_RMS
        samples += gain * song
        far = [crack._replace(tone_rms=gain * crack.tone_rms) for crack in far]
    return Scene(samples, sample_rate_hz, sorted(cracks, key=lambda crack: crack.air_wave_s), far)


def _bout_starts_s(per_minute: float, duration_s: float, rng: np.random.Generator) -> list[float]:
    """Draw one start in each of equal slots, so that even a short scene holds its share of cracks."""
    usable_s = duration_s - 2 * _QUIET_ENDS_S
    count = round(per_minute * duration_s / 60) if usable_s > 0 else 0
    return [_QUIET_ENDS_S + (slot + rng.uniform(0.1, 0.9)) * usable_s / count for slot in range(count)]
