"""What the pictures share."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from icemon.output_files import writing
from icemon.survey.curve_fit import Curve, Inversion

MEASURED_COLOUR, MODEL_COLOUR, OTHER_COLOUR = "#d55e00", "#0072b2", "#009e73"


def new_figure(rows: int, columns: int) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(12, 1 + 3.5 * rows), layout="constrained")
    figure.subplots(rows, columns)
    return figure, figure.axes


def save_figure(figure: Figure, path: Path, *, title: str, footnote: str) -> None:
    figure.suptitle(title, fontweight="bold")
    figure.supxlabel(footnote, fontsize="small")
    with writing(path) as file:
        figure.savefig(file, format=path.suffix[1:].lower())


def draw_phase_speeds(axes: Axes, curve: Curve, inversion: Inversion) -> None:
    frequencies_hz = np.geomspace(curve.frequencies_hz[0], curve.frequencies_hz[-1], 200)
    fitted_m_s = 2 * np.pi * frequencies_hz / inversion.sheet.wavenumbers(frequencies_hz)
    axes.plot(
        curve.frequencies_hz, curve.phase_speeds_m_s, "o", ms=4, color=MEASURED_COLOUR, label="Measured"
    )
    axes.plot(frequencies_hz, fitted_m_s, color=MODEL_COLOUR, lw=1.2, label="Fitted")
    axes.set(xlabel="Frequency (Hz)", ylabel="Phase speed (m/s)")
    axes.legend(loc="lower right")


def draw_thickness_against_modulus(
    axes: Axes, inversion: Inversion, modulus_range_pa: tuple[float, float]
) -> None:
    """Every pair on the band has the measured rigidity; the cross is where the curve's shape points."""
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
