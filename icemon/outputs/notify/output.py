"""The daemon's output that watches the station and keeps each destination up to date."""

import logging
import time
from collections.abc import Callable

from icemon.config import Settings
from icemon.outputs.notify.destination import Attempt, Destination, destinations
from icemon.outputs.notify.notice import notice_of
from icemon.outputs.notify.schedule import NOTHING_TOLD, News, Schedule, Standing, Told
from icemon.outputs.output import Inbox
from icemon.records import Alert, Level, Source
from icemon.snapshot import OutputHealth, Snapshot
from icemon.store.notes import Notes

log = logging.getLogger(__name__)

IDLE_S = 1.0
BUSY_S = 0.05
FINISH_S = 2.0  # within the time that the station gives its outputs to stop


class NotifyOutput:
    """Making one checks the URLs. `snapshot` is not called before `run`."""

    name = "notify"

    def __init__(self, settings: Settings, snapshot: Callable[[], Snapshot], notes: Notes) -> None:
        self.inbox = Inbox()
        self._settings = settings
        self._snapshot = snapshot
        self._notes = notes
        self._destinations = destinations(settings.notify.urls)
        self._recipients: list[_Recipient] = []

    def health(self) -> OutputHealth:
        problems = [problem for recipient in self._recipients if (problem := recipient.problem)]
        return OutputHealth(
            problem=". ".join(problems) or None,
            waiting=sum(recipient.is_owed for recipient in self._recipients),
            dropped=self.inbox.dropped,
        )

    def run(self) -> None:
        if not self._recipients:
            source = self._snapshot().source
            self._recipients = [
                _Recipient(one, self._settings, source, self._notes) for one in self._destinations
            ]
        while not self.inbox.closed:
            self._take_turn(BUSY_S if self._is_busy() else IDLE_S)
        self._take_turn(0)
        deadline_s = time.monotonic() + FINISH_S
        while self._is_busy() and time.monotonic() < deadline_s:
            time.sleep(BUSY_S)
            self._tend()

    def _is_busy(self) -> bool:
        return any(recipient.is_busy for recipient in self._recipients)

    def _take_turn(self, wait_s: float) -> None:
        """Alerts show turns too brief for a snapshot."""
        heard = self._alerts(wait_s)
        snapshot = self._snapshot()
        while later := self._alerts(0):  # a snapshot can wait for the disk, and be overtaken meanwhile
            heard += later
            snapshot = self._snapshot()
        # Until the input has either worked or failed, the state says nothing about the microphone.
        if snapshot.counts.audio_s > 0 or not snapshot.state.is_listening:
            heard.append(News(snapshot.state, snapshot.now.unix_s, snapshot.coming_thaw))
        for news in heard:
            for recipient in self._recipients:
                recipient.schedule.observe(news, time.monotonic())
        self._tend()

    def _alerts(self, wait_s: float) -> list[News]:
        alerts = []
        message = self.inbox.get(wait_s)
        while message is not None:
            if isinstance(message.record, Alert):
                alerts.append(News(message.record.state, message.unix_s))
            message = self.inbox.get(0)
        return alerts

    def _tend(self) -> None:
        for recipient in self._recipients:
            recipient.tend(time.monotonic())


class _Recipient:
    """Carries out one destination's schedule, and remembers it across restarts.

    One thread drives it. Any thread may read `problem` and `is_owed`.
    """

    def __init__(self, destination: Destination, settings: Settings, source: Source, notes: Notes) -> None:
        self._destination = destination
        self._settings = settings
        self._source = source
        self._notes = notes
        # A warning from a recording must not pass for one about the real ice.
        self._key = f"notify/{source.value}/{destination.fingerprint}"
        self._saved = _told_from(notes.get(self._key))
        self._under_way: tuple[News, Attempt] | None = None
        self.schedule = Schedule(self._saved)
        self.problem: str | None = None
        self.is_owed = False

    @property
    def is_busy(self) -> bool:
        return self._under_way is not None

    def tend(self, now_s: float) -> None:
        """Collect the last try's outcome and start the next, without waiting for either."""
        if self._under_way is not None and self._under_way[1].is_over:
            self._finish(*self._under_way, now_s)
            self._under_way = None
        if self._under_way is None:
            self._begin(now_s)
        self.is_owed = self.schedule.due(now_s) is not None

    def _begin(self, now_s: float) -> None:
        before, present = self.schedule.told.standing, self.schedule.present
        news = self.schedule.begin(now_s)
        if news is None:
            return
        self._save()  # first, or a power cut could leave good news delivered and never taken back
        is_past = present is not None and present.standing != news.standing
        notice = notice_of(news, self._settings, self._source, before=before, is_past=is_past)
        self._under_way = news, Attempt(self._destination, notice)

    def _finish(self, news: News, attempt: Attempt, now_s: float) -> None:
        problem = attempt.problem and f"{self._destination.label}: {attempt.problem}"
        if problem is None:
            self.schedule.succeed(news, now_s)
            self._save()
            log.info("notified %s: %s", self._destination.label, news.state.level.value)
        elif problem != self.problem:
            log.warning("cannot notify %s. Trying again.", problem)
        self.problem = problem

    def _save(self) -> None:
        told = self.schedule.told
        if told != self._saved:
            level, is_listening = told.standing
            note = {"level": level.value, "listening": is_listening, "certain": told.is_certain}
            self._notes.set(self._key, note | {"thaws": told.thaws_unix_s})
            self._saved = told


def _told_from(note: object) -> Told:
    match note:
        case {"level": level, "listening": bool(listening), "certain": bool(certain)} if level in list(Level):
            return Told(Standing(Level(level), listening), certain, _thaws_from(note))
    return NOTHING_TOLD


def _thaws_from(note: object) -> tuple[float, ...]:
    match note:
        case {"thaws": list(times_s)}:
            return tuple(each for each in times_s if isinstance(each, int | float))
    return ()
