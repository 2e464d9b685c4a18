"""The one object that decides the level: dated inputs in, records out."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from operator import attrgetter
from typing import NamedTuple, TypeAlias

from icemon.assessment import levels
from icemon.assessment.chance import AGREEMENT, CONFIRMING_CRACKS
from icemon.assessment.evidence import CURRENT_S, FLURRY_CRACKS, HEARD_HZ, Evidence, Grade, Reading
from icemon.assessment.requirements import Policy
from icemon.assessment.site import AIR_TEMP_DOUBT_C, MODELLED_AIR_DOUBT_C, Site
from icemon.assessment.thaw import (
    HOUR_S,
    KNOWN_OF_A_DAY_S,
    MAX_DEBT_DEGREE_DAYS,
    REPAID_SHARE,
    SEASON_S,
    AirHistory,
    Totals,
)
from icemon.errors import require_between
from icemon.physics.air import AIR_TEMP_RANGE_C
from icemon.physics.growth import DAY_S
from icemon.physics.plate import TONE_RANGE_HZ
from icemon.records import (
    Air,
    AirOrigin,
    Alert,
    AlertKind,
    Break,
    Closure,
    Date,
    Detection,
    Event,
    HeardIce,
    Hearing,
    Hole,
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
)

SILENCING_SNOW_CM = 3.0
NEAR_THE_LIMIT = 0.9
STEADY_SOURCE_S = 600.0
_DATING_S = 0.001


@dataclass(frozen=True, slots=True)
class Calibration:
    """All that the user has measured, in place of what was known: the fitted ice, and the drilled holes."""

    time_s: float
    site: Site
    holes: Sequence[Hole] | None = None


Input: TypeAlias = (
    Tone
    | HeardIce
    | Air
    | Hole
    | Closure
    | LogFault
    | Position
    | Break
    | Date
    | Calibration
    | Hearing
    | Tick
    | TimeLost
    | SoundLost
    | Restart
)


class Progress(NamedTuple):
    """What the station still waits for, and how well it is sited. No level follows from these."""

    agreeing_cracks: int
    cracks_needed: int  # at least, for a thickness or else for `adequate`; 0 once there are enough
    air_hours_needed: float  # of measured temperature, until the last day's weather is known
    frost_needed_degree_days: float  # until the thaw's debt allows `adequate`
    fresh_snow_cm: float
    false_events_per_hour: float
    steady_source: str | None  # in words, while one is heard
    air_origin: AirOrigin | None  # of the temperature in use
    provisional_thickness_m: float | None = None  # what likely but unproven ice reads
    places_drilled: int = 0
    is_thermometer_stuck: bool = False


_DETECTION_FIELDS = [each.name for each in fields(Detection)]
# The debt creeps, so it makes no news by itself: a state carries it as it was at the last input.
_news_in = attrgetter(
    *(each.name for each in fields(State) if each.name not in ("time_s", "thaw_debt_degree_days"))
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
        self._weather = AirHistory(policy, trusts_fixed=not is_live)
        self._holes: list[tuple[Hole, Totals]] = []
        self._fault: str | None = None
        self._is_starting = False
        self._time_lost_s = self._sound_lost_s = -math.inf
        self._steady_source: Event | None = None
        self._likely_chorus: Event | None = None
        self.state = self._judge(0.0)
        self._announced = self.state.level, True

    def apply(self, given: Input) -> list[Record]:
        """What changed as time passed, each dated when it took effect, and then what the input changed.

        An input from before `now_s` takes effect now.
        """
        records = self._advance(given.time_s)
        if event := self._take(given):
            records.append(event)
        if not isinstance(given, Tick) and (event is None or event.accepted):
            records += self._announce(self._judge(self.now_s))
        return records

    def recall(self, past: Iterable[Input]) -> None:
        """Like `apply` for each input, but quicker, since their records are out already."""
        for given in past:
            self._take(given)
        if self.now_s > -math.inf:
            self.state = self._judge(self.now_s)
            self._announce(self.state)

    def progress(self) -> Progress:
        now_s, weather, source = self.now_s, self._weather, self._steady_source
        agreeing, air = self._evidence.most_that_agree(now_s), weather.air(now_s)
        needed = FLURRY_CRACKS if self._estimate(now_s) is None else CONFIRMING_CRACKS
        debt = (self.state.thaw_debt_degree_days or 0.0) - MAX_DEBT_DEGREE_DAYS
        return Progress(
            agreeing_cracks=agreeing,
            cracks_needed=0 if self._is_fresh(self._evidence.confirmed, now_s) else max(needed, agreeing + 1),
            air_hours_needed=max(0.0, KNOWN_OF_A_DAY_S - weather.known_s(now_s)) / HOUR_S,
            frost_needed_degree_days=max(0.0, debt / REPAID_SHARE),
            fresh_snow_cm=weather.fresh_snow_cm(now_s),
            false_events_per_hour=self._evidence.false_per_hour(now_s),
            steady_source=source.reason if source and now_s - source.time_s < STEADY_SOURCE_S else None,
            air_origin=air.origin if air else None,
            provisional_thickness_m=self._provisional_m() if self.state.thickness_m is None else None,
        )

    def modelled_ice(self) -> ModelledIce | None:
        """Return the ice as the model has it now."""
        return None

    def _provisional_m(self) -> float | None:
        chorus = self._likely_chorus
        sung_m = chorus.thickness_m if chorus and self.now_s - chorus.time_s < CURRENT_S else None
        return min(filter(None, (sung_m, self._evidence.provisional_m(self.now_s))), default=None)

    def _take(self, given: Input) -> Event | None:
        now_s = self.now_s = max(self.now_s, given.time_s)
        match given:
            case Tone():
                return self._hear(given)
            case Air():
                if given.air_temp_c is not None:
                    require_between("the air temperature", given.air_temp_c, *AIR_TEMP_RANGE_C, "°C")
                self._weather.add(given if given.time_s == now_s else replace(given, time_s=now_s))
            case Hole():
                self._add_hole(given)
            case Calibration():
                self._calibrate(given)
            case Hearing():
                self._fault, self._is_starting = given.fault, False
            case Restart():
                self._fault, self._is_starting = None, True
                self._announced = (given.last_level, given.was_listening)
            case TimeLost():
                self._time_lost_s = now_s
                self._evidence.lose_time()
                self._weather.lose_time(now_s)
            case SoundLost():
                self._sound_lost_s = now_s
        return None

    def _hear(self, tone: Tone) -> Event:
        air = self._weather.air(self.now_s) or Air(self.now_s, None)
        best_m, low_m, high_m = self.site.thickness(
            _measurable_hz(tone.detection),
            air.air_temp_c,
            air_doubt_c=MODELLED_AIR_DOUBT_C if air.origin is AirOrigin.WEATHER else AIR_TEMP_DOUBT_C,
            wind_m_s=air.wind_m_s or 0.0,
        )
        if tone.detection.is_chorus:  # its cracks spread in pitch, and cannot be counted
            spread = 1 + tone.detection.frequency_sd_hz / tone.detection.frequency_hz
            low_m, high_m = low_m / spread, high_m * spread
        event = Event(
            **{name: getattr(tone.detection, name) for name in _DETECTION_FIELDS},
            time_s=tone.time_s,
            thickness_m=best_m,
            thickness_low_m=low_m,
            thickness_high_m=high_m,
            air_temp_c=air.air_temp_c,
        )
        if event.accepted and event.is_chorus:
            self._evidence.add_chorus(event, self._weather.totals(self.now_s))
        elif event.accepted:
            self._evidence.add(event, self._weather.totals(self.now_s))
        elif event.steady_source_hz is not None:
            self._steady_source = event
        elif event.is_chorus:
            self._likely_chorus = event
        return event

    def _add_hole(self, hole: Hole) -> None:
        """A later hole replaces one that the frost can have grown to it."""
        air = self._weather.totals(hole.time_s)
        self._holes = [
            (old, then)
            for old, then in self._holes
            if self.now_s - old.time_s < SEASON_S
            and not (
                old.time_s <= hole.time_s and hole.thickness_m <= air.possibly_grown_m(old.thickness_m, then)
            )
        ] + [(hole, air)]

    def _calibrate(self, calibration: Calibration) -> None:
        old, new = self.site, calibration.site

        def reread(crack: Event) -> Event:
            before, after = (site.thickness(_measurable_hz(crack), crack.air_temp_c) for site in (old, new))
            return replace(
                crack,
                thickness_m=after.best_m,
                thickness_low_m=crack.thickness_low_m * after.low_m / before.low_m,
                thickness_high_m=crack.thickness_high_m * after.high_m / before.high_m,
            )

        if new != old:
            self._evidence.read_again(reread)
        self.site = new
        if calibration.holes is None:
            return
        self._holes = []
        for hole in sorted(calibration.holes, key=attrgetter("time_s")):
            self._add_hole(hole)

    def _advance(self, time_s: float) -> list[Record]:
        """Without an input nothing that has changed changes back, so halving finds when each change came."""
        records: list[Record] = []
        while -math.inf < self.now_s < time_s and _news_in(self._judge(time_s)) != _news_in(self.state):
            before_s, after_s = self.now_s, time_s
            while after_s - before_s > _DATING_S:
                middle_s = (before_s + after_s) / 2
                if _news_in(self._judge(middle_s)) == _news_in(self.state):
                    before_s = middle_s
                else:
                    after_s = middle_s
            self.now_s = after_s
            records += self._announce(self._judge(after_s))
        return records

    def _announce(self, state: State) -> list[Record]:
        records: list[Record] = []
        debts = state.thaw_debt_degree_days, self.state.thaw_debt_degree_days
        if _news_in(state) != _news_in(self.state) or debts[0] != debts[1]:
            self.state = state
            records.append(state)
        level, was_listening = self._announced
        if self._is_starting or (state.level, state.is_listening) == self._announced:
            return records
        kind = AlertKind.MICROPHONE_RESTORED if state.is_listening else AlertKind.MICROPHONE_LOST
        kind = AlertKind.LEVEL_CHANGED if state.is_listening == was_listening else kind
        self._announced = state.level, state.is_listening
        return [*records, Alert(kind=kind, previous_level=level, state=state)]

    def _judge(self, time_s: float) -> State:
        """The state at any time from `now_s` on, if no input comes. It changes nothing."""
        policy, thaw, air = self.policy, self._weather.thaw(time_s), self._weather.air(time_s)
        deafness = self._fault or (levels.NOT_HEARD_YET if self._is_starting else None)
        estimate = None if deafness else self._estimate(time_s)
        facts = self._facts(time_s, estimate, deafness, is_thaw_forbidding=thaw.is_forbidding)
        doubling = 2 if thaw.is_weakening else 1
        debts = dict(zip(policy.table_m, thaw.debts_degree_days, strict=True))
        verdicts = {
            activity: levels.level_of(facts, doubling * policy.required_m(activity), debt)
            for activity, debt in debts.items()
        }
        level, reason = verdicts[policy.activity]
        sentences = [reason if reason is deafness else reason.format(policy.activity_words)]
        if deafness and reason is not deafness:
            sentences.append(deafness)
        if estimate:
            sentences += self._remarks(time_s, estimate, is_doubled=thaw.is_weakening)
        best_m, low_m, high_m = facts.estimate or (None, None, None)
        return State(
            time_s=time_s,
            level=level,
            reason=" ".join(sentences),
            thickness_m=best_m,
            thickness_low_m=low_m,
            thickness_high_m=high_m,
            activity=policy.activity,
            required_m=doubling * policy.required_m(),
            events_used=len(estimate.cracks) if estimate else 0,
            evidence_time_s=estimate.time_s if estimate else None,
            air_temp_c=air.air_temp_c if air else None,
            thaw_debt_degree_days=round(debts[policy.activity], 1),
            activity_levels={activity: verdict[0] for activity, verdict in verdicts.items()},
            is_listening=self._fault is None,
        )

    def _is_fresh(self, reading: Reading | None, time_s: float) -> bool:
        """Good news expires."""
        return reading is not None and reading.proven_from_s > max(
            time_s - self.policy.max_evidence_age_s, self._time_lost_s
        )

    def _estimate(self, time_s: float) -> Reading | None:
        """Where there are two real thicknesses, the thinner decides."""
        sung = self._evidence.sung(time_s)
        sung = [each for each in sung if sung[-1].time_s - each.time_s < DAY_S]
        fresh = [each for each in (*self._evidence.current(time_s), *sung) if self._is_fresh(each, time_s)]
        return min(fresh, key=attrgetter("thickness"), default=None)

    def _facts(
        self, time_s: float, estimate: Reading | None, deafness: str | None, *, is_thaw_forbidding: bool
    ) -> levels.Facts:
        now, air, confirmed = (
            self._weather.totals(time_s),
            self._weather.air(time_s),
            self._evidence.confirmed,
        )
        thinnest_m = lowest_m = math.inf
        is_beyond_growth = False
        # Bad news lasts: each reading counts as it was for a day, and then as the frost has surely grown it.
        for each in (*self._evidence.readings(time_s), *self._evidence.sung(time_s)):
            then = now if time_s - each.time_s < DAY_S else each.air
            lowest_m = min(lowest_m, now.surely_grown_m(each.held.low_m, then))
            if each.grade > Grade.HINT:
                thinnest_m = min(thinnest_m, now.surely_grown_m(each.held.best_m, then))
            # Had this ice been able to grow into the estimate, the estimate would have replaced it.
            if estimate and each.grade is Grade.PROVEN and each.time_s < estimate.first_s:
                is_beyond_growth |= each.thickness.best_m * AGREEMENT < estimate.thickness.best_m
        holes_m = [
            now.surely_grown_m(hole.thickness_m, then)
            for hole, then in self._holes
            if time_s - hole.time_s < SEASON_S
        ]
        return levels.Facts(
            estimate=estimate.thickness if estimate else None,
            why_no_estimate=deafness or ("" if estimate else self._why_silent(time_s, now)),
            thinnest_hole_m=min(holes_m, default=math.inf),
            thinnest_heard_m=thinnest_m,
            lowest_bound_m=lowest_m,
            confirmed_low_m=confirmed.held.low_m if confirmed and self._is_fresh(confirmed, time_s) else None,
            is_beyond_growth=is_beyond_growth,
            is_sound_missing=time_s - self._sound_lost_s < max(DAY_S, self.policy.max_evidence_age_s),
            is_thaw_forbidding=is_thaw_forbidding,
            is_air_measured=air is not None and air.origin is not AirOrigin.FIXED,
            is_weather_known=self._weather.known_s(time_s) >= KNOWN_OF_A_DAY_S,
        )

    def _why_silent(self, time_s: float, now: Totals) -> str:
        last = self._evidence.latest
        if last is None or time_s - last.time_s >= SEASON_S:
            return levels.TOO_FEW
        thickest_heard_m = last.thickness.best_m * last.frequency_hz / HEARD_HZ[0]
        is_frozen = now.warm_s - last.air.warm_s <= (now.cold_s - last.air.cold_s) / 4
        if (
            is_frozen
            and now.surely_grown_m(last.thickness.best_m, last.air) >= NEAR_THE_LIMIT * thickest_heard_m
        ):
            return levels.TOO_THICK
        has_snowed = self._weather.fresh_snow_cm(time_s) >= SILENCING_SNOW_CM
        return levels.UNDER_SNOW if has_snowed else levels.TOO_OLD

    def _remarks(self, time_s: float, estimate: Reading, *, is_doubled: bool) -> list[str]:
        air, weak_ice = self._weather.air(time_s), self.policy.weak_ice
        remarks = (
            (
                any(
                    each.thickness.best_m > AGREEMENT * estimate.thickness.best_m
                    for each in self._evidence.current(time_s)
                ),
                "Thicker ice was heard too, but the thinnest counts.",
            ),
            (weak_ice, f"{(weak_ice or '').capitalize()} must be twice as thick as clear lake ice."),
            (is_doubled, "A recent thaw has doubled the thickness needed."),
            (
                estimate.cracks[-1].air_temp_c is None,
                "The air temperature is unknown, so the range is wider.",
            ),
            (
                air and air.origin is AirOrigin.FIXED,
                "The air temperature is a fixed figure, not the weather.",
            ),
        )
        return [sentence for holds, sentence in remarks if holds]


def _measurable_hz(detection: Detection) -> float:
    return min(max(detection.frequency_hz, TONE_RANGE_HZ[0]), TONE_RANGE_HZ[1])
