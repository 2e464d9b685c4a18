"""Draws a replay: the spectrogram with its cracks and choruses, above the thickness."""

import math
import warnings
from array import array
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from icemon.output_files import writing
from icemon.printable import printable
from icemon.records import Event, Source, State
from icemon.replay.entries import Entry, Finding, Picture, Summary, Take
from icemon.replay.spectrogram import BANDS_HZ, Spectrogram
from icemon.replay.table import CAUTION, date_text, provisional_sentence
from icemon.verdict import verdict

_TIME_UNITS = ((4 * 86400, 86400, "Days"), (4 * 3600, 3600, "Hours"), (300, 60, "Minutes"), (0, 1, "Seconds"))
_TICKS_HZ = (50, 100, 200, 500, 1000, 2000)
_TICKS_CM = (1, 2, 3, 5, 10, 20, 30, 50, 100)
_CRACK_COLOUR, _CHORUS_COLOUR, _ESTIMATE_COLOUR = "#d55e00", "#009e73", "#0072b2"
_SPREAD_COLUMNS = 3  # or a minute of sound among days of gaps would be narrower than a pixel
_MARGIN = 0.01  # keeps the first and last cracks clear of the frame
_RAIL = 1.25  # in pitch, from a chorus to its marks
_CROWD = 150  # with more cracks than this, the marks shrink


def _numbers() -> "array[float]":
    return array("d")


@dataclass
class Sketch:
    """What a plot shows of one timeline. Times are from `start_s`, and the arrays hold rows end to end."""

    start_s: float
    spectrogram: Spectrogram = field(default_factory=Spectrogram)
    cracks: "array[float]" = field(default_factory=_numbers)  # time, tone, thickness
    choruses: "array[float]" = field(default_factory=_numbers)  # start, end, tone, thickness, is accepted
    states: "array[float]" = field(default_factory=_numbers)  # time, best, low, high, required

    def add(self, entry: Entry) -> None:
        match entry:
            case Finding(take, Event(is_chorus=True) as event):
                end_s = event.time_s - self.start_s
                start_s = max(end_s - event.tone_duration_s, take.start_s - self.start_s)
                self.choruses.extend((start_s, end_s, event.frequency_hz, event.thickness_m, event.accepted))
            case Finding(record=Event(accepted=True) as event):
                self.cracks.extend((event.time_s - self.start_s, event.frequency_hz, event.thickness_m))
            case Finding(record=State() as state):
                metres = state.thickness_m, state.thickness_low_m, state.thickness_high_m, state.required_m
                self.states.extend((state.time_s - self.start_s, *(each or math.nan for each in metres)))
            case Picture(take, spectrogram):
                self.spectrogram.paste(spectrogram, take.start_s - self.start_s)


class PlotWriter:
    """Saves a plot at each summary. With `one_per_file`, lake.png becomes lake-1-NAME.png and so on."""

    def __init__(self, path: Path, *, one_per_file: bool) -> None:
        self._path, self._one_per_file = path, one_per_file
        self._sketch: Sketch | None = None
        self._saved = 0

    def write(self, entry: Entry) -> None:
        if isinstance(entry, Take) and (self._one_per_file or self._sketch is None):
            self._sketch = Sketch(entry.start_s)
        if self._sketch and isinstance(entry, Summary):
            self._save(draw(self._sketch, entry), entry)
        elif self._sketch:
            self._sketch.add(entry)

    def _save(self, figure: Figure, summary: Summary) -> None:
        self._saved += 1
        path = self._path
        if self._one_per_file:
            path = path.with_stem(f"{path.stem}-{self._saved}-{summary.last.path.stem[:48]}")
        with writing(path) as file, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks
            figure.savefig(file, format=path.suffix[1:].lower(), dpi=110)


def draw(sketch: Sketch, summary: Summary) -> Figure:
    span_s = summary.end_s - sketch.start_s
    unit_s, unit = next((unit_s, unit) for least_s, unit_s, unit in _TIME_UNITS if span_s >= least_s)
    cracks = np.array(sketch.cracks).reshape(-1, 3) * (1 / unit_s, 1, 100)
    choruses = np.array(sketch.choruses).reshape(-1, 5) * (1 / unit_s, 1 / unit_s, 1, 100, 1)
    states = np.array(sketch.states).reshape(-1, 5) * (1 / unit_s, 100, 100, 100, 100)
    opening = (0, np.nan, np.nan, np.nan, states[0, 4] if len(states) else 100 * summary.state.required_m)
    states = np.vstack([opening, states])
    states = np.vstack([states, (span_s / unit_s, *states[-1, 1:])])

    figure = Figure(figsize=(12, 7), layout="constrained")
    sound, ice = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    _draw_sound(sound, sketch.spectrogram, cracks, unit_s)
    _add_thickness_axis(sound, summary)
    _draw_choruses(sound, ice, choruses)
    _draw_ice(ice, cracks, states, summary.state.activity)
    ice.set_xlim(-_MARGIN * span_s / unit_s, (1 + _MARGIN) * span_s / unit_s)
    ice.set_xlabel(f"{unit} from {date_text(sketch.start_s) if summary.first.dated else 'the start'}")
    name = printable(summary.last.path.name)[:70] if summary.files == 1 else f"{summary.files} files"
    if summary.source is Source.SIMULATION:
        name += " (simulated)"
    sound.set_title(name, loc="left", parse_math=False)
    sound.set_title(
        ". ".join(filter(None, (verdict(summary.state), provisional_sentence(summary)))),
        loc="right",
        fontweight="bold",
    )
    figure.supxlabel(CAUTION, fontsize="small")
    return figure


