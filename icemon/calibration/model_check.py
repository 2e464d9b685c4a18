"""How far off the ice model was before each hole, found by playing the stored history through a Monitor."""

import heapq
import math
from collections.abc import Iterator, Sequence
from operator import attrgetter

from icemon.assessment.monitor import Monitor
from icemon.assessment.thaw import SEASON_S
from icemon.calibration.watch import has_real_events
from icemon.config import Settings
from icemon.physics.growth import DAY_S
from icemon.records import Air, Date, Event, Hole, ModelledIce, Position, Tick, Tone
from icemon.store.history import History

ROUND_S = DAY_S / 2  # the holes of one outing are all compared with the model before the first of them
CRACKS_A_DAY = 100


def modelled_before_holes(settings: Settings) -> list[tuple[Hole, ModelledIce]]:
    """Return each hole with the model as it stood before it, leaving out those for which there was none."""
    history = History(settings.data_dir, real_only=has_real_events(settings.data_dir))
    holes = [row.record for row in history.holes()]
    if not holes:
        return []
    # The site is uncalibrated, so that no hole is judged by its own fit.
    monitor, start_s = Monitor(settings.site(), settings.policy(), is_live=False), holes[0].time_s - SEASON_S
    monitor.recall([Date(start_s, start_s)])
    if (latitude_deg := settings.weather.latitude) is not None:
        monitor.recall([Position(start_s, latitude_deg, settings.weather.longitude or 0.0)])
    found, round_began_s, modelled = [], -math.inf, None
    for hole in holes:
        monitor.recall(_between(history, max(monitor.now_s, hole.time_s - SEASON_S), hole.time_s))
        if hole.time_s - round_began_s > ROUND_S:
            monitor.recall([Tick(hole.time_s)])
            round_began_s, modelled = hole.time_s, monitor.modelled_ice()
        monitor.recall([hole])
        found += [(hole, modelled)] if modelled else []
    return found


def _between(history: History, since_s: float, until_s: float) -> Iterator[Air | Tone]:
    """Yield the air, and the last cracks of each day."""
    days: list[Sequence[Tone]] = []
    end_s = until_s
    while newest := history.latest(Event, since_s, end_s, limit=1):
        start_s = max(since_s, newest[0].unix_s - DAY_S)
        days.append([Tone(x.unix_s, x.record) for x in history.latest(Event, start_s, end_s, CRACKS_A_DAY)])
        end_s = start_s
    air = (row.record for row in history.stream(Air, since_s, until_s))
    return heapq.merge(air, (tone for day in reversed(days) for tone in day), key=attrgetter("time_s"))
