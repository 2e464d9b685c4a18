"""A shoreline computer whose clocks a test moves, running a real station on a real store."""

import itertools
import threading
from dataclasses import replace
from types import SimpleNamespace

from icemon.clocks import Clocks
from icemon.config import load_settings
from icemon.daemon.station import Station
from icemon.daemon.timeline import Timeline
from icemon.records import Air, Alert, Hearing, Hole, Source, Tick, Tone
from icemon.store.history import History
from icemon.store.observations import ObservationLog
from icemon.store.writer import CLEAN_STOP_NAME
from tests.support.event_streams import AIR_TEMP_C, DAY, MINUTE, Streams

TRUE_START_UNIX_S = 1_800_000_000.0


class Machine:
    """Cracks are handed to the Monitor without any sound, so that days pass in a moment."""

    def __init__(self):
        self.true_unix_s = TRUE_START_UNIX_S
        self.date_error_s = 0.0
        self.is_synchronised = True
        self.station = None
        self._boots, self._boot_s = 1, 30.0
        self._flicker_c = itertools.cycle((0.0, 0.06))  # a thermometer that never changes counts as broken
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
        settings = load_settings(overrides={"http.port": 0, **named})
        self.timeline = Timeline(
            real_time=True, clock_s=lambda: self._boot_s, unix_s=lambda: self.clocks().unix_s
        )
        microphone = SimpleNamespace(kind=source, overruns=0)
        self.station = Station(settings, microphone, timeline=self.timeline, read_clocks=self.clocks)
        self._writer = threading.Thread(target=self.station.journal.run, daemon=True)
        self._writer.start()
        if hears:
            self.apply(Hearing(0, None), after_s=0)
        return self.state

    def stop(self):
        if self.station is not None:
            self.station.web.close()
            self.station.journal.close()
            self._writer.join(30)
            self.station = None

    @property
    def state(self):
        return self.station.snapshot().state

    @property
    def evidence_age_s(self):
        return self.station.snapshot().present.record.evidence_age_s

    def apply(self, given, after_s=1.0):
        self.wait(after_s)
        self.station.dispatcher.apply(replace(given, time_s=self.timeline.now().time_s))

    def hear_lake(self, thickness_m, *, cracks, every_s=MINUTE, scatter=0.03):
        """Return the level after each crack."""
        levels = []
        for tone in self._streams.lake(range(cracks), thickness_m, scatter=scatter):
            pause_s = every_s * self._streams.rng.uniform(0.1, 1.9)  # no steady beat
            self.apply(Air(0, AIR_TEMP_C + next(self._flicker_c)), pause_s)
            self.apply(Tone(0, tone.detection), after_s=0)
            levels.append(self.state.level)
        return levels

    def measure_air(self, air_temp_c=AIR_TEMP_C, duration_s=DAY):
        for _ in range(round(duration_s / 1800)):
            self.apply(Air(0, air_temp_c + next(self._flicker_c)), after_s=0)
            self.apply(Tick(0), after_s=1800)

    @property
    def log(self):
        """The log of observations, as another program on this machine sees it."""
        return ObservationLog(load_settings().data_dir, read_clocks=self.clocks)

    def drill(self, *thicknesses_m, ago_s=0.0, **layers):
        """Enter a hole at each of as many places, as the page does."""
        self.apply(Tick(0))
        unix_s = self.clocks().unix_s - ago_s
        holes = [Hole(unix_s, each, place=f"place {n}", **layers) for n, each in enumerate(thicknesses_m)]
        return self.station.observations.submit(holes)

    def crash(self):
        """Stop as `kill -9` does: what was written stays, and nothing records a clean stop."""
        self.stop()
        (load_settings().data_dir / CLEAN_STOP_NAME).unlink(missing_ok=True)

    def look_around(self):
        self.apply(Tick(0))
        self.station.conditions.poll()

    def alerts(self):
        self.station.journal.wait_until_written()
        alerts = [row.record for row in self.history.latest(Alert)]
        return [(alert.previous_level.value, alert.state.level.value) for alert in alerts]
