"""Replay against bare decoding, and its memory: `python -m benchmarks.replay_speed [BACKGROUNDS]`.

The sound is a simulated lake, under wind and under the recordings in the
folder BACKGROUNDS or, without it, synthetic impostors. It needs 4 GB in the temporary folder.
"""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
import soxr

from icemon.records import Samples
from icemon.simulation import impostors, synthesis
from icemon.simulation.scenes import Lake, Shore, simulate_scene

RATE_HZ = 48_000
LOOP_S = 600
ROUNDS = 7
_DECODE_AND_RESAMPLE = """
import sys, soundfile, soxr
stream = soxr.ResampleStream(48000, 8000, 1, dtype="float32")
for block in soundfile.blocks(sys.argv[1], 480000, dtype="float32"):
    stream.resample_chunk(block)
"""
# A child inherits its parent's peak memory, so a small process starts the one that is measured.
_LAUNCH = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6)
"""


@dataclass(frozen=True, order=True)
class Cost:
    cpu_s: float
    wall_s: float
    peak_mb: float


def busy_sound(cracks_per_minute: float, backgrounds: Path | None) -> Samples:
    rng, rate_hz = np.random.default_rng(0), synthesis.SAMPLE_RATE_HZ
    lake = Lake(thickness_m=0.11, cracks_per_minute=cracks_per_minute)
    sound = simulate_scene(
        lake, duration_s=LOOP_S, sample_rate_hz=rate_hz, seed=0, shore=Shore(wind=0.2)
    ).samples
    if backgrounds:
        recordings = [
            soundfile.read(file, dtype="float32", always_2d=True) for file in sorted(backgrounds.iterdir())
        ]
        others = [soxr.resample(samples[:, 0], own_hz, rate_hz) for samples, own_hz in recordings]
    else:
        others = [
            impostors.impostor_track(kind, LOOP_S / len(impostors.IMPOSTORS), rng)
            for kind in impostors.IMPOSTORS
        ]
    for segment, other in zip(np.array_split(sound, len(others)), others, strict=True):
        segment += 0.03 * np.resize(other, len(segment)) / other.std()
    resampled: Samples = soxr.resample(sound, rate_hz, RATE_HZ)
    return np.clip(resampled, -1, 1)


def write_hours(file: Path, sound: Samples, hours: int) -> None:
    with soundfile.SoundFile(file, "w", RATE_HZ, 1, "PCM_16") as wav:
        for _ in range(hours * 3600 // LOOP_S):
            wav.write(sound)


def cost_of_python(*arguments: str | Path) -> Cost:
    """Of the whole process, with its start-up."""
    start_s = time.monotonic()
    command = [sys.executable, "-c", _LAUNCH, sys.executable, *arguments]
    as_installed = {"OPENBLAS_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": ""}
    output = subprocess.check_output(command, env=os.environ | as_installed)
    cpu_s, peak_mb = map(float, output.split())
    return Cost(cpu_s, time.monotonic() - start_s, peak_mb)


def replay(*files: Path) -> Cost:
    return cost_of_python("-m", "icemon", "replay", "--json", *files)


def compare_with_decoding(name: str, hour: Path) -> Cost:
    """Print the ratio of the quickest rounds, which other work on the machine has slowed least."""
    rounds = [(cost_of_python("-c", _DECODE_AND_RESAMPLE, hour), replay(hour)) for _ in range(ROUNDS)]
    decoding, replaying = min(cost for cost, _ in rounds), min(cost for _, cost in rounds)
    print(
        f"An hour of {name}: {replaying.cpu_s:.2f} s of CPU against {decoding.cpu_s:.2f} s, "
        f"{replaying.cpu_s / decoding.cpu_s:.1f} times (target: 4)",
        flush=True,
    )
    return replaying


def main() -> None:
    backgrounds = Path(sys.argv[1]) if sys.argv[1:] else None
    with tempfile.TemporaryDirectory() as folder:
        hour, other_hour, ten_hours = (Path(folder, f"{name}.wav") for name in ("hour", "other", "ten"))
        for cracks_per_minute in (10, 60):
            sound = busy_sound(cracks_per_minute, backgrounds)
            write_hours(hour, sound, 1)
            one = compare_with_decoding(f"{cracks_per_minute} cracks a minute", hour)
        other_hour.hardlink_to(hour)
        two = replay(hour, other_hour)
        print(f"Two such files take {two.wall_s / one.wall_s:.2f} times as long as one", flush=True)
        write_hours(ten_hours, sound, 10)
        ten = replay(ten_hours)
        print(f"Peak memory: {one.peak_mb:.0f} MB for an hour, {ten.peak_mb:.0f} MB for ten (target: 120)")


if __name__ == "__main__":
    main()
