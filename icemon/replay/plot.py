"""Draws a replay: the sound above the thickness, or over more than a day, the thickness above the air."""

import warnings
from collections.abc import Callable
from datetime import UTC
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from icemon.output_files import writing
from icemon.physics.growth import DAY_S
from icemon.records import Source
from icemon.replay.entries import Entry, Summary, Take
from icemon.replay.plot_data import PlotData, Rows
from icemon.replay.spectrogram import BANDS_HZ, Spectrogram
from icemon.replay.table import CAUTION, date_text, provisional_sentence
from icemon.text import printable
from icemon.verdict import verdict

Floats: TypeAlias = NDArray[np.float64]
_Position: TypeAlias = Callable[[Floats], Floats]
"""From times on the timeline to positions on the horizontal axis."""

_TIME_UNITS = ((4 * 3600, 3600, "Hours"), (300, 60, "Minutes"), (0, 1, "Seconds"))
_TICKS_HZ = (50, 100, 200, 500, 1000, 2000)
_TICKS_CM = (1, 2, 3, 5, 10, 20, 30, 50, 100)
_CRACK_COLOUR, _CHORUS_COLOUR, _ESTIMATE_COLOUR, _MODEL_COLOUR = "#d55e00", "#009e73", "#0072b2", "#777777"
_SPREAD_COLUMNS = 3  # or a minute of sound among hours of gaps would be narrower than a pixel
_MARGIN = 0.01  # keeps the first and last cracks clear of the frame
_RAIL = 1.25  # in pitch, from a chorus to its marks
_CROWD = 150  # with more cracks than this, the marks shrink


class PlotWriter:
    """Saves a plot at each summary. With `one_per_file`, lake.png becomes lake-1-NAME.png and so on."""

    def __init__(self, path: Path, *, one_per_file: bool) -> None:
        self._path, self._one_per_file = path, one_per_file
        self._plot_data = PlotData()
        self._saved = 0

    def write(self, entry: Entry) -> None:
        if isinstance(entry, Take) and self._one_per_file:
            self._plot_data = PlotData()
        self._plot_data.add(entry)
        if not isinstance(entry, Summary):
            return
        self._saved += 1
        path = self._path
        if self._one_per_file:
            path = path.with_stem(f"{path.stem}-{self._saved}-{entry.last.path.stem[:48]}")
        with writing(path) as file, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks
            draw(self._plot_data, entry).savefig(file, format=path.suffix[1:].lower(), dpi=110)


def draw(plot_data: PlotData, summary: Summary) -> Figure:
    """Return the figure of a timeline: a season if it is dated and spans over a day, or else its sound."""
    figure = Figure(figsize=(12, 7), layout="constrained")
    is_season = summary.end_s - summary.first.start_s > DAY_S and summary.first.dated
    (_draw_season if is_season else _draw_recording)(figure, plot_data, summary)
    name = printable(summary.last.path.name)[:60] if summary.files == 1 else f"{summary.files} files"
    name += " (simulated)" * (summary.source is Source.SIMULATION) + " (edited)" * bool(summary.edited_by)
    result = ". ".join(filter(None, (verdict(summary.state), provisional_sentence(summary))))
    figure.axes[0].set_title(name, loc="left", parse_math=False)
    figure.axes[0].set_title(result, loc="right", fontweight="bold")
    figure.supxlabel(CAUTION, fontsize="small")
    return figure


