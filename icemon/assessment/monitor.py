"""The one object that decides the level: dated inputs in, records out."""

import math
from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, fields, replace
from operator import attrgetter
from typing import NamedTuple, Self, TypeAlias

from icemon.assessment import chance, levels
from icemon.assessment.air import AirSources
from icemon.assessment.evidence import AGREEMENT, CURRENT_S, HEARD_HZ, Evidence, Grade, Reading
from icemon.assessment.ice_model import IceModel, surely_grown_m
from icemon.assessment.memory import HeardMemory, HoleMemory, count_places
from icemon.assessment.requirements import Policy
from icemon.assessment.site import Site, combine
from icemon.assessment.support import Estimate, Support
from icemon.assessment.thaw import KNOWN_OF_A_DAY_S, MAX_DEBT_DEGREE_DAYS, REPAID_SHARE, AirHistory
from icemon.errors import require_between
from icemon.physics.air import AIR_TEMP_RANGE_C
from icemon.physics.growth import DAY_S, HOUR_S
from icemon.records import (
    Air,
    AirOrigin,
    Alert,
    AlertKind,
    Basis,
    Break,
    Closure,
    Date,
    Detection,
    Event,
    HeardIce,
    Hearing,
    Hole,
    Level,
    LogFault,
    ModelledIce,
    Position,
    Record,
    Restart,
    SoundLost,
    State,
    Tick,
    TimeLost,
    Tone,
    Verdict,
)

SILENCING_SNOW_CM = 3.0
NEAR_THE_LIMIT = 0.9  # of the thickest ice that the detector hears
STEADY_SOURCE_S = 600.0
MOVE_M = 1000.0
NOTABLE_CHANGE_M = 0.005  # the model moves every hour, and a state is given out when it has moved so far
_DATING_S = 0.001
_METRES_PER_DEGREE = 111_200.0


@dataclass(frozen=True, slots=True)
class Calibration:
    """The ice as it is to be read from now on. Earlier cracks are read again with it."""

    time_s: float
    site: Site


Input: TypeAlias = (
    Tone | HeardIce | Air | Hole | Closure | Calibration | Position | Date
    | Hearing | LogFault | Break | Tick | TimeLost | SoundLost | Restart
)  # fmt: skip


class Progress(NamedTuple):
    """What the station still waits for, and how well it is sited. No level follows from these."""

    agreeing_cracks: int  # of the last hours, since the last break
    cracks_needed: int  # for `adequate`; 0 once cracks or holes have given enough evidence
    air_hours_needed: float  # of measured temperature, until the last day's weather is known
    frost_needed_degree_days: float  # until the thaw's debt allows `adequate`
    fresh_snow_cm: float
    false_events_per_hour: float
    steady_source: str | None  # in words, while one is heard
    air_origin: AirOrigin | None  # of the temperature in use
    provisional_thickness_m: float | None = None  # what likely but unproven ice reads
    places_drilled: int = 0  # in the last day, towards a round
    is_thermometer_stuck: bool = False


_DETECTION_FIELDS = [each.name for each in fields(Detection)]
_CREEPING = ("effective_low_m", "modelled_m", "modelled_low_m", "modelled_white_m", "modelled_snow_m")
_creeping_m = attrgetter(*_CREEPING)
_stepping = attrgetter(
    *("reason", "thickness_m", "thickness_low_m", "thickness_high_m", "required_m", "events_used"),
    *("evidence_time_s", "air_temp_c", "is_listening", "closure", "last_heard", "thaw_debt_degree_days"),
)


