"""The traces of one shot, and the checks that every method makes of them."""

from dataclasses import dataclass

import numpy as np
import soxr
from numpy.typing import NDArray

from icemon.errors import IcemonError, require_between
from icemon.physics.flexural import Floats

SAMPLE_RATE_RANGE_HZ = (50.0, 384_000.0)
DURATION_RANGE_S = (0.1, 120.0)
MAX_OFFSET_M = 20_000.0

_WORKING_RATE_HZ = 4000.0  # holds the tone of 2 cm of ice


class SurveyError(IcemonError):
    """The data give no trustworthy thickness. The message names the likely cause and its fix.

    Examples
    --------
    >>> import numpy as np
    >>> from icemon.survey.traces import SurveyError, make_gather
    >>> try:
    ...     make_gather(np.ones((2, 500)), sample_rate_hz=500, offsets_m=np.array([10.0]))
    ... except SurveyError as error:
    ...     print(error)
    there are 2 traces but 1 offsets; give one for each
    """


@dataclass(frozen=True)
class Gather:
    """Live traces, nearest to the shot first. Make one with `make_gather`."""

    samples: Floats  # shaped (traces, times)
    sample_rate_hz: float
    offsets_m: Floats
    dead_traces: tuple[int, ...]  # left out; counted from 1 in the order given

    @property
    def duration_s(self) -> float:
        return float(self.samples.shape[1] / self.sample_rate_hz)


def make_gather(samples: NDArray[np.number], *, sample_rate_hz: float, offsets_m: Floats) -> Gather:
    """Check the traces of a shot, drop the dead ones, and sort the rest by offset.

    Parameters
    ----------
    samples : ndarray, shape (traces, times)
        The traces in any one unit, from 0.1 to 120 s long.
    sample_rate_hz : float
        From 50 to 384,000 Hz. Traces at more than 4,000 Hz are resampled to that rate.
    offsets_m : ndarray, shape (traces,)
        Each trace's distance from the shot in metres. The sign is ignored.

    Returns
    -------
    Gather
        The live traces, scaled together to a peak of 1. Its `dead_traces` count from 1.

    Raises
    ------
    SurveyError
        If the offsets do not match the traces, or every trace is flat or not finite.

    Examples
    --------
    >>> import numpy as np
    >>> from icemon.survey.traces import make_gather
    >>> samples = np.random.default_rng(0).normal(size=(3, 500))
    >>> samples[1] = 0
    >>> gather = make_gather(samples, sample_rate_hz=500, offsets_m=np.array([30.0, 20.0, 10.0]))
    >>> gather.offsets_m.tolist(), gather.dead_traces
    ([10.0, 30.0], (2,))
    """
    if len(offsets_m) != len(samples):
        raise SurveyError(f"there are {len(samples)} traces but {len(offsets_m)} offsets; give one for each")
    require_between("the sample rate", sample_rate_hz, *SAMPLE_RATE_RANGE_HZ, "Hz")
    require_between(
        "the length of a shot's record", samples.shape[1] / sample_rate_hz, *DURATION_RANGE_S, "s"
    )
    distances_m = np.abs(np.asarray(offsets_m, dtype=float))
    require_between("the largest offset", distances_m.max(), 0, MAX_OFFSET_M, "m")

    is_live = np.isfinite(samples).all(axis=1) & (samples != samples[:, :1]).any(axis=1)
    if not is_live.any():
        raise SurveyError("every trace is dead (flat, or not numbers); check the cable and the export")
    order = np.flatnonzero(is_live)[np.argsort(distances_m[is_live], kind="stable")]
    live = samples[order].astype(float)
    live -= live.mean(axis=1, keepdims=True)
    live /= np.abs(live).max()
    if sample_rate_hz > _WORKING_RATE_HZ:
        live = np.array([soxr.resample(trace, sample_rate_hz, _WORKING_RATE_HZ) for trace in live])
    dead_traces = tuple(int(index) + 1 for index in np.flatnonzero(~is_live))
    return Gather(live, min(sample_rate_hz, _WORKING_RATE_HZ), distances_m[order], dead_traces)


def require_a_line(gather: Gather, *, fewest: int) -> None:
    """Refuse a gather with too few live traces at different distances."""
    places = len(np.unique(gather.offsets_m.round(2)))
    if places < fewest:
        dead = f" ({len(gather.dead_traces)} are dead)" if gather.dead_traces else ""
        raise SurveyError(
            f"this method needs live traces at {fewest} or more offsets, and there are {places}{dead}"
        )
