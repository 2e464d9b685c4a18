"""Brings the Monitor to where the last run left off, by feeding it the stored past."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from operator import attrgetter

from icemon.assessment.monitor import Input, Monitor
from icemon.clocks import Clocks
from icemon.config import Settings
from icemon.daemon.timeline import Timeline
from icemon.records import Air, Dated, Hearing, Restart, Source, Tick, TimeLost, Tone
from icemon.store.changes import AddRow
from icemon.store.database import DamagedStoreError, StoreError
from icemon.store.journal import Journal
from icemon.store.recall import Past, recall
from icemon.store.rows import STATE_INTERVAL_S
from icemon.weather.merging import missed_hours

log = logging.getLogger(__name__)

NOT_RUNNING = "The station was not running."


class StoredPast:
    """Tones are read again with today's ice, so a change of settings applies to them too."""

    def __init__(
        self,
        settings: Settings,
        source: Source,
        journal: Journal,
        timeline: Timeline,
        read_clocks: Callable[[], Clocks],
    ) -> None:
        self.has_undated_cracks = False  # as of the last reading of the store
        self.awaits_date = False
        self.lacks_weather = False  # the last hours that were offered could not be filled in
        self._settings = settings
        self._source = source
        self._journal = journal
        self._timeline = timeline
        self._read_clocks = read_clocks

    def resume(self) -> tuple[Monitor, Restart]:
        """A Monitor that knows whatever the store can give, and the input with which it is to go on."""
        now_s = self._timeline.now().time_s
        try:
            past = self._recall() or Past([], Restart(now_s))
            return self._monitor_after(past, now_s), past.restart
        except Exception:  # one garbled row must not stop every start from now on
            log.exception("starting without earlier evidence, since the store holds nonsense")
            return self._monitor_after(Past([], Restart(now_s)), now_s), Restart(now_s)

    def inputs(self, hours: Sequence[Air], *, only_if_missed: bool) -> list[Input] | None:
        """All that a running station has stored, with those of the weather's past `hours` that it missed.

        None if the store may have missed something else.
        """
        self._journal.wait_until_written()
        past = self._recall()
        if past is None or not self._journal.is_whole:
            self.lacks_weather = bool(hours)
            return None
        self.lacks_weather, now = False, self._timeline.now()
        hours = [replace(x, time_s=now.time_s_at(x.time_s)) for x in hours if x.air_temp_c is not None]
        # Air of unknown age is put as late as it can be, where it would hide the thaw that came after it.
        misplaced = {air for air in past.undated_air if hours and air.time_s >= hours[0].time_s}
        known = [each for each in past.inputs if not (isinstance(each, Air) and each in misplaced)]
        missed = missed_hours(hours, (each for each in known if isinstance(each, Air)))
        if only_if_missed and not missed:
            return None
        if missed and not self.awaits_date:  # until then, nobody knows which hours were measured
            log.info("weather: filled in %d past hours that had no temperature", len(missed))
            rows = [Dated(hour, now.unix_s_at(hour.time_s), self._source) for hour in missed]
            self._journal.add([AddRow(row, self._timeline.clock_s_at(row.record.time_s)) for row in rows])
        return sorted([*missed, *known], key=attrgetter("time_s"))

    def _recall(self) -> Past | None:
        clocks = self._read_clocks()
        try:
            past = recall(
                self._settings.data_dir, self._source, clocks, self._timeline.time_s_at(clocks.boot_s)
            )
        except DamagedStoreError:
            self._journal.suspect_damage()
            return None
        except StoreError as error:
            log.warning("earlier evidence is not used: %s", error)
            return None
        lost_s = max((each.time_s for each in past.inputs if isinstance(each, TimeLost)), default=None)
        fresh_s = past.restart.time_s - self._settings.policy().max_evidence_age_s
        self.awaits_date = lost_s is not None and not clocks.is_synchronised
        self.has_undated_cracks = lost_s is not None and any(
            isinstance(each, Tone) and fresh_s < each.time_s <= lost_s for each in past.inputs
        )
        return past

    def _monitor_after(self, past: Past, now_s: float) -> Monitor:
        monitor = Monitor(
            self._settings.site(), self._settings.policy(), is_live=self._source is Source.MICROPHONE
        )
        monitor.recall(past.inputs)
        if past.last_state and now_s - past.last_state[0] > STATE_INTERVAL_S:
            # Or the history would show the last run's last state holding until now.
            time_s, unix_s = (each + STATE_INTERVAL_S for each in past.last_state)
            monitor.recall([Hearing(time_s, NOT_RUNNING)])
            self._journal.add([AddRow(Dated(monitor.state, unix_s, self._source), None)])
        # A store that is failing may have missed the cracks that overturned the ones it has.
        monitor.recall([Tick(now_s) if self._journal.is_whole else TimeLost(now_s - 1)])
        return monitor
