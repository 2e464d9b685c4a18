"""`icemon devices`: list the sound inputs."""

from typing import TYPE_CHECKING

import typer

from icemon.cli.options import ConfigOption
from icemon.errors import IcemonError
from icemon.text import printable

if TYPE_CHECKING:
    from icemon.audio.live.inputs import Input


def command(config: ConfigOption = None) -> None:
    """List the sound inputs, by the names that the setting audio.device takes. The service may be running."""
    from icemon.audio.live.inputs import list_inputs
    from icemon.config import SettingsError, load_settings
    from icemon.doctor.microphone import station_inputs

    try:
        inputs = station_inputs(load_settings(config))
    except SettingsError:  # this list may be just what mends them
        inputs = list_inputs()
    if not inputs:
        raise IcemonError(
            "no sound input was found. Plug one in, and check that you are in the group `audio`. "
            "For a camera, set audio.url."
        )
    rows = [("Name", "Channels", "Rate", ""), *map(_row, inputs)]
    width = max(len(name) for name, *_ in rows)
    for name, channels, rate, remarks in rows:  # a name is never folded, so that it can be copied
        typer.echo(f"{name:{width}}  {channels:8}  {rate:9}  {remarks}".rstrip())


def _row(device: "Input") -> tuple[str, str, str, str]:
    rate = f"{device.sample_rate_hz} Hz" if device.sample_rate_hz else ""
    return printable(device.name), str(device.channels or ""), rate, _remarks(device)


def _remarks(device: "Input") -> str:
    remarks = {
        printable(device.description): bool(device.description),
        "in use": device.is_busy,
        "does not open": device.index is None and not device.is_busy,
        "default": device.is_default,
        "may change at a reboot": device.may_change,
    }
    return ", ".join(remark for remark, applies in remarks.items() if applies)
