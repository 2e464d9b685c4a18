"""The daemon's output that watches the station and keeps each destination up to date."""

import json
import time
from collections.abc import Callable

from icemon.config import Settings
from icemon.outputs.messages import AlertKind, Message
from icemon.outputs.notify.courier import Courier
from icemon.outputs.notify.destination import destinations
from icemon.outputs.notify.news import News
from icemon.outputs.output import Inbox
from icemon.outputs.snapshot import OutputHealth, Snapshot
from icemon.records import State
from icemon.store.notes import Notes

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
        self._couriers: list[Courier] = []

    def health(self) -> OutputHealth:
        problems = [problem for courier in self._couriers if (problem := courier.problem)]
        return OutputHealth(
            problem=". ".join(problems) or None,
            waiting=sum(courier.is_owed for courier in self._couriers),
            dropped=self.inbox.dropped,
        )

    def run(self) -> None:
        if not self._couriers:
            source = self._snapshot().source
            self._couriers = [Courier(one, self._settings, source, self._notes) for one in self._destinations]
        while not self.inbox.closed:
            self._take_turn(BUSY_S if self._is_busy() else IDLE_S)
        self._take_turn(0)
        deadline_s = time.monotonic() + FINISH_S
        while self._is_busy() and time.monotonic() < deadline_s:
            time.sleep(BUSY_S)
            self._tend()

    def _is_busy(self) -> bool:
        return any(courier.is_busy for courier in self._couriers)

    def _take_turn(self, wait_s: float) -> None:
        """Alerts show turns too brief for a snapshot. Snapshots show a stall, which raises no alert."""
        alerts = self._alerts(wait_s)
        snapshot = self._snapshot()
        while later := self._alerts(0):  # a snapshot can wait for the disk, and be overtaken meanwhile
            alerts += later
            snapshot = self._snapshot()
        heard = [_news_in(alert, state, snapshot) for alert, state in alerts]
        # Until the input has either worked or failed, the state says nothing about the microphone.
        if snapshot.counts.audio_s > 0 or not snapshot.is_listening:
            heard.append(News.of(snapshot))
        for news in heard:
            for courier in self._couriers:
                courier.ledger.observe(news, time.monotonic())
        self._tend()

    def _alerts(self, wait_s: float) -> list[tuple[Message, State]]:
        alerts = []
        message = self.inbox.get(wait_s)
        while message is not None:
            if message.type == "alert" and isinstance(message.record, State):
                alerts.append((message, message.record))
            message = self.inbox.get(0)
        return alerts

    def _tend(self) -> None:
        for courier in self._couriers:
            courier.tend(time.monotonic())


def _news_in(alert: Message, state: State, snapshot: Snapshot) -> News:
    is_lost = json.loads(alert.payload)["kind"] == AlertKind.MICROPHONE_LOST
    # A later loss has an alert of its own, so only a state with no thickness can belong to it.
    is_listening = not is_lost and (snapshot.is_listening or state.thickness_m is not None)
    return News(state=state, is_listening=is_listening, unix_s=snapshot.now.unix_s)
