"""A shoreline computer whose clocks a test moves, running a real station's parts on a real store."""

import threading
from types import SimpleNamespace

import numpy as np

from icemon.audio.source import Block
from icemon.config import load_settings
from icemon.daemon.parts import Parts
from icemon.daemon.timeline import Timeline
from icemon.records import Source
from icemon.store.ages import Clocks
from icemon.store.history import History
from icemon.store.journal import Journal
from tests.support.event_streams import AIR_TEMP_C, MINUTE, Streams

TRUE_START_UNIX_S = 1_800_000_000.0


class Machine:
    """Cracks are handed to the assessor without any sound, so that days pass in a moment."""

    def __init__(self):
        self.true_unix_s = TRUE_START_UNIX_S
        self.date_error_s = 0.0
        self.is_synchronised = True
        self.parts = None
        self._boots, self._boot_s = 1, 30.0
        self._streams = Streams(seed=1)
        self.history = History(load_settings().data_dir)

    def clocks(self):
        return Clocks(
            boot_id=f"boot-{self._boots}",
            boot_s=self._boot_s,
            unix_s=self.true_unix_s + self.date_error_s,
            is_synchronised=self.is_synchronised,
        )

    def wait(self, duration_s):
        self._boot_s += duration_s
        self.true_unix_s += duration_s

    def reboot(self, *, off_s, date_error_s=0.0, is_synchronised=True):
        self.stop()
        self.true_unix_s += off_s + 30
        self._boots, self._boot_s = self._boots + 1, 30.0
        self.date_error_s, self.is_synchronised = date_error_s, is_synchronised

    def start(self, source=Source.MICROPHONE, *, hears=True, **overrides):
        """Restart the daemon. Settings are named as `ice__preset`."""
        self.stop()
        named = {name.replace("__", "."): value for name, value in overrides.items()}
        settings = load_settings(overrides={"http.port": 0, "air.temp_c": AIR_TEMP_C, **named})
        self.journal = Journal(settings.data_dir, self.clocks().boot_id)
        self._writer = threading.Thread(target=self.journal.run, daemon=True)
        self._writer.start()
        self._timeline = Timeline(
            real_time=True, clock_s=lambda: self._boot_s, unix_s=lambda: self.clocks().unix_s
        )
        microphone = SimpleNamespace(kind=source, overruns=0)
        self.parts = Parts(
            settings, microphone, settings.assessor(), self.journal, self._timeline, self.clocks
        )
        self._pipeline = self.parts.listener._judge.pipeline
        if hears:
            self.hear()
        return self.state

    def stop(self):
        if self.parts is not None:
            self.parts.web.close()
            self.journal.close()
            self._writer.join(30)
            self.parts = None

    @property
    def state(self):
        return self.parts.listener.report.state

    @property
    def evidence_age_s(self):
        return self.parts.snapshot().evidence_age_s

    def hear(self, detection=None, after_s=1.0):
        self.wait(after_s)
        assessor, now_s = self._pipeline.assessor, self._timeline.now().time_s
        self._pipeline.start = lambda *_: None
        self._pipeline.feed = lambda _: (
            assessor.observe(detection, now_s) if detection else assessor.advance(now_s)
        )
        self.parts.listener.hear(Block(np.zeros(8, np.float32), 8000, follows_gap=True))

    def hear_lake(self, thickness_m, *, cracks, every_s=MINUTE, scatter=0.03):
        """Return the level after each crack."""
        levels = []
        for _, detection in self._streams.lake(range(cracks), thickness_m, scatter=scatter):
            self.hear(detection, every_s * self._streams.rng.uniform(0.1, 1.9))  # a steady beat is no lake
            levels.append(self.state.level)
        return levels

    def hear_nothing(self, duration_s):
        for _ in range(round(duration_s / 300)):
            self.hear(after_s=300)

    def look_around(self):
        self.parts.surroundings.poll()
        self.hear()

    def alerts(self):
        self.journal.wait_until_written()
        return [(alert.previous_level.value, alert.level.value) for alert in self.history.alerts()]
