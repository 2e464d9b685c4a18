"""How often a short clip of a real lake is read: `python -m benchmarks.lake_clips LAKE.wav`

A clip starts at every second of the recording. It is right if it reads within a sixth of the whole.
"""

import sys
import tempfile
from pathlib import Path

import av
import numpy as np
import soundfile

from icemon.config import load_settings
from icemon.records import Samples
from icemon.replay.entries import Summary
from icemon.replay.stream import replay

TOLERANCE = 1 / 6
CASES = (  # length in seconds, speed, suffix
    *((length_s, 1.0, suffix) for length_s in (30, 20, 12) for suffix in (".wav", ".m4a")),
    *((30, speed, ".wav") for speed in (0.25, 0.5, 2.0)),
)


def save(path: Path, samples: Samples, rate_hz: int) -> None:
    if path.suffix == ".wav":
        soundfile.write(path, samples, rate_hz)
        return
    with av.open(str(path), "w") as container:
        stream = container.add_stream("aac", rate=rate_hz, layout="mono", bit_rate=64_000)
        assert isinstance(stream, av.AudioStream)
        frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(samples[None]), format="fltp", layout="mono")
        frame.sample_rate = rate_hz
        container.mux(stream.encode(frame) + stream.encode(None))


def readings_m(path: Path) -> tuple[float, float]:
    """Return the thickness and the provisional one, with 0 for none."""
    settings = load_settings(overrides={"air.temp_c": -4})
    [summary] = (each for each in replay([path], settings) if isinstance(each, Summary))
    return summary.state.thickness_m or 0, summary.progress.provisional_thickness_m or 0


def main(lake: Path) -> None:
    frames, rate_hz = soundfile.read(lake, dtype="float32", always_2d=True)
    whole_m, _ = readings_m(lake)
    print(f"The whole recording reads {100 * whole_m:.1f} cm\n")
    print("| Clips | Count | Right | With provisional readings | Wrong |\n|---|---|---|---|---|")
    for length_s, speed, suffix in CASES:
        found = []
        for start_s in range(len(frames) // rate_hz - length_s + 1):
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, f"clip{suffix}")
                save(path, frames[start_s * rate_hz :][: length_s * rate_hz, 0], round(rate_hz * speed))
                found.append(readings_m(path))
        shares = np.array(found) * speed / whole_m
        is_right = np.abs(shares - 1) < TOLERANCE
        name = f"{length_s} s, {suffix}, at {speed:g} times the speed"
        print(
            f"| {name} | {len(found)} | {is_right[:, 0].mean():.0%} "
            f"| {is_right.any(axis=1).mean():.0%} | {((shares > 0) & ~is_right).sum()} |",
            flush=True,
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
