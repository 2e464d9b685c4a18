"""Assembles a gather from the traces in files and the offsets that the user gives."""

import math
import re
from collections.abc import Sequence

import numpy as np
from scipy import fft

from icemon.errors import require_between
from icemon.physics.flexural import Floats
from icemon.survey.files import MOST_SAMPLES, Trace
from icemon.survey.traces import DURATION_RANGE_S, SAMPLE_RATE_RANGE_HZ, Gather, SurveyError, make_gather
from icemon.text import printable


def choose_traces(traces: list[Trace], choice: str | None) -> list[Trace]:
    """Return the traces that a list such as 1-24,30 names, counting from 1."""
    if choice is None:
        return traces
    chosen: list[int] = []
    for part in choice.split(","):
        found = re.fullmatch(r"\s*(\d{1,6})(?:-(\d{1,6}))?\s*", part)
        first, last = (int(found[1]), int(found[2] or found[1])) if found else (0, 0)
        if not 1 <= first <= last <= len(traces):
            raise SurveyError(
                f"--traces takes numbers and ranges from 1 to {len(traces)}, such as 1-12,15, "
                f"not '{printable(part[:40])}'"
            )
        chosen += range(first - 1, last)
    return [traces[index] for index in dict.fromkeys(chosen)]


def parse_offsets(text: str) -> Floats:
    """Return the metres in a list such as 10,12.5,15."""
    try:
        return np.array([float(word) for word in text.replace(",", " ").split()])
    except ValueError:
        raise SurveyError(
            f"--offsets takes metres with commas between, such as 10,12.5,15, not '{printable(text[:40])}'"
        ) from None


def header_offsets(traces: Sequence[Trace], *, fix: str) -> Floats:
    """Return the offsets in the files' headers. `fix` names the flags to give if there are none."""
    offsets_m = [trace.offset_m for trace in traces]
    if None in offsets_m or not any(offsets_m):
        raise SurveyError(f"the files do not give each trace's distance from the shot; give {fix}")
    if not np.isfinite(np.array(offsets_m)).all():
        raise SurveyError(f"the offsets in the headers disagree with the coordinates there; give {fix}")
    return np.array(offsets_m)


def assemble_line(traces: Sequence[Trace], offsets_m: Floats) -> Gather:
    """Return the gather of one shot, recorded by many sensors on one clock."""
    if len({trace.shot for trace in traces}) > 1:
        raise SurveyError("these traces come from several shots; choose those of one with --traces")
    return _assemble(traces, offsets_m, [trace.clock_s + trace.delay_s for trace in traces])


def assemble_shots(traces: Sequence[Trace], offsets_m: Floats) -> Gather:
    """Return the gather of several shots, each timed from its own trigger."""
    return _assemble(traces, offsets_m, [trace.delay_s for trace in traces])


def _assemble(traces: Sequence[Trace], offsets_m: Floats, starts_s: list[float]) -> Gather:
    rate_hz = traces[0].sample_rate_hz
    for number, trace in enumerate(traces, 1):
        if not math.isclose(trace.sample_rate_hz, rate_hz, rel_tol=1e-5):
            raise SurveyError(
                f"the sample rates differ: trace 1 has {rate_hz:g} Hz and trace {number} has "
                f"{trace.sample_rate_hz:g} Hz; export them at one rate, or choose some with --traces"
            )
    require_between("the sample rate", rate_hz, *SAMPLE_RATE_RANGE_HZ, "Hz")
    lags = (np.array(starts_s) - min(starts_s)) * rate_hz
    lengths = np.array([len(trace.samples) for trace in traces])
    if not lags.max() < lengths.max():
        raise SurveyError("the traces were not recorded at the same time; give those of one shot")
    length = int((lags.round() + lengths).max())
    require_between("the length of a shot's record", length / rate_hz, *DURATION_RANGE_S, "s")
    require_between("the number of samples", length * len(traces), 0, MOST_SAMPLES)
    samples = np.array([_delayed(trace, lag, length) for trace, lag in zip(traces, lags, strict=True)])
    return make_gather(samples, sample_rate_hz=rate_hz, offsets_m=offsets_m)


def _delayed(trace: Trace, lag: float, length: int) -> Floats:
    """Return the trace delayed by `lag` samples, in a record of `length`. A dead trace stays flat."""
    samples = np.zeros(length)
    if not np.isfinite(trace.samples).all() or trace.samples.min() == trace.samples.max():
        return samples
    whole = round(lag)
    samples[whole : whole + len(trace.samples)] = trace.samples - trace.samples.mean(dtype=float)
    if abs(lag - whole) > 0.01:
        samples = fft.irfft(
            fft.rfft(samples) * np.exp(-2j * np.pi * fft.rfftfreq(length) * (lag - whole)), length
        )
    return samples
