"""What the weather to come would do to the level. It is tried on copies, so it changes no level itself."""

from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from itertools import takewhile

from icemon.assessment.monitor import Monitor
from icemon.assessment.thaw import HOUR_S
from icemon.physics.growth import DAY_S
from icemon.records import Air, Level, ModelledIce

WARNING_S = 3 * DAY_S

_DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


@dataclass(frozen=True, kw_only=True, slots=True)
class ThawWarning:
    """A thaw that would take away `adequate`."""

    thaw_unix_s: float  # when it begins, or now if it has begun
    lost_unix_s: float  # when the ice would stop being adequate
    unsafe_unix_s: float | None  # None if the forecast shows nothing worse than marginal

    @property
    def level(self) -> Level:
        return Level.MARGINAL if self.unsafe_unix_s is None else Level.UNSAFE

    def sentence(self, now_unix_s: float) -> str:
        """It names the days by the station's own time zone."""

        def day(unix_s: float) -> str:
            now, then = (datetime.fromtimestamp(x, UTC).astimezone().date() for x in (now_unix_s, unix_s))
            return _DAYS[then.weekday()] if then > now else "today"

        # Of two turns on one day, the later and worse is named.
        turns = {day(self.lost_unix_s): Level.MARGINAL}
        turns[day(self.unsafe_unix_s or self.lost_unix_s)] = self.level
        begins = day(self.thaw_unix_s)
        when = {begins: "that day", "today": "today"}
        fate = " and ".join(f"{level} {when.get(x, f'by {x}')}" for x, level in turns.items())
        thaw = "Today's thaw" if begins == "today" else f"A thaw from {begins}"
        return f"{thaw} is expected to make the ice {fate}."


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
    """`hours` are dated in Unix time, in which `now_unix_s` is the monitor's present."""
    coming = tuple(hour for hour in hours if hour.time_s > now_unix_s - HOUR_S)
    is_at_stake = monitor.state.level is Level.ADEQUATE and any(map(_thaws, coming))
    return Forecast(hours=coming, warning=_warning(monitor, coming, now_unix_s) if is_at_stake else None)


def _warning(monitor: Monitor, hours: Sequence[Air], now_unix_s: float) -> ThawWarning | None:
    """The thaw is to blame only for what the same hours would not do without their warmth and rain."""
    dry_and_cold = [replace(x, air_temp_c=x.air_temp_c and min(x.air_temp_c, 0), rain_mm_h=0) for x in hours]
    levels, otherwise = (_levels(monitor, each, now_unix_s) for each in (hours, dry_and_cold))
    falls = [
        (max(hour.time_s, now_unix_s), level)
        for hour, level, unthawed in zip(hours, levels, otherwise, strict=True)
        if level.rank < unthawed.rank
    ]
    if not falls or (lost_s := falls[0][0]) > now_unix_s + WARNING_S:
        return None
    return ThawWarning(
        thaw_unix_s=max(now_unix_s, _start_of_thaw_s(hours, lost_s)),
        lost_unix_s=lost_s,
        unsafe_unix_s=next((unix_s for unix_s, level in falls if level is Level.UNSAFE), None),
    )


def _levels(monitor: Monitor, hours: Sequence[Air], now_unix_s: float) -> Iterator[Level]:
    """The level as each hour begins, if the lake goes on sounding as it does now."""
    copy, policy = deepcopy(monitor), monitor.policy
    for hour in hours:
        ahead_s = max(0.0, hour.time_s - now_unix_s)
        copy.policy = replace(policy, max_evidence_age_s=policy.max_evidence_age_s + ahead_s)
        copy.recall([replace(hour, time_s=monitor.now_s + ahead_s)])
        yield copy.state.level


def _start_of_thaw_s(hours: Sequence[Air], until_s: float) -> float:
    """A night's frost does not end a thaw, and a day's does."""
    start_s = until_s
    for hour in reversed(list(takewhile(lambda each: each.time_s < until_s, hours))):
        if _thaws(hour) and start_s - hour.time_s <= DAY_S:
            start_s = hour.time_s
    return start_s


def _thaws(hour: Air) -> bool:
    return (hour.air_temp_c or 0) > 0 or bool(hour.rain_mm_h)
