"""Brings the Monitor to where the last run left off, by feeding it the stored past."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

from icemon.assessment.monitor import Input, Monitor
from icemon.assessment.site import Site
from icemon.clocks import Clocks
from icemon.config import Settings
from icemon.daemon.timeline import Timeline
from icemon.physics.growth import HOUR_S
from icemon.records import (
    Air,
    AirOrigin,
    Break,
    Date,
    Dated,
    Hearing,
    Position,
    Restart,
    Source,
    Tick,
    TimeLost,
    Tone,
)
from icemon.store.changes import AddRow
from icemon.store.database import DamagedStoreError, StoreError
from icemon.store.journal import Journal
from icemon.store.observations import LogEntry
from icemon.store.recall import Past, recall
from icemon.store.rows import STATE_INTERVAL_S
from icemon.weather.comparison import missed_hours

log = logging.getLogger(__name__)

NOT_RUNNING = "The station was not running."
UNCLEAN_STOP = "The store may lack the end of the last run."


class Resumed(NamedTuple):
    monitor: Monitor
    first_inputs: list[Input]  # with which this run begins
    entries: Sequence[LogEntry] | None  # the log that the Monitor has; None if the store could not be read


class StoredPast:
    """Reads the store as inputs. Tones are converted afresh, so a change of settings applies to them too."""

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
        self._losses = journal.losses  # those from before the Monitor was made
        self._settings = settings
        self._source = source
        self._journal = journal
        self._timeline = timeline
        self._read_clocks = read_clocks

    def resume(self, site: Site) -> Resumed:
        """Return a Monitor that knows whatever the store can give."""
        now_s = self._timeline.now().time_s
        try:
            return self._resumed(self._recall(), site, now_s)
        except Exception:  # one garbled row must not stop every start from now on
            log.exception("starting without earlier evidence, since the store holds nonsense")
            return self._resumed(None, site, now_s)._replace(entries=())

    def inputs(self, hours: Sequence[Air], *, only_if_missed: bool) -> list[Input] | None:
        """Return all that a running station has stored, and the weather's past `hours` that it missed.

        The result is None while the store lacks the latest news. With `only_if_missed` it is also None if no
        hour was missed, or if the store has lost rows that the running Monitor still knows.
        """
        self._journal.wait_until_written()
        is_current = self._journal.is_keeping_up and not (
            only_if_missed and self._journal.losses > self._losses
        )
        if not is_current or (past := self._recall()) is None:
            self.lacks_weather = bool(hours)
            return None
        self.lacks_weather, now = False, self._timeline.now()
        hours = [replace(x, time_s=now.time_s_at(x.time_s)) for x in hours if x.air_temp_c is not None]
        # Air of unknown age is put as late as it can be, where it would hide the thaw that came after it.
        misplaced = {air for air in past.undated_air if hours and air.time_s >= hours[0].time_s}
        known = [each for each in past.inputs if not (isinstance(each, Air) and each in misplaced)]
        missed = missed_hours(
            hours, (x for x in known if isinstance(x, Air) and x.origin is AirOrigin.WEATHER)
        )
        if only_if_missed and not missed:
            return None
        if missed and not self.awaits_date:  # until then, nobody knows which hours were measured
            log.info("weather: filled in %d past hours that the station had missed", len(missed))
            rows = [Dated(hour, now.unix_s_at(hour.time_s), self._source) for hour in missed]
            self._journal.add([AddRow(row, self._timeline.clock_s_at(row.record.time_s)) for row in rows])
        self._losses = self._journal.losses
        return self._dated(sorted([*missed, *known], key=attrgetter("time_s")))

    def _recall(self) -> Past | None:
        clocks = self._read_clocks()
        try:
            now_s = self._timeline.time_s_at(clocks.boot_s)
            # Two steps must fit in the time for which a reading holds, and in the weather service's hour.
            air_step_s = min(self._settings.policy().max_air_age_s, HOUR_S) / 2
            past = recall(self._settings.data_dir, self._source, clocks, now_s, air_step_s=air_step_s)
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

    def _dated(self, inputs: Sequence[Input]) -> list[Input]:
        now = self._timeline.now()
        start_s = inputs[0].time_s if inputs else now.time_s
        return [Date(start_s, now.unix_s_at(start_s)), *inputs]

    def _resumed(self, stored: Past | None, site: Site, now_s: float) -> Resumed:
        past, is_live = stored or Past([], Restart(now_s)), self._source is Source.MICROPHONE
        monitor = Monitor(site, self._settings.policy(), is_live=is_live)
        monitor.recall(self._dated(past.inputs))
        if past.last_state and now_s - past.last_state[0] > STATE_INTERVAL_S:
            # Or the history would show the last run's last state holding until now.
            time_s, unix_s = (each + STATE_INTERVAL_S for each in past.last_state)
            monitor.recall([Hearing(time_s, NOT_RUNNING)])
            self._journal.add([AddRow(Dated(monitor.state, unix_s, self._source), None)])
        monitor.recall([Tick(now_s)])
        first_inputs: list[Input] = [past.restart, *self._new_position(past, now_s)]
        if is_live and self._may_lack_the_last_run(stored):
            first_inputs.append(Break(now_s, UNCLEAN_STOP))
        return Resumed(monitor, first_inputs, stored.entries if stored else None)

    def _may_lack_the_last_run(self, stored: Past | None) -> bool:
        journal = self._journal
        if stored is None or journal.losses or not journal.is_keeping_up:
            return True
        has_run = stored.last_state is not None or any(isinstance(each, Tone) for each in stored.inputs)
        return has_run and not journal.follows_clean_stop

    def _new_position(self, past: Past, now_s: float) -> list[Position]:
        """Return the position in the settings, unless it is the last one stored."""
        weather = self._settings.weather
        if weather.latitude is None or weather.longitude is None:
            return []
        here = Position(now_s, weather.latitude, weather.longitude)
        known = [replace(each, time_s=now_s) for each in past.inputs if isinstance(each, Position)]
        return [] if known[-1:] == [here] else [here]
