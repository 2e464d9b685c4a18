"""The two traces, the phase speed and attenuation between them, and what the fit allows."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from icemon.assessment.site import Site
from icemon.survey.plots.frame import (
    MEASURED_COLOUR,
    MODEL_COLOUR,
    draw_phase_speeds,
    draw_thickness_against_modulus,
    new_figure,
)
from icemon.survey.traces import Gather
from icemon.survey.two_shot import TwoShotResult


def draw_two_shot(shots: Gather, result: TwoShotResult, site: Site) -> Figure:
    figure, (traces, speeds, attenuation, trade) = new_figure(2, 2)
    times_s = np.arange(shots.samples.shape[1]) / shots.sample_rate_hz
    for level, trace in enumerate(shots.samples):
        traces.plot(times_s, level + 0.45 * trace / np.abs(trace).max(), color="0.2", lw=0.6)
    last_loud_s = times_s[np.abs(shots.samples[1]) > 0.2 * np.abs(shots.samples[1]).max()][-1]
    traces.set_yticks([0, 1], ["Near", "Far"])
    traces.set(title=f"Shots {result.separation_m:g} m apart", xlabel="Time (s)")
    traces.set_xlim(0, min(2 * last_loud_s, shots.duration_s))

    curve = result.curve
    for turns, label in ((-1, "One turn more or less"), (1, None)):
        wavenumbers = curve.wavenumbers + 2 * np.pi * turns / result.separation_m
        other_m_s = 2 * np.pi * curve.frequencies_hz / np.where(wavenumbers > 0, wavenumbers, np.nan)
        speeds.plot(curve.frequencies_hz, other_m_s, ".", ms=3, color="0.6", label=label)
    draw_phase_speeds(speeds, curve, result.inversion)
    speeds.set(title="Dispersion", ylim=(0, 1.2 * curve.phase_speeds_m_s.max()))

    _draw_attenuation(attenuation, result)
    draw_thickness_against_modulus(trade, result.inversion, site.modulus_range_pa)
    return figure


def _draw_attenuation(axes: Axes, result: TwoShotResult) -> None:
    axes.set(title="Attenuation", xlabel="Frequency (Hz)", ylabel="Nepers per metre")
    if result.attenuations_per_m is None or result.attenuation_per_m_hz is None:
        axes.text(0.5, 0.5, "Needs both offsets", ha="center", transform=axes.transAxes)
        return
    frequencies_hz = result.curve.frequencies_hz
    line = result.attenuation_per_m_hz.best * frequencies_hz
    axes.plot(frequencies_hz, result.attenuations_per_m, "o", ms=4, color=MEASURED_COLOUR)
    axes.plot(frequencies_hz, line + np.median(result.attenuations_per_m - line), color=MODEL_COLOUR)
