"""Writes a scene as a WAV file, with its true cracks in a JSON file beside it."""

import json
from pathlib import Path

import soundfile

from icemon.errors import IcemonError
from icemon.simulation import SIMULATION_MARK
from icemon.simulation.scenes import Lake, Scene


def check_destination(file: Path, *, overwrite: bool) -> None:
    """Refuse a name that is not a WAV's, a missing folder, or files that exist unless `overwrite`."""
    if file.suffix.lower() != ".wav":
        raise IcemonError(f"{file}: the simulator writes WAV, so end the name with .wav")
    if not file.parent.is_dir():
        raise IcemonError(f"{file}: its folder does not exist. Create that first")
    for path in (file, _truth_file(file)):
        if path.exists() and not overwrite:
            raise IcemonError(f"{path} exists. Choose another name, or add --overwrite")


def write_scene(file: Path, scene: Scene, lake: Lake, preset: str) -> Path:
    """Write both files, and return the path of the truth."""
    truth = {
        "file": file.name,
        "ice": preset,
        "air_temp_c": lake.air_temp_c,
        "thickness_m": lake.thickness_m,
        "events": [
            {
                "air_wave_s": crack.air_wave_s,
                "frequency_hz": crack.frequency_hz,
                "thickness_m": crack.thickness_m,
            }
            for crack in scene.cracks
        ],
    }
    try:
        _truth_file(file).write_text(json.dumps(truth, indent=1) + "\n", encoding="utf-8")
        with soundfile.SoundFile(file, "w", scene.sample_rate_hz, 1, "PCM_16", format="WAV") as wav:
            wav.comment = (
                f"{SIMULATION_MARK}: {100 * lake.thickness_m:g} cm of {preset} ice. No real ice was heard."
            )
            wav.write(scene.samples)
    except (OSError, soundfile.LibsndfileError) as error:
        raise IcemonError(
            f"cannot write {file}: {error}. Choose a writable folder with room in it"
        ) from error
    return _truth_file(file)


def _truth_file(file: Path) -> Path:
    return file.with_suffix(".truth.json")
