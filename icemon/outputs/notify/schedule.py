"""Decides what one destination is told, and when. It does no I/O and reads no clock.

There is no queue. A destination is owed the worst change that it has missed, and then the present, so good
news that has been overtaken is never sent. A thaw, a fault and the bulletin all travel with the present
state, so whatever level they show is taken back by the next change for the worse.
"""

import math
from datetime import UTC, datetime, time, timedelta
from typing import NamedTuple

from icemon.assessment.forecast import Forecast, ThawWarning
from icemon.clocks import Backoff
from icemon.records import Level, State

SETTLE_S = 30.0  # longer than a restart takes to find that the microphone is still dead
QUIET_S = 900.0
FIRST_RETRY_S = 5.0
LAST_RETRY_S = 300.0
SAME_THAW_S = 24 * 3600.0  # a forecast may move a thaw by this much, and it is still no news
THAWS_KEPT = 5
LASTING_FAULT_S = 1800.0  # longer than the weather service's next try takes
FAULT_CLEARED_S = 6 * 3600.0  # a fault that returns sooner is still the same one
LATEST_BULLETIN = timedelta(hours=6)
BULLETINS_KEPT = 7  # so that a clock which is set back repeats none


class NotifiedStatus(NamedTuple):
    """The part of a state whose change is worth a notification to one reader."""

    level: Level
    is_listening: bool
    closure: str | None = None  # its message, which may be empty, while the ice is closed
    others_adequate: frozenset[str] = frozenset()  # of the other activities that the reader is told about

    def is_worse_than(self, other: "NotifiedStatus") -> bool:
        """Say whether this is a change for the worse, as a new closure always is.

        All statuses lie on one scale, so that a fault which comes and goes cannot keep getting worse.
        """
        is_new_closure = self.closure is not None and self.closure != other.closure
        return is_new_closure or self._severity > other._severity

    @property
    def _severity(self) -> tuple[int, ...]:
        return self.closure is not None, -self.level.rank, not self.is_listening, -len(self.others_adequate)


NEW_STATION = NotifiedStatus(Level.UNKNOWN, is_listening=True)


class PartFault(NamedTuple):
    part: str  # such as the thermometer
    problem: str


class News(NamedTuple):
    """All that one reader could be told at one moment."""

    state: State
    unix_s: float  # when it was last seen to hold
    status: NotifiedStatus
    coming_thaw: ThawWarning | None = None
    forecast: Forecast | None = None
    faults: tuple[PartFault, ...] = ()
    bulletin_day: str | None = None  # while that day's bulletin may be sent


class ReaderKnowledge(NamedTuple):
    """The most hopeful status that a reader may believe, and the warnings that need no repeating."""

    status: NotifiedStatus
    is_certain: bool  # a delivery that seemed to fail can still have arrived
    thaws_unix_s: tuple[float, ...] = ()  # when each thaw that was announced was to lower the level
    faulty_parts: frozenset[str] = frozenset()
    bulletin_days: tuple[str, ...] = ()

    def lacks_thaw(self, news: News) -> bool:
        thaw = news.coming_thaw
        return thaw is not None and not any(
            thaw.thaw_unix_s - SAME_THAW_S <= told_s <= thaw.lost_unix_s + SAME_THAW_S
            for told_s in self.thaws_unix_s
        )

    def lacks_fault(self, news: News) -> bool:
        return any(fault.part not in self.faulty_parts for fault in news.faults)

    def lacks_bulletin(self, news: News) -> bool:
        return news.bulletin_day is not None and news.bulletin_day not in self.bulletin_days

    def covers(self, news: News) -> bool:
        lacks_any = self.lacks_thaw(news) or self.lacks_fault(news) or self.lacks_bulletin(news)
        return self.is_certain and self.status == news.status and not lacks_any

    def after(self, news: News) -> "ReaderKnowledge":
        """Return what the reader knows once this news has arrived."""
        thaws_unix_s, days = self.thaws_unix_s, self.bulletin_days
        if news.coming_thaw and self.lacks_thaw(news):
            thaws_unix_s = (*thaws_unix_s, news.coming_thaw.lost_unix_s)[-THAWS_KEPT:]
        if news.bulletin_day and self.lacks_bulletin(news):
            days = (*days, news.bulletin_day)[-BULLETINS_KEPT:]
        parts = self.faulty_parts | {fault.part for fault in news.faults}
        return ReaderKnowledge(news.status, True, thaws_unix_s, parts, days)


