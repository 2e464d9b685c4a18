"""Decides what one destination is told, and when. It does no I/O and reads no clock.

There is no queue. A destination is owed the worst turn that it has missed, and then the present,
so good news that has been overtaken has nowhere to wait.
"""

import math
from typing import NamedTuple

from icemon.assessment.forecast import ThawWarning
from icemon.backoff import Backoff
from icemon.physics.growth import DAY_S
from icemon.records import Level, State

SETTLE_S = 30.0  # longer than a restart takes to find that the microphone is still dead
QUIET_S = 900.0
FIRST_RETRY_S = 5.0
LAST_RETRY_S = 300.0
SAME_THAW_S = DAY_S  # a forecast may move a thaw by this much, and it is still no news
THAWS_KEPT = 5


class Standing(NamedTuple):
    """The part of a state whose change is worth a notification."""

    level: Level
    is_listening: bool

    @property
    def severity(self) -> int:
        """One scale for all, so that no fault can go round in a circle of turns for the worse."""
        return -2 * self.level.rank + (not self.is_listening)

    def is_worse_than(self, other: "Standing") -> bool:
        return self.severity > other.severity


NEW_STATION = Standing(Level.UNKNOWN, is_listening=True)


class News(NamedTuple):
    state: State
    unix_s: float  # when it was last seen to hold
    coming_thaw: ThawWarning | None = None

    @property
    def standing(self) -> Standing:
        return Standing(self.state.level, self.state.is_listening)


class Told(NamedTuple):
    """The best that the reader may believe. A delivery that seemed to fail can still have arrived."""

    standing: Standing
    is_certain: bool
    thaws_unix_s: tuple[float, ...] = ()  # when each that was warned of was to take away `adequate`

    def lacks(self, thaw: ThawWarning | None) -> bool:
        return thaw is not None and not any(
            thaw.thaw_unix_s - SAME_THAW_S <= told_s <= thaw.lost_unix_s + SAME_THAW_S
            for told_s in self.thaws_unix_s
        )

    def covers(self, news: News) -> bool:
        return self.is_certain and self.standing == news.standing and not self.lacks(news.coming_thaw)


NOTHING_TOLD = Told(NEW_STATION, is_certain=True)


class Schedule:
    """A try starts with `begin`, one at a time. Unless `succeed` follows, it has failed."""

    def __init__(self, told: Told = NOTHING_TOLD) -> None:
        self.told = told
        self.present: News | None = None
        self._present_since_s = 0.0
        self._warning: News | None = None
        self._quiet_until_s = -math.inf
        self._retry_at_s = -math.inf
        self._backoff = Backoff(FIRST_RETRY_S, LAST_RETRY_S)

    def observe(self, news: News, now_s: float) -> None:
        if self.present is None or news.standing != self.present.standing:
            self._present_since_s = now_s
        self.present = news
        if not news.standing.is_worse_than(self.told.standing):
            return
        if self._warning is None or news.standing.is_worse_than(self._warning.standing):
            self._warning = news
            self._reset_retries()
        elif news.standing == self._warning.standing:
            self._warning = news

    def due(self, now_s: float) -> News | None:
        """What the destination is owed now, leaving aside the pause between tries."""
        if self._warning is not None:
            return self._warning
        if self.present is None or self.told.covers(self.present):
            return None
        may_send_s = max(self._present_since_s + SETTLE_S, self._quiet_until_s)
        return self.present if now_s >= may_send_s else None

    def begin(self, now_s: float) -> News | None:
        """The news to try now, if any."""
        news = self.due(now_s)
        if news is None or now_s < self._retry_at_s:
            return None
        if not news.standing.is_worse_than(self.told.standing):
            self.told = self.told._replace(standing=news.standing, is_certain=False)
        # Set now, so that a turn for the worse during the try can still cancel the pause.
        self._retry_at_s = now_s + self._backoff.pause_s()
        return news

    def succeed(self, news: News, now_s: float) -> None:
        if not news.standing.is_worse_than(self.told.standing):
            self._quiet_until_s = now_s + QUIET_S
        thaw, thaws_unix_s = news.coming_thaw, self.told.thaws_unix_s
        if thaw and self.told.lacks(thaw):
            thaws_unix_s = (*thaws_unix_s, thaw.lost_unix_s)[-THAWS_KEPT:]
        self.told = Told(news.standing, is_certain=True, thaws_unix_s=thaws_unix_s)
        if self._warning is not None and not self._warning.standing.is_worse_than(news.standing):
            self._warning = None
        self._reset_retries()

    def _reset_retries(self) -> None:
        self._retry_at_s = -math.inf
        self._backoff.reset()
