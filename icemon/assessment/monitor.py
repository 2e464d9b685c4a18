"""The one object that decides the level: dated inputs in, records out."""

import math
from collections.abc import Iterable
from copy import copy, deepcopy
from operator import attrgetter
from typing import NamedTuple, Self

from icemon.assessment import chance, levels
from icemon.assessment.evidence import AGREEMENT, CURRENT_S, Grade
from icemon.assessment.knowledge import Calibration as Calibration
from icemon.assessment.knowledge import Input as Input
from icemon.assessment.knowledge import Knowledge
from icemon.assessment.memory import count_places
from icemon.assessment.requirements import Policy
from icemon.assessment.site import Site
from icemon.assessment.support import LatestThickness
from icemon.assessment.thaw import KNOWN_OF_A_DAY_S, MAX_DEBT_DEGREE_DAYS, REPAID_SHARE
from icemon.physics.growth import DAY_S, HOUR_S
from icemon.records import (
    AirOrigin,
    Alert,
    AlertKind,
    Basis,
    Date,
    HeardIce,
    Hole,
    Level,
    ModelledIce,
    Record,
    Restart,
    State,
    Tick,
    Verdict,
)

STEADY_SOURCE_S = 600.0
NOTABLE_CHANGE_M = 0.005  # the model moves every hour, and a state is given out when it has moved so far
_DATING_S = 0.001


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


_CREEPING = ("effective_low_m", "modelled_m", "modelled_low_m", "modelled_white_m", "modelled_snow_m")
_creeping_m = attrgetter(*_CREEPING)
_stepping = attrgetter(
    *("reason", "thickness_m", "thickness_low_m", "thickness_high_m", "required_m", "events_used"),
    *("evidence_time_s", "air_temp_c", "is_listening", "closure", "last_heard", "thaw_debt_degree_days"),
)


