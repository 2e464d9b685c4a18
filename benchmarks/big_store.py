"""Start-up and history queries on a million events, against the same on ten thousand.

    python -m benchmarks.big_store

Both stores hold the same busy last day. The rest of their events are spread over one season before it.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from icemon.audio.live.playback import Playback
from icemon.clocks import read_clocks
from icemon.config import load_settings
from icemon.daemon.station import Station
from icemon.records import Air, AirOrigin, Dated, Event, HeardIce, Hearing, Source, State
from icemon.store.database import database_path, writing
from icemon.store.history import History
from icemon.store.rows import STATE_INTERVAL_S, Kept, insert
from tests.support.snapshots import a_state, an_event

DAY_S = 86_400.0
SEASON_S = 150 * DAY_S
SIZES = (10_000, 1_000_000)
LAST_DAY_EVENTS = 6667  # the average of the large store
POINTS = 600
MAX_RATIO = 2.0


def main() -> None:
    with tempfile.TemporaryDirectory(prefix="icemon-big-store-") as scratch:
        folders = [Path(scratch) / str(size) for size in SIZES]
        for folder, size in zip(folders, SIZES, strict=True):
            _fill(folder, size)
            print(f"{size:,} events: {database_path(folder).stat().st_size / 1e6:.0f} MB")
        small, large = map(_tasks, folders)
        print(f"{'CPU ms':<28}{SIZES[0]:>10,}{SIZES[1]:>11,}  ratio")
        ratios = []
        for name in small:
            small_ms, large_ms = _cpu_ms(small[name]), _cpu_ms(large[name])
            ratios.append(large_ms / small_ms)
            print(f"{name:<28}{small_ms:>10.1f}{large_ms:>11.1f}{ratios[-1]:>7.2f}")
    sys.exit(0 if max(ratios) <= MAX_RATIO else 1)


def _fill(data_dir: Path, events: int) -> None:
    """As a daemon would have, in this boot."""
    clocks, rng = read_clocks(), np.random.default_rng(0)
    ages_s = [
        *rng.uniform(0, DAY_S, LAST_DAY_EVENTS),
        *rng.uniform(DAY_S, SEASON_S, events - LAST_DAY_EVENTS),
    ]
    variations = np.exp(rng.normal(0, (0.03, 0.5, 0.25), (events, 3))).tolist()
    event, state = an_event(), a_state()
    with writing(data_dir) as database:
        database.execute("INSERT INTO boots (number, boot_id) VALUES (1, ?)", (clocks.boot_id,))

        def add(record: Kept, age_s: float) -> None:
            insert(
                database, Dated(record, clocks.unix_s - age_s, Source.MICROPHONE), 1, clocks.boot_s - age_s
            )

        for age_s, (tone, length, strength) in sorted(zip(ages_s, variations, strict=True), reverse=True):
            varied = {"frequency_hz": 200 * tone, "tone_duration_s": 0.3 * length, "snr_db": 18 * strength}
            add(replace(event, air_temp_c=-4.0, **varied), age_s)
        for age_s in np.arange(SEASON_S, 0, -STATE_INTERVAL_S).tolist():
            add(replace(state, last_heard=HeardIce(state.time_s, 200.0, -4.0)), age_s)
            add(Air(0, rng.normal(-4.0, 0.1)), age_s)
            add(Air(0, -4.0, AirOrigin.WEATHER, 3.0, 0.0, 0.0), age_s)


def _tasks(data_dir: Path) -> dict[str, Callable[[], object]]:
    history, now_s = History(data_dir, real_only=True), time.time()

    def chart(span_s: float) -> Callable[[], object]:
        span = now_s - span_s, now_s
        return lambda: (
            history.series(Event, *span, POINTS),
            history.series(State, *span, POINTS),
            history.air(*span, POINTS),
            history.gaps(*span),
        )

    return {
        "start-up, with the rebuild": lambda: _start(data_dir),
        "the latest 20 events": lambda: history.latest(Event, limit=20),
        "a day's chart": chart(DAY_S),
        "a week's chart": chart(7 * DAY_S),
        "the season's chart": chart(SEASON_S),
    }


def _start(data_dir: Path) -> None:
    settings = load_settings(overrides={"data_dir": str(data_dir), "http.port": 0, "air.temp_c": -4})
    source = Playback(sound=[], sample_rate_hz=8000, kind=Source.MICROPHONE)
    station = Station(settings, source)
    station.dispatcher.apply(Hearing(0, None))
    assert station.snapshot().state.thickness_m is not None, "the state was not rebuilt"
    station.web.close()
    station.journal.release()


def _cpu_ms(task: Callable[[], object]) -> float:
    durations_s = []
    for _ in range(3):
        began_s = time.process_time()
        task()
        durations_s.append(time.process_time() - began_s)
    return 1000 * min(durations_s)


if __name__ == "__main__":
    main()
