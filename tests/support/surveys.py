"""Simulated field data, and data that holds no ice at all."""

from functools import cache

import numpy as np
from scipy.ndimage import gaussian_filter1d

from icemon.physics.materials import LAKE_ICE
from icemon.survey.simulation import Line, simulate_shots
from icemon.survey.traces import make_gather

# A hammer and 24 geophones on 20 cm of lake ice: quick to simulate and to read.
POND = Line(
    ice=LAKE_ICE,
    thickness_m=(0.2, 0.2),
    offsets_m=tuple(30 + 3.25 * index for index in range(24)),
    sample_rate_hz=1000,
    duration_s=2.0,
    attenuation_per_m_hz=1e-4,
    sound_speed_m_s=329.0,
)
NOISES = ("white", "rumble", "hum", "crosstalk", "spikes", "narrow band", "air wave", "air wave and hum")


@cache
def traces_of(line, seed=0):
    traces = simulate_shots(line, np.random.default_rng(seed))
    traces.flags.writeable = False
    return traces


def gather_of(line, *, traces=None, offsets_m=None):
    return make_gather(
        traces_of(line) if traces is None else traces,
        sample_rate_hz=line.sample_rate_hz,
        offsets_m=np.array(line.offsets_m if offsets_m is None else offsets_m),
    )


def noise(kind, seed, offsets_m, *, rate_hz=500, duration_s=2):
    rng = np.random.default_rng(seed)
    times_s = np.arange(rate_hz * duration_s) / rate_hz
    white = rng.normal(size=(len(offsets_m), len(times_s)))
    hum = np.sin(2 * np.pi * 50 * times_s + rng.uniform(0, 6, (len(offsets_m), 1)))
    since_blast = (times_s - np.array(offsets_m)[:, np.newaxis] / 325 - 0.05) * rate_hz / 3
    blast = since_blast * np.exp(-(since_blast**2)) + 0.03 * white
    return {
        "white": lambda: white,
        "rumble": lambda: np.cumsum(white, axis=1),
        "hum": lambda: hum + 0.1 * white,
        "crosstalk": lambda: white[0] + 0.3 * white[::-1],
        "spikes": lambda: rng.standard_t(1.5, white.shape),
        "narrow band": lambda: gaussian_filter1d(white, 20) * np.sin(0.12 * np.pi * rate_hz * times_s),
        "air wave": lambda: blast,
        "air wave and hum": lambda: blast + 0.2 * hum,
    }[kind]()


def noise_gather(kind, seed, traces):
    offsets_m = 130 + 6.25 * np.arange(traces)
    return make_gather(noise(kind, seed, offsets_m), sample_rate_hz=500, offsets_m=offsets_m)
