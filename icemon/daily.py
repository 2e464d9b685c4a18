"""A season as a table with a row for each day, for `replay --daily` and `assess --daily`."""

import csv
import statistics
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from importlib.metadata import version
from typing import TextIO

from icemon.records import Basis, Event, Level, Source, State
from icemon.text import cell

COLUMNS = (
    *("date", "level", "worst_level", "heard_m", "heard_low_m", "heard_high_m", "scatter_m"),
    *("modelled_m", "modelled_low_m", "modelled_high_m", "cracks", "choruses"),
    *("air_mean_c", "air_min_c", "air_max_c", "youngs_modulus_pa", "source", "edited", "version"),
)

_QUARTILES_PER_SD = 1.349


@dataclass
class _Day:
    date: date
    start_s: float
    end_s: float
    levels: set[Level] = field(default_factory=set)
    heard: State | None = None  # the last state that rests on this day's sound
    thicknesses_m: list[float] = field(default_factory=list)  # of each crack and chorus
    choruses: int = 0
    air: list[tuple[float, float]] = field(default_factory=list)  # a temperature, and for how many seconds


class DailyTable:
    """Takes events and states in order, with times in Unix seconds, and writes CSV.

    Days end at midnight in `zone`, or in UTC.
    """

    def __init__(self, out: TextIO, zone: tzinfo | None, *, is_edited: bool = False) -> None:
        self._modulus_pa: float | None = None
        self._source: Source | None = None
        self._zone, self._is_edited = zone or UTC, is_edited
        self._version = version("icemon")
        self._rows = csv.writer(out)
        self._rows.writerow(COLUMNS)
        self._day: _Day | None = None
        self._state: State | None = None
        self._now_s = 0.0

    def add(self, record: Event | State, source: Source, modulus_pa: float) -> None:
        day = self._advance(record.time_s)
        self._modulus_pa = modulus_pa
        self._source = self._source if self._source is Source.SIMULATION else source
        if isinstance(record, State):
            self._state = record
            day.levels.add(record.level)
            if record.basis is Basis.HEARD and (record.evidence_time_s or 0) >= day.start_s:
                day.heard = record
        elif record.accepted:
            day.thicknesses_m.append(record.thickness_m)
            day.choruses += record.is_chorus

    def finish(self, end_s: float) -> None:
        """Write the days up to the end of the timeline."""
        if self._day:
            self._write(self._advance(end_s))

    def _advance(self, time_s: float) -> _Day:
        """Write each day that is over by `time_s`, and return the day that it lies in."""
        if self._day is None:
            self._day, self._now_s = self._new_day(datetime.fromtimestamp(time_s, self._zone).date()), time_s
        while True:
            day, state, until_s = self._day, self._state, max(min(time_s, self._day.end_s), self._now_s)
            if state and until_s > self._now_s:
                day.levels.add(state.level)
                if state.air_temp_c is not None:
                    day.air.append((state.air_temp_c, until_s - self._now_s))
            self._now_s = until_s
            if time_s < day.end_s:
                return day
            self._write(day)
            self._day = self._new_day(day.date + timedelta(days=1))

    def _new_day(self, day: date) -> _Day:
        midnights = (datetime.combine(each, time(), self._zone) for each in (day, day + timedelta(days=1)))
        return _Day(day, *(each.timestamp() for each in midnights))  # type: ignore[arg-type]

    def _write(self, day: _Day) -> None:
        state, heard = self._state, day.heard
        metres = [
            *((heard.thickness_m, heard.thickness_low_m, heard.thickness_high_m) if heard else [None] * 3),
            _scatter_m(day.thicknesses_m),
            *((state.modelled_m, state.modelled_low_m, state.modelled_high_m) if state else [None] * 3),
        ]
        air_c: list[float | None] = [None] * 3
        if day.air:
            temps_c, durations_s = zip(*day.air, strict=True)
            air_c = [
                round(x, 1) for x in (statistics.fmean(temps_c, durations_s), min(temps_c), max(temps_c))
            ]
        row = (
            day.date.isoformat(),
            state.level if state else Level.UNKNOWN,
            min(day.levels, key=lambda level: level.rank, default=Level.UNKNOWN),
            *(None if each is None else round(each, 4) for each in metres),
            len(day.thicknesses_m) - day.choruses,
            day.choruses,
            *air_c,
            self._modulus_pa and round(self._modulus_pa),
            self._source,
            self._is_edited,
            self._version,
        )
        self._rows.writerow(map(cell, row))


def _scatter_m(thicknesses_m: list[float]) -> float | None:
    """Return a standard deviation from the quartiles, which a few false events cannot inflate."""
    if len(thicknesses_m) < 3:
        return None
    lower_m, _, upper_m = statistics.quantiles(thicknesses_m, method="inclusive")
    return (upper_m - lower_m) / _QUARTILES_PER_SD
