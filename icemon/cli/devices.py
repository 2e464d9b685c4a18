"""`icemon devices`: list the sound inputs."""

from typing import TYPE_CHECKING

from icemon.cli.options import ConfigOption
from icemon.errors import IcemonError
from icemon.printable import printable

if TYPE_CHECKING:
    from icemon.audio.inputs import Input


def command(config: ConfigOption = None) -> None:
    """List the sound inputs, by the names that the setting audio.device takes. The service may be running."""
    from rich.console import Console
    from rich.table import Column, Table

    from icemon.audio.inputs import list_inputs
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
    table = Table(Column("Name", overflow="fold"), "Channels", "Rate", "", box=None, pad_edge=False)
    for each in inputs:
        rate = f"{each.sample_rate_hz} Hz" if each.sample_rate_hz else ""
        table.add_row(printable(each.name), str(each.channels or ""), rate, _remarks(each))
    Console(markup=False, emoji=False, highlight=False).print(table)


def _remarks(device: "Input") -> str:
    remarks = {
        printable(device.description): bool(device.description),
        "in use": device.is_busy,
        "does not open": device.index is None and not device.is_busy,
        "default": device.is_default,
        "may change at a reboot": device.may_change,
    }
    return ", ".join(remark for remark, applies in remarks.items() if applies)
