"""False events in sound that no fit has heard: `python -m benchmarks.other_sounds FOLDER...`

Each folder's recordings, to any depth, are played one after another over a faint hiss. None may hold ice.
"""

import sys
from pathlib import Path

import numpy as np
import soxr

from icemon.assessment.monitor import Monitor
from icemon.assessment.requirements import Policy
from icemon.assessment.site import Site
from icemon.audio.files.recording import RecordingError, open_recording
from icemon.detection.candidates import ANALYSIS_RATE_HZ
from icemon.detection.detector import Detector
from icemon.records import Event, Samples, State, Tone
from icemon.simulation.shore import coloured_noise, with_echo

PAUSE_S = 1.2


def as_heard_outdoors(file: Path, rng: np.random.Generator) -> Samples:
    with open_recording(file) as recording:
        sound = np.concatenate(list(recording.blocks()))
    sound = soxr.resample(sound / (sound.std() + 1e-9), recording.sample_rate_hz, ANALYSIS_RATE_HZ)
    sound = with_echo(np.pad(sound, (0, round(PAUSE_S * ANALYSIS_RATE_HZ))), ANALYSIS_RATE_HZ, 0.15, rng)
    return 0.1 * sound + 0.003 * coloured_noise(len(sound), ANALYSIS_RATE_HZ, 1, rng)


def report(folder: Path) -> str:
    rng, detector = np.random.default_rng(0), Detector(ANALYSIS_RATE_HZ)
    monitor = Monitor(Site(), Policy(), is_live=False)
    records, minutes = [], 0.0
    for file in sorted(file for file in folder.rglob("*") if file.is_file()):
        try:
            sound = as_heard_outdoors(file, rng)
        except RecordingError:
            continue  # a licence or a picture
        for detection in detector.feed(sound):
            records += monitor.apply(Tone(detection.offset_s, detection))
        minutes += len(sound) / ANALYSIS_RATE_HZ / 60
    false_events = sum(isinstance(each, Event) and each.accepted for each in records)
    thicknesses = sum(isinstance(each, State) and each.thickness_m is not None for each in records)
    return f"{folder}: {minutes:.0f} min, {false_events} false events, {thicknesses} states with a thickness"


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        print(report(Path(argument)), flush=True)
