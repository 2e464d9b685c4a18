"""The cost of a gather, against a plain 2-D FFT of it: `python -m benchmarks.survey_speed`."""

import os
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as `icemon` does, and before NumPy is imported

import numpy as np

from icemon.assessment.site import MODULUS_RANGES_PA, Site
from icemon.physics.flexural import Floats
from icemon.survey.dispersion import survey_dispersion
from icemon.survey.gather import survey_gather
from icemon.survey.simulation import SVALBARD, Line, simulate_shots
from icemon.survey.traces import make_gather

SEA = Site(ice=SVALBARD.ice, modulus_range_pa=MODULUS_RANGES_PA["sea"])
MOST_FFTS = 20
MOST_FOR_TEN_TIMES_THE_TRACES = 13


def cpu_s(work: Callable[[], object]) -> float:
    """The least of three runs."""
    times_s = []
    for _ in range(3):
        start_s = time.process_time()
        work()
        times_s.append(time.process_time() - start_s)
    return min(times_s)


def analyse(method: Callable[..., object], line: Line, traces: Floats) -> None:
    method(
        make_gather(traces, sample_rate_hz=line.sample_rate_hz, offsets_m=np.array(line.offsets_m)), site=SEA
    )


def main() -> None:
    dense = replace(
        SVALBARD, offsets_m=tuple(np.linspace(SVALBARD.offsets_m[0], SVALBARD.offsets_m[-1], 1200))
    )
    traces, dense_traces = (simulate_shots(line, np.random.default_rng(0)) for line in (SVALBARD, dense))
    fft_s = cpu_s(lambda: np.fft.fft2(traces, [4 * size for size in traces.shape]))
    print(f"2-D FFT of {traces.shape[0]} traces of {SVALBARD.duration_s:g} s, padded fourfold: {fft_s:.3f} s")
    all_met = True
    for method in (survey_gather, survey_dispersion):
        few_s = cpu_s(partial(analyse, method, SVALBARD, traces))
        many_s = cpu_s(partial(analyse, method, dense, dense_traces))
        all_met &= few_s <= MOST_FFTS * fft_s and many_s <= MOST_FOR_TEN_TIMES_THE_TRACES * few_s
        print(
            f"{method.__name__}: {few_s:.3f} s, or {few_s / fft_s:.2f} FFTs. "
            f"Ten times the traces take {many_s / few_s:.1f} times as long."
        )
    if not all_met:
        raise SystemExit("A target was missed.")


if __name__ == "__main__":
    main()
