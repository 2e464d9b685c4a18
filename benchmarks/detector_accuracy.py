"""The detector on simulated lakes, from calm to rough: `python -m benchmarks.detector_accuracy`."""

import numpy as np

from icemon.detection.detector import Detector
from icemon.simulation.causes import Cause
from icemon.simulation.drones import Drone, beside_clicks, drone, gale, rattle
from icemon.simulation.scenes import Lake, Shore, simulate_scene
from icemon.simulation.scoring import Marks, mark
from icemon.simulation.synthesis import SAMPLE_RATE_HZ

RATE_HZ = 16_000
THICKNESSES_M = np.geomspace(0.017, 0.65, 12).tolist()
CASES = {
    "Single cracks": (Cause.CRACK, Shore()),
    "Echo at half the direct sound": (Cause.CRACK, Shore(echo=0.5)),
    "Gusts as loud as the loudest crack": (Cause.CRACK, Shore(wind=1)),
    "Clipping": (Cause.CRACK, Shore(gain=12)),
    "MP3 at a low bit rate": (Cause.CRACK, Shore(mp3=True)),
    "A skater": (Cause.SKATER, Shore()),
    "A hammer": (Cause.HAMMER, Shore()),
    "Thrown stones": (Cause.STONE, Shore()),
    "Overlapping swarms": (Cause.SWARM, Shore()),
}


def marks_for(thickness_m: float, cause: Cause, shore: Shore, seed: int) -> Marks:
    lake = Lake(thickness_m=thickness_m, cause=cause, cracks_per_minute=20 if cause is Cause.CRACK else 4)
    scene = simulate_scene(lake, duration_s=60, sample_rate_hz=RATE_HZ, seed=seed, shore=shore)
    detector = Detector(RATE_HZ)
    return mark(detector.feed(scene.samples) + detector.flush(), scene.cracks)


def false_events_in(source: Drone, pitch_hz: float, rng: np.random.Generator) -> int:
    sound = beside_clicks(source, pitch_hz, 60, rng)
    return sum(detection.accepted for detection in Detector(SAMPLE_RATE_HZ).feed(sound))


def main() -> None:
    print("| Case | Cracks | Recall | Precision | Median tone error |\n|---|---|---|---|---|")
    for name, (cause, shore) in CASES.items():
        marks = sum((marks_for(each, cause, shore, seed) for seed, each in enumerate(THICKNESSES_M)), Marks())
        error = f"{100 * np.median(np.abs(marks.tone_errors)):.1f} %"
        print(f"| {name} | {marks.cracks} | {marks.recall:.2f} | {marks.precision:.2f} | {error} |")
    rng = np.random.default_rng(0)
    for source in (drone, gale, rattle):
        counts = [false_events_in(source, pitch_hz, rng) for pitch_hz in np.geomspace(45, 2000, 240)]
        print(f"Four hours of {source.__name__}s: {sum(counts)} false events, at most {max(counts)} a minute")


if __name__ == "__main__":
    main()