NOTHING_TOLD = ReaderKnowledge(NEW_STATION, is_certain=True)


def bulletin_day(set_time: time, unix_s: float) -> str | None:
    """Return the date of the bulletin that may be sent now, by the clock on the station's wall.

    When summer time skips the set time, the bulletin is due just after. When it repeats it, the date is
    the same.
    """
    wall = datetime.fromtimestamp(unix_s, UTC).astimezone().replace(tzinfo=None)
    day = wall.date() if wall.time() >= set_time else wall.date() - timedelta(days=1)
    return day.isoformat() if wall - datetime.combine(day, set_time) < LATEST_BULLETIN else None


class Schedule:
    """Tracks what one destination is owed. A try starts with `begin`, and fails unless `succeed` follows."""

    def __init__(self, told: ReaderKnowledge = NOTHING_TOLD) -> None:
        self.told = told
        self.present: News | None = None
        self._present_since_s = 0.0
        self._warning: News | None = None
        self._quiet_until_s = -math.inf
        self._retry_at_s = -math.inf
        self._backoff = Backoff(FIRST_RETRY_S, LAST_RETRY_S)
        self._faulty_since_s: dict[str, float] = {}
        self._last_faulty_s: dict[str, float] = {}

    def observe(self, news: News, now_s: float) -> None:
        news = news._replace(faults=self._lasting(news.faults, now_s))
        if self.present is None or news.status != self.present.status:
            self._present_since_s = now_s
        self.present = news
        if not news.status.is_worse_than(self.told.status):
            return
        # A warning goes at once, while the forecast still rests on the ice as it was, so it leaves that out.
        warning = News(news.state, news.unix_s, news.status)
        if self._warning is None or news.status.is_worse_than(self._warning.status):
            self._warning = warning
            self._reset_retries()
        elif news.status == self._warning.status:
            self._warning = warning

    def due(self, now_s: float) -> News | None:
        """Return what the destination is owed now, leaving aside the pause between tries."""
        if self._warning is not None:
            return self._warning
        if self.present is None or self.told.covers(self.present):
            return None
        has_settled = now_s >= self._present_since_s + SETTLE_S
        may_send = now_s >= self._quiet_until_s or self.told.lacks_bulletin(self.present)
        return self.present if has_settled and may_send else None

    def begin(self, now_s: float) -> News | None:
        """Return the news to try now, if any."""
        news = self.due(now_s)
        if news is None or now_s < self._retry_at_s:
            return None
        if news.status != self.told.status and not news.status.is_worse_than(self.told.status):
            self.told = self.told._replace(status=news.status, is_certain=False)
        # Set now, so that a change for the worse during the try can still cancel the pause.
        self._retry_at_s = now_s + self._backoff.pause_s()
        return news

    def succeed(self, news: News, now_s: float) -> None:
        if not news.status.is_worse_than(self.told.status):
            self._quiet_until_s = now_s + QUIET_S
        self.told = self.told.after(news)
        if self._warning is not None and not self._warning.status.is_worse_than(news.status):
            self._warning = None
        self._reset_retries()

    def _lasting(self, faults: tuple[PartFault, ...], now_s: float) -> tuple[PartFault, ...]:
        """Return the faults that have lasted, and forget that mended ones were told."""
        self._faulty_since_s = {x.part: self._faulty_since_s.get(x.part, now_s) for x in faults}
        self._last_faulty_s |= dict.fromkeys(self._faulty_since_s, now_s)
        told = self.told.faulty_parts
        mended = {
            part for part in told if now_s - self._last_faulty_s.setdefault(part, now_s) > FAULT_CLEARED_S
        }
        self.told = self.told._replace(faulty_parts=told - mended)
        return tuple(x for x in faults if now_s - self._faulty_since_s[x.part] >= LASTING_FAULT_S)

    def _reset_retries(self) -> None:
        self._retry_at_s = -math.inf
        self._backoff.reset()
