"""Gathers what a plot shows, and saves one at each summary."""

import math
from array import array
from dataclasses import dataclass, field
from pathlib import Path

from icemon.output_files import writing
from icemon.records import Event, State
from icemon.replay.entries import Entry, Finding, Picture, Summary, Take
from icemon.replay.spectrogram import Spectrogram


@dataclass
class Sketch:
    """One timeline, with times in seconds from `start_s`. The arrays hold rows of numbers end to end."""

    start_s: float
    spectrogram: Spectrogram = field(default_factory=Spectrogram)
    cracks: "array[float]" = field(default_factory=lambda: array("d"))  # time, tone, thickness
    states: "array[float]" = field(default_factory=lambda: array("d"))  # time, best, low, high, required


class PlotWriter:
    """With `one_per_file`, lake.png becomes lake-1-NAME.png, lake-2-NAME.png and so on."""

    def __init__(self, path: Path, *, one_per_file: bool) -> None:
        self._path, self._one_per_file = path, one_per_file
        self._sketch: Sketch | None = None
        self._saved = 0

    def write(self, entry: Entry) -> None:
        if isinstance(entry, Take) and (self._one_per_file or self._sketch is None):
            self._sketch = Sketch(entry.start_s)
        if not (sketch := self._sketch):
            return
        match entry:
            case Finding(record=Event(accepted=True) as event):
                sketch.cracks.extend((event.time_s - sketch.start_s, event.frequency_hz, event.thickness_m))
            case Finding(record=State() as state):
                metres = state.thickness_m, state.thickness_low_m, state.thickness_high_m, state.required_m
                sketch.states.extend((state.time_s - sketch.start_s, *(each or math.nan for each in metres)))
            case Picture(take, spectrogram):
                sketch.spectrogram.paste(spectrogram, take.start_s - sketch.start_s)
            case Summary():
                self._save(sketch, entry)

    def _save(self, sketch: Sketch, summary: Summary) -> None:
        from icemon.replay.writers.figure import save_figure

        self._saved += 1
        path = self._path
        if self._one_per_file:
            path = path.with_stem(f"{path.stem}-{self._saved}-{summary.last.path.stem[:48]}")
        with writing(path) as file:
            save_figure(sketch, summary, file, path.suffix[1:].lower())