def _draw_sound(axes: Axes, spectrogram: Spectrogram, cracks: NDArray[np.float64], unit_s: float) -> None:
    decibels = 20 * np.log10(spectrogram.widened(_SPREAD_COLUMNS).T + 1e-7)
    heard = decibels[~np.isnan(decibels)]
    floor_db, top_db = np.quantile(heard, (0.25, 0.9995)) if heard.size else (0, 0)
    # The bands are even in log frequency. An image on such an axis takes far less memory than a mesh.
    bottom, top = np.log(BANDS_HZ[[0, -1]])
    axes.imshow(
        decibels,
        origin="lower",
        aspect="auto",
        extent=(0, decibels.shape[1] * spectrogram.column_s / unit_s, bottom, top),
        cmap="Greys",
        vmin=floor_db,
        vmax=max(top_db, floor_db + 20),
        interpolation_stage="data",
    )
    axes.set_facecolor("#e8eef4")  # shows through in the gaps between files
    size = 11 if len(cracks) < _CROWD else 3
    axes.plot(cracks[:, 0], np.log(cracks[:, 1]), "o", ms=size, mfc="none", mec=_CRACK_COLOUR, mew=size / 7)
    axes.set_yticks(np.log(_TICKS_HZ), [str(tick) for tick in _TICKS_HZ])
    axes.set_ylim(bottom, top)
    axes.set_ylabel("Frequency (Hz)")


def _add_thickness_axis(sound: Axes, summary: Summary) -> None:
    """Label the spectrogram's right side with the thickness that each pitch would give."""
    tones_hz = np.geomspace(BANDS_HZ[-1], BANDS_HZ[0], 50)
    thicknesses_cm = [100 * summary.site.thickness_m(hz, summary.last.air_temp_c) for hz in tones_hz]
    ticks_cm = [each for each in _TICKS_CM if thicknesses_cm[0] <= each <= thicknesses_cm[-1]]
    axis = sound.secondary_yaxis("right")
    heights = np.interp(np.log(ticks_cm), np.log(thicknesses_cm), np.log(tones_hz))
    axis.set_yticks(heights, [str(each) for each in ticks_cm])
    axis.set_ylabel("Thickness, if it is ice (cm)")


def _draw_choruses(sound: Axes, ice: Axes, choruses: NDArray[np.float64]) -> None:
    # Windows overlap, so each is drawn from the end of the one before it.
    ends = np.unique(choruses[:, 1])
    earlier_ends = np.append(-np.inf, ends)[np.searchsorted(ends, choruses[:, 1])]
    choruses[:, 0] = np.maximum(choruses[:, 0], earlier_ends)
    for is_accepted, label in ((1, "Chorus"), (0, "Likely chorus")):
        style: dict[str, Any] = {"colors": _CHORUS_COLOUR, "linestyles": "solid" if is_accepted else "dotted"}
        starts, ends, tones_hz, thicknesses_cm, _ = choruses[choruses[:, 4] == is_accepted].T
        if len(starts):
            # Two rails, so that the band itself stays in view between them.
            for rail_hz in (tones_hz / _RAIL, tones_hz * _RAIL):
                sound.hlines(np.log(rail_hz), starts, ends, linewidth=1.5, **style)
            ice.hlines(thicknesses_cm, starts, ends, label=label, linewidth=2, **style)


def _draw_ice(axes: Axes, cracks: NDArray[np.float64], states: NDArray[np.float64], activity: str) -> None:
    # Each state lasts until the next, even if that one has no estimate.
    edges = np.repeat(states[:, 0], 2)[1:]
    best_cm, low_cm, high_cm, required_cm = np.repeat(states[:, 1:], 2, axis=0)[:-1].T
    size = 5 if len(cracks) < _CROWD else 2
    axes.plot(cracks[:, 0], cracks[:, 2], "o", ms=size, color=_CRACK_COLOUR, label="Crack")
    axes.plot(edges, best_cm, color=_ESTIMATE_COLOUR, linewidth=2, label="Estimate")
    axes.fill_between(edges, low_cm, high_cm, color=_ESTIMATE_COLOUR, alpha=0.18, linewidth=0, label="Range")
    # The last state may be too brief to show as a line.
    axes.vlines(edges[-1], low_cm[-1], high_cm[-1], color=_ESTIMATE_COLOUR, linewidth=2, zorder=3)
    axes.plot(edges[-1], best_cm[-1], "D", color=_ESTIMATE_COLOUR, mec="white", zorder=3)
    axes.plot(edges, required_cm, "k--", label=f"Required: {printable(activity).replace('_', ' ')}")
    axes.set_ylim(0, 1.15 * axes.get_ylim()[1])
    axes.set_ylabel("Thickness (cm)")
    axes.grid(alpha=0.25)
    legend = axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=6, frameon=False, borderaxespad=0)
    for text in legend.get_texts():
        text.set_parse_math(False)
