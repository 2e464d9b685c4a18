"""Gathers what a plot shows of one timeline, in memory that a whole season fits."""

import math
from array import array

import numpy as np
from numpy.typing import NDArray

from icemon.records import Event, Hole, State
from icemon.replay.entries import Entry, FileEnd, Finding, Take
from icemon.replay.spectrogram import Spectrogram

_STATE_FIELDS = (
    *("thickness_m", "thickness_low_m", "thickness_high_m", "required_m"),
    *("modelled_m", "modelled_low_m", "modelled_high_m", "air_temp_c"),
)


class Rows:
    """A growing table of numbers, with NaN for None."""

    def __init__(self, *columns: str) -> None:
        self._columns, self._values = columns, array("d")

    def append(self, *row: float | None) -> None:
        self._values.extend(math.nan if each is None else each for each in row)

    def __len__(self) -> int:
        return len(self._values) // len(self._columns)

    def __getitem__(self, column: str) -> NDArray[np.float64]:
        return np.array(self._values[self._columns.index(column) :: len(self._columns)])


class PlotData:
    """Collects a replay's entries for a plot.

    Times are the timeline's own, except the spectrogram's, which count from the first recording.
    """

    def __init__(self) -> None:
        self.spectrogram = Spectrogram()
        self.cracks = Rows("time_s", "frequency_hz", "thickness_m")
        self.choruses = Rows("start_s", "time_s", "frequency_hz", "thickness_m", "accepted")
        self.holes = Rows("time_s", "thickness_m")
        self.states = Rows("time_s", *_STATE_FIELDS)
        self._start_s: float | None = None

    def add(self, entry: Entry) -> None:
        match entry:
            case Take() if self._start_s is None:
                self._start_s = entry.start_s
            case Finding(take, Event(is_chorus=True) as event):
                start_s = max(event.time_s - event.tone_duration_s, take.start_s)
                self.choruses.append(
                    start_s, event.time_s, event.frequency_hz, event.thickness_m, event.accepted
                )
            case Finding(record=Event(accepted=True) as event):
                self.cracks.append(event.time_s, event.frequency_hz, event.thickness_m)
            case Finding(record=State() as state):
                self.states.append(state.time_s, *(getattr(state, name) for name in _STATE_FIELDS))
            case Hole():
                self.holes.append(entry.time_s, entry.thickness_m)
            case FileEnd(take, spectrogram=Spectrogram() as spectrogram):
                self.spectrogram.paste(spectrogram, take.start_s - (self._start_s or 0))
