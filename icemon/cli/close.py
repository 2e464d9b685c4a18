"""`icemon close` and `icemon reopen`: a person's word that the ice is unsafe, and its lifting."""

from pathlib import Path
from typing import Annotated

import typer

from icemon.cli.options import ConfigOption
from icemon.errors import IcemonError
from icemon.text import printable

Words = Annotated[
    list[str] | None, typer.Argument(metavar="[WHY]", help='Shown to everyone, such as "Crack by the pier".')
]


def command(why: Words = None, config: ConfigOption = None) -> None:
    """Close the ice: it is unsafe for every activity until `icemon reopen`."""
    _enter(config, why, closed=True)
    print("The ice is closed until `icemon reopen`. A running station follows within seconds.")


def reopen(why: Words = None, config: ConfigOption = None) -> None:
    """Lift a closure. The level goes back to what the cracks, the holes and the weather earn."""
    _enter(config, why, closed=False)
    print("The closure is lifted, so the level is again what the evidence earns. Still test the ice.")


def _enter(config: Path | None, words: list[str] | None, *, closed: bool) -> None:
    from icemon.calibration.display import warn_of_a_new_store
    from icemon.config import load_settings
    from icemon.records import Closure
    from icemon.store.observations import ObservationLog

    data_dir = load_settings(config).data_dir
    log = ObservationLog(data_dir)
    if not closed and log.closure() is None:
        raise IcemonError(f"the ice is not closed, by the log in {printable(data_dir)}")
    warn_of_a_new_store(data_dir)
    log.submit([Closure(log.now_unix_s(), closed, printable(" ".join(" ".join(words or ()).split())))])
