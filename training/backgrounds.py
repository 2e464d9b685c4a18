"""Real sound that holds no ice."""

import re
from pathlib import Path

import numpy as np
import soxr

from icemon.audio.files.recording import open_recording
from icemon.detection.candidates import ANALYSIS_RATE_HZ
from icemon.errors import IcemonError
from icemon.records import Samples

_SUFFIXES = {".flac", ".mp3", ".ogg", ".wav"}
GROUPS = 4  # cross-validation leaves out one group of sources at a time
SOURCE_RATE_HZ = 16_000  # leaves something to hear at the top of the band when slowed down


def load_backgrounds(folders: list[Path]) -> dict[str, Samples]:
    """Each recording by its name, at `SOURCE_RATE_HZ`."""
    files = [
        file for folder in folders for file in sorted(folder.glob("*")) if file.suffix.lower() in _SUFFIXES
    ]
    if len({_source_of(file.stem) for file in files}) < GROUPS:
        raise IcemonError(
            f"{', '.join(map(str, folders))} must hold WAV, FLAC, Ogg or MP3 files "
            f"of at least {GROUPS} sources without ice"
        )
    backgrounds = {}
    for file in files:
        with open_recording(file) as recording:
            samples = np.concatenate(list(recording.blocks()))
        backgrounds[str(file)] = soxr.resample(samples, recording.sample_rate_hz, SOURCE_RATE_HZ)
    return backgrounds


def in_groups(backgrounds: dict[str, Samples]) -> list[dict[str, Samples]]:
    """Deal the sources out in the order of their names, so that each group gets some of every kind."""
    sources = {name: _source_of(Path(name).stem) for name in backgrounds}
    places = {source: place % GROUPS for place, source in enumerate(sorted(set(sources.values())))}
    return [
        {name: sound for name, sound in backgrounds.items() if places[sources[name]] == group}
        for group in range(GROUPS)
    ]


def _source_of(stem: str) -> str:
    """`choir_1` and `choir_2` are one source."""
    return re.sub(r"_\d+$", "", stem)


def piece_of(sound: Samples, played_at_hz: float, length: int, rng: np.random.Generator) -> Samples:
    """`length` samples at the analysis rate and of unit RMS, from anywhere in `sound`."""
    needed = round(length * played_at_hz / ANALYSIS_RATE_HZ) + 16
    start = rng.integers(len(sound))
    piece = np.concatenate([sound[start : start + needed], np.resize(sound[:needed], needed)])[:needed]
    played: Samples = soxr.resample(piece, played_at_hz, ANALYSIS_RATE_HZ, "MQ")[:length]
    return played / (float(played.std()) + 1e-9)
