"""`icemon run`: the daemon."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from icemon.cli.options import ActivityOption, AirTempOption, ConfigOption, IceOption
from icemon.errors import IcemonError

if TYPE_CHECKING:
    from icemon.config import Settings

PortOption = Annotated[
    int | None, typer.Option("--port", metavar="N", help="The port of the page and /metrics. Default: 8734.")
]


def command(
    config: ConfigOption = None,
    file: Annotated[
        Path | None,
        typer.Option(metavar="RECORDING", help="Play this instead, then stay up with its last state."),
    ] = None,
    speed: Annotated[
        float | None, typer.Option(metavar="N", help="Play --file at N times real time. Default: 1.")
    ] = None,
    port: PortOption = None,
    ice: IceOption = None,
    air_temp: AirTempOption = None,
    activity: ActivityOption = None,
) -> None:
    """Listen to the microphone, and publish the ice's state over HTTP and MQTT until stopped."""
    from icemon.config import load_settings

    flags = {"http.port": port, "ice.preset": ice, "air.temp_c": air_temp, "safety.activity": activity}
    settings = load_settings(config, flags)
    if file is not None:
        _play(settings, file, 1.0 if speed is None else speed)
    elif speed is not None:
        raise IcemonError("--speed needs --file: a microphone cannot be hurried")
    else:
        _listen(settings)


def _listen(settings: "Settings") -> None:
    from icemon.audio.live import live_source
    from icemon.daemon.service import serve

    serve(settings, live_source(settings.audio))


def _play(settings: "Settings", file: Path, speed: float) -> None:
    from icemon.audio.files.recording import open_recording
    from icemon.audio.live.playback import play_recording
    from icemon.daemon.service import serve
    from icemon.outputs.mqtt import require_free_name

    with open_recording(file, channel=settings.audio.channel) as recording:
        playback = play_recording(recording, speed)
        if settings.mqtt.host is not None:
            require_free_name(settings)
        if settings.air.temp_c is None:  # a thermometer, if there is one, still comes first
            air = settings.air.model_copy(update={"temp_c": recording.air_temp_c})
            settings = settings.model_copy(update={"air": air})
        serve(settings, playback, is_a_file=True)
