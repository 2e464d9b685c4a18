"""The traces, their Radon transform, and the thickness along the line."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from icemon.survey.air_wave import AirWave
from icemon.survey.gather import GatherResult
from icemon.survey.plots.frame import MEASURED_COLOUR, MODEL_COLOUR, new_figure
from icemon.survey.traces import Gather

_MOST_WIGGLES = 12


def draw_gather(gather: Gather, result: GatherResult) -> Figure:
    figure, (traces, radon, profile) = new_figure(1, 3)
    _draw_traces(traces, gather, result)
    _draw_radon(radon, result.air_wave)
    median_cm, mad_cm = 100 * result.thickness_m.best, 100 * result.mad_m
    profile.axhspan(median_cm - mad_cm, median_cm + mad_cm, color=MODEL_COLOUR, alpha=0.2, label="MAD")
    profile.axhline(median_cm, color=MODEL_COLOUR, label="Median")
    profile.plot(
        result.offsets_m, 100 * result.thicknesses_m, "o", ms=3, color=MEASURED_COLOUR, label="Each trace"
    )
    low_cm, high_cm = profile.get_ylim()
    profile.set_ylim(min(low_cm, 0.9 * median_cm), max(high_cm, 1.1 * median_cm))
    profile.set(title="Thickness profile", xlabel="Offset (m)", ylabel="Thickness (cm)")
    profile.legend(loc="lower right")
    return figure


def _draw_traces(axes: Axes, gather: Gather, result: GatherResult) -> None:
    shown = range(0, len(gather.samples), -(-len(gather.samples) // _MOST_WIGGLES))
    height_m = 0.6 * np.ptp(gather.offsets_m) / len(shown)
    arrivals_s, cycle_s = result.air_wave.arrival_s(gather.offsets_m), 1 / result.tone_hz
    for index in shown:
        slope = np.diff(gather.samples[index])
        times_s = (np.arange(len(slope)) + 0.5) / gather.sample_rate_hz - arrivals_s[index]
        near = (times_s > -22 * cycle_s) & (times_s < 8 * cycle_s)
        if slope[near].any():
            wiggle_m = height_m * slope[near] / np.abs(slope[near]).max()
            axes.plot(1000 * times_s[near], gather.offsets_m[index] + wiggle_m, color="0.2", lw=0.6)
    axes.axvline(0, color=MEASURED_COLOUR, ls="--")
    axes.set(
        title=f"The {result.tone_hz:.1f} Hz tone", xlabel="Time from the air wave (ms)", ylabel="Offset (m)"
    )


def _draw_radon(axes: Axes, air_wave: AirWave) -> None:
    near = np.abs(air_wave.intercepts_s - air_wave.intercept_s) <= 0.15
    axes.pcolormesh(
        1000 * air_wave.intercepts_s[near],
        air_wave.speeds_m_s,
        np.abs(air_wave.radon[:, near]),
        cmap="Greys",
        rasterized=True,
    )
    axes.plot(1000 * air_wave.intercept_s, air_wave.speed_m_s, "o", ms=14, mfc="none", color=MEASURED_COLOUR)
    axes.set(
        title=f"Radon transform: {air_wave.speed_m_s:.1f} m/s", xlabel="Intercept (ms)", ylabel="Speed (m/s)"
    )
