import multiprocessing
import os
from pathlib import Path

from icemon.replay.hearing import DetectedBlock, DetectionEnd
from icemon.replay.ordering import Placement
from icemon.replay.workers import hear_in_order

FILES = [Placement(Path(name)) for name in "abc"]


def run(hear, jobs=2):
    return hear_in_order(FILES, hear, jobs=jobs, on_progress=lambda index, share: None)


def test_files_are_heard_at_once_and_reported_in_order():
    last_was_heard = multiprocessing.Event()

    def hear(placement):
        if placement == FILES[-1]:
            last_was_heard.set()
        waited = placement != FILES[0] or last_was_heard.wait(60)
        yield DetectionEnd(1, [placement.path.name] * waited, None)

    assert [(index, ended.warnings) for index, ended in run(hear)] == [(0, ["a"]), (1, ["b"]), (2, ["c"])]


def test_a_crash_costs_only_its_own_file():
    def hear(placement):
        if placement == FILES[1]:
            os._exit(1)
        yield DetectionEnd(1, [], None)

    first, second, third = (report for _, report in run(hear))
    assert first == third == DetectionEnd(1, [], None)
    assert str(second).startswith("b: the process that read it died")


def test_closing_the_stream_stops_the_workers():
    def hear(placement):
        while True:
            yield DetectedBlock([], 0, 0)

    reports = run(hear)
    next(reports)
    assert len(multiprocessing.active_children()) == 2
    reports.close()
    assert multiprocessing.active_children() == []
