"""Fills the station's store from the dated files of a continuous replay."""

import sys
import time
from dataclasses import replace

from icemon.records import Air, AirOrigin, Event, Record, State
from icemon.replay.entries import Entry, Finding, Summary, Take, WeatherHour
from icemon.replay.series import FROM_WEATHER
from icemon.store.filling import Filler
from icemon.text import printable

_FUTURE_S = 86_400  # a recorder set to another time zone is ahead by less


class StoreWriter:
    def __init__(self, filler: Filler) -> None:
        self.left_out_any = False
        self._filler = filler
        self._is_storing = False
        self._last_state: State | None = None

    def write(self, entry: Entry) -> None:
        if isinstance(entry, Take):
            self._begin(entry)
        elif isinstance(entry, WeatherHour) and self._is_storing:
            self._filler.add(entry.air, entry.take.source)
        elif isinstance(entry, Finding) and self._is_storable(entry.record):
            self._filler.add(entry.record, entry.source)
            if isinstance(entry.record, State):
                self._last_state = entry.record
        elif isinstance(entry, Summary) and (last := self._last_state):
            end_s = last.time_s if self.left_out_any else entry.end_s
            self._filler.add(replace(entry.afterwards, time_s=end_s + 0.001), entry.source)

    def summary(self) -> str:
        added, repeated = self._filler.added["events"], self._filler.repeated["events"]
        return f"stored {added} new events; {repeated} were there already"

    def _is_storable(self, record: Record) -> bool:
        # A state rests on every file before it, so one that was left out spoils those that follow.
        return self._is_storing and (isinstance(record, Event) or not self.left_out_any)

    def _begin(self, take: Take) -> None:
        self._is_storing = take.dated and take.start_s < time.time() + _FUTURE_S
        if not self._is_storing:
            self.left_out_any = True
            cause = "its date is in the future" if take.dated else "it has no date"
            print(
                f"icemon: {printable(take.path)}: not stored, since {cause}; "
                "put the true one in its name, as 20270115_080000.wav",
                file=sys.stderr,
            )
        elif take.air_temp_c is not None and take.air_temp_source != FROM_WEATHER:
            self._filler.add(Air(take.start_s, take.air_temp_c, AirOrigin.FIXED), take.source)
