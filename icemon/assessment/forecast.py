"""What the weather to come would do to the level. It is tried on copies, so it changes no level itself."""

from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from itertools import takewhile
from typing import NamedTuple

from icemon.assessment.levels import verdict_for
from icemon.assessment.monitor import Monitor
from icemon.physics.growth import DAY_S, HOUR_S
from icemon.records import Air, Level, ModelledIce

WARNING_S = 3 * DAY_S
WEEK_S = 7 * DAY_S
ICE_STEP_HOURS = 3

_DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


@dataclass(frozen=True, kw_only=True, slots=True)
class ThawWarning:
    """Weather that would lower an activity's level."""

    thaw_unix_s: float  # when it begins, or now if it has begun
    lost_unix_s: float  # when the ice would fall from its present level
    unsafe_unix_s: float | None  # None if the forecast shows nothing worse than marginal
    is_thaw: bool = True  # False where the model's snow or sun does it in a frost

    @property
    def level(self) -> Level:
        return Level.MARGINAL if self.unsafe_unix_s is None else Level.UNSAFE

    def sentence(self, now_unix_s: float) -> str:
        """Return the warning in words, with the days named by the station's own time zone."""
        # Of two turns on one day, the later and worse is named.
        turns = {day_name(self.lost_unix_s, now_unix_s): Level.MARGINAL}
        turns[day_name(self.unsafe_unix_s or self.lost_unix_s, now_unix_s)] = self.level
        when = {day_name(self.thaw_unix_s, now_unix_s): "that day"} if self.is_thaw else {}
        when["today"] = "today"
        fate = " and ".join(f"{level} {when.get(day, f'by {day}')}" for day, level in turns.items())
        cause = _thaw_words(self.thaw_unix_s, now_unix_s) if self.is_thaw else "Snow or sun"
        return f"{cause} is expected to make the ice {fate}."


@dataclass(frozen=True, kw_only=True, slots=True)
class Outlook:
    """The coming week for one activity. At most one of the two is set."""

    loss: ThawWarning | None = None  # when the weather would lower its level
    bears_unix_s: float | None = None  # when the lower end of the modelled range would reach its requirement


@dataclass(frozen=True, kw_only=True, slots=True)
class Forecast:
    """The coming week, dated in Unix time."""

    hours: tuple[Air, ...]  # from this one on
    warning: ThawWarning | None  # the configured activity's loss, if it is within WARNING_S
    thaw_unix_s: float | None = None  # when a thaw begins, whatever the level
    outlooks: Mapping[str, Outlook] = field(default_factory=dict)  # by activity
    ice: tuple[ModelledIce, ...] = ()  # from now on, every three hours

    def thaw_sentence(self, now_unix_s: float) -> str | None:
        """Return the coming thaw in words, at any level, or None if there is none."""
        if self.warning:
            return self.warning.sentence(now_unix_s)
        if self.thaw_unix_s is None:
            return None
        return f"{_thaw_words(self.thaw_unix_s, now_unix_s)} is expected to weaken the ice."


def day_name(unix_s: float, now_unix_s: float) -> str:
    """Return "today" or a weekday, by the station's own time zone."""
    now, then = (datetime.fromtimestamp(x, UTC).astimezone().date() for x in (now_unix_s, unix_s))
    if then <= now:
        return "today"
    return ("next " if (then - now).days >= len(_DAYS) else "") + _DAYS[then.weekday()]


def _thaw_words(thaw_unix_s: float, now_unix_s: float) -> str:
    begins = day_name(thaw_unix_s, now_unix_s)
    return "Today's thaw" if begins == "today" else f"A thaw from {begins}"