class Monitor:
    """Decides the level from dated inputs.

    It does no I/O, reads no clock and starts no thread, so the same inputs always give the same records.
    `is_live` is for a station's own microphone, where a fixed temperature does not pass for known weather.
    """

    def __init__(self, site: Site, policy: Policy, *, is_live: bool) -> None:
        self.knowledge = Knowledge(site, policy, is_live=is_live)
        self.ends_of_unsafe = levels.EndsOfUnsafe()
        self._facts = self.knowledge.facts_at(0.0)
        self.state = self._state_at(0.0)
        self._announced = self.state.level, True

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        twin = copy(self)
        twin.knowledge, twin.ends_of_unsafe = (
            deepcopy(self.knowledge, memo),
            deepcopy(self.ends_of_unsafe, memo),
        )
        return twin

    @property
    def now_s(self) -> float:
        return self.knowledge.now_s

    @property
    def site(self) -> Site:
        return self.knowledge.site

    @property
    def policy(self) -> Policy:
        return self.knowledge.policy

    def apply(self, given: Input) -> list[Record]:
        """Return what changed as time passed, each dated when it did, and then what the input changed.

        An input from before `now_s` takes effect now.
        """
        if isinstance(given, Date):
            self.knowledge.take(given)
            return []
        records, patches = self._advance(given.time_s), self.knowledge.heard.patches
        if event := self.knowledge.take(given):
            records.append(event)
        if isinstance(given, Restart):
            self._announced = given.last_level, given.was_listening
        if isinstance(given, Tick) or (event and self.knowledge.heard.patches is patches):
            return records  # most inputs are these, which have changed nothing
        return records + self._judge(given)

    def recall(self, past: Iterable[Input]) -> None:
        """Take inputs whose records are out already. The result is that of `apply`, but comes sooner.

        Only the levels of the last while need judging, since an older break is older than any fresh evidence.
        """
        inputs = list(past)
        last_s = max([each.time_s for each in inputs if not isinstance(each, Date)], default=-math.inf)
        judged_from_s = last_s - self.policy.max_evidence_age_s - DAY_S
        for given in inputs:
            if isinstance(given, Date | Restart) or max(given.time_s, self.now_s) >= judged_from_s:
                self.apply(given)
            else:
                self.knowledge.skip_to(given)
        if self.now_s > -math.inf:
            self.state = self._state_at(self.now_s)

    def modelled_ice(self) -> ModelledIce | None:
        """Return the ice as the model has it now."""
        return self.knowledge.model.ice(self.now_s)

    def progress(self) -> Progress:
        """Return what the station still waits for, and what it has learnt of its site."""
        known = self.knowledge
        now_s, activity, source = self.now_s, self.policy.activity, known.steady_source
        air, needed = known.air.on_the_shore(now_s), chance.GOOD_NEWS.fewest
        break_s = max(self.ends_of_unsafe.last_s(activity, Basis.HEARD), known.break_s(now_s))
        agreeing = known.evidence.most_that_agree(max(now_s - CURRENT_S, break_s))
        has_enough = bool(self.ends_of_unsafe.witnesses_since(activity, self._facts))
        debt = (self.state.thaw_debt_degree_days or 0.0) - MAX_DEBT_DEGREE_DAYS
        return Progress(
            agreeing_cracks=agreeing if has_enough else min(agreeing, needed - 1),
            cracks_needed=0 if has_enough else needed,
            air_hours_needed=max(0.0, KNOWN_OF_A_DAY_S - known.history.known_s(now_s)) / HOUR_S,
            frost_needed_degree_days=max(0.0, debt / REPAID_SHARE),
            fresh_snow_cm=known.history.fresh_snow_cm(now_s),
            false_events_per_hour=known.evidence.false_per_hour(now_s, known.heard.readings(now_s)),
            steady_source=source.reason if source and now_s - source.time_s < STEADY_SOURCE_S else None,
            air_origin=air.origin if air else None,
            provisional_thickness_m=known.evidence.provisional_m(now_s)
            if self.state.thickness_m is None
            else None,
            places_drilled=count_places([x for x in known.holes.latest_day if now_s - x.time_s < DAY_S]),
            is_thermometer_stuck=known.air.is_thermometer_stuck,
        )

    def _advance(self, time_s: float) -> list[Record]:
        """Return the state changes up to `time_s`."""
        records: list[Record] = []
        while (hour_s := self.knowledge.next_hour_s()) <= time_s:
            records += self._changes_until(hour_s)
            self.knowledge.pass_the_hour(hour_s)
            records += self._judge()
        return records + self._changes_until(time_s)

    def _changes_until(self, time_s: float) -> list[Record]:
        """Return the changes up to `time_s`. Each fact changes at most once, so bisection finds when."""
        records: list[Record] = []
        while -math.inf < self.now_s < time_s and self.knowledge.facts_at(time_s) != self._facts:
            before_s, after_s = self.now_s, time_s
            middle_s = time_s - _DATING_S / 2  # most changes come at the very end, as a reading lapses
            while after_s - before_s > _DATING_S:
                if self.knowledge.facts_at(middle_s) == self._facts:
                    before_s = middle_s
                else:
                    after_s = middle_s
                middle_s = (before_s + after_s) / 2
            self.knowledge.take(Tick(after_s))
            records += self._judge()
        return records

    def _judge(self, cause: Input | None = None) -> list[Record]:
        """Follow the facts of this moment, and return the state and the alert where they are news."""
        facts = self._facts = self.knowledge.facts_at(self.now_s)
        unsafe = [need.activity for need in facts.needs if levels.why_unsafe(need, facts)]
        self.ends_of_unsafe.follow(
            self.now_s, unsafe, cause.time_s - DAY_S if isinstance(cause, Hole) else self.now_s
        )
        state, records = self._state_at(self.now_s), list[Record]()
        if _is_news(self.state, state):
            self.state = state
            records.append(state)
        level, was_listening = self._announced
        if self.knowledge.is_starting or (state.level, state.is_listening) == self._announced:
            return records
        kind = AlertKind.MICROPHONE_RESTORED if state.is_listening else AlertKind.MICROPHONE_LOST
        kind = AlertKind.LEVEL_CHANGED if state.is_listening == was_listening else kind
        self._announced = state.level, state.is_listening
        return [*records, Alert(kind=kind, previous_level=level, state=state)]

    def _state_at(self, time_s: float) -> State:
        known, policy, facts, deafness = self.knowledge, self.policy, self._facts, self._facts.deafness
        verdicts = {
            need.activity: levels.verdict_for(need, facts, self.ends_of_unsafe) for need in facts.needs
        }
        debts = dict(zip(policy.table_m, known.history.thaw(time_s).debts_degree_days, strict=True))
        closure = known.closure
        if closure:
            verdicts = {
                name: Verdict(Level.UNSAFE, levels.CLOSED, x.required_m) for name, x in verdicts.items()
            }

        verdict, estimate = verdicts[policy.activity], None if deafness else facts.estimate
        sentences = [
            verdict.reason,
            closure.note if closure else None,
            deafness if verdict.reason != deafness else None,
        ]
        if verdict.level is Level.ADEQUATE:
            sentences.append("Still test the ice where you go.")
        if estimate and not closure:
            sentences += self._remarks(estimate)
        best_m, low_m, high_m = estimate.thickness if estimate else (None, None, None)
        ice, last = known.model.ice(time_s), known.heard.last_proven and known.heard.last_proven.reading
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
            is_listening=known.hearing_fault is None,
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

    def _remarks(self, estimate: LatestThickness) -> list[str]:
        remarks, thicker_m = [], AGREEMENT * estimate.thickness.best_m
        if any(
            x.grade > Grade.HINT and estimate.time_s - x.time_s < DAY_S and x.thickness.best_m > thicker_m
            for x in self.knowledge.heard.readings(estimate.time_s)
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
