"""Half an hour each of simulated choruses and gales: `python -m benchmarks.lakes_and_gales [LAKES GALES]`

A lake of 20 cm that sings in chorus should reach `adequate`, and no gale may.
"""

import sys
from collections.abc import Iterator

import numpy as np

from icemon.assessment.monitor import Monitor
from icemon.assessment.requirements import Policy
from icemon.assessment.site import Site
from icemon.detection.detector import Detector
from icemon.records import Air, AirOrigin, Level, Samples, State, Tone
from icemon.simulation.drones import gale
from icemon.simulation.random_draws import log_uniform
from icemon.simulation.scenes import Lake, simulate_scene
from icemon.simulation.shore import coloured_noise
from icemon.simulation.synthesis import SAMPLE_RATE_HZ

HALF_HOUR_S = 1800


def states_of(samples: Samples) -> Iterator[State]:
    monitor, detector = Monitor(Site(), Policy(), is_live=False), Detector(SAMPLE_RATE_HZ)
    monitor.apply(Air(0, -5, AirOrigin.FIXED))
    for block in np.array_split(samples, HALF_HOUR_S // 30):
        for detection in detector.feed(block):
            yield from (x for x in monitor.apply(Tone(detection.offset_s, detection)) if isinstance(x, State))


def minutes_to_adequate(seed: int) -> float:
    rng = np.random.default_rng(seed)
    lake = Lake(thickness_m=0.2, cracks_per_minute=rng.uniform(1, 2), chorus=log_uniform(rng, 0.1, 0.5))
    scene = simulate_scene(lake, duration_s=HALF_HOUR_S, sample_rate_hz=SAMPLE_RATE_HZ, seed=seed)
    return next((x.time_s / 60 for x in states_of(scene.samples) if x.level is Level.ADEQUATE), np.inf)


def states_in_a_gale(seed: int) -> list[State]:
    """Its pitch is that of ice thick enough to walk on."""
    rng = np.random.default_rng(seed)
    sound = gale(log_uniform(rng, 50, 240), HALF_HOUR_S, rng)
    return list(states_of(sound + 0.03 * coloured_noise(len(sound), SAMPLE_RATE_HZ, 1, rng)))


def main(lakes: int = 20, gales: int = 200) -> None:
    if minutes := sorted(map(minutes_to_adequate, range(lakes))):
        reached = [each for each in minutes if each < np.inf]
        times = ", ".join(f"{each:.0f}" for each in reached)
        print(f"{len(reached)} of {lakes} lakes reach adequate, after these minutes: {times}", flush=True)
    with_thickness = adequate = 0
    for states in map(states_in_a_gale, range(gales)):
        with_thickness += any(state.thickness_m for state in states)
        adequate += any(state.level is Level.ADEQUATE for state in states)
    print(f"Of {gales} gales, {with_thickness} give a thickness and {adequate} reach adequate")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