def foresee(monitor: Monitor, hours: Sequence[Air], now_unix_s: float) -> Forecast:
    """Run the coming hours through a copy of what the monitor knows. Its present is `now_unix_s`."""
    coming = tuple(hour for hour in hours if hour.time_s > now_unix_s - HOUR_S)
    future = list(_run(monitor, [each for each in coming if each.time_s <= now_unix_s + WEEK_S], now_unix_s))
    thaw_s = next((_start_of_thaw_s(coming, x.unix_s, now_unix_s) for x in future if x.is_thaw), None)
    known = list(takewhile(lambda each: each.is_known, future))
    is_hopeful = thaw_s is None and monitor.state.closure is None
    outlooks = {}
    for activity, level in monitor.state.activity_levels.items():
        loss = _loss(activity, level, future, coming, now_unix_s)
        may_bear = is_hopeful and loss is None and level is not Level.ADEQUATE
        outlooks[activity] = Outlook(loss=loss, bears_unix_s=_bears_s(activity, known) if may_bear else None)
    loss = outlooks[monitor.policy.activity].loss
    return Forecast(
        hours=coming,
        warning=loss if loss and loss.lost_unix_s <= now_unix_s + WARNING_S else None,
        thaw_unix_s=thaw_s,
        outlooks=outlooks,
        ice=tuple(each.ice._replace(time_s=each.unix_s) for each in known[::ICE_STEP_HOURS] if each.ice),
    )


class _ForecastHour(NamedTuple):
    """How things would stand as one hour begins."""

    unix_s: float
    is_known: bool
    is_thaw: bool  # its warmth or rain counts against the ice by the rules
    levels: Mapping[str, Level]
    bearing: frozenset[str]  # the activities for which even the least expected ice would do
    ice: ModelledIce | None


def _run(monitor: Monitor, hours: Sequence[Air], now_unix_s: float) -> Iterator[_ForecastHour]:
    """Yield each hour's outcome, if the evidence stays as fresh as it is now."""
    known, policy = deepcopy(monitor.knowledge), monitor.policy
    for hour in hours:
        ahead_s = max(0.0, hour.time_s - now_unix_s)
        time_s = monitor.now_s + ahead_s
        known.policy = replace(policy, max_evidence_age_s=policy.max_evidence_age_s + ahead_s)
        # An hour that the forecast lacks is taken to do nothing, so that it is not itself blamed for a loss.
        known.skip_to(replace(hour, time_s=time_s, air_temp_c=hour.air_temp_c or 0.0))
        facts, least_m = known.facts_at(time_s), known.least_expected_m() or 0.0
        is_harmed = facts.is_thaw_weakening or any(need.is_rotten for need in facts.needs)
        yield _ForecastHour(
            unix_s=now_unix_s + ahead_s,
            is_known=hour.air_temp_c is not None,
            is_thaw=is_harmed and _thaws(hour),
            levels={x.activity: verdict_for(x, facts, monitor.ends_of_unsafe).level for x in facts.needs},
            bearing=frozenset(x.activity for x in facts.needs if least_m >= x.required_m and not x.is_rotten),
            ice=known.model.ice(time_s),
        )


def _loss(
    activity: str, level: Level, future: Sequence[_ForecastHour], hours: Sequence[Air], now_unix_s: float
) -> ThawWarning | None:
    falls = [
        (each.unix_s, then)
        for each in future
        if (then := each.levels[activity]).rank < level.rank and then is not Level.UNKNOWN
    ]
    if not falls:
        return None
    lost_s = falls[0][0]
    return ThawWarning(
        thaw_unix_s=_start_of_thaw_s(hours, lost_s, now_unix_s),
        lost_unix_s=lost_s,
        unsafe_unix_s=next((unix_s for unix_s, then in falls if then is Level.UNSAFE), None),
        is_thaw=any(_thaws(each) for each in hours if -DAY_S <= each.time_s - lost_s <= 0),
    )


def _bears_s(activity: str, future: Sequence[_ForecastHour]) -> float | None:
    """Return the time from which the ice is expected to be thick enough, unless it is so already."""
    last_hours = list(takewhile(lambda hour: activity in hour.bearing, reversed(future)))
    return last_hours[-1].unix_s if 0 < len(last_hours) < len(future) else None


def _start_of_thaw_s(hours: Sequence[Air], until_s: float, now_unix_s: float) -> float:
    """Return when the thaw at `until_s` begins. A night's frost does not end a thaw, and a day's does."""
    start_s = until_s
    for hour in reversed(list(takewhile(lambda each: each.time_s < until_s, hours))):
        if _thaws(hour) and start_s - hour.time_s <= DAY_S:
            start_s = hour.time_s
    return max(start_s, now_unix_s)


def _thaws(hour: Air) -> bool:
    return (hour.air_temp_c or 0) > 0 or bool(hour.rain_mm_h)
