"""Draws a replay: the spectrogram with its cracks, above the thickness."""

import warnings
from typing import BinaryIO

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from icemon.printable import printable
from icemon.records import Source
from icemon.replay.entries import Summary
from icemon.replay.spectrogram import BANDS_HZ, Spectrogram
from icemon.replay.writers.phrases import CAUTION, date
from icemon.replay.writers.plot import Sketch
from icemon.verdict import verdict

_TIME_UNITS = ((4 * 86400, 86400, "Days"), (4 * 3600, 3600, "Hours"), (300, 60, "Minutes"), (0, 1, "Seconds"))
_TICKS_HZ = (50, 100, 200, 500, 1000, 2000)
_CRACK_COLOUR, _ESTIMATE_COLOUR = "#d55e00", "#0072b2"
_SPREAD_COLUMNS = 3  # or a minute of sound among days of gaps would be narrower than a pixel
_MARGIN = 0.01  # keeps the first and last cracks clear of the frame
_CROWD = 150  # with more cracks than this, the marks shrink


def save_figure(sketch: Sketch, summary: Summary, file: BinaryIO, image_format: str) -> None:
    span_s = summary.end_s - sketch.start_s
    unit_s, unit = next((unit_s, unit) for least_s, unit_s, unit in _TIME_UNITS if span_s >= least_s)
    cracks = np.array(sketch.cracks).reshape(-1, 3) * (1 / unit_s, 1, 100)
    states = np.array(sketch.states).reshape(-1, 5) * (1 / unit_s, 100, 100, 100, 100)
    opening = (0, np.nan, np.nan, np.nan, states[0, 4] if len(states) else 100 * summary.state.required_m)
    states = np.vstack([opening, states])
    states = np.vstack([states, (span_s / unit_s, *states[-1, 1:])])

    figure = Figure(figsize=(12, 7), layout="constrained")
    sound, ice = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    _draw_sound(sound, sketch.spectrogram, cracks, unit_s)
    _draw_ice(ice, cracks, states, summary.state.activity)
    ice.set_xlim(-_MARGIN * span_s / unit_s, (1 + _MARGIN) * span_s / unit_s)
    ice.set_xlabel(f"{unit} from {date(sketch.start_s) if summary.first.dated else 'the start'}")
    name = printable(summary.last.path.name)[:70] if summary.files == 1 else f"{summary.files} files"
    if summary.source is Source.SIMULATION:
        name += " (simulated)"
    sound.set_title(name, loc="left", parse_math=False)
    sound.set_title(verdict(summary.state), loc="right", fontweight="bold")
    figure.supxlabel(CAUTION, fontsize="small")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks
        figure.savefig(file, format=image_format, dpi=110)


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
    legend = axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=4, frameon=False, borderaxespad=0)
    for text in legend.get_texts():
        text.set_parse_math(False)
