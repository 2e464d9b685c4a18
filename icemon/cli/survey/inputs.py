"""Turns the survey commands' flags into the arguments that the methods take."""

from pathlib import Path

import numpy as np

from icemon.calibration.lengths import drilled_m, parse_length
from icemon.config import Settings, load_settings
from icemon.errors import IcemonError
from icemon.output_files import require_plottable, require_writable
from icemon.physics.flexural import Floats
from icemon.survey.assembly import (
    assemble_line,
    assemble_shots,
    choose_traces,
    header_offsets,
    parse_offsets,
)
from icemon.survey.files import Trace, read_traces
from icemon.survey.traces import Gather

_LINE_FLAGS = "--first-offset and --spacing, or --offsets"


def survey_settings(
    config: Path | None, ice: str | None, water_depth_m: float | None, modulus_gpa: float | None
) -> Settings:
    flags = {"ice.preset": ice, "ice.water_depth_m": water_depth_m, "ice.youngs_modulus_gpa": modulus_gpa}
    return load_settings(config, flags)


def check_plot(plot: Path | None, files: list[Path]) -> None:
    """Refuse, before any work is done, a plot that cannot be written or would replace an input."""
    if plot is not None:
        require_plottable(plot)
        require_writable(plot, files)


def drilled_thickness_m(text: str | None) -> float | None:
    if text is None:
        return None
    if (length := parse_length(text)) and length.unit_m is None:
        raise IcemonError(f"--drilled needs a unit, as in {length.number:g}cm or {length.number:g}in")
    return drilled_m(text, None)


def read_line(
    files: list[Path], choice: str | None, listed: str | None, first_m: float | None, spacing_m: float | None
) -> tuple[list[Trace], Gather]:
    traces = choose_traces(read_traces(files), choice)
    return traces, assemble_line(traces, _line_offsets_m(traces, listed, first_m, spacing_m))


def read_two_shots(
    files: list[Path], choice: str | None, listed: str | None, separation_m: float | None
) -> tuple[list[Trace], Gather]:
    traces = choose_traces(read_traces(files), choice)
    return traces, assemble_shots(traces, _shot_offsets_m(traces, listed, separation_m))


def _line_offsets_m(
    traces: list[Trace], listed: str | None, first_m: float | None, spacing_m: float | None
) -> Floats:
    if first_m is None and spacing_m is None:
        return header_offsets(traces, fix=_LINE_FLAGS) if listed is None else parse_offsets(listed)
    if first_m is None or spacing_m is None or listed is not None:
        raise IcemonError(f"give the offsets one way: {_LINE_FLAGS}")
    return first_m + spacing_m * np.arange(len(traces), dtype=float)


def _shot_offsets_m(traces: list[Trace], listed: str | None, separation_m: float | None) -> Floats:
    if len(traces) != 2:
        raise IcemonError(
            f"this method needs two traces, one for each shot, and there are {len(traces)}; "
            "give two files, or choose two traces with --traces"
        )
    if separation_m is None:
        fix = "--offsets NEAR,FAR or --separation"
        return header_offsets(traces, fix=fix) if listed is None else parse_offsets(listed)
    if listed is not None:
        raise IcemonError("give --offsets or --separation, not both")
    return np.array([0.0, separation_m])
