"""Hears several files at once, and gives their reports in the order of the files."""

import multiprocessing
import pickle
import signal
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import TypeAlias

from icemon.audio.files.recording import RecordingError
from icemon.replay.hearing import Ended, Heard, Report

Hear: TypeAlias = Callable[[Path], Iterator[Report]]
OnProgress: TypeAlias = Callable[[int, float], None]
"""Takes the index of a file, and the share of it that is done."""

_FILES_AHEAD_PER_JOB = 4  # bounds the reports that wait behind one long file


def hear_in_order(
    paths: Sequence[Path], hear: Hear, *, jobs: int, on_progress: OnProgress
) -> Generator[tuple[int, Report]]:
    """Each report with the index of its file. Close the generator to stop the work early."""
    if min(jobs, len(paths)) <= 1:
        for index, path in enumerate(paths):
            for report in hear(path):
                on_progress(index, _share_done(report))
                yield index, report
        return

    waiting, workers = deque(enumerate(paths)), deque[_Worker]()
    try:
        while waiting or workers:
            busy = [worker for worker in workers if worker.busy]
            if waiting and len(busy) < jobs and len(workers) < _FILES_AHEAD_PER_JOB * jobs:
                with _interrupts_held():
                    workers.append(_Worker(*waiting.popleft(), hear))
            elif workers[0].reports:
                yield workers[0].index, pickle.loads(workers[0].reports.popleft())
            elif not workers[0].busy:
                workers.popleft()
            else:
                ready = wait([worker.pipe for worker in busy])
                for worker in busy:
                    if worker.pipe in ready:
                        on_progress(worker.index, _share_done(worker.receive()))
    finally:
        for worker in workers:
            worker.stop()


class _Worker:
    """A process for one file, so that a decoder that crashes takes only that file with it."""

    def __init__(self, index: int, path: Path, hear: Hear) -> None:
        self.index, self._path = index, path
        self.reports = deque[bytes]()  # pickled, since they are smaller so
        # A fork shares the imports, and starts in milliseconds.
        context = multiprocessing.get_context("fork")
        self.pipe, sender = context.Pipe(duplex=False)
        self._process = context.Process(target=self._work, args=(hear, sender), daemon=True)
        self._process.start()
        sender.close()

    @property
    def busy(self) -> bool:
        return not self.pipe.closed

    def receive(self) -> Report:
        try:
            report: Report = self.pipe.recv()
        except (EOFError, OSError):
            report = RecordingError(self._path, "the process that read it died; try it alone, to see why")
        self.reports.append(pickle.dumps(report))
        if isinstance(report, Ended | RecordingError):
            self.stop()
        return report

    def stop(self) -> None:
        self.pipe.close()
        self._process.kill()
        self._process.join()

    def _work(self, hear: Hear, sender: Connection) -> None:
        self.pipe.close()
        with suppress(BrokenPipeError):  # the parent has gone
            for report in hear(self._path):
                sender.send(report)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A process forked in here never hears Ctrl-C. The parent does, and stops it."""
    previous = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, previous)


def _share_done(report: Report) -> float:
    if isinstance(report, Heard):
        return report.share_done
    return float(isinstance(report, Ended | RecordingError))
