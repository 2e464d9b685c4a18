"""What is the ice now? The only code in the assessment that grows or melts ice.

The model's best estimate informs and warns. What bad news may be forgotten is decided by the slowest and the
fastest growth instead, since a thin patch need not have the snow of the place that the model follows.
"""

import math
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from icemon.assessment.thaw import SEASON_S, AirHistory, Totals
from icemon.physics.column import Column, Weather, daily_sun_w_m2
from icemon.physics.growth import BARE_COEFFICIENT, DAY_S, HOUR_S, UNDER_SNOW_COEFFICIENT, grown_thickness_m
from icemon.records import Hole, ModelledIce

CLEAR_SKY_COOLING_C = 5.0  # ice under a clear night sky is colder than the air
WATER_MM_PER_SNOW_CM = 10 / 7  # as weather services convert fresh snow
LOST_TIME_DAYS = 7.0  # a gap of unknown length widens the range as so many days without weather do

_NO_WEATHER = Weather(None, None, None)


def surely_grown_m(thickness_m: float, then: Totals, now: Totals) -> float:
    """Return the thickness after the slowest growth, which is that of ice under snow."""
    frost = now.frost_degree_days - then.frost_degree_days
    return grown_thickness_m(thickness_m, frost, UNDER_SNOW_COEFFICIENT) if frost > 0 else thickness_m


def possibly_grown_m(thickness_m: float, then: Totals, now: Totals) -> float:
    """Return the thickness after the fastest growth, which is that of bare ice under a clear sky."""
    cooling = CLEAR_SKY_COOLING_C * (now.cold_s - then.cold_s) / DAY_S
    frost = now.frost_degree_days - then.frost_degree_days + cooling
    return grown_thickness_m(thickness_m, frost, BARE_COEFFICIENT) if frost > 0 else thickness_m


class Weakening(NamedTuple):
    """What the model holds against ice that was measured some time ago. Growth never lessens it."""

    melted_m: float = 0.0
    white_share: float = 0.0


class _ModelHour(NamedTuple):
    column: Column
    melted_m: float  # this and the next are running sums
    whitened_m: float


class IceModel:
    """Steps a column of ice by the hour, and corrects it by each proven reading and each hole."""

    def __init__(self, freezing_c: float, *, is_bare: bool) -> None:
        self.latitude_deg: float | None = None
        self.unix_s_at_zero: float | None = None  # of the timeline
        self.column: Column | None = None  # None before the first measurement, and once the ice is gone
        self._freezing_c = freezing_c
        self._is_bare = is_bare
        self._melted_m = self._whitened_m = 0.0
        self._hours: dict[float, _ModelHour] = {}  # of the season, oldest first
        self._measured_s = self._drilled_s = -math.inf

    def ice(self, time_s: float) -> ModelledIce | None:
        if (column := self.column) is None:
            return None
        return ModelledIce(
            time_s, column.ice_m, *column.range_m(), column.white_m, column.snow_m + column.slush_m
        )

    def weakening_since(self, time_s: float) -> Weakening:
        if (then := self._hours.get(time_s // HOUR_S)) is None:
            return Weakening()
        whitened_m = self._whitened_m - then.whitened_m
        white_share = (then.column.white_m + whitened_m) / (then.column.ice_m + whitened_m)
        return Weakening(self._melted_m - then.melted_m, white_share)

    def hear(self, time_s: float, thickness_m: float) -> None:
        """Correct the model by a reading, unless a drill has done so within a day."""
        if time_s - self._drilled_s >= DAY_S:
            self._measured_s = time_s
            self._keep(time_s, (self.column or Column(0.0)).measured(thickness_m))

    def drill(self, time_s: float, holes: Sequence[Hole]) -> None:
        """Correct the model by the thinnest and the whitest of one day's holes."""
        drilled_s = max(hole.time_s for hole in holes)
        if self._measured_s - drilled_s >= DAY_S:
            return
        self._drilled_s, self._measured_s = drilled_s, max(drilled_s, self._measured_s)
        ice_m = min(hole.thickness_m for hole in holes)
        shares = [x.white_ice_m / x.thickness_m for x in holes if x.white_ice_m is not None and x.thickness_m]
        snows_m = [hole.snow_m for hole in holes if hole.snow_m is not None]
        white_m, snow_m = ice_m * max(shares) if shares else None, fmean(snows_m) if snows_m else None
        self._keep(time_s, (self.column or Column(0.0)).measured(ice_m, white_m, snow_m))

    def step(self, time_s: float, history: AirHistory) -> None:
        """Carry the ice through the hour that ends at `time_s`."""
        if (before := self.column) is None:
            return
        after = before.after(self._weather(time_s, history), HOUR_S / DAY_S)
        self._melted_m += max(0.0, before.ice_m - after.ice_m)
        self._whitened_m += max(0.0, after.white_m - before.white_m)
        self._keep(time_s, after if time_s - self._measured_s < SEASON_S else Column(0.0))

    def lose_time(self) -> None:
        self.column = self.column and self.column.after(_NO_WEATHER, LOST_TIME_DAYS)

    def clear(self) -> None:
        self.column, self._hours, self._drilled_s = None, {}, -math.inf

    def _keep(self, time_s: float, column: Column) -> None:
        self.column = column if column.ice_m > 0 else None
        if self.column:
            self._hours[time_s // HOUR_S] = _ModelHour(column, self._melted_m, self._whitened_m)
        if len(self._hours) > SEASON_S / HOUR_S + 240:
            self._hours = dict(list(self._hours.items())[240:])

    def _weather(self, time_s: float, history: AirHistory) -> Weather:
        now, an_hour_ago, a_day_ago = (history.totals(time_s - ago_s) for ago_s in (0, HOUR_S, DAY_S))
        if now.counted_s - an_hour_ago.counted_s < HOUR_S / 2:
            return _NO_WEATHER
        warmth = now.warmth_degree_days - a_day_ago.warmth_degree_days
        chill = now.chill_degree_days - a_day_ago.chill_degree_days
        air_c = (warmth - chill) * DAY_S / (now.counted_s - a_day_ago.counted_s)
        snowfall_mm_per_day = 0.0 if self._is_bare else None
        if (known_s := now.snow_known_s - an_hour_ago.snow_known_s) >= HOUR_S / 2:
            snowfall_mm_per_day = WATER_MM_PER_SNOW_CM * (now.snow_cm - an_hour_ago.snow_cm) * DAY_S / known_s
        sun_w_m2 = None
        if self.latitude_deg is not None and self.unix_s_at_zero is not None:
            sun_w_m2 = daily_sun_w_m2(self.latitude_deg, self.unix_s_at_zero + time_s)
        return Weather(air_c - self._freezing_c, snowfall_mm_per_day, sun_w_m2)
