"""Carries out one destination's ledger, and remembers it across restarts."""

import logging

from icemon.config import Settings
from icemon.outputs.notify.attempt import Attempt
from icemon.outputs.notify.destination import Destination
from icemon.outputs.notify.ledger import NOTHING_TOLD, Ledger, Told
from icemon.outputs.notify.news import News, Standing
from icemon.outputs.notify.wording import notice_of
from icemon.records import Level, Source
from icemon.store.notes import Notes

log = logging.getLogger(__name__)


class Courier:
    """One thread drives it. Any thread may read `problem` and `is_owed`."""

    def __init__(self, destination: Destination, settings: Settings, source: Source, notes: Notes) -> None:
        self._destination = destination
        self._settings = settings
        self._source = source
        self._notes = notes
        # A warning from a recording must not pass for one about the real ice.
        self._key = f"notify/{source.value}/{destination.fingerprint}"
        self._saved = _told_from(notes.get(self._key))
        self._under_way: tuple[News, Attempt] | None = None
        self.ledger = Ledger(self._saved)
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
        self.is_owed = self.ledger.due(now_s) is not None

    def _begin(self, now_s: float) -> None:
        before, present = self.ledger.told.standing, self.ledger.present
        news = self.ledger.begin(now_s)
        if news is None:
            return
        self._save()  # first, or a power cut could leave good news delivered and never taken back
        is_past = present is not None and present.standing != news.standing
        notice = notice_of(news, self._settings, self._source, before=before, is_past=is_past)
        self._under_way = news, Attempt(self._destination, notice)

    def _finish(self, news: News, attempt: Attempt, now_s: float) -> None:
        problem = attempt.problem and f"{self._destination.label}: {attempt.problem}"
        if problem is None:
            self.ledger.succeed(news, now_s)
            self._save()
            log.info("notified %s: %s", self._destination.label, news.state.level.value)
        elif problem != self.problem:
            log.warning("cannot notify %s. Trying again.", problem)
        self.problem = problem

    def _save(self) -> None:
        told = self.ledger.told
        if told != self._saved:
            level, is_listening = told.standing
            note = {"level": level.value, "listening": is_listening, "certain": told.is_certain}
            self._notes.set(self._key, note)
            self._saved = told


def _told_from(note: object) -> Told:
    match note:
        case {"level": level, "listening": bool(listening), "certain": bool(certain)} if level in list(Level):
            return Told(Standing(Level(level), listening), certain)
    return NOTHING_TOLD
