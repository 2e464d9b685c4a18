"""Makes the parts of a station from its settings, and joins them."""

import threading
from collections.abc import Callable
from functools import partial

from icemon.audio.live.source import AudioSource
from icemon.calibration.watch import CalibrationWatch
from icemon.clocks import Clocks, read_clocks
from icemon.config import Settings
from icemon.daemon.conditions import Conditions
from icemon.daemon.dispatch import Dispatcher
from icemon.daemon.listener import Listener
from icemon.daemon.observing import LogFollower
from icemon.daemon.restart import StoredPast
from icemon.daemon.timeline import Timeline
from icemon.daemon.worker import Worker
from icemon.outputs.clips import ClipOutput
from icemon.outputs.mqtt import MqttOutput, Outbox
from icemon.outputs.notify import NotifyOutput
from icemon.outputs.output import ConsoleOutput, Output
from icemon.records import Dated, Hearing, Record, Source
from icemon.snapshot import STALLED, Snapshot
from icemon.store.changes import Dequeue
from icemon.store.database import StoreError
from icemon.store.history import History
from icemon.store.journal import Journal
from icemon.store.notes import Notes
from icemon.store.recall import queued_messages
from icemon.thermometer import open_thermometer
from icemon.weather.open_meteo import OpenMeteo
from icemon.weather.polling import WeatherPoller
from icemon.weather.report import WeatherSource
from icemon.web.app import build_app
from icemon.web.server import WebServer


class Station:
    """A whole station, with no thread running yet. Making one claims the data folder and the port."""

    def __init__(
        self,
        settings: Settings,
        source: AudioSource,
        *,
        weather: WeatherSource | None = None,
        is_a_file: bool = False,
        timeline: Timeline | None = None,
        read_clocks: Callable[[], Clocks] = read_clocks,
    ) -> None:
        self.stopping = threading.Event()
        self._settings = settings
        self._source = source.kind
        # A simulated file is judged alone, as any recording is. The demo goes on from its made-up past.
        self._past_source = Source.RECORDING if is_a_file else source.kind
        self._is_live = source.kind is Source.MICROPHONE
        self._timeline = timeline or Timeline(real_time=self._is_live)
        if weather is None and settings.weather.is_on and self._is_live:  # today's weather is no recording's
            weather = OpenMeteo(settings.weather)
        self.weather = WeatherPoller(weather, lambda: read_clocks().boot_s) if weather else None
        self.journal = Journal(settings.data_dir, read_clocks().boot_id, records_stops=self._is_live)
        try:
            self._assemble(source, read_clocks)
        except BaseException:
            self.journal.release()
            raise

    def snapshot(self) -> Snapshot:
        """Return all that the station knows now. Any thread may call this."""
        status, hearing, now = self.dispatcher.status, self.dispatcher.hearing, self._timeline.now()
        return Snapshot(
            station=self._settings.station,
            source=self._source,
            now=now,
            state=status.state,
            progress=status.progress,
            site=status.site,
            microphone_fault=self.listener.fault,
            stalled=hearing is not None and hearing.fault == STALLED,
            input_rms=self.listener.recent_audio.rms(now.time_s - 1, now.time_s),
            counts=self.listener.counts,
            input_problems=(
                *(("sound", text) for text in self.listener.problems),
                *self.conditions.problems(),
            ),
            sound_note=self.listener.note,
            outputs=(
                *((x.name, x.health()) for x in self.outputs),
                (self.journal.name, self.journal.health()),
            ),
            restarts=tuple((worker.name, worker.restarts) for worker in (*self.workers, self.store_worker)),
            forecast=self.conditions.forecast,
            choruses=self.dispatcher.choruses,
            weather_credit=self.weather.credit if self.weather else None,
        )

    def _assemble(self, source: AudioSource, read_clocks: Callable[[], Clocks]) -> None:
        settings, timeline, thermometer = self._settings, self._timeline, open_thermometer(self._settings)
        past = StoredPast(settings, self._past_source, self.journal, timeline, read_clocks)
        calibration, clocks = CalibrationWatch(settings.data_dir, settings.site()), read_clocks()
        calibration.poll(clocks.unix_s, is_date_known=clocks.is_synchronised)
        resumed = past.resume(calibration.site)
        self.dispatcher = Dispatcher(
            resumed.monitor,
            source.kind,
            timeline,
            self.journal,
            has_broker=bool(settings.mqtt.host),
            remembers_sound=self._past_source is Source.RECORDING,
            send=self._send,
        )
        follower = LogFollower(
            settings.data_dir,
            self.dispatcher,
            timeline,
            read_clocks,
            recalled=resumed.entries,
            on_damage=self.journal.suspect_damage,
        )
        self.observations = follower.observations
        self.listener = Listener(source, self.dispatcher, timeline)
        self.conditions = Conditions(
            settings,
            self.dispatcher,
            past,
            self.journal,
            follower=follower,
            calibration=calibration,
            thermometer=thermometer,
            weather=self.weather,
            read_clocks=read_clocks,
        )
        self.outputs = self._make_outputs()
        history = History(settings.data_dir, real_only=self._is_live, on_damage=self.journal.suspect_damage)
        app = build_app(
            self.snapshot,
            settings=settings,
            history=history,
            recent_audio=self.listener.recent_audio,
            observations=self.observations,
        )
        self.web = WebServer(app, settings.http.host, settings.http.port)

        self.store_worker = Worker(self.journal.name, self.journal.run)
        self.workers = [
            Worker("http", self.web.run),
            *([Worker("thermometer", partial(thermometer.run, self.stopping))] if thermometer else []),
            *([Worker("weather", partial(self.weather.run, self.stopping))] if self.weather else []),
            Worker("surroundings", partial(self.conditions.run, self.stopping)),  # a released label
            *(Worker(output.name, output.run) for output in self.outputs),
        ]
        self.dispatcher.apply(*resumed.first_inputs)
        self.conditions.poll()
        if not self._is_live:  # only a microphone has to prove that it works
            self.dispatcher.apply(Hearing(self.dispatcher.now_s, None))

    def _make_outputs(self) -> list[Output]:
        settings = self._settings
        # A winter of events in the system log would wear the SD card.
        outputs: list[Output] = [ConsoleOutput(show_events=not self._is_live)]
        if settings.mqtt.host is not None:
            outputs.append(MqttOutput(settings, self._source, self._stored_snapshot, self._stored_outbox()))
        if settings.notify.is_on:
            outputs.append(NotifyOutput(settings, self._stored_snapshot, Notes(settings.data_dir)))
        if settings.clips.enabled:
            outputs.append(ClipOutput(settings, self.listener.recent_audio, is_rationed=self._is_live))
        return outputs

    def _send(self, message: Dated[Record]) -> None:
        for output in self.outputs:
            output.inbox.put(message)

    def _stored_snapshot(self) -> Snapshot:
        """Return the snapshot once all before it is stored, for the outputs that publish."""
        snapshot = self.snapshot()
        self.journal.wait_until_written()
        return snapshot

    def _stored_outbox(self) -> Outbox:
        try:
            waiting = queued_messages(self._settings.data_dir, self._source)
        except StoreError:  # which the journal reports
            waiting = []
        return Outbox(waiting, lambda message: self.journal.add([Dequeue(message.id)], hurry=False))
