"""A month of one lake's winter, as inputs for the Monitor, with no sound, and the weather to come.

The ice grows, and the station loses its power for two days. Snow silences the lake for a week, in which a
warden drills rounds of holes, until a thaw takes the snow and some of the ice. The frost returns, and another
thaw lies ahead. Times are seconds from the end of the month, so those of the month are negative.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from operator import attrgetter
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from icemon.physics.air import sound_speed_in_air
from icemon.physics.growth import DAY_S, freezing_degree_days
from icemon.physics.plate import tone_from_thickness
from icemon.records import Air, AirOrigin, Detection, Hearing, Hole, Tone
from icemon.simulation.scenes import Lake

SeasonInput: TypeAlias = Air | Tone | Hole | Hearing

DAYS = 30
DAYS_AHEAD = 9
POWER_CUT_S = (-20.5 * DAY_S, -18.6 * DAY_S)

_HOUR_S = 3600.0
# The mean air temperature in °C, by the day. The month ends at the lake's own.
_WEATHER = {
    -30: -0.5,
    -27: -2.5,
    -24: -3,
    -21: -4.5,
    -17: -4.5,
    -15.5: -2.5,
    -12: -4.5,
    -10: -2,
    -9: 4,
    -7.6: 5,
    -6.8: -2,
    -4: -4.2,
    1: -6,
    1.6: -2,
    2.1: 3.5,
    3.3: 4,
    4: -2,
    5: -5,
}
_COMING_SNOW_DAYS, _COMING_SNOW_CM_H = (1.0, 1.4), 0.2
_RAIN_DAYS, _RAIN_MM_H = (2.9, 3.2), 0.8
_DAILY_SWING_C = 1.7
_BARE_GROWTH, _GROWTH_UNDER_SNOW = 0.022, 0.013  # Stefan's coefficient, in m for each root of a degree-day
_MELT_M_PER_DEGREE_DAY = 0.008
_THINNEST_HEARD_M = 0.016

_BOUT_EVERY_S = DAY_S / 2  # ice cracks most at dawn and dusk, when its temperature changes fastest
_BOUT_S = 2400.0
_CRACKS_IN_A_BOUT = 40
_OTHER_CRACKS_A_DAY = 20

_SNOWFALL_DAYS, _SNOW_CM_H = 0.8, 0.8
_SNOWY_DAYS, _LAST_SNOWY_DAYS = (-16.0, -8.5), (-6.5, 1.0)
_SNOW_M, _WHITE_ICE_M = 0.07, 0.015  # as the holes show them, once the snow has settled and flooded

_ROUND_DAYS = (-21.2, -13.7, -10.7, -4.2, -1.3)
_LAST_SNOWY_ROUND_DAY = -0.3
_PLACES = ("Jetty", "North bay", "Island")
_BETWEEN_HOLES_S = 600.0
_THINNEST_DRILLED_M = 0.04  # nobody stands on less


class Season:
    """The month that ends with `lake` as it is now. Its `inputs` are in order of time.

    With `ends_in_snow`, the snowy week is the last one, and its snow still lies.
    """

    def __init__(self, lake: Lake, *, seed: int, ends_in_snow: bool = False) -> None:
        self._lake, self._rng = lake, np.random.default_rng(seed)
        self._snowy_days = _LAST_SNOWY_DAYS if ends_in_snow else _SNOWY_DAYS
        self._round_days = (*_ROUND_DAYS[:-1], _LAST_SNOWY_ROUND_DAY) if ends_in_snow else _ROUND_DAYS
        self._hours_s = np.arange(-DAYS * DAY_S, DAYS_AHEAD * DAY_S, _HOUR_S)
        self._air_c = _air_c(self._hours_s, lake.air_temp_c, self._rng)
        past_s = self._hours_s[self._hours_s <= 0]
        growth = [_GROWTH_UNDER_SNOW if self._is_under_snow(each) else _BARE_GROWTH for each in past_s]
        self._ice_m = _ice_m(self._air_c[: len(past_s)], growth, lake.thickness_m)
        self.inputs = sorted([*self._station(), *self._tones(), *self._holes()], key=attrgetter("time_s"))

    def air_at(self, time_s: float) -> Air:
        """Return the weather at any time. Beyond the days ahead, the last frost goes on."""
        day = time_s / DAY_S
        snow_cm_h = _SNOW_CM_H * (0 <= day - self._snowy_days[0] < _SNOWFALL_DAYS)
        return Air(
            time_s,
            round(self._temp_c(time_s), 1),
            AirOrigin.WEATHER,
            rain_mm_h=_RAIN_MM_H * (_RAIN_DAYS[0] <= day < _RAIN_DAYS[1]),
            snow_cm_h=snow_cm_h + _COMING_SNOW_CM_H * (_COMING_SNOW_DAYS[0] <= day < _COMING_SNOW_DAYS[1]),
        )

    def _station(self) -> Iterator[SeasonInput]:
        yield Hearing(POWER_CUT_S[0], "The station has no power.")
        yield Air(POWER_CUT_S[0], None, AirOrigin.WEATHER)
        yield Hearing(POWER_CUT_S[1], None)
        yield from map(self.air_at, filter(_has_power, np.arange(-DAYS * DAY_S, 0, _HOUR_S / 2).tolist()))

    def _tones(self) -> Iterator[SeasonInput]:
        for time_s in filter(_has_power, _crack_times_s(self._rng)):
            if (
                not self._is_under_snow(time_s)
                and (thickness_m := self._one_spot_m(time_s)) >= _THINNEST_HEARD_M
            ):
                speed_m_s = sound_speed_in_air(self._temp_c(time_s))
                tone_hz = tone_from_thickness(thickness_m, ice=self._lake.ice, sound_speed_m_s=speed_m_s)
                yield Tone(time_s, _detection(tone_hz, self._rng))

    def _holes(self) -> Iterator[SeasonInput]:
        for day, (number, place) in product(self._round_days, enumerate(_PLACES)):
            time_s = day * DAY_S + number * _BETWEEN_HOLES_S
            if (thickness_m := self._one_spot_m(time_s)) >= _THINNEST_DRILLED_M:
                yield Hole(
                    time_s,
                    round(200 * thickness_m) / 200,  # a ruler gives half centimetres
                    white_ice_m=_WHITE_ICE_M * self._is_under_snow(time_s),
                    snow_m=_SNOW_M * self._is_under_snow(time_s),
                    place=place,
                )

    def _is_under_snow(self, time_s: float) -> bool:
        return bool(self._snowy_days[0] <= time_s / DAY_S < self._snowy_days[1])

    def _temp_c(self, time_s: float) -> float:
        return float(np.interp(time_s, self._hours_s, self._air_c))

    def _one_spot_m(self, time_s: float) -> float:
        mean_m = float(np.interp(time_s, self._hours_s[: len(self._ice_m)], self._ice_m))
        return mean_m * self._rng.lognormal(0, self._lake.unevenness)


def _has_power(time_s: float) -> bool:
    return not POWER_CUT_S[0] <= time_s < POWER_CUT_S[1]


def _air_c(hours_s: NDArray[np.float64], last_c: float, rng: np.random.Generator) -> NDArray[np.float64]:
    days = hours_s / DAY_S
    turns = np.array(sorted([*_WEATHER.items(), (0, last_c)]))
    mean_c = np.interp(days, turns[:, 0], turns[:, 1])
    gusts_c = np.convolve(rng.normal(0, 1.2, len(days)), np.hanning(9) / 4, mode="same")
    settling = np.minimum(1, 4 * abs(days))  # so that the month's last hour meets the lake's own temperature
    air_c: NDArray[np.float64] = mean_c + settling * (_DAILY_SWING_C * np.sin(2 * np.pi * days) + gusts_c)
    return air_c.round(1)


def _ice_m(hourly_air_c: NDArray[np.float64], growth: Sequence[float], last_m: float) -> NDArray[np.float64]:
    """Return the thickness at each hour, by Stefan's law and a steady melt run backwards from the last."""
    backwards_m = [last_m]
    for temp_c, coefficient in zip(hourly_air_c[-2::-1], growth[-2::-1], strict=True):
        grown_m2 = coefficient**2 * freezing_degree_days(temp_c, _HOUR_S)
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
