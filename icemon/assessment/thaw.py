"""What the air has done to the ice: its thaws, and the frost that repays them and grows it.

Time without a temperature does nothing good. It repays no debt, grows no ice and ages no thaw.
"""

import math
from bisect import bisect_right
from copy import copy
from typing import NamedTuple, Self

from icemon.assessment.requirements import Policy
from icemon.physics.growth import DAY_S, UNDER_SNOW_COEFFICIENT, grown_thickness_m
from icemon.records import Air, AirOrigin

HOUR_S = 3600.0

# The Minnesota DNR's rules, over the last 24 hours that had a temperature.
WEAKENING_S = 6 * HOUR_S
FORBIDDING_S = DAY_S - 600  # a sensor's flicker round zero is no frost
ENDING_FROST_S = 6 * HOUR_S  # our own: what it takes to lift the ban

# Rotten ice keeps its thickness and may still sing, so warmth runs up a debt. These are our own caution.
MAX_DEBT_DEGREE_DAYS = 4.0
REPAID_SHARE = 0.25
RAIN_DEGREE_DAYS_PER_MM = 0.2
LEAST_CAPPED_M = 0.10  # or a small requirement would cap the debt below its limit

KNOWN_OF_A_DAY_S = 18 * HOUR_S
MODELLED_HOLDS_S = 1.5 * HOUR_S  # a weather service speaks by the hour
CLEAR_SKY_COOLING_C = 5.0  # ice under a clear night sky is colder than the air
FRESH_SNOW_S = 3 * DAY_S

SEASON_S = 90 * DAY_S  # for so long a hole, or the last reading, can still speak of this winter's ice

_CLOSEST_KEPT_S = 60.0


class Totals(NamedTuple):
    """Running sums since the timeline began."""

    known_s: float = 0.0
    warm_s: float = 0.0
    cold_s: float = 0.0
    frost_degree_days: float = 0.0
    snow_cm: float = 0.0

    def surely_grown_m(self, thickness_m: float, since: "Totals") -> float:
        """By Stefan's law, for ice under snow."""
        frost = self.frost_degree_days - since.frost_degree_days
        return grown_thickness_m(thickness_m, max(0.0, frost), UNDER_SNOW_COEFFICIENT)

    def possibly_grown_m(self, thickness_m: float, since: "Totals") -> float:
        """By Stefan's law, for bare ice under a clear sky."""
        cooling = CLEAR_SKY_COOLING_C * (self.cold_s - since.cold_s) / DAY_S
        frost = self.frost_degree_days - since.frost_degree_days + cooling
        return grown_thickness_m(thickness_m, max(0.0, frost))


class Thaw(NamedTuple):
    is_weakening: bool = False  # the requirement doubles
    is_forbidding: bool = False
    debts_degree_days: tuple[float, ...] = ()  # for each activity in the table, since their caps differ


class _Spell(NamedTuple):
    """From one reading to the next."""

    air: Air
    before: Totals
    known_for_s: float
    acts_for_s: float  # warmth is taken to go on after the reading has lapsed
    frost_c: float

    @property
    def is_warm(self) -> bool:
        return (self.air.air_temp_c or 0) > 0

    def acted_s(self, time_s: float) -> float:
        return min(max(time_s - self.air.time_s, 0), self.acts_for_s)

    def totals(self, time_s: float) -> Totals:
        before, acted_s = self.before, self.acted_s(time_s)
        known_s, warm_s = min(acted_s, self.known_for_s), acted_s if self.is_warm else 0.0
        return Totals(
            before.known_s + known_s,
            before.warm_s + warm_s,
            before.cold_s + acted_s - warm_s,
            before.frost_degree_days + self.frost_c * acted_s / DAY_S,
            before.snow_cm + (self.air.snow_cm_h or 0) * known_s / HOUR_S,
        )


