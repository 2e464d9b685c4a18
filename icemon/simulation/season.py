"""A month of one lake's winter, as inputs for the Monitor, with no sound.

The ice grows, the station loses its power for two days, a thaw takes 8 cm, and the frost returns.
Times are seconds from the end of the month, so all are negative.
"""

import math
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

from icemon.physics.air import sound_speed_in_air
from icemon.physics.growth import DAY_S, freezing_degree_days
from icemon.physics.plate import tone_from_thickness
from icemon.records import Air, Detection, Hearing, Tone
from icemon.simulation.scenes import Lake

DAYS = 30
POWER_CUT_S = (-18.5 * DAY_S, -16.3 * DAY_S)

_HOUR_S = 3600.0
# The mean air temperature in °C, by the day. The month ends at the lake's own.
_WEATHER = {
    -30: -0.5,
    -27: -2.5,
    -23: -2.2,
    -20: -4.5,
    -16: -3,
    -12: -4.5,
    -10: -2,
    -9: 3,
    -7: 4,
    -6: -2,
    -4: -5.5,
}
_DAILY_SWING_C = 1.7
_GROWTH_COEFFICIENT = 0.022  # between bare ice and ice under snow
_MELT_M_PER_DEGREE_DAY = 0.008
_THINNEST_HEARD_M = 0.016

_BOUT_EVERY_S = DAY_S / 2  # ice cracks most at dawn and dusk, when its temperature changes fastest
_BOUT_S = 2400.0
_CRACKS_IN_A_BOUT = 40
_OTHER_CRACKS_A_DAY = 20


def simulate_season(lake: Lake, *, seed: int) -> list[Air | Tone | Hearing]:
    """The month that ends with `lake` as it is now, in order of time."""
    rng = np.random.default_rng(seed)
    hours_s = np.arange(-DAYS * DAY_S, 1, _HOUR_S)
    air_c = _air_c(hours_s, lake.air_temp_c, rng)
    ice_m = _ice_m(air_c, lake.thickness_m)

    inputs: list[Air | Tone | Hearing] = [
        Hearing(POWER_CUT_S[0], "The station has no power."),
        Air(POWER_CUT_S[0], None),
        Hearing(POWER_CUT_S[1], None),
    ]
    for time_s in filter(_has_power, np.arange(-DAYS * DAY_S, 0, _HOUR_S / 2).tolist()):
        inputs.append(Air(time_s, round(float(np.interp(time_s, hours_s, air_c)), 1)))
    for time_s in _crack_times_s(rng):
        thickness_m = float(np.interp(time_s, hours_s, ice_m)) * rng.lognormal(0, lake.unevenness)
        if thickness_m >= _THINNEST_HEARD_M and _has_power(time_s):
            speed_m_s = sound_speed_in_air(float(np.interp(time_s, hours_s, air_c)))
            tone_hz = tone_from_thickness(thickness_m, ice=lake.ice, sound_speed_m_s=speed_m_s)
            inputs.append(Tone(time_s, _detection(tone_hz, rng)))
    return sorted(inputs, key=attrgetter("time_s"))


def _has_power(time_s: float) -> bool:
    return not POWER_CUT_S[0] <= time_s < POWER_CUT_S[1]


def _air_c(hours_s: NDArray[np.float64], last_c: float, rng: np.random.Generator) -> NDArray[np.float64]:
    days = hours_s / DAY_S
    mean_c = np.interp(days, [*_WEATHER, 0], [*_WEATHER.values(), last_c])
    gusts_c = np.convolve(rng.normal(0, 1.2, len(days)), np.hanning(9) / 4, mode="same")
    settling = np.minimum(1, -4 * days)  # so that the last hour meets the lake's own temperature
    air_c: NDArray[np.float64] = mean_c + settling * (_DAILY_SWING_C * np.sin(2 * np.pi * days) + gusts_c)
    return air_c.round(1)


def _ice_m(hourly_air_c: NDArray[np.float64], last_m: float) -> NDArray[np.float64]:
    """Stefan's law and a steady melt, both run backwards from the last hour."""
    backwards_m = [last_m]
    for temp_c in hourly_air_c[-2::-1]:
        grown_m2 = _GROWTH_COEFFICIENT**2 * freezing_degree_days(temp_c, _HOUR_S)
        melted_m = _MELT_M_PER_DEGREE_DAY * max(0.0, temp_c) * _HOUR_S / DAY_S
        backwards_m.append(math.sqrt(max(0.0, backwards_m[-1] ** 2 - grown_m2)) + melted_m)
    return np.array(backwards_m[::-1])


def _crack_times_s(rng: np.random.Generator) -> list[float]:
    bout_ends_s = np.arange(0, -(DAYS - 1) * DAY_S, -_BOUT_EVERY_S)[:, np.newaxis]
    in_bouts_s = bout_ends_s - rng.uniform(1, _BOUT_S, (len(bout_ends_s), _CRACKS_IN_A_BOUT))
    others_s = rng.uniform(-(DAYS - 1) * DAY_S, -1, DAYS * _OTHER_CRACKS_A_DAY)
    return sorted([*in_bouts_s.ravel().tolist(), *others_s.tolist()])


def _detection(tone_hz: float, rng: np.random.Generator) -> Detection:
    return Detection(
        offset_s=0.0,
        frequency_hz=tone_hz,
        frequency_sd_hz=tone_hz / 100,
        tone_duration_s=rng.lognormal(np.log(0.3), 0.45),
        snr_db=rng.uniform(10, 32),
        score=rng.uniform(0.9, 1),
    )
