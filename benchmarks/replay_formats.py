"""What replay costs for each kind of file: `python -m benchmarks.replay_formats [HOURS ...]`.

A minute of a simulated lake is encoded once, and repeated. Ten hours need 9 GB in the temporary folder.
"""

import sys
import tempfile
from fractions import Fraction
from pathlib import Path
from typing import Any

import av
import numpy as np

from benchmarks.replay_speed import replay
from icemon.simulation.scenes import Lake, simulate_scene

RATE_HZ = 48_000
LOOP_S = 64  # a whole number of AAC frames
PICTURES_PER_S = 30
KINDS = (("sound.m4a", "aac"), ("video.mp4", "aac"), ("sound.mp3", "libmp3lame"), ("sound.webm", "libopus"))


def write_hours(path: Path, codec: str, hours: float) -> None:
    """In stereo; a video has full HD pictures at about 2 Mbit/s."""
    lake = Lake(thickness_m=0.11, cracks_per_minute=10)
    samples = simulate_scene(lake, duration_s=LOOP_S, sample_rate_hz=RATE_HZ, seed=0).samples
    with av.open(str(path), "w") as file:
        track: Any = file.add_stream(codec, RATE_HZ, layout="stereo")
        frame = av.AudioFrame.from_ndarray(np.array([samples, samples]), "fltp", "stereo")
        frame.rate, frame.pts = RATE_HZ, 0
        film = _a_second_of_film(file) if path.stem == "video" else []
        sound, written = track.encode(frame), 0
        for second in range(round(3600 * hours)):
            for index, packet in enumerate(film):
                _write_copy(file, packet, second * PICTURES_PER_S + index, Fraction(1, PICTURES_PER_S))
            while (position := written * track.frame_size) < (second + 1) * RATE_HZ:
                _write_copy(file, sound[written % len(sound)], position, Fraction(1, RATE_HZ))
                written += 1


def _a_second_of_film(file: Any) -> list[Any]:
    track = file.add_stream("libx264", PICTURES_PER_S, {"preset": "ultrafast", "crf": "32"})
    track.width, track.height = 1920, 1080
    blocks = np.random.default_rng(0).integers(256, size=(135, 240, 3), dtype=np.uint8)
    picture = av.VideoFrame.from_ndarray(blocks.repeat(8, axis=0).repeat(8, axis=1))
    packets = []
    for index in range(PICTURES_PER_S):
        picture.pts = index
        packets += track.encode(picture)
    return [*packets, *track.encode(None)]


def _write_copy(file: Any, packet: Any, position: int, time_base: Fraction) -> None:
    copy: Any = av.Packet(bytes(packet))
    copy.stream, copy.is_keyframe, copy.time_base = packet.stream, packet.is_keyframe, time_base
    copy.pts = copy.dts = position
    file.mux(copy)


def main() -> None:
    for hours in map(float, sys.argv[1:] or (1, 10)):
        costs = []
        for name, codec in KINDS:
            with tempfile.TemporaryDirectory() as folder:
                write_hours(path := Path(folder, name), codec, hours)
                costs.append(cost := replay(path))
                print(
                    f"{hours:g} h of {name} ({path.stat().st_size / 1e6:,.0f} MB): "
                    f"{cost.peak_mb:.0f} MB of memory (target: 150), "
                    f"{cost.cpu_s / costs[0].cpu_s:.2f} times the CPU time of {KINDS[0][0]}",
                    flush=True,
                )


if __name__ == "__main__":
    main()
