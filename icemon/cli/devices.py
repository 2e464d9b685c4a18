"""`icemon devices`: list the sound inputs."""

from icemon.errors import IcemonError


def command() -> None:
    """List the sound inputs, by the names that the setting audio.device takes."""
    from rich.console import Console
    from rich.table import Column, Table

    from icemon.audio.inputs import scan_inputs

    inputs = scan_inputs()
    if not inputs:
        raise IcemonError(
            "no sound input was found. Plug one in, stop any program that is using it, "
            "and check that you are in the group `audio`."
        )
    table = Table(Column("Name", overflow="fold"), "Channels", "Rate", "", box=None, pad_edge=False)
    for each in inputs:
        table.add_row(
            each.name, str(each.channels), f"{each.sample_rate_hz} Hz", "default" if each.is_default else ""
        )
    Console(markup=False, emoji=False, highlight=False).print(table)
