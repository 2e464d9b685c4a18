"""What each reader hears about, and in which words.

Titles hold only our own words, since Apprise escapes bodies alone. The summary comes first, since a lock
screen or an SMS shows only the start.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Literal, NamedTuple

from icemon.assessment.forecast import WARNING_S, Outlook, ThawWarning, day_name
from icemon.config import Settings
from icemon.outputs.notify.schedule import News, NotifiedStatus, PartFault, ReaderKnowledge, bulletin_day
from icemon.records import Level, Source, State
from icemon.snapshot import Snapshot
from icemon.verdict import ADVICE, METRES_PER_UNIT, headline

Severity = Literal["info", "warning", "failure"]

CAUTION = "An aid only. Always test the ice where you go."
# No level gets Apprise's "success", which services show as a green tick.
_SEVERITIES: dict[Level, Severity] = {
    Level.ADEQUATE: "info",
    Level.MARGINAL: "warning",
    Level.UNKNOWN: "warning",
    Level.UNSAFE: "failure",
}


class Notification(NamedTuple):
    """One message, as Apprise takes it."""

    title: str
    body: str
    severity: Severity


@dataclass(frozen=True)
class Audience:
    """The owner, or the members, who are not told of the station's faults."""

    settings: Settings
    is_owner: bool

    def news_of_state(self, state: State, unix_s: float) -> News:
        others = frozenset(x for x in self._other_activities() if _level(state, x) is Level.ADEQUATE)
        closure = state.closure.note or "" if state.closure else None
        return News(
            state,
            unix_s,
            NotifiedStatus(state.level, state.is_listening or not self.is_owner, closure, others),
        )

    def news_of(self, snapshot: Snapshot) -> News:
        unix_s, set_time = snapshot.now.unix_s, self.settings.notify.bulletin_at
        news = self.news_of_state(snapshot.state, unix_s)._replace(forecast=snapshot.forecast)
        problems = [*snapshot.input_problems, *((name, health.problem) for name, health in snapshot.outputs)]
        return news._replace(
            coming_thaw=snapshot.coming_thaw or self._thaw_for_others(news),
            faults=tuple(PartFault(part, problem) for part, problem in problems if problem and self.is_owner),
            bulletin_day=None if set_time is None else bulletin_day(set_time, unix_s),
        )

    def notification(
        self, news: News, source: Source, *, before: ReaderKnowledge, is_past: bool
    ) -> Notification:
        """Put news into words for a reader who knows `before`. With `is_past`, it no longer holds."""
        state, status = news.state, news.status
        gone = before.status.others_adequate - status.others_adequate
        lost = [activity for activity in self._other_activities() if activity in gone]
        is_worse_for_others = lost and not state.closure and state.level.rank >= before.status.level.rank
        labels = {
            "WORSE FOR SOME ACTIVITIES": is_worse_for_others,
            "THAW EXPECTED": news.coming_thaw,
            "STATION FAULT": before.lacks_fault(news),
            "Bulletin": before.lacks_bulletin(news),
        }
        summary = self._summary(news, before.status, is_past=is_past)
        title = ". ".join([*(label for label, applies in labels.items() if applies), summary])
        lines = [self.settings.station]
        if source is not Source.MICROPHONE:
            title = f"{source.value.upper()} - {title}"
            lines.append(f"This is from a {source.value}, not from the ice as it is now.")
        if is_worse_for_others:
            lines.append(f"No longer adequate for: {', '.join(map(_activity_words, lost))}.")
        lines.append(state.reason)
        if is_past:
            lines.append("The state has changed since.")
        elif state.level is not Level.ADEQUATE:  # whose advice the last line gives
            lines.append(ADVICE[state.level])
        lines += self._details(news)
        lines += [f"PartFault - {fault.part}: {fault.problem}" for fault in news.faults]
        lines += [f"As of {_local_time(news.unix_s)}.", CAUTION]
        is_warning = is_worse_for_others or news.coming_thaw or before.lacks_fault(news)
        severity = _SEVERITIES[state.level]
        return Notification(
            title, "\n".join(lines), "warning" if is_warning and severity == "info" else severity
        )

    def _other_activities(self) -> list[str]:
        """Return the other activities whose level this reader is given, and so must be told of."""
        if self.is_owner and self.settings.notify.bulletin_at is None:
            return []
        return [each for each in self.settings.shown_activities() if each != self.settings.safety.activity]

    def _thaw_for_others(self, news: News) -> ThawWarning | None:
        losses = (_outlook(news, activity).loss for activity in news.status.others_adequate)
        soon = [loss for loss in losses if loss and loss.lost_unix_s <= news.unix_s + WARNING_S]
        return min(soon, key=lambda loss: loss.lost_unix_s, default=None)

    def _summary(self, news: News, before: NotifiedStatus, *, is_past: bool) -> str:
        level, colon, figures = headline(news.state, self.settings.units).partition(":")
        is_for_now = news.coming_thaw and news.state.level is Level.ADEQUATE
        summary = f"Ice {'was ' if is_past else ''}{level}{' for now' if is_for_now else ''}{colon}{figures}"
        if before.closure is not None and news.status.closure is None:
            summary += ", closure lifted"
        if not news.status.is_listening:
            summary += ", microphone not heard"
        elif not before.is_listening:
            summary += ", microphone heard again"
        return summary

    def _details(self, news: News) -> Iterator[str]:
        """Yield the ice, each activity's level and week, and the weather. A closure needs none of them."""
        state, forecast = news.state, news.forecast
        if state.closure:
            return
        if measured := self._with_range(state.thickness_m, state.thickness_low_m, state.thickness_high_m):
            yield f"Latest reading: {measured}."
        elif modelled := self._with_range(state.modelled_m, state.modelled_low_m, state.modelled_high_m):
            yield f"No recent reading. The model's estimate is {modelled}."
        if others := self._other_activities():
            yield from (self._activity_line(news, activity) for activity in (state.activity, *others))
        elif news.coming_thaw:
            yield f"{_activity_words(state.activity).capitalize()}: {news.coming_thaw.sentence(news.unix_s)}"
        if forecast and not news.coming_thaw and (thaw := forecast.thaw_sentence(news.unix_s)):
            yield thaw

    def _activity_line(self, news: News, activity: str) -> str:
        level, outlook = _level(news.state, activity), _outlook(news, activity)
        figures = headline(replace(news.state, activity=activity, level=level), self.settings.units)
        line = f"{_activity_words(activity).capitalize()} - {figures}."
        # The forecast can be a moment older than the state.
        if outlook.loss and outlook.loss.level.rank < level.rank:
            return f"{line} {outlook.loss.sentence(news.unix_s)}"
        if outlook.bears_unix_s and level is not Level.ADEQUATE:
            return f"{line} It may be thick enough {_by(day_name(outlook.bears_unix_s, news.unix_s))}."
        return line

    def _with_range(self, best_m: float | None, low_m: float | None, high_m: float | None) -> str | None:
        if best_m is None or low_m is None or high_m is None:
            return None
        return f"{self._length(best_m)} ({self._length(low_m)} to {self._length(high_m)})"

    def _length(self, length_m: float) -> str:
        return f"{length_m / METRES_PER_UNIT[self.settings.units]:.1f} {self.settings.units}"


def trial_notification(settings: Settings) -> Notification:
    """Return the message that tests a destination."""
    body = f"{settings.station}\nNotifications reach you. This test says nothing about the ice."
    return Notification("TEST of icemon", body, "info")


def _level(state: State, activity: str) -> Level:
    return state.activity_levels.get(activity, Level.UNKNOWN)


def _outlook(news: News, activity: str) -> Outlook:
    return news.forecast.outlooks.get(activity, Outlook()) if news.forecast else Outlook()


def _activity_words(activity: str) -> str:
    return activity.replace("_", " ")


def _by(day: str) -> str:
    return "later today" if day == "today" else f"by {day}"


def _local_time(unix_s: float) -> str:
    return datetime.fromtimestamp(unix_s, UTC).astimezone().strftime("%Y-%m-%d %H:%M %Z")
