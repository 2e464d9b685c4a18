"""`icemon simulate`: a recording of a lake whose every crack is known."""

from pathlib import Path
from typing import Annotated

import typer

from icemon.cli.options import IceOption
from icemon.errors import IcemonError
from icemon.simulation.causes import Cause


def command(
    file: Annotated[
        Path, typer.Argument(help="The WAV to write. Its truth goes beside it, as NAME.truth.json.")
    ],
    thickness_cm: Annotated[
        float, typer.Option(metavar="CM", min=1, max=150, help="How thick the ice is.")
    ] = 14,
    ice: IceOption = None,
    air_temp: Annotated[float, typer.Option(metavar="C", help="The air temperature.")] = -4,
    duration_s: Annotated[float, typer.Option(metavar="S", min=5, max=3600, help="How long it lasts.")] = 60,
    cause: Annotated[Cause, typer.Option(help="What makes the ice sound.")] = Cause.CRACK,
    per_minute: Annotated[float, typer.Option(metavar="N", help="Cracks, or bouts of blows, a minute.")] = 20,
    unevenness: Annotated[float, typer.Option(help="The relative scatter of the thickness.")] = 0.025,
    chorus: Annotated[float, typer.Option(help="The drone of far cracks. 1 is as loud as a near one.")] = 0,
    echo: Annotated[float, typer.Option(help="The echo, against the direct sound.")] = 0.15,
    wind: Annotated[float, typer.Option(help="Gusts on the microphone. 1 is as loud as a crack.")] = 0,
    gain: Annotated[float, typer.Option(help="From about 5, loud cracks clip.")] = 1,
    mp3: Annotated[bool, typer.Option("--mp3", help="Pass the sound through MP3 coding.")] = False,
    sample_rate_hz: Annotated[
        int, typer.Option(metavar="HZ", min=8000, max=96_000, help="Of the WAV.")
    ] = 16_000,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="The same seed gives the same sound.")] = 0,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace files that exist.")] = False,
) -> None:
    """Write the sound of a simulated lake, and its truth."""
    from icemon.physics.materials import PRESETS
    from icemon.simulation.scene_files import check_destination, write_scene
    from icemon.simulation.scenes import Lake, Shore, simulate_scene

    preset = (ice or "lake").lower()
    if preset not in PRESETS:
        raise IcemonError(f"--ice must be {' or '.join(PRESETS)}, not {ice!r}")
    lake = Lake(
        thickness_m=thickness_cm / 100,
        ice=PRESETS[preset],
        air_temp_c=air_temp,
        cracks_per_minute=per_minute,
        cause=cause,
        unevenness=unevenness,
        chorus=chorus,
    )
    shore = Shore(echo=echo, wind=wind, gain=gain, mp3=mp3)
    check_destination(file, overwrite=overwrite)
    scene = simulate_scene(lake, duration_s=duration_s, sample_rate_hz=sample_rate_hz, seed=seed, shore=shore)
    truth_file = write_scene(file, scene, lake, preset)
    print(f"Wrote {len(scene.cracks)} cracks near {lake.tone_hz:.0f} Hz to {file}. Truth: {truth_file}")
