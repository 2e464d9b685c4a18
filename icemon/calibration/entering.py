"""The demo's old way to enter holes."""

from collections.abc import Sequence

from icemon.config import Settings
from icemon.records import Hole
from icemon.store.observations import ObservationLog


def enter_holes(
    settings: Settings, holes: Sequence[Hole], now_s: float, *, report_only: bool = False
) -> None:
    ObservationLog(settings.data_dir).submit(holes, is_dated=True, report_only=report_only)
