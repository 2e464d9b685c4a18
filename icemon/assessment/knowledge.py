"""All that the inputs so far have told. It passes each to its owner, and gathers the facts for the rules."""

import math
from copy import copy
from dataclasses import dataclass, fields, replace
from typing import Self, TypeAlias

from icemon.assessment import levels
from icemon.assessment.air import AirSources
from icemon.assessment.evidence import HEARD_HZ, Evidence, Grade, Reading
from icemon.assessment.ice_model import IceModel, surely_grown_m
from icemon.assessment.memory import HeardMemory, HoleMemory
from icemon.assessment.requirements import Policy
from icemon.assessment.site import Site, combine
from icemon.assessment.support import Support
from icemon.assessment.thaw import KNOWN_OF_A_DAY_S, MAX_DEBT_DEGREE_DAYS, AirHistory
from icemon.errors import require_between
from icemon.physics.air import AIR_TEMP_RANGE_C
from icemon.physics.growth import DAY_S, HOUR_S
from icemon.records import (
    Air,
    Break,
    Closure,
    Date,
    Detection,
    Event,
    HeardIce,
    Hearing,
    Hole,
    LogFault,
    Position,
    Restart,
    SoundLost,
    Tick,
    TimeLost,
    Tone,
)

SILENCING_SNOW_CM = 3.0
NEAR_THE_LIMIT = 0.9  # of the thickest ice that the detector hears
MOVE_M = 1000.0

_METRES_PER_DEGREE = 111_200.0
_DETECTION_FIELDS = [each.name for each in fields(Detection)]


@dataclass(frozen=True, slots=True)
class Calibration:
    """The ice as it is to be read from now on. Earlier cracks are read again with it."""

    time_s: float
    site: Site


Input: TypeAlias = (
    Tone | HeardIce | Air | Hole | Closure | Calibration | Position | Date
    | Hearing | LogFault | Break | Tick | TimeLost | SoundLost | Restart
)  # fmt: skip


