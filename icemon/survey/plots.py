"""Draws the result of each survey method. Importing this module needs Matplotlib."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import ScalarFormatter

from icemon.assessment.site import Site
from icemon.output_files import writing
from icemon.physics.elastic_layer import layer_wavenumbers
from icemon.physics.flexural import Sheet
from icemon.physics.lamb import FreePlate
from icemon.physics.sea_ice import ICE_TEMP_RANGE_C, sea_ice
from icemon.survey.air_wave import AirWave
from icemon.survey.curve_fit import Curve, Inversion
from icemon.survey.dispersion import DispersionResult
from icemon.survey.gather import GatherResult
from icemon.survey.hydrophone import FREQUENCIES_HZ, HydrophoneResult
from icemon.survey.traces import Gather
from icemon.survey.two_shot import TwoShotResult

MEASURED_COLOUR, MODEL_COLOUR, OTHER_COLOUR = "#d55e00", "#0072b2", "#009e73"

_MOST_WIGGLES = 12

_MOST_SPECTRA = 25


def _new_figure(rows: int, columns: int) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(12, 1 + 3.5 * rows), layout="constrained")
    figure.subplots(rows, columns)
    return figure, figure.axes


def save_figure(figure: Figure, path: Path, *, title: str, footnote: str) -> None:
    """Add the title and the footnote, and write the figure in the format that the path's ending names."""
    figure.suptitle(title, fontweight="bold")
    figure.supxlabel(footnote, fontsize="small")
    with writing(path) as file:
        figure.savefig(file, format=path.suffix[1:].lower())


def _draw_phase_speeds(axes: Axes, curve: Curve, inversion: Inversion) -> None:
    frequencies_hz = np.geomspace(curve.frequencies_hz[0], curve.frequencies_hz[-1], 200)
    fitted_m_s = 2 * np.pi * frequencies_hz / inversion.sheet.wavenumbers(frequencies_hz)
    axes.plot(
        curve.frequencies_hz, curve.phase_speeds_m_s, "o", ms=4, color=MEASURED_COLOUR, label="Measured"
    )
    axes.plot(frequencies_hz, fitted_m_s, color=MODEL_COLOUR, lw=1.2, label="Fitted")
    axes.set(xlabel="Frequency (Hz)", ylabel="Phase speed (m/s)")
    axes.legend(loc="lower right")


def _draw_thickness_against_modulus(
    axes: Axes, inversion: Inversion, modulus_range_pa: tuple[float, float]
) -> None:
    """Draw the band of pairs that have the measured rigidity, and the pair that the curve's shape gives."""
    sheet, own_m, own_pa = inversion.sheet, inversion.own_thickness_m, inversion.own_modulus_pa
    moduli_pa = np.geomspace(modulus_range_pa[0] / 2, modulus_range_pa[1] * 1.5, 50)
    thicknesses_cm = 100 * sheet.thickness_m * np.cbrt(sheet.ice.youngs_modulus_pa / moduli_pa)
    rigidity = inversion.rigidity_n_m
    low_cm, high_cm = (thicknesses_cm * np.cbrt(end / rigidity.best) for end in (rigidity.low, rigidity.high))
    axes.axvspan(*np.array(modulus_range_pa) / 1e9, color="0.9", label="Assumed stiffness")
    axes.fill_between(
        moduli_pa / 1e9, low_cm, high_cm, color=MODEL_COLOUR, alpha=0.5, label="Measured rigidity"
    )
    axes.errorbar(
        own_pa.best / 1e9,
        100 * own_m.best,
        xerr=np.diff([own_pa.low, own_pa.best, own_pa.high])[:, np.newaxis] / 1e9,
        yerr=100 * np.diff([own_m.low, own_m.best, own_m.high])[:, np.newaxis],
        fmt="o",
        color=MEASURED_COLOUR,
        label="From the curve alone (95 %)",
    )
    axes.set(title="Thickness against stiffness", xlabel="Young's modulus (GPa)", ylabel="Thickness (cm)")
    axes.set(xlim=(moduli_pa[0] / 1e9, moduli_pa[-1] / 1e9), ylim=(0.9 * low_cm[-1], 1.1 * high_cm[0]))
    axes.legend(loc="upper right")


