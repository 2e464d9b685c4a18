"""Detections in, records out."""

import math
from collections.abc import Mapping
from dataclasses import fields, replace

from icemon.assessment import reasons
from icemon.assessment.cracks import Crack
from icemon.assessment.growth_limit import GrowthLimit
from icemon.assessment.levels import LevelHold
from icemon.assessment.requirements import Policy
from icemon.assessment.site import Site
from icemon.assessment.thaw import Thaw, ThawWatch
from icemon.assessment.tracker import Estimate, Tracker
from icemon.errors import require_between
from icemon.physics.air import AIR_TEMP_RANGE_C
from icemon.records import Detection, Event, Level, Record, State

_ANY_TONE_HZ = 200.0  # a change of site scales every thickness alike


class Assessor:
    """Keeps a station's `state`. Each method returns the records that it gave rise to, in order.

    The state follows from the events and temperatures alone, so feeding the same ones to a new
    assessor rebuilds it. The timeline starts at the first `time_s` given.
    """

    def __init__(self, site: Site, policy: Policy, *, air_temp_c: float | None = None) -> None:
        self.site = site
        self.policy = policy
        self._air_temp_c = air_temp_c
        self._microphone_fault: str | None = None
        self._tracker = Tracker(policy.max_evidence_age_s)
        self._thaw_watch = ThawWatch()
        self._growth_limit = GrowthLimit()
        self._holds = {activity: LevelHold() for activity in policy.table_m}
        self._had_estimate = False
        self._now_s = -math.inf
        self._next_change_s = math.inf
        self.state: State = self._describe(None, 0.0)

    def observe(self, detection: Detection, time_s: float) -> list[Record]:
        """Take a detection whose air wave came at `time_s`: its Event, then a State if that changed."""
        records = self.advance(time_s)
        event = Event(
            **{field.name: getattr(detection, field.name) for field in fields(Detection)},
            time_s=time_s,
            thickness_m=self.site.thickness_m(detection.frequency_hz, self._air_temp_c),
            air_temp_c=self._air_temp_c,
        )
        records.append(event)
        if not event.accepted:
            return records
        crack = Crack(
            time_s=time_s,
            frequency_hz=event.frequency_hz,
            air_temp_c=event.air_temp_c,
            duration_s=event.tone_duration_s,
            snr_db=event.snr_db,
        )
        self._tracker.add(crack, self.site)
        return records + self._judge()

    def advance(self, time_s: float) -> list[Record]:
        """Let time pass. Each change is dated when it fell due, however seldom this is called."""
        if self._now_s == -math.inf:
            self._thaw_watch.set_air_temp(self._air_temp_c, time_s)
            self._growth_limit.set_air_temp(self._air_temp_c, time_s)
            self._next_change_s = self._thaw_watch.next_check_s
        records: list[Record] = []
        while self._next_change_s <= time_s:
            self._now_s = self._next_change_s
            if self._thaw_watch.next_check_s <= self._now_s:
                self._thaw_watch.check(self._now_s)
            records += self._judge()
        self._now_s = max(self._now_s, time_s)
        return records

    def set_air_temp(self, air_temp_c: float | None, time_s: float) -> list[Record]:
        """Set the temperature from now on. Earlier cracks keep the one that they were heard in."""
        if air_temp_c is not None:
            require_between("the air temperature", air_temp_c, *AIR_TEMP_RANGE_C, "°C")
        records = self.advance(time_s)
        self._air_temp_c = air_temp_c
        self._thaw_watch.set_air_temp(air_temp_c, self._now_s)
        self._growth_limit.set_air_temp(air_temp_c, self._now_s)
        return records + self._judge()

    def set_microphone_fault(self, reason: str | None, time_s: float) -> list[Record]:
        """Withhold the thickness and show `reason`, a sentence, until it is cleared with None."""
        records = self.advance(time_s)
        self._microphone_fault = reason
        return records + self._judge()

    def set_site(self, site: Site, time_s: float) -> list[Record]:
        """Read the remembered cracks again with other ice, such as a calibrated modulus."""
        records = self.advance(time_s)
        self._growth_limit.rescale(
            site.thickness_m(_ANY_TONE_HZ, None) / self.site.thickness_m(_ANY_TONE_HZ, None)
        )
        self.site = site
        return records + self._judge()

    def put_back(self, levels: Mapping[str, Level]) -> list[Record]:
        """Lower these activities' levels as if they had just fallen, so that they rise slowly."""
        for activity, level in levels.items():
            self._holds[activity].fall_to(level)
        return self._judge()

    def _judge(self) -> list[Record]:
        self._tracker.expire(self._now_s)
        self._next_change_s = min(self._tracker.next_expiry_s(), self._thaw_watch.next_check_s)
        estimate = self._tracker.estimate(self.site)
        estimate = estimate and self._growth_limit.check(estimate, self._now_s)
        self._had_estimate |= estimate is not None
        thaw = self._thaw_watch.thaw
        for activity, hold in self._holds.items():
            hold.update(estimate, self.policy.required_m(thaw, activity), forbidden=thaw is Thaw.FORBIDDEN)

        state = self._describe(estimate if self._microphone_fault is None else None, self._now_s)
        if replace(state, time_s=self.state.time_s) == self.state:
            return []
        self.state = state
        return [state]

    def _describe(self, estimate: Estimate | None, time_s: float) -> State:
        level, reason = self._level_and_reason(estimate)
        best_m, low_m, high_m = estimate.thickness if estimate else (None, None, None)
        return State(
            time_s=time_s,
            level=level,
            reason=reason,
            thickness_m=best_m,
            thickness_low_m=low_m,
            thickness_high_m=high_m,
            activity=self.policy.activity,
            required_m=self.policy.required_m(self._thaw_watch.thaw),
            events_used=len(estimate.cracks) if estimate else 0,
            evidence_time_s=estimate.cracks[-1].time_s if estimate else None,
            air_temp_c=self._air_temp_c,
            activity_levels={name: hold.level if estimate else level for name, hold in self._holds.items()},
        )

    def _level_and_reason(self, estimate: Estimate | None) -> tuple[Level, str]:
        thaw, fault = self._thaw_watch.thaw, self._microphone_fault
        fault_sentences = [] if fault is None else [reasons.microphone_reason(fault)]
        if thaw is Thaw.FORBIDDEN:  # this needs no microphone
            return Level.UNSAFE, " ".join([reasons.LONG_THAW, *fault_sentences])
        if fault_sentences:
            return Level.UNKNOWN, fault_sentences[0]
        if estimate is None:
            return Level.UNKNOWN, reasons.TOO_OLD if self._had_estimate else reasons.TOO_FEW
        level = self._holds[self.policy.activity].level
        return level, reasons.estimate_reason(level, estimate, self.policy, thaw)