class Knowledge:
    """Holds all that the inputs have told. Only `take`, `skip_to` and `pass_the_hour` modify it."""

    def __init__(self, site: Site, policy: Policy, *, is_live: bool) -> None:
        self.site = site
        self.policy = policy
        self.now_s = -math.inf
        self.evidence = Evidence()
        self.heard = HeardMemory()
        self.holes = HoleMemory()
        self.air = AirSources(policy.max_air_age_s, trusts_fixed=not is_live)
        self.history = AirHistory(policy)
        self.model = IceModel(policy.freezing_c, is_bare=site.is_bare)
        self.closure: Closure | None = None
        self.hearing_fault: str | None = None
        self.is_starting = False
        self.steady_source: Event | None = None
        self._is_log_unreadable = False
        self._position: Position | None = None
        self._break_s = self._lapsed_s = self._sound_lost_s = -math.inf
        self._last_support: Support | None = None  # until a memory or the model changes

    def __deepcopy__(self, _memo: object) -> Self:
        """Copy each part and its containers. What they hold never changes, so the copy is quick."""
        twin = copy(self)
        twin._last_support = None
        for name in ("evidence", "heard", "holes", "air", "history", "model"):
            setattr(twin, name, part := copy(getattr(self, name)))
            vars(part).update({key: x.copy() for key, x in vars(part).items() if isinstance(x, list | dict)})
        return twin

    def take(self, given: Input) -> Event | None:
        """Take an input, and return its event if it is a tone."""
        if isinstance(given, Date):  # it belongs to no moment, so it moves no clock
            self.model.unix_s_at_zero = given.unix_s - given.time_s
            return None
        now_s = self.now_s = max(self.now_s, given.time_s)
        if not isinstance(given, Tone | Air | Tick):
            self._last_support = None
        match given:
            case Tone():
                return self._hear(given)
            case Air():
                if given.air_temp_c is not None:
                    require_between("the air temperature", given.air_temp_c, *AIR_TEMP_RANGE_C, "°C")
                self.air.add(given if given.time_s == now_s else replace(given, time_s=now_s))
                self.history.add(*self.air.for_the_thaw(now_s))
            case HeardIce():
                self._recall_ice(given)
            case Hole():
                self._drill(given)
            case Closure():
                self.closure = given if given.closed else None
            case Calibration():
                self._calibrate(given.site)
            case Position():
                self._move_to(given)
            case Hearing():
                self.hearing_fault, self.is_starting = given.fault, False
            case LogFault():
                self._is_log_unreadable = given.fault is not None
            case Restart():
                self.hearing_fault, self.is_starting = None, True
            case Break():
                self._break_s = now_s
            case TimeLost():
                self._let_evidence_lapse()
                self.air.clear()
                self.history.lose_time(now_s)
                self.model.lose_time()
            case SoundLost():
                self._sound_lost_s = now_s
        return None

    def _hear(self, tone: Tone) -> Event:
        air = self.air.on_the_shore(self.now_s) or Air(self.now_s, None)
        event = self._event(tone, air)
        if event.steady_source_hz is not None and not event.accepted:
            self.steady_source = event
        for reading in self.evidence.add(event, self.heard.readings(self.now_s)):
            self._remember(reading)
        return event

    def _event(self, tone: Tone, air: Air) -> Event:
        best_m, low_m, high_m = self.site.read(tone.detection, air, self.history.wind_m_s(self.now_s))
        return Event(
            **{name: getattr(tone.detection, name) for name in _DETECTION_FIELDS},
            time_s=tone.time_s,
            thickness_m=best_m,
            thickness_low_m=low_m,
            thickness_high_m=high_m,
            air_temp_c=air.air_temp_c,
        )

    def _recall_ice(self, ice: HeardIce) -> None:
        """Take a reading from long ago as bad news and for the model. It is never fresh evidence."""
        detection = Detection(
            offset_s=0, frequency_hz=ice.frequency_hz, frequency_sd_hz=0, tone_duration_s=0, snr_db=0, score=1
        )
        events = [self._event(Tone(ice.time_s, detection), Air(ice.time_s, ice.air_temp_c))]
        self._remember(
            Reading(Grade.PROVEN, events, ice.frequency_hz, combine(events), -math.inf, ice.time_s)
        )

    def _remember(self, reading: Reading) -> None:
        self._last_support = None
        self.heard.add(reading, self.history.totals(self.now_s))
        thinnest = self.heard.last_proven
        if reading.grade is Grade.PROVEN and thinnest and not self.heard.is_beyond_growth(thinnest):
            self.model.hear(self.now_s, thinnest.reading.thickness.best_m)

    def _drill(self, hole: Hole) -> None:
        self.holes.add(hole, self.history.totals(hole.time_s))
        self.model.drill(self.now_s, self.holes.latest_day)
        if (drilled := self.holes.last_round) and hole in drilled.holes:
            thinnest_m = min(each.thickness_m for each in drilled.holes)
            self.heard.add_round(drilled.since_s, thinnest_m, self.history.totals(drilled.time_s))

    def _calibrate(self, new: Site) -> None:
        old, self.site = self.site, new

        def reread(event: Event) -> Event:
            before, after = (site.read(event, Air(event.time_s, event.air_temp_c)) for site in (old, new))
            return replace(
                event,
                thickness_m=after.best_m,
                thickness_low_m=event.thickness_low_m * after.low_m / before.low_m,
                thickness_high_m=event.thickness_high_m * after.high_m / before.high_m,
            )

        if new != old:
            self.evidence.recalibrate(reread)
            self.heard.recalibrate(reread)

    def _move_to(self, position: Position) -> None:
        """Follow a change of place.

        Bad news is kept, or correcting a mistyped position could raise a level.
        """
        if self._position is None:
            self._position = position
        elif _distance_m(self._position, position) > MOVE_M:
            self._position = position
            self._let_evidence_lapse()
            self.model.clear()
        self.model.latitude_deg = position.latitude_deg

    def _let_evidence_lapse(self) -> None:
        self._lapsed_s = self.now_s
        self.evidence.clear()

    def skip_to(self, given: Input) -> None:
        """Pass the hours until an input and take it, with no level judged on the way."""
        while (hour_s := self.next_hour_s()) <= given.time_s:
            self.pass_the_hour(hour_s)
        self.take(given)

    def next_hour_s(self) -> float:
        """Return when the model and the memory next need a step, which is never if they hold nothing."""
        is_in_use = self.model.column or self.heard.patches or self.heard.last_proven or self.holes.standing
        return (self.now_s // HOUR_S + 1) * HOUR_S if is_in_use else math.inf

    def pass_the_hour(self, hour_s: float) -> None:
        self.now_s, totals = hour_s, self.history.totals(hour_s)
        self._last_support = None
        self.model.step(hour_s, self.history)
        self.heard.expire(hour_s, totals)
        self.holes.expire(hour_s, totals)

    def break_s(self, time_s: float) -> float:
        """Return the time of the last break that holds for every activity."""
        return max(self._break_s, self.history.storm_end_s(time_s))

    def least_expected_m(self) -> float | None:
        """Return the model's lower end with white ice counted half, or any thinner ice that stands."""
        if (ice := self.model.ice(self.now_s)) is None:
            return None
        clear_m = ice.low_m * (1 - self.policy.white_weakness * ice.white_m / ice.thickness_m)
        return min(clear_m, *(each.grown_m for each in self._support(self.now_s).thinnest(self.now_s)))

    def _support(self, time_s: float) -> Support:
        fresh_after_s = max(time_s - self.policy.max_evidence_age_s, self._lapsed_s)
        if self._last_support is None or not self._last_support.holds_for(fresh_after_s):
            parts = self.heard, self.holes, self.model, self.history
            self._last_support = Support(fresh_after_s, self.policy, *parts)
        return self._last_support

    def facts_at(self, time_s: float) -> levels.Facts:
        """Return the facts at any time from `now_s` to the next step, if no input comes."""
        support, thaw, air = self._support(time_s), self.history.thaw(time_s), self.air.on_the_shore(time_s)
        (hole, heard), estimate = support.thinnest(time_s), support.estimate
        needs, doubling = [], self.policy.doubling * (2 if thaw.is_weakening else 1)
        for (activity, clear_m), debt in zip(
            self.policy.table_m.items(), thaw.debts_degree_days, strict=True
        ):
            required_m = doubling * clear_m
            hole_m = hole.measured_m if hole.grown_m < required_m else None
            heard_m = heard.measured_m if heard.grown_m < required_m else None
            needs.append(levels.Need(activity, required_m, debt > MAX_DEBT_DEGREE_DAYS, hole_m, heard_m))
        why_unknown = None if estimate else self._why_silent(time_s)
        if estimate and estimate.patch and all(each.is_unverified for each in estimate.patch.reading.events):
            why_unknown = levels.UNVERIFIED
        break_s = self.break_s(time_s)
        return levels.Facts(
            needs=needs,
            estimate=estimate,
            deafness=self.hearing_fault or (levels.NOT_HEARD_YET if self.is_starting else None),
            why_unknown=why_unknown,
            witnesses=support.witnesses,
            unbroken_witnesses=[each for each in support.witnesses if each.since_s > break_s],
            has_thin_hole_white_ice=hole.has_white_ice,
            is_thaw_weakening=thaw.is_weakening,
            is_thaw_forbidding=thaw.is_forbidding,
            is_log_unreadable=self._is_log_unreadable,
            is_sound_missing=time_s - self._sound_lost_s < max(DAY_S, self.policy.max_evidence_age_s),
            is_weather_known=self.history.known_s(time_s) >= KNOWN_OF_A_DAY_S,
            air_temp_c=air.air_temp_c if air else None,
            air_origin=air.origin if air else None,
        )

    def _why_silent(self, time_s: float) -> str:
        last = self.heard.last_proven
        if last is None and not self.holes.standing:
            return levels.TOO_FEW
        if last:
            best_m, then, now = last.reading.thickness.best_m, last.totals, self.history.totals(time_s)
            thickest_heard_m = best_m * last.reading.frequency_hz / HEARD_HZ[0]
            is_frozen = now.warm_s - then.warm_s <= (now.cold_s - then.cold_s) / 4
            if is_frozen and surely_grown_m(best_m, then, now) >= NEAR_THE_LIMIT * thickest_heard_m:
                return levels.TOO_THICK
        return (
            levels.UNDER_SNOW if self.history.fresh_snow_cm(time_s) >= SILENCING_SNOW_CM else levels.TOO_OLD
        )


def _distance_m(one: Position, other: Position) -> float:
    east_deg = (one.longitude_deg - other.longitude_deg + 180) % 360 - 180
    north_deg = one.latitude_deg - other.latitude_deg
    return _METRES_PER_DEGREE * math.hypot(north_deg, east_deg * math.cos(math.radians(one.latitude_deg)))
