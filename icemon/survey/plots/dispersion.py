"""The two spectra with the picked curve, the cross-correlation speeds, and what the fit allows."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import ScalarFormatter

from icemon.assessment.site import Site
from icemon.survey.dispersion import DispersionResult
from icemon.survey.plots.frame import (
    MEASURED_COLOUR,
    MODEL_COLOUR,
    OTHER_COLOUR,
    draw_phase_speeds,
    draw_thickness_against_modulus,
    new_figure,
)


def draw_dispersion(result: DispersionResult, site: Site) -> Figure:
    figure, (by_wavenumber, by_speed, correlation, trade) = new_figure(2, 2)
    top_hz = min(2 * result.curve.frequencies_hz[-1], result.spectrum.frequencies_hz[-1])
    _draw_f_k(by_wavenumber, result, top_hz)

    speeds_m_s = np.linspace(10, max(400, 1.4 * result.curve.phase_speeds_m_s.max()), 500)
    coherence = result.spectrum.by_phase_speed(speeds_m_s)
    by_speed.pcolormesh(result.spectrum.frequencies_hz, speeds_m_s, coherence, cmap="Greys", rasterized=True)
    draw_phase_speeds(by_speed, result.curve, result.inversion)
    by_speed.set(title="Phase-velocity spectrum", xlim=(0, top_hz))

    _draw_correlation(correlation, result)
    draw_thickness_against_modulus(trade, result.inversion, site.modulus_range_pa)
    return figure


def _draw_f_k(axes: Axes, result: DispersionResult, top_hz: float) -> None:
    spectrum, curve = result.spectrum, result.curve
    shown = spectrum.wavenumbers <= 1.6 * curve.wavenumbers.max()
    axes.pcolormesh(
        spectrum.wavenumbers[shown],
        spectrum.frequencies_hz,
        spectrum.coherence[:, shown],
        cmap="Greys",
        rasterized=True,
    )
    axes.plot(curve.wavenumbers, curve.frequencies_hz, ".", ms=3, color=MEASURED_COLOUR, label="Picked")
    if spectrum.nyquist_wavenumber < spectrum.wavenumbers[shown][-1]:
        axes.axvline(spectrum.nyquist_wavenumber, color=OTHER_COLOUR, ls="--", label="Nyquist")
    axes.set(title="f-k spectrum", xlabel="Wavenumber (rad/m)", ylabel="Frequency (Hz)", ylim=(0, top_hz))
    axes.legend(loc="upper left")


def _draw_correlation(axes: Axes, result: DispersionResult) -> None:
    wavenumbers = np.geomspace(result.curve.wavenumbers.min(), result.curve.wavenumbers.max(), 100)
    frequencies_hz = result.inversion.sheet.frequency_hz(wavenumbers)
    fitted_m_s = 2 * np.pi * np.gradient(frequencies_hz, wavenumbers, edge_order=2)
    axes.semilogx(frequencies_hz, fitted_m_s, color=MODEL_COLOUR, label="Fitted sheet")
    if result.correlation_speeds:
        bands_hz, speeds_m_s, mads_m_s = np.array(result.correlation_speeds).T
        axes.errorbar(
            bands_hz, speeds_m_s, mads_m_s, fmt="o", ms=4, color=MEASURED_COLOUR, label="Median and MAD"
        )
    if result.air_speed_m_s:
        axes.axhline(result.air_speed_m_s, color=OTHER_COLOUR, ls="--", label="Air wave")
    axes.xaxis.set_major_formatter(ScalarFormatter())
    axes.set(title="Cross-correlation between traces", xlabel="Frequency (Hz)", ylabel="Group speed (m/s)")
    axes.legend(loc="upper left")