def draw_gather(gather: Gather, result: GatherResult) -> Figure:
    """Draw the traces, their Radon transform, and the thickness along the line."""
    figure, (traces, radon, profile) = _new_figure(1, 3)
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


def draw_dispersion(result: DispersionResult, site: Site) -> Figure:
    """Draw the two spectra with the picked curve, the group speeds, and the ice that the fit allows."""
    figure, (by_wavenumber, by_speed, correlation, trade) = _new_figure(2, 2)
    top_hz = min(2 * result.curve.frequencies_hz[-1], result.spectrum.frequencies_hz[-1])
    _draw_f_k(by_wavenumber, result, top_hz)

    speeds_m_s = np.linspace(10, max(400, 1.4 * result.curve.phase_speeds_m_s.max()), 500)
    coherence = result.spectrum.by_phase_speed(speeds_m_s)
    by_speed.pcolormesh(result.spectrum.frequencies_hz, speeds_m_s, coherence, cmap="Greys", rasterized=True)
    _draw_phase_speeds(by_speed, result.curve, result.inversion)
    by_speed.set(title="Phase-velocity spectrum", xlim=(0, top_hz))

    _draw_correlation(correlation, result)
    _draw_thickness_against_modulus(trade, result.inversion, site.modulus_range_pa)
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


def draw_two_shot(shots: Gather, result: TwoShotResult, site: Site) -> Figure:
    """Draw the two traces, the phase speed and attenuation between them, and the ice that the fit allows."""
    figure, (traces, speeds, attenuation, trade) = _new_figure(2, 2)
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
    _draw_phase_speeds(speeds, curve, result.inversion)
    speeds.set(title="Dispersion", ylim=(0, 1.2 * curve.phase_speeds_m_s.max()))

    _draw_attenuation(attenuation, result)
    _draw_thickness_against_modulus(trade, result.inversion, site.modulus_range_pa)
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


def draw_hydrophone(result: HydrophoneResult) -> Figure:
    """Draw the cracks' spectra, the histogram of thickness, and the Lamb modes of such ice."""
    figure, (spectra, histogram, modes) = _new_figure(1, 3)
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


def draw_sea_ice(temperature_c: float, salinity_ppt: float, sound_speed_m_s: float) -> Figure:
    """Draw the stiffness of sea ice over the model's range, and the thin plate against the exact layer."""
    figure, (stiffness, dispersion) = _new_figure(1, 2)
    ice = sea_ice(temperature_c=temperature_c, salinity_ppt=salinity_ppt).ice
    temperatures_c = np.linspace(*ICE_TEMP_RANGE_C, 113)
    for each_ppt in (2, 4, 6, 8, 10):
        moduli_gpa = [
            sea_ice(temperature_c=each_c, salinity_ppt=each_ppt).ice.youngs_modulus_pa / 1e9
            for each_c in temperatures_c
        ]
        stiffness.plot(temperatures_c, moduli_gpa, color=str(0.8 - 0.07 * each_ppt), label=f"{each_ppt} ppt")
    stiffness.plot(temperature_c, ice.youngs_modulus_pa / 1e9, "o", color=MEASURED_COLOUR, label="This ice")
    stiffness.set(title="Stiffness", xlabel="Ice temperature (°C)", ylabel="Young's modulus (GPa)")
    stiffness.legend(loc="lower left")

    # At one metre, hertz are hertz times metres, and that curve serves every thickness.
    sheet, wavenumbers = Sheet(ice, 1.0), np.linspace(0.1, 1.3, 100)
    frequencies_hz = sheet.thin_plate_frequency_hz(wavenumbers)
    omega = 2 * np.pi * frequencies_hz
    dispersion.plot(frequencies_hz, omega / wavenumbers, color=MODEL_COLOUR, label="Thin plate")
    exact_m_s = omega / layer_wavenumbers(frequencies_hz, sheet)
    dispersion.plot(frequencies_hz, exact_m_s, color=MEASURED_COLOUR, label="Exact elastic layer")
    dispersion.axhline(sound_speed_m_s, color=OTHER_COLOUR, ls="--", label="Sound in air")
    dispersion.set(
        title="Flexural wave", xlabel="Frequency times thickness (Hz m)", ylabel="Phase speed (m/s)"
    )
    dispersion.legend(loc="lower right")
    return figure
