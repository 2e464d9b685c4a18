"""Real sound that holds no ice."""

from pathlib import Path

import numpy as np
import soxr

from icemon.audio.recording import open_recording
from icemon.detection.candidates import ANALYSIS_RATE_HZ
from icemon.errors import IcemonError
from icemon.records import Samples

_SUFFIXES = {".flac", ".mp3", ".ogg", ".wav"}
GROUPS = 4  # the exam leaves out one group of classes at a time
SOURCE_RATE_HZ = 16_000  # leaves something to hear at the top of the band when slowed down


def load_backgrounds(folder: Path) -> dict[str, Samples]:
    """Each recording by its name, at `SOURCE_RATE_HZ`. A file counts as one class of sound."""
    files = sorted(file for file in folder.glob("*") if file.suffix.lower() in _SUFFIXES)
    if len(files) < GROUPS:
        raise IcemonError(f"{folder} must hold at least {GROUPS} WAV, FLAC, Ogg or MP3 files without ice")
    backgrounds = {}
    for file in files:
        with open_recording(file) as recording:
            samples = np.concatenate(list(recording.blocks()))
        backgrounds[file.name] = soxr.resample(samples, recording.sample_rate_hz, SOURCE_RATE_HZ)
    return backgrounds


def stretch_of(sound: Samples, length: int, speed: float, rng: np.random.Generator) -> Samples:
    """`length` samples at the analysis rate and of unit RMS, from anywhere in `sound`, at `speed`."""
    needed = round(length * speed * SOURCE_RATE_HZ / ANALYSIS_RATE_HZ) + 16
    piece = sound.take(np.arange(needed) + rng.integers(len(sound)), mode="wrap")
    played: Samples = soxr.resample(piece, SOURCE_RATE_HZ * speed, ANALYSIS_RATE_HZ, "MQ")[:length]
    return played / (float(played.std()) + 1e-9)
