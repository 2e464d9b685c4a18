"""What has the weather done? Keeps running totals of warmth, frost, snow and storm, and judges the thaw.

Time without a temperature does nothing good. It repays no debt, grows no ice and ages no thaw.
"""

import math
from bisect import bisect_right
from typing import NamedTuple

from icemon.assessment.requirements import Policy
from icemon.physics.growth import DAY_S, HOUR_S, UNDER_SNOW_COEFFICIENT
from icemon.records import Air, AirOrigin

# The Minnesota DNR's rules, over the last 24 hours that had a temperature.
WEAKENING_S = 6 * HOUR_S
FORBIDDING_S = DAY_S - 600  # a sensor's flicker round zero is no frost
ENDING_FROST_S = 6 * HOUR_S  # our own: what it takes to lift the ban

# Rotten ice keeps its thickness and may still sing, so warmth runs up a debt. These are our own caution.
MAX_DEBT_DEGREE_DAYS = 4.0
REPAID_SHARE = 0.25
RAIN_DEGREE_DAYS_PER_MM = 0.2
LEAST_CAPPED_M = 0.10  # or a small requirement would cap the debt below its limit

STORM_M_S = 17.0
STORM_S = 2 * HOUR_S - 1  # within a day

KNOWN_OF_A_DAY_S = 18 * HOUR_S
FRESH_SNOW_S = 3 * DAY_S
SEASON_S = 210 * DAY_S  # the longest that a hole or a reading can speak of this winter's ice

_CLOSEST_KEPT_S = 60.0


class Totals(NamedTuple):
    """Running sums since the timeline began."""

    known_s: float = 0.0
    warm_s: float = 0.0
    cold_s: float = 0.0
    warmth_degree_days: float = 0.0  # above 0 °C
    chill_degree_days: float = 0.0  # below 0 °C
    frost_degree_days: float = 0.0  # below the water's freezing point
    snow_cm: float = 0.0
    snow_known_s: float = 0.0
    stormy_s: float = 0.0

    @property
    def counted_s(self) -> float:
        return self.warm_s + self.cold_s


class Thaw(NamedTuple):
    is_weakening: bool = False  # the requirement doubles
    is_forbidding: bool = False
    debts_degree_days: tuple[float, ...] = ()  # for each activity in the table, since their caps differ


class _Spell(NamedTuple):
    """The time from one reading to the next."""

    air: Air
    before: Totals
    known_for_s: float = 0.0
    counts_for_s: float = 0.0  # warmth is taken to go on after the reading has lapsed
    frost_c: float = 0.0

    @property
    def is_warm(self) -> bool:
        return (self.air.air_temp_c or 0) > 0

    @property
    def is_stormy(self) -> bool:
        return (self.air.wind_m_s or 0) > STORM_M_S

    def counted_s(self, time_s: float) -> float:
        return min(max(time_s - self.air.time_s, 0), self.counts_for_s)

    def totals(self, time_s: float) -> Totals:
        air, before, counted_s = self.air, self.before, self.counted_s(time_s)
        air_c, known_s, days = air.air_temp_c or 0.0, min(counted_s, self.known_for_s), counted_s / DAY_S
        return Totals(
            before.known_s + known_s,
            before.warm_s + counted_s * (air_c > 0),
            before.cold_s + counted_s * (air_c <= 0),
            before.warmth_degree_days + max(air_c, 0.0) * days,
            before.chill_degree_days + max(-air_c, 0.0) * days,
            before.frost_degree_days + self.frost_c * days,
            before.snow_cm + (air.snow_cm_h or 0) * known_s / HOUR_S,
            before.snow_known_s + known_s * (air.snow_cm_h is not None),
            before.stormy_s + known_s * self.is_stormy,
        )


