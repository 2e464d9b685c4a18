"""The daemon's output that watches the station and keeps each destination up to date."""

import logging
import time
from collections.abc import Callable

from pydantic import BaseModel, ValidationError

from icemon.config import Settings
from icemon.outputs.notify.destination import Attempt, Destination, destinations
from icemon.outputs.notify.schedule import NOTHING_TOLD, News, NotifiedStatus, ReaderKnowledge, Schedule
from icemon.outputs.notify.wording import Audience
from icemon.outputs.output import Inbox
from icemon.records import Alert, Dated, Level, Source, State
from icemon.snapshot import OutputHealth, Snapshot
from icemon.store.notes import Notes

log = logging.getLogger(__name__)

IDLE_S = 1.0
BUSY_S = 0.05
FINISH_S = 2.0  # within the time that the station gives its outputs to stop


class NotifyOutput:
    """Notifies the owner and the members. Making one checks the URLs, and does not call `snapshot`."""

    name = "notify"

    def __init__(self, settings: Settings, snapshot: Callable[[], Snapshot], notes: Notes) -> None:
        self.inbox = Inbox()
        self._snapshot = snapshot
        self._notes = notes
        owner, members = Audience(settings, is_owner=True), Audience(settings, is_owner=False)
        self._destinations = [
            *((each, owner) for each in destinations(settings.notify.urls)),
            *((each, members) for each in destinations(settings.notify.members_urls, for_members=True)),
        ]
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
            self._recipients = [_Recipient(*each, source, self._notes) for each in self._destinations]
        while not self.inbox.closed:
            self._observe_and_send(BUSY_S if self._is_busy() else IDLE_S)
        self._observe_and_send(0)
        deadline_s = time.monotonic() + FINISH_S
        while self._is_busy() and time.monotonic() < deadline_s:
            time.sleep(BUSY_S)
            self._advance()

    def _is_busy(self) -> bool:
        return any(recipient.is_busy for recipient in self._recipients)

    def _observe_and_send(self, wait_s: float) -> None:
        """Show each schedule the alerts and then the present, since a snapshot misses a brief change."""
        alerted = self._alerted_states(wait_s)
        snapshot = self._snapshot()
        # A snapshot can wait for the disk, and be overtaken meanwhile.
        while later := self._alerted_states(0):
            alerted += later
            snapshot = self._snapshot()
        # Until the input has either worked or failed, the state says nothing about the microphone.
        is_settled = snapshot.counts.audio_s > 0 or not snapshot.state.is_listening or snapshot.state.closure
        for recipient in self._recipients:
            audience, schedule = recipient.audience, recipient.schedule
            for each in alerted:
                schedule.observe(audience.news_of_state(each.record, each.unix_s), time.monotonic())
            if is_settled:
                schedule.observe(audience.news_of(snapshot), time.monotonic())
        self._advance()

    def _alerted_states(self, wait_s: float) -> list[Dated[State]]:
        states = []
        message = self.inbox.get(wait_s)
        while message is not None:
            if isinstance(message.record, Alert):
                states.append(Dated(message.record.state, message.unix_s, message.source))
            message = self.inbox.get(0)
        return states

    def _advance(self) -> None:
        for recipient in self._recipients:
            recipient.advance(time.monotonic())


class _Recipient:
    """Carries out one destination's schedule, and remembers it across restarts.

    One thread drives it. Any thread may read `problem` and `is_owed`.
    """

    def __init__(self, destination: Destination, audience: Audience, source: Source, notes: Notes) -> None:
        self._destination = destination
        self.audience = audience
        self._source = source
        self._notes = notes
        # A warning from a recording must not pass for one about the real ice.
        self._key = f"notify/{source.value}/{destination.fingerprint}"
        self._saved = _StoredKnowledge.read(notes.get(self._key))
        self._under_way: tuple[News, Attempt] | None = None
        self.schedule = Schedule(self._saved)
        self.problem: str | None = None
        self.is_owed = False

    @property
    def is_busy(self) -> bool:
        return self._under_way is not None

    def advance(self, now_s: float) -> None:
        """Collect the last try's outcome and start the next, without waiting for either."""
        if self._under_way is not None and self._under_way[1].is_over:
            self._finish(*self._under_way, now_s)
            self._under_way = None
        if self._under_way is None:
            self._begin(now_s)
        self._save()
        self.is_owed = self.schedule.due(now_s) is not None

    def _begin(self, now_s: float) -> None:
        before, present = self.schedule.told, self.schedule.present
        news = self.schedule.begin(now_s)
        if news is None:
            return
        self._save()  # first, or a power cut could leave good news delivered and never taken back
        is_past = present is not None and present.status != news.status
        notification = self.audience.notification(news, self._source, before=before, is_past=is_past)
        self._under_way = news, Attempt(self._destination, notification)

    def _finish(self, news: News, attempt: Attempt, now_s: float) -> None:
        problem = attempt.problem and f"{self._destination.label}: {attempt.problem}"
        if problem is None:
            self.schedule.succeed(news, now_s)
            log.info("notified %s: %s", self._destination.label, news.state.level.value)
        elif problem != self.problem:
            log.warning("cannot notify %s. Trying again.", problem)
        self.problem = problem

    def _save(self) -> None:
        told = self.schedule.told
        if told != self._saved:
            self._notes.set(self._key, _StoredKnowledge.of(told).model_dump(mode="json"))
            self._saved = told


class _StoredKnowledge(BaseModel):
    """What a destination was told, as the store keeps it. Older notes have only the first fields."""

    level: Level
    listening: bool
    certain: bool
    thaws: tuple[float, ...] = ()
    closure: str | None = None
    others_adequate: frozenset[str] = frozenset()
    faulty_parts: frozenset[str] = frozenset()
    bulletin_days: tuple[str, ...] = ()

    @classmethod
    def of(cls, told: ReaderKnowledge) -> "_StoredKnowledge":
        return cls(
            level=told.status.level,
            listening=told.status.is_listening,
            certain=told.is_certain,
            thaws=told.thaws_unix_s,
            closure=told.status.closure,
            others_adequate=told.status.others_adequate,
            faulty_parts=told.faulty_parts,
            bulletin_days=told.bulletin_days,
        )

    @classmethod
    def read(cls, stored: object) -> ReaderKnowledge:
        try:
            note = cls.model_validate(stored)
        except ValidationError:
            return NOTHING_TOLD
        status = NotifiedStatus(note.level, note.listening, note.closure, note.others_adequate)
        return ReaderKnowledge(status, note.certain, note.thaws, note.faulty_parts, note.bulletin_days)