class Monitor:
    """It does no I/O, reads no clock and starts no thread, so the same inputs always give the same records.

    `is_live` is for a station's own microphone, where a fixed temperature does not pass for known weather.
    """

    def __init__(self, site: Site, policy: Policy, *, is_live: bool) -> None:
        self.site = site
        self.policy = policy
        self.now_s = -math.inf
        self._evidence = Evidence()
        self._heard = HeardMemory()
        self._holes = HoleMemory()
        self._air = AirSources(policy.max_air_age_s, trusts_fixed=not is_live)
        self._history = AirHistory(policy)
        self._model = IceModel(policy.freezing_c, is_bare=site.is_bare)
        self._breaks = levels.Breaks()
        self._closure = Closure(-math.inf, closed=False)
        self._position: Position | None = None
        self._hearing_fault: str | None = None
        self._is_starting = self._is_log_unreadable = False
        self._lapsed_s = self._sound_lost_s = -math.inf
        self._steady_source: Event | None = None
        self._last_support: Support | None = None  # until the memories or the model change
        self._facts = self._facts_at(0.0)
        self.state = self._state_at(0.0)
        self._announced = self.state.level, True

    def __deepcopy__(self, _memo: object) -> Self:
        """Copy each part and its containers. What they hold never changes, so the copy is quick."""
        twin = copy(self)
        twin._last_support = None
        for name in ("_evidence", "_heard", "_holes", "_air", "_history", "_model", "_breaks"):
            setattr(twin, name, part := copy(getattr(self, name)))
            vars(part).update({key: x.copy() for key, x in vars(part).items() if isinstance(x, list | dict)})
        return twin

    def apply(self, given: Input) -> list[Record]:
        """Return what changed as time passed, each dated when it did, and then what the input changed.

        An input from before `now_s` takes effect now.
        """
        if isinstance(given, Date):
            self._model.unix_s_at_zero = given.unix_s - given.time_s
            return []
        records = self._advance(given.time_s)
        if event := self._take(given):
            records.append(event)
        if event is None or event.accepted:
            records += self._judge(given)
        return records

    def recall(self, past: Iterable[Input]) -> None:
        """Take inputs whose records are out already. The result is that of `apply`, but comes sooner.

        Only the levels of the last while need judging, since an older break is older than any fresh evidence.
        """
        inputs = list(past)
        last_s = max([each.time_s for each in inputs if not isinstance(each, Date)], default=-math.inf)
        judged_from_s = last_s - self.policy.max_evidence_age_s - DAY_S
        for given in inputs:
            if isinstance(given, Date) or max(given.time_s, self.now_s) >= judged_from_s:
                self.apply(given)
                continue
            while (hour_s := self._next_hour_s()) <= given.time_s:
                self._pass_the_hour(hour_s)
            self._take(given)
        if self.now_s > -math.inf:
            self.state = self._state_at(self.now_s)

    def modelled_ice(self) -> ModelledIce | None:
        """Return the ice as the model has it now."""
        return self._model.ice(self.now_s)

    def least_expected_m(self) -> float | None:
        """Return the model's lower end with white ice counted half, or any thinner ice that stands."""
        if (ice := self.modelled_ice()) is None:
            return None
        clear_m = ice.low_m * (1 - self.policy.white_weakness * ice.white_m / ice.thickness_m)
        return min(clear_m, *(each.grown_m for each in self._support(self.now_s).thinnest(self.now_s)))

    def progress(self) -> Progress:
        now_s, activity, source = self.now_s, self.policy.activity, self._steady_source
        air, needed = self._air.on_the_shore(now_s), chance.GOOD_NEWS.fewest
        break_s = max(self._breaks.last_s(activity, Basis.HEARD), self._history.storm_end_s(now_s))
        agreeing = self._evidence.most_that_agree(max(now_s - CURRENT_S, break_s))
        has_enough = bool(self._breaks.witnesses_since(activity, self._facts))
        debt = (self.state.thaw_debt_degree_days or 0.0) - MAX_DEBT_DEGREE_DAYS
        return Progress(
            agreeing_cracks=agreeing if has_enough else min(agreeing, needed - 1),
            cracks_needed=0 if has_enough else needed,
            air_hours_needed=max(0.0, KNOWN_OF_A_DAY_S - self._history.known_s(now_s)) / HOUR_S,
            frost_needed_degree_days=max(0.0, debt / REPAID_SHARE),
            fresh_snow_cm=self._history.fresh_snow_cm(now_s),
            false_events_per_hour=self._evidence.false_per_hour(now_s, self._heard.readings(now_s)),
            steady_source=source.reason if source and now_s - source.time_s < STEADY_SOURCE_S else None,
            air_origin=air.origin if air else None,
            provisional_thickness_m=self._evidence.provisional_m(now_s)
            if self.state.thickness_m is None
            else None,
            places_drilled=count_places([x for x in self._holes.latest_day if now_s - x.time_s < DAY_S]),
            is_thermometer_stuck=self._air.is_thermometer_stuck,
        )

    # Taking an input

    def _take(self, given: Input) -> Event | None:
        now_s = self.now_s = max(self.now_s, given.time_s)
        if not isinstance(given, Tone | Air | Tick):
            self._last_support = None
        match given:
            case Tone():
                return self._hear(given)
            case Air():
                if given.air_temp_c is not None:
                    require_between("the air temperature", given.air_temp_c, *AIR_TEMP_RANGE_C, "°C")
                self._air.add(given if given.time_s == now_s else replace(given, time_s=now_s))
                self._history.add(*self._air.for_the_thaw(now_s))
            case HeardIce():
                self._recall_ice(given)
            case Hole():
                self._drill(given)
            case Closure():
                self._closure = given
            case Calibration():
                self._calibrate(given.site)
            case Position():
                self._move_to(given)
            case Hearing():
                self._hearing_fault, self._is_starting = given.fault, False
            case LogFault():
                self._is_log_unreadable = given.fault is not None
            case Restart():
                self._hearing_fault, self._is_starting = None, True
                self._announced = (given.last_level, given.was_listening)
            case Break():
                self._breaks.add(now_s)
            case TimeLost():
                self._let_evidence_lapse()
                self._air.clear()
                self._history.lose_time(now_s)
                self._model.lose_time()
            case SoundLost():
                self._sound_lost_s = now_s
        return None

    def _hear(self, tone: Tone) -> Event:
        air = self._air.on_the_shore(self.now_s) or Air(self.now_s, None)
        event = self._event(tone, air)
        if event.steady_source_hz is not None and not event.accepted:
            self._steady_source = event
        for reading in self._evidence.add(event, self._heard.readings(self.now_s)):
            self._remember(reading)
        return event

    def _event(self, tone: Tone, air: Air) -> Event:
        best_m, low_m, high_m = self.site.read(tone.detection, air, self._history.wind_m_s(self.now_s))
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
        self._heard.add(reading, self._history.totals(self.now_s))
        thinnest = self._heard.last_proven
        if reading.grade is Grade.PROVEN and thinnest and not self._heard.is_beyond_growth(thinnest):
            self._model.hear(self.now_s, thinnest.reading.thickness.best_m)

    def _drill(self, hole: Hole) -> None:
        self._holes.add(hole, self._history.totals(hole.time_s))
        self._model.drill(self.now_s, self._holes.latest_day)
        if (drilled := self._holes.last_round) and hole in drilled.holes:
            thinnest_m = min(each.thickness_m for each in drilled.holes)
            self._heard.add_round(drilled.since_s, thinnest_m, self._history.totals(drilled.time_s))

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
            self._evidence.recalibrate(reread)
            self._heard.recalibrate(reread)

    def _move_to(self, position: Position) -> None:
        """Bad news moves with the station, or mending a slip in its position could raise a level."""
        if self._position is None:
            self._position = position
        elif _distance_m(self._position, position) > MOVE_M:
            self._position = position
            self._let_evidence_lapse()
            self._model.clear()
        self._model.latitude_deg = position.latitude_deg

    def _let_evidence_lapse(self) -> None:
        self._lapsed_s = self.now_s
        self._evidence.clear()

    # The passing of time

    def _advance(self, time_s: float) -> list[Record]:
        """Return the state changes up to `time_s`."""
        records: list[Record] = []
        while (hour_s := self._next_hour_s()) <= time_s:
            records += self._changes_until(hour_s)
            self._pass_the_hour(hour_s)
            records += self._judge()
        return records + self._changes_until(time_s)

    def _next_hour_s(self) -> float:
        """Return when the model and the memory next need a step, which is never if they hold nothing."""
        is_in_use = (
            self._model.column or self._heard.patches or self._heard.last_proven or self._holes.standing
        )
        return (self.now_s // HOUR_S + 1) * HOUR_S if is_in_use else math.inf

    def _pass_the_hour(self, hour_s: float) -> None:
        self.now_s, totals = hour_s, self._history.totals(hour_s)
        self._last_support = None
        self._model.step(hour_s, self._history)
        self._heard.expire(hour_s, totals)
        self._holes.expire(hour_s, totals)

    def _changes_until(self, time_s: float) -> list[Record]:
        """Between inputs and steps each fact changes at most once, so bisection finds when."""
        records: list[Record] = []
        while -math.inf < self.now_s < time_s and self._facts_at(time_s) != self._facts:
            before_s, after_s = self.now_s, time_s
            middle_s = time_s - _DATING_S / 2  # most changes come at the very end, as a reading lapses
            while after_s - before_s > _DATING_S:
                if self._facts_at(middle_s) == self._facts:
                    before_s = middle_s
                else:
                    after_s = middle_s
                middle_s = (before_s + after_s) / 2
            self.now_s = after_s
            records += self._judge()
        return records

    # Judging

    def _judge(self, cause: Input | None = None) -> list[Record]:
        """Follow the facts of this moment, and return the state and the alert where they are news."""
        if isinstance(cause, Tick) or (isinstance(cause, Tone) and self._last_support):
            return []
        facts = self._facts = self._facts_at(self.now_s)
        unsafe = [need.activity for need in facts.needs if levels.why_unsafe(need, facts)]
        self._breaks.follow(
            self.now_s, unsafe, cause.time_s - DAY_S if isinstance(cause, Hole) else self.now_s
        )
        state, records = self._state_at(self.now_s), list[Record]()
        if _is_news(self.state, state):
            self.state = state
            records.append(state)
        level, was_listening = self._announced
        if self._is_starting or (state.level, state.is_listening) == self._announced:
            return records
        kind = AlertKind.MICROPHONE_RESTORED if state.is_listening else AlertKind.MICROPHONE_LOST
        kind = AlertKind.LEVEL_CHANGED if state.is_listening == was_listening else kind
        self._announced = state.level, state.is_listening
        return [*records, Alert(kind=kind, previous_level=level, state=state)]

    def _support(self, time_s: float) -> Support:
        fresh_after_s = max(time_s - self.policy.max_evidence_age_s, self._lapsed_s)
        if self._last_support is None or not self._last_support.holds_for(fresh_after_s):
            parts = self._heard, self._holes, self._model, self._history
            self._last_support = Support(fresh_after_s, self.policy, *parts)
        return self._last_support

    def _facts_at(self, time_s: float) -> levels.Facts:
        """Return the facts at any time from `now_s` to the next step, if no input comes."""
        support, thaw, air = self._support(time_s), self._history.thaw(time_s), self._air.on_the_shore(time_s)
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
        storm_end_s = self._history.storm_end_s(time_s)
        return levels.Facts(
            needs=needs,
            estimate=estimate,
            deafness=self._hearing_fault or (levels.NOT_HEARD_YET if self._is_starting else None),
            why_unknown=why_unknown,
            witnesses=support.witnesses,
            witnesses_since_a_storm=[each for each in support.witnesses if each.since_s > storm_end_s],
            has_thin_hole_white_ice=hole.has_white_ice,
            is_thaw_weakening=thaw.is_weakening,
            is_thaw_forbidding=thaw.is_forbidding,
            is_log_unreadable=self._is_log_unreadable,
            is_sound_missing=time_s - self._sound_lost_s < max(DAY_S, self.policy.max_evidence_age_s),
            is_weather_known=self._history.known_s(time_s) >= KNOWN_OF_A_DAY_S,
            air_temp_c=air and air.air_temp_c,
            air_origin=air and air.origin,
        )

    def _state_at(self, time_s: float) -> State:
        policy, facts, deafness = self.policy, self._facts, self._facts.deafness
        verdicts = {need.activity: levels.verdict_for(need, facts, self._breaks) for need in facts.needs}
        debts = dict(zip(policy.table_m, self._history.thaw(time_s).debts_degree_days, strict=True))
        closure = self._closure if self._closure.closed else None
        if closure:
            verdicts = {
                name: Verdict(Level.UNSAFE, levels.CLOSED, x.required_m) for name, x in verdicts.items()
            }

        verdict, estimate = verdicts[policy.activity], None if deafness else facts.estimate
        sentences = [
            verdict.reason,
            closure and closure.note,
            deafness if verdict.reason != deafness else None,
        ]
        if verdict.level is Level.ADEQUATE:
            sentences.append("Still test the ice where you go.")
        if estimate and not closure:
            sentences += self._remarks(estimate)
        best_m, low_m, high_m = estimate.thickness if estimate else (None, None, None)
        ice, last = self._model.ice(time_s), self._heard.last_proven and self._heard.last_proven.reading
        return State(
            time_s=time_s,
            level=verdict.level,
            reason=" ".join(filter(None, sentences)),
            thickness_m=best_m,
            thickness_low_m=low_m,
            thickness_high_m=high_m,
            activity=policy.activity,
            required_m=verdict.required_m,
            events_used=len(estimate.patch.reading.events) if estimate and estimate.patch else 0,
            evidence_time_s=estimate and estimate.time_s,
            air_temp_c=facts.air_temp_c,
            thaw_debt_degree_days=round(debts[policy.activity], 1),
            activity_levels={name: each.level for name, each in verdicts.items()},
            is_listening=self._hearing_fault is None,
            basis=estimate and estimate.basis,
            effective_low_m=estimate and estimate.effective_low_m,
            modelled_m=ice and ice.thickness_m,
            modelled_low_m=ice and ice.low_m,
            modelled_high_m=ice and ice.high_m,
            modelled_white_m=ice and ice.white_m,
            modelled_snow_m=ice and ice.snow_m,
            verdicts=verdicts,
            closure=closure,
            last_heard=last and HeardIce(last.time_s, last.frequency_hz, last.events[-1].air_temp_c),
        )

    def _why_silent(self, time_s: float) -> str:
        last = self._heard.last_proven
        if last is None and not self._holes.standing:
            return levels.TOO_FEW
        if last:
            best_m, then, now = last.reading.thickness.best_m, last.totals, self._history.totals(time_s)
            thickest_heard_m = best_m * last.reading.frequency_hz / HEARD_HZ[0]
            is_frozen = now.warm_s - then.warm_s <= (now.cold_s - then.cold_s) / 4
            if is_frozen and surely_grown_m(best_m, then, now) >= NEAR_THE_LIMIT * thickest_heard_m:
                return levels.TOO_THICK
        return (
            levels.UNDER_SNOW if self._history.fresh_snow_cm(time_s) >= SILENCING_SNOW_CM else levels.TOO_OLD
        )

    def _remarks(self, estimate: Estimate) -> list[str]:
        remarks, thicker_m = [], AGREEMENT * estimate.thickness.best_m
        if any(
            x.grade > Grade.HINT and estimate.time_s - x.time_s < DAY_S and x.thickness.best_m > thicker_m
            for x in self._heard.readings(estimate.time_s)
        ):
            remarks.append("Thicker ice was heard too, but the thinnest counts.")
        if self.policy.weak_ice:
            remarks.append(f"{self.policy.weak_ice.capitalize()} must be twice as thick as clear lake ice.")
        if self._facts.is_thaw_weakening:
            remarks.append("A recent thaw has doubled the thickness needed.")
        if estimate.patch and estimate.patch.reading.events[-1].air_temp_c is None:
            remarks.append("The air temperature is unknown, so the range is wider.")
        if self._facts.air_origin is AirOrigin.FIXED:
            remarks.append("The air temperature is a fixed figure, not the weather.")
        return remarks


def _is_news(old: State, new: State) -> bool:
    """Return whether a state is worth giving out. The model's figures are so daily, or when they move."""
    if _stepping(old) != _stepping(new) or (old.modelled_m is None) != (new.modelled_m is None):
        return True
    if any(
        was.reason != now.reason
        for was, now in zip(old.verdicts.values(), new.verdicts.values(), strict=True)
    ):
        return True
    least_m = 0.0 if new.time_s - old.time_s >= DAY_S else NOTABLE_CHANGE_M
    return any(
        abs((a or 0) - (b or 0)) > least_m for a, b in zip(_creeping_m(old), _creeping_m(new), strict=True)
    )


def _distance_m(one: Position, other: Position) -> float:
    east_deg = (one.longitude_deg - other.longitude_deg + 180) % 360 - 180
    north_deg = one.latitude_deg - other.latitude_deg
    return _METRES_PER_DEGREE * math.hypot(north_deg, east_deg * math.cos(math.radians(one.latitude_deg)))