class AirHistory:
    """Keeps the weather's running totals. Only `add` and `lose_time` modify it.

    The thaw may be asked for at any time from the last reading on.
    """

    def __init__(self, policy: Policy) -> None:
        self._freezing_c = policy.freezing_c
        # No thaw can do worse than leave open water, so the frost that grows the ice anew repays any.
        self._caps = [
            REPAID_SHARE * (max(policy.required_m(activity), LEAST_CAPPED_M) / UNDER_SNOW_COEFFICIENT) ** 2
            for activity in policy.table_m
        ]
        self._spells = [_Spell(Air(-math.inf, None), Totals())]
        self._starts_s, self._counted_s = [-math.inf], [0.0]  # of each spell, to search by
        self._thaw = Thaw(debts_degree_days=(0.0,) * len(self._caps))  # as the last spell began
        self._known_from_s = self._storm_end_s = -math.inf

    def add(self, air: Air, known_for_s: float) -> None:
        last = self._spells[-1]
        if air.air_temp_c is None:
            counted_s = last.counted_s(air.time_s)
            self._spells[-1] = last._replace(
                known_for_s=min(last.known_for_s, counted_s),
                counts_for_s=max(counted_s, min(last.counts_for_s, DAY_S) * last.is_warm),
            )
            return
        self._thaw, self._storm_end_s = self.thaw(air.time_s), self.storm_end_s(air.time_s)
        warmth_lasts_s = math.inf if air.origin is AirOrigin.FIXED else max(known_for_s, DAY_S)
        counts_for_s = warmth_lasts_s if air.air_temp_c > 0 else known_for_s
        frost_c = max(0.0, self._freezing_c - air.air_temp_c)
        self._keep(_Spell(air, last.totals(air.time_s), known_for_s, counts_for_s, frost_c))

    def lose_time(self, time_s: float) -> None:
        self.add(Air(time_s, None), 0.0)
        self._known_from_s = time_s

    def totals(self, time_s: float) -> Totals:
        """Return the totals at any time in the last season."""
        return self._spells[max(bisect_right(self._starts_s, time_s) - 1, 0)].totals(time_s)

    def wind_m_s(self, time_s: float) -> float:
        last = self._spells[-1]
        return (last.air.wind_m_s or 0.0) if time_s - last.air.time_s < last.known_for_s else 0.0

    def known_s(self, time_s: float) -> float:
        """Return how much of the last day had a temperature. None of it counts without one now."""
        last = self._spells[-1]
        if time_s - last.air.time_s >= last.known_for_s:
            return 0.0
        if last.air.origin is AirOrigin.FIXED:
            return DAY_S
        known_s = last.before.known_s + max(time_s - last.air.time_s, 0.0)
        return known_s - self.totals(max(time_s - DAY_S, self._known_from_s)).known_s

    def fresh_snow_cm(self, time_s: float) -> float:
        return self.totals(time_s).snow_cm - self.totals(time_s - FRESH_SNOW_S).snow_cm

    def storm_end_s(self, time_s: float) -> float:
        """Return when a storm that can break ice last blew, which is `time_s` while it does."""
        last = self._spells[-1]
        if last.is_stormy:
            end_s = min(time_s, last.air.time_s + last.known_for_s)
            if last.totals(end_s).stormy_s - self.totals(end_s - DAY_S).stormy_s >= STORM_S:
                return end_s
        return self._storm_end_s

    def thaw(self, time_s: float) -> Thaw:
        last = self._spells[-1]
        counted_s, is_warm = last.counted_s(time_s), last.is_warm
        a_day_ago_s = self._counted_s[-1] + counted_s - DAY_S
        warm_s = last.before.warm_s + counted_s * is_warm - self._warm_s_at(a_day_ago_s)
        stays_forbidding = self._thaw.is_forbidding and DAY_S - warm_s < ENDING_FROST_S
        change_c = (last.air.air_temp_c or 0) if is_warm else -REPAID_SHARE * last.frost_c
        rain_mm = (last.air.rain_mm_h or 0) * min(counted_s, last.known_for_s) / HOUR_S
        change = change_c * counted_s / DAY_S + RAIN_DEGREE_DAYS_PER_MM * rain_mm
        debts = self._thaw.debts_degree_days
        if change > 0 or any(debts):
            debts = tuple([min(max(x + change, 0.0), cap) for x, cap in zip(debts, self._caps, strict=True)])
        return Thaw(warm_s >= WEAKENING_S, warm_s >= FORBIDDING_S or stays_forbidding, debts)

    def _warm_s_at(self, counted_s: float) -> float:
        """Return the warm time so far, at the moment when that much time had counted in all."""
        index = max(bisect_right(self._counted_s, counted_s) - 1, 0)
        spell = self._spells[index]
        return spell.before.warm_s + max(counted_s - self._counted_s[index], 0) * spell.is_warm

    def _keep(self, spell: _Spell) -> None:
        """Append a spell, dropping a very short one before it. Each has its own totals, so little is lost."""
        counted_s = spell.before.counted_s
        if len(self._spells) > 1 and self._counted_s[-1] - self._counted_s[-2] < _CLOSEST_KEPT_S:
            del self._spells[-1], self._starts_s[-1], self._counted_s[-1]
        self._spells.append(spell)
        self._starts_s.append(spell.air.time_s)
        self._counted_s.append(counted_s)
        if self._counted_s[-2] // FRESH_SNOW_S < counted_s // FRESH_SNOW_S:
            self._thin_out(counted_s)

    def _thin_out(self, now_s: float) -> None:
        """Keep the last few days whole, and one spell an hour of the season before."""
        ends_s = [*self._counted_s[1:], now_s]
        self._spells = [
            spell
            for spell, start_s, end_s in zip(self._spells, self._counted_s, ends_s, strict=True)
            if now_s - end_s < FRESH_SNOW_S
            or (now_s - end_s < SEASON_S and start_s // HOUR_S < end_s // HOUR_S)
        ]
        self._starts_s = [each.air.time_s for each in self._spells]
        self._counted_s = [each.before.counted_s for each in self._spells]
