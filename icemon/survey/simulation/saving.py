"""Simulated traces as a WAV file that says what it is."""

import io
from pathlib import Path

import numpy as np
import soundfile

from icemon.errors import IcemonError
from icemon.output_files import writing
from icemon.physics.flexural import Floats
from icemon.printable import printable
from icemon.survey.files.reading import is_simulated
from icemon.survey.files.trace import SIMULATION_MARK


def save_simulation(path: Path, traces: Floats, sample_rate_hz: int, truth: str) -> None:
    """One channel for each trace. Only an earlier simulation is ever replaced."""
    if path.suffix.lower() != ".wav":
        raise IcemonError(f"cannot write {printable(path)}: the name must end in .wav")
    if path.exists() and not (path.is_file() and is_simulated(path)):
        raise IcemonError(
            f"cannot write {printable(path)}: it exists and is no simulation; choose another name"
        )
    frames, wav = np.atleast_2d(traces).T, io.BytesIO()
    with soundfile.SoundFile(wav, "w", sample_rate_hz, frames.shape[1], "PCM_24", format="WAV") as sound:
        sound.comment = f"{SIMULATION_MARK}: {truth}"
        sound.write(0.9 * frames / np.abs(frames).max())
    with writing(path) as file:
        file.write(wav.getbuffer())