def _draw_recording(figure: Figure, plot_data: PlotData, summary: Summary) -> None:
    start_s, span_s = summary.first.start_s, summary.end_s - summary.first.start_s
    unit_s, unit = next((unit_s, unit) for least_s, unit_s, unit in _TIME_UNITS if span_s >= least_s)

    def position(times_s: Floats) -> Floats:
        return (times_s - start_s) / unit_s

    sound, ice = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    _draw_sound(sound, plot_data.spectrogram, unit_s)
    _add_thickness_axis(sound, summary)
    size = 11 if len(plot_data.cracks) < _CROWD else 3
    tones = position(plot_data.cracks["time_s"]), np.log(plot_data.cracks["frequency_hz"])
    sound.plot(*tones, "o", ms=size, mfc="none", mec=_CRACK_COLOUR, mew=size / 7)
    _draw_choruses(sound, ice, plot_data.choruses, position)
    _draw_ice(ice, plot_data, summary, position)
    _add_legend(ice, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
    ice.set_xlabel(f"{unit} from {date_text(start_s) if summary.first.dated else 'the start'}")


def _draw_season(figure: Figure, plot_data: PlotData, summary: Summary) -> None:
    def position(times_s: Floats) -> Floats:
        return np.asarray(dates.date2num(np.datetime64(0, "s")) + times_s / DAY_S)  # type: ignore[no-untyped-call]

    ice, air = figure.subplots(2, sharex=True, height_ratios=(3, 1))
    choruses, is_accepted = plot_data.choruses, plot_data.choruses["accepted"] == 1
    if is_accepted.any():
        points = position(choruses["time_s"][is_accepted]), 100 * choruses["thickness_m"][is_accepted]
        ice.plot(*points, "s", ms=3, color=_CHORUS_COLOUR, label="Chorus")
    edges, (best, low, high, air_c) = _steps(
        plot_data, summary, position, "modelled_m", "modelled_low_m", "modelled_high_m", "air_temp_c"
    )
    ice.plot(edges, 100 * best, color=_MODEL_COLOUR, linewidth=1, label="Modelled")
    ice.fill_between(edges, 100 * low, 100 * high, color=_MODEL_COLOUR, alpha=0.12, linewidth=0)
    if plot_data.holes:
        points = position(plot_data.holes["time_s"]), 100 * plot_data.holes["thickness_m"]
        ice.plot(*points, "kv", mec="white", ms=9, zorder=4, clip_on=False, label="Drilled hole")
    _draw_ice(ice, plot_data, summary, position)
    _add_legend(ice, loc="upper left")

    air.axhline(0, color="black", linewidth=0.6)
    air.plot(edges, air_c, color=_ESTIMATE_COLOUR, linewidth=1.2)
    air.fill_between(edges, 0, np.maximum(air_c, 0), color=_CRACK_COLOUR, alpha=0.4, linewidth=0)
    if np.isnan(air_c).all():
        air.text(0.5, 0.7, "The air is unknown: try --weather", ha="center", transform=air.transAxes)
    air.set(ylabel="Air (°C)", xlabel="Date (UTC)")
    air.grid(alpha=0.25)
    air.xaxis_date(UTC)
    air.xaxis.set_major_formatter(dates.ConciseDateFormatter(air.xaxis.get_major_locator(), UTC))  # type: ignore[no-untyped-call]


def _draw_sound(axes: Axes, spectrogram: Spectrogram, unit_s: float) -> None:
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
    axes.set_yticks(np.log(_TICKS_HZ), [str(tick) for tick in _TICKS_HZ])
    axes.set(ylim=(bottom, top), ylabel="Frequency (Hz)")


def _add_thickness_axis(sound: Axes, summary: Summary) -> None:
    """Label the spectrogram's right side with the thickness that each pitch would give."""
    tones_hz = np.geomspace(BANDS_HZ[-1], BANDS_HZ[0], 50)
    thicknesses_cm = [100 * summary.site.thickness_m(hz, summary.last.air_temp_c) for hz in tones_hz]
    ticks_cm = [each for each in _TICKS_CM if thicknesses_cm[0] <= each <= thicknesses_cm[-1]]
    axis = sound.secondary_yaxis("right")
    heights = np.interp(np.log(ticks_cm), np.log(thicknesses_cm), np.log(tones_hz))
    axis.set_yticks(heights, [str(each) for each in ticks_cm])
    axis.set_ylabel("Thickness, if it is ice (cm)")


def _draw_choruses(sound: Axes, ice: Axes, choruses: Rows, position: _Position) -> None:
    # Windows overlap, so each is drawn from the end of the one before it.
    ends_s = np.unique(choruses["time_s"])
    earlier_ends_s = np.append(-np.inf, ends_s)[np.searchsorted(ends_s, choruses["time_s"])]
    starts, ends = position(np.maximum(choruses["start_s"], earlier_ends_s)), position(choruses["time_s"])
    for is_accepted, label in ((1, "Chorus"), (0, "Likely chorus")):
        style: dict[str, Any] = {"colors": _CHORUS_COLOUR, "linestyles": "solid" if is_accepted else "dotted"}
        if (rows := choruses["accepted"] == is_accepted).any():
            # Two rails, so that the band itself stays in view between them.
            for rail in (1 / _RAIL, _RAIL):
                sound.hlines(np.log(rail * choruses["frequency_hz"][rows]), starts[rows], ends[rows], **style)
            ice.hlines(100 * choruses["thickness_m"][rows], starts[rows], ends[rows], label=label, **style)


def _draw_ice(axes: Axes, plot_data: PlotData, summary: Summary, position: _Position) -> None:
    edges, metres = _steps(
        plot_data, summary, position, "thickness_m", "thickness_low_m", "thickness_high_m", "required_m"
    )
    best_cm, low_cm, high_cm, required_cm = 100 * metres
    # Before the first state, the requirement is as it then proved to be.
    required_cm[:2] = required_cm[2] if plot_data.states else 100 * summary.state.required_m
    cracks = position(plot_data.cracks["time_s"]), 100 * plot_data.cracks["thickness_m"]
    axes.plot(*cracks, "o", ms=5 if len(plot_data.cracks) < _CROWD else 2, color=_CRACK_COLOUR, label="Crack")
    axes.plot(edges, best_cm, color=_ESTIMATE_COLOUR, linewidth=2, label="Estimate")
    axes.fill_between(edges, low_cm, high_cm, color=_ESTIMATE_COLOUR, alpha=0.18, linewidth=0, label="Range")
    # The last state may be too brief to show as a line.
    axes.vlines(edges[-1], low_cm[-1], high_cm[-1], color=_ESTIMATE_COLOUR, linewidth=2, zorder=3)
    axes.plot(edges[-1], best_cm[-1], "D", color=_ESTIMATE_COLOUR, mec="white", zorder=3)
    activity = printable(summary.state.activity).replace("_", " ")
    axes.plot(edges, required_cm, "k--", label=f"Required: {activity}")
    margin = _MARGIN * (edges[-1] - edges[0])
    axes.set(xlim=(edges[0] - margin, edges[-1] + margin), ylim=(0, 1.15 * axes.get_ylim()[1]))
    axes.set_ylabel("Thickness (cm)")
    axes.grid(alpha=0.25)


def _steps(
    plot_data: PlotData, summary: Summary, position: _Position, *columns: str
) -> tuple[Floats, Floats]:
    """Return the corners of a stepped line for each column, since a state lasts until the next."""
    times_s = np.concatenate([[summary.first.start_s], plot_data.states["time_s"], [summary.end_s]])
    values = np.array([np.append(np.nan, plot_data.states[column]) for column in columns])
    return position(np.repeat(times_s, 2)[1:-1]), np.repeat(values, 2, axis=1)


def _add_legend(axes: Axes, **placement: Any) -> None:
    for text in axes.legend(ncols=7, frameon=False, **placement).get_texts():
        text.set_parse_math(False)