class AirHistory:
    """Questions change nothing. Ask those about the present for any time from the last reading on."""

    def __init__(self, policy: Policy, *, trusts_fixed: bool) -> None:
        self._policy = policy
        self._trusts_fixed = trusts_fixed
        # No thaw can do worse than leave open water, so the frost that grows the ice anew repays any.
        self._caps = [
            REPAID_SHARE * (max(policy.required_m(activity), LEAST_CAPPED_M) / UNDER_SNOW_COEFFICIENT) ** 2
            for activity in policy.table_m
        ]
        self._spells = [_Spell(Air(-math.inf, None), Totals(), 0.0, 0.0, 0.0)]
        self._starts_s, self._acted_s = [-math.inf], [0.0]  # of each spell, to search by
        self._thaw = Thaw(debts_degree_days=(0.0,) * len(self._caps))  # as the last spell began
        self._holds_until_s = self._known_from_s = -math.inf

    def __deepcopy__(self, _memo: object) -> Self:
        """Spells never change, so a copy shares them, and is quick enough to make between two sounds."""
        twin = copy(self)
        twin._spells, twin._starts_s, twin._acted_s = [*self._spells], [*self._starts_s], [*self._acted_s]
        return twin

    def add(self, air: Air) -> None:
        last = self._spells[-1]
        if air.air_temp_c is None:
            self._spells[-1] = last._replace(
                known_for_s=min(last.known_for_s, last.acted_s(air.time_s)),
                acts_for_s=max(last.acted_s(air.time_s), min(last.acts_for_s, DAY_S) * last.is_warm),
            )
            self._holds_until_s = min(self._holds_until_s, air.time_s)
            return
        is_modelled = last.air.origin is AirOrigin.WEATHER and air.time_s < self._holds_until_s
        if is_modelled and air.origin is AirOrigin.FIXED and not self._trusts_fixed:
            return  # or the figure that a station used to have would hide the weather filled in since
        self._thaw, totals = self.thaw(air.time_s), last.totals(air.time_s)
        holds_s = {AirOrigin.FIXED: math.inf, AirOrigin.WEATHER: MODELLED_HOLDS_S}.get(
            air.origin, self._policy.max_air_age_s
        )
        self._holds_until_s = air.time_s + holds_s
        known_for_s = holds_s if air.origin is not AirOrigin.FIXED or self._trusts_fixed else 0.0
        acts_for_s = max(holds_s, DAY_S) if air.air_temp_c > 0 else known_for_s
        frost_c = max(0.0, self._policy.freezing_c - air.air_temp_c)
        self._keep(_Spell(air, totals, known_for_s, acts_for_s, frost_c))

    def lose_time(self, time_s: float) -> None:
        self.add(Air(time_s, None))
        self._known_from_s = time_s

    def air(self, time_s: float) -> Air | None:
        """The reading that holds."""
        return self._spells[-1].air if time_s < self._holds_until_s else None

    def totals(self, time_s: float) -> Totals:
        """For any time in the last season."""
        return self._spells[max(bisect_right(self._starts_s, time_s) - 1, 0)].totals(time_s)

    def known_s(self, time_s: float) -> float:
        """How much of the last day had a temperature. None of it counts without one now."""
        if (air := self.air(time_s)) is None:
            return 0.0
        if air.origin is AirOrigin.FIXED:
            return DAY_S if self._trusts_fixed else 0.0
        return self.totals(time_s).known_s - self.totals(max(time_s - DAY_S, self._known_from_s)).known_s

    def fresh_snow_cm(self, time_s: float) -> float:
        return self.totals(time_s).snow_cm - self.totals(time_s - FRESH_SNOW_S).snow_cm

    def thaw(self, time_s: float) -> Thaw:
        last = self._spells[-1]
        acted_s = last.acted_s(time_s)
        warm_s = (
            last.before.warm_s + acted_s * last.is_warm - self._warm_s_at(self._acted_s[-1] + acted_s - DAY_S)
        )
        stays_forbidding = self._thaw.is_forbidding and DAY_S - warm_s < ENDING_FROST_S
        change_c = (last.air.air_temp_c or 0) if last.is_warm else -REPAID_SHARE * last.frost_c
        rain_mm = (last.air.rain_mm_h or 0) * min(acted_s, last.known_for_s) / HOUR_S
        change = change_c * acted_s / DAY_S + RAIN_DEGREE_DAYS_PER_MM * rain_mm
        debts = zip(self._thaw.debts_degree_days, self._caps, strict=True)
        return Thaw(
            warm_s >= WEAKENING_S,
            warm_s >= FORBIDDING_S or stays_forbidding,
            tuple([min(max(debt + change, 0.0), cap) for debt, cap in debts]),
        )

    def _warm_s_at(self, acted_s: float) -> float:
        """The warm time so far, at the moment when the air had acted for that long in all."""
        index = max(bisect_right(self._acted_s, acted_s) - 1, 0)
        spell = self._spells[index]
        return spell.before.warm_s + max(acted_s - self._acted_s[index], 0) * spell.is_warm

    def _keep(self, spell: _Spell) -> None:
        """Each spell carries its totals, so leaving one out blurs only questions about that minute."""
        acted_s = spell.before.warm_s + spell.before.cold_s
        is_crowded = len(self._spells) > 1 and self._acted_s[-1] - self._acted_s[-2] < _CLOSEST_KEPT_S
        kept = slice(-1 if is_crowded else len(self._spells), None)
        self._spells[kept], self._starts_s[kept], self._acted_s[kept] = [spell], [spell.air.time_s], [acted_s]
        if len(self._spells) > 1 and self._acted_s[-2] // DAY_S < acted_s // DAY_S:
            self._forget(acted_s)

    def _forget(self, now_s: float) -> None:
        """Keep the last few days whole, and one spell an hour of the season before."""
        acted_s = self._acted_s
        kept = [
            index
            for index, (start_s, end_s) in enumerate(zip(acted_s, [*acted_s[1:], now_s], strict=True))
            if now_s - end_s < FRESH_SNOW_S
            or (now_s - end_s < SEASON_S and start_s // HOUR_S < end_s // HOUR_S)
        ]
        self._spells = [self._spells[index] for index in kept]
        self._starts_s = [each.air.time_s for each in self._spells]
        self._acted_s = [acted_s[index] for index in kept]
