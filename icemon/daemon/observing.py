"""Passes the log's entries on to the running Monitor, whichever program made them."""

import logging
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from icemon.clocks import Clocks
from icemon.daemon.dispatch import Dispatcher
from icemon.daemon.timeline import Timeline
from icemon.records import Closure, Hole, LogFault
from icemon.store.changes import SAME_DATE_S
from icemon.store.database import DamagedStoreError, StoreError
from icemon.store.observations import LATE_S, LogEntry, LostEntries, ObservationLog, latest_closure

log = logging.getLogger(__name__)

UNREADABLE = "they cannot be read from the store, so a thin hole or a closure may be missing"
NOT_REBUILT = "the stored past cannot be read just now, so they cannot be judged with it"
LOST = (
    "some may have been lost when the store was damaged. Enter any thin hole or closure again, "
    "and then run `icemon calibrate --remove {}`"
)


class LogFollower:
    """Keeps the Monitor in step with the log. Any thread may call `follow`.

    A new entry is applied at once. The Monitor cannot take one back or move it, so after a removal, a late
    entry or a corrected date `needs_rebuild` asks for a new Monitor, made from the stored past.
    """

    def __init__(
        self,
        data_dir: Path,
        dispatcher: Dispatcher,
        timeline: Timeline,
        read_clocks: Callable[[], Clocks],
        *,
        recalled: Sequence[LogEntry] | None,
        on_damage: Callable[[], None],
    ) -> None:
        """`recalled` is the log that the Monitor was made with, or None if the store could not be read."""
        self.observations = ObservationLog(data_dir, read_clocks=read_clocks, on_change=self.follow)
        self.entries = list(recalled or ())  # with the removed ones
        self.problem: str | None = None
        self.needs_rebuild = self._is_monitor_wrong = recalled is None
        self._has_rebuild_failed = recalled is None
        self._dispatcher = dispatcher
        self._timeline = timeline
        self._read_clocks = read_clocks
        self._on_damage = on_damage
        self._lock = threading.Lock()

    def follow(self) -> None:
        """Read the log, and give the Monitor what is new in it."""
        with self._lock:
            try:
                entries = self.observations.entries(with_removed=True)
            except (StoreError, KeyError, TypeError) as error:  # the last two come of a garbled row
                if isinstance(error, DamagedStoreError):
                    self._on_damage()
                self._report(UNREADABLE)
                return
            if entries != self.entries:
                self._apply_changes(entries)
                self.entries = entries
            lost = [x for x in entries if isinstance(x.record, LostEntries) and x.removed_unix_s is None]
            is_stale = self._is_monitor_wrong and self._has_rebuild_failed
            self._report(LOST.format(lost[0].number) if lost else NOT_REBUILT if is_stale else None)

    def rebuild_with(self, rebuild: Callable[[], bool]) -> bool:
        """Call `rebuild` and return whether it succeeded. A change meanwhile asks for another."""
        with self._lock:
            asked = self.needs_rebuild, self._is_monitor_wrong
            self.needs_rebuild = self._is_monitor_wrong = False
        has_succeeded = False
        try:
            has_succeeded = rebuild()
        finally:
            with self._lock:
                self._has_rebuild_failed = not has_succeeded
                self.needs_rebuild |= asked[0] and not has_succeeded
                self._is_monitor_wrong |= asked[1] and not has_succeeded
        self.follow()
        return has_succeeded

    def _apply_changes(self, entries: Sequence[LogEntry]) -> None:
        clocks, now_s = self._read_clocks(), self._dispatcher.now_s
        known = {entry.number: entry for entry in self.entries}
        inputs: list[Hole | Closure] = []
        for entry in entries:
            old, age_s = known.get(entry.number), entry.age_s(clocks)
            if not isinstance(entry.record, Hole):
                continue
            if entry.removed_unix_s is not None:
                if old is None or old.removed_unix_s is None:
                    self.needs_rebuild = self._is_monitor_wrong = True
            elif old is None or old.entered_boot_s != entry.entered_boot_s:  # a new store numbers afresh
                # It must not move the Monitor's time past the cracks that are still being analysed.
                time_s = min(self._timeline.time_s_at(clocks.boot_s) - age_s, now_s)
                inputs.append(replace(entry.record, time_s=time_s))
                self.needs_rebuild |= age_s > LATE_S
            else:
                self.needs_rebuild |= abs(entry.delay_s - old.delay_s) > SAME_DATE_S
        before, closure = (latest_closure(each) for each in (self.entries, entries))
        if (
            closure
            and isinstance(closure.record, Closure)
            and (not before or before.number != closure.number)
        ):
            inputs.append(replace(closure.record, time_s=now_s))
        elif before and not closure and any(entry.number == before.number for entry in entries):
            inputs.append(Closure(now_s, closed=False))  # it was removed, and not just lost
        if inputs:
            self._dispatcher.apply_as_one(inputs)

    def _report(self, problem: str | None) -> None:
        if problem != self.problem:
            self.problem = problem
            if problem:
                log.warning("holes and closures: %s", problem)
            self._dispatcher.apply(LogFault(self._dispatcher.now_s, problem))
