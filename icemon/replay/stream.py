"""A replay as a stream of entries. It prints nothing and writes no file."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from datetime import tzinfo
from itertools import groupby
from operator import itemgetter
from pathlib import Path

from icemon.calibration.watch import CalibrationWatch
from icemon.config import Settings
from icemon.records import Hole
from icemon.replay.entries import Entry, Summary
from icemon.replay.hearing import FileListener
from icemon.replay.labels import KeptLabels
from icemon.replay.ordering import Order, Placement, put_in_order
from icemon.replay.series import Series
from icemon.replay.workers import hear_in_order
from icemon.store.database import StoreError
from icemon.store.observations import ObservationLog
from icemon.weather.archive import Archive


def replay(
    paths: Sequence[Path],
    settings: Settings,
    *,
    continuous: bool = False,
    timezone: tzinfo | None = None,
    track: int | None = None,
    archive: Archive | None = None,
    labels: KeptLabels | None = None,
    is_incomplete: bool = False,
    jobs: int = 1,
    with_pictures: bool = False,
    on_progress: Callable[[float], None] = lambda share_done: None,
) -> Generator[Entry]:
    """Yield a Take, its Findings and a Summary for each file, or if `continuous` one Summary at the end.

    A file that cannot be read gives a RecordingError in the stream, and the rest go on.
    `timezone` is for start times that carry none, and `archive` gives dated files their air.
    With `labels`, only the events that they mark are accepted.
    `is_incomplete` says that the paths leave out some of a continuous timeline.
    Close the generator to stop early.
    """
    order = put_in_order(paths, timezone) if continuous else Order([Placement(path) for path in paths])
    yield from order.problems
    in_order = [placement.path for placement in order.placements]
    listening = FileListener(
        channel=settings.audio.channel, track=track, timezone=timezone, with_spectrogram=with_pictures
    )
    messages = hear_in_order(
        order.placements,
        listening.hear,
        jobs=jobs,
        on_progress=_weigh_by_size(in_order, on_progress),
    )
    site_on = CalibrationWatch(settings.data_dir, settings.site()).site_on
    is_incomplete = continuous and (is_incomplete or order.is_incomplete)
    series = Series(
        settings, site_on, archive=archive, labels=labels, start_s=order.start_s, is_incomplete=is_incomplete
    )
    with closing(messages):
        for index, of_one_file in groupby(messages, itemgetter(0)):
            yield from series.add(order.placements[index], map(itemgetter(1), of_one_file))
            if not continuous or index == len(in_order) - 1:
                if summary := series.summary():
                    yield from _holes_during(summary, settings.data_dir) if with_pictures else ()
                    yield summary
                series = Series(settings, site_on, archive=archive, labels=labels)


def _holes_during(summary: Summary, data_dir: Path) -> list[Hole]:
    """Return the station's drilled holes, for a plot. They have no part in a replay's level."""
    try:
        reported = [entry.record for entry in ObservationLog(data_dir).entries()]
    except StoreError:  # reading the calibration has reported it
        return []
    return [x for x in reported if isinstance(x, Hole) and summary.first.start_s <= x.time_s <= summary.end_s]


def _weigh_by_size(
    paths: Sequence[Path], on_progress: Callable[[float], None]
) -> Callable[[int, float], None]:
    sizes = [_size_in_bytes(path) for path in paths]
    shares, total, done = [0.0] * len(paths), sum(sizes) or 1, 0.0

    def on_file_progress(index: int, share: float) -> None:
        nonlocal done
        done += (share - shares[index]) * sizes[index]
        shares[index] = share
        on_progress(done / total)

    return on_file_progress


def _size_in_bytes(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError:
        return 0
