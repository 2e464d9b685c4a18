"""The cracks' spectra, the histogram of thickness, and the Lamb modes of such ice."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from icemon.physics.lamb import FreePlate
from icemon.survey.hydrophone import FREQUENCIES_HZ, HydrophoneResult
from icemon.survey.plots.frame import MEASURED_COLOUR, MODEL_COLOUR, new_figure

_MOST_SPECTRA = 25


def draw_hydrophone(result: HydrophoneResult) -> Figure:
    figure, (spectra, histogram, modes) = new_figure(1, 3)
    levels_db = 10 * np.log10([event.spectrum for event in result.events if event.peak_hz])
    spectra.plot(FREQUENCIES_HZ, levels_db[:_MOST_SPECTRA].T, color="0.75", lw=0.5)
    spectra.plot(FREQUENCIES_HZ, np.median(levels_db, axis=0), color=MEASURED_COLOUR, label="Median spectrum")
    spectra.axvline(result.peak_hz, color=MODEL_COLOUR, label=f"Median peak, {result.peak_hz:.0f} Hz")
    spectra.set(title="Capon spectra of the first 3 ms", xlabel="Frequency (Hz)", ylabel="Level (dB)")
    spectra.set_xlim(0, min(4 * result.peak_hz, FREQUENCIES_HZ[-1]))
    spectra.legend(loc="lower left")

    histogram.stairs(*result.histogram(), fill=True, color=MEASURED_COLOUR)
    histogram.axvline(result.thickness_m.best, color=MODEL_COLOUR)
    histogram.set(title=f"{len(result.thicknesses_m)} cracks", xlabel="Thickness (m)", ylabel="Cracks")

    _draw_modes(modes, FreePlate(result.thickness_m.best), top_hz=result.peak_hz)
    return figure


def _draw_modes(axes: Axes, plate: FreePlate, *, top_hz: float) -> None:
    for order in range(3):
        for symmetric in (False, True):
            mode = plate.mode(order, symmetric=symmetric)
            if mode.cutoff_hz < top_hz:
                label = f"{mode.name}, from {mode.cutoff_hz:.0f} Hz" if order else mode.name
                axes.plot(mode.frequencies_hz, mode.group_speeds_m_s, "--" if symmetric else "-", label=label)
    axes.set(title="Lamb modes of such ice (theory)", xlabel="Frequency (Hz)", ylabel="Group speed (m/s)")
    axes.set(xlim=(0, top_hz), ylim=(0, 4000))
    axes.legend(loc="upper right", ncols=2, fontsize="small")
