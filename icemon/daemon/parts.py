"""Makes the parts of a station from its settings, and joins them."""

import threading
from collections.abc import Callable
from functools import partial

from icemon.assessment.assessor import Assessor
from icemon.audio.source import AudioSource
from icemon.config import Settings
from icemon.daemon.judge import Judge
from icemon.daemon.listener import Listener
from icemon.daemon.memory import Memory
from icemon.daemon.recorder import Recorder
from icemon.daemon.status import snapshot_of
from icemon.daemon.surroundings import Surroundings
from icemon.daemon.timeline import Timeline
from icemon.daemon.worker import Worker
from icemon.outputs.clips import ClipOutput
from icemon.outputs.console import ConsoleOutput
from icemon.outputs.messages import Message
from icemon.outputs.mqtt import MqttOutput
from icemon.outputs.notify import NotifyOutput
from icemon.outputs.outbox import Outbox
from icemon.outputs.output import Output
from icemon.outputs.snapshot import Snapshot
from icemon.records import Level, Source
from icemon.store.ages import Clocks
from icemon.store.changes import RemoveLetter
from icemon.store.database import StoreError
from icemon.store.history import History
from icemon.store.journal import Journal
from icemon.store.notes import Notes
from icemon.store.recall import waiting_letters
from icemon.thermometer import open_thermometer
from icemon.web.app import build_app
from icemon.web.server import WebServer


class Parts:
    """Making them checks the settings' files, rebuilds the state and claims the port. Nothing runs yet."""

    def __init__(
        self,
        settings: Settings,
        source: AudioSource,
        assessor: Assessor,
        journal: Journal,
        timeline: Timeline,
        read_clocks: Callable[[], Clocks],
    ) -> None:
        self._settings = settings
        self._source = source.kind
        self._is_live = source.kind is Source.MICROPHONE
        self._journal = journal
        self._thermometer = open_thermometer(settings)
        self.stopping = threading.Event()

        self.surroundings = Surroundings(
            settings,
            assessor,
            thermometer=self._thermometer,
            memory=Memory(settings.data_dir, source.kind, journal, timeline, assessor),
            journal=journal,
            read_clocks=read_clocks,
        )
        self.listener = self._make_listener(source, timeline)
        self.outputs = self._make_outputs()
        self.web = self._make_web_server()
        self.store_worker = Worker(journal.name, journal.run)
        self.workers = self._make_workers()

    def snapshot(self) -> Snapshot:
        """The present, for any thread."""
        healths = [(output.name, output.health()) for output in self.outputs]
        return snapshot_of(
            self.listener,
            station=self._settings.station,
            source=self._source,
            outputs=(*healths, (self._journal.name, self._journal.health())),
            restarts=tuple((worker.name, worker.restarts) for worker in (*self.workers, self.store_worker)),
            thermometer_problem=self._thermometer.problem() if self._thermometer else None,
            clock_problem=self.surroundings.clock_problem,
        )

    def _stored_snapshot(self) -> Snapshot:
        """For outputs that publish: by the time they have it, it and every earlier message are stored."""
        snapshot = self.snapshot()
        self._journal.wait_until_written()
        return snapshot

    def _send(self, message: Message) -> None:
        for output in self.outputs:
            output.inbox.put(message)

    def _make_listener(self, source: AudioSource, timeline: Timeline) -> Listener:
        restored = self.surroundings.conditions.restored
        last_state = restored.past.last_state
        recorder = Recorder(self._journal, source.kind, timeline, has_broker=bool(self._settings.mqtt.host))
        recorder.note_downtime(restored)
        return Listener(
            source,
            Judge(lambda: self.surroundings.conditions),
            timeline,
            record=recorder.record,
            send=self._send,
            last_level=last_state.value.level if last_state else Level.UNKNOWN,
        )

    def _make_outputs(self) -> list[Output]:
        settings = self._settings
        # A winter of events in the system log would wear the SD card.
        outputs: list[Output] = [ConsoleOutput(show_events=not self._is_live)]
        if settings.mqtt.host is not None:
            outputs.append(MqttOutput(settings, self._stored_snapshot, self._stored_outbox()))
        if settings.notify.urls:
            outputs.append(NotifyOutput(settings, self._stored_snapshot, Notes(settings.data_dir)))
        if settings.clips.enabled:
            outputs.append(ClipOutput(settings, self.listener.recent_audio, is_rationed=self._is_live))
        return outputs

    def _stored_outbox(self) -> Outbox:
        try:
            waiting = waiting_letters(self._settings.data_dir, self._source)
        except StoreError:  # which the journal reports
            waiting = []
        return Outbox(waiting, lambda letter: self._journal.add([RemoveLetter(letter.id)], hurry=False))

    def _make_web_server(self) -> WebServer:
        settings = self._settings
        history = History(settings.data_dir, real_only=self._is_live, on_damage=self._journal.suspect_damage)
        app = build_app(
            self.snapshot, settings=settings, history=history, recent_audio=self.listener.recent_audio
        )
        return WebServer(app, settings.http.host, settings.http.port)

    def _make_workers(self) -> list[Worker]:
        workers = [Worker("http", self.web.run)]
        if self._thermometer is not None:
            workers.append(Worker("thermometer", partial(self._thermometer.run, self.stopping)))
        workers.append(Worker("surroundings", partial(self.surroundings.run, self.stopping)))
        return workers + [Worker(output.name, output.run) for output in self.outputs]
