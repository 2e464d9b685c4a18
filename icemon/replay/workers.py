"""Hears several files at once, and gives their messages in the order of the files."""

import multiprocessing
import pickle
import signal
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, wait
from typing import TypeAlias

from icemon.audio.files.recording import RecordingError
from icemon.replay.hearing import DetectedBlock, DetectionEnd, Message
from icemon.replay.ordering import Placement

Hear: TypeAlias = Callable[[Placement], Iterator[Message]]
OnProgress: TypeAlias = Callable[[int, float], None]
"""Takes the index of a file, and the share of it that is done."""

_FILES_AHEAD_PER_JOB = 4  # bounds the messages that wait behind one long file
_DIED = "the process that read it died; try it alone, to see why"


def hear_in_order(
    placements: Sequence[Placement], hear: Hear, *, jobs: int, on_progress: OnProgress
) -> Generator[tuple[int, Message]]:
    """Yield each message with the index of its file. Close the generator to stop the work early."""
    if min(jobs, len(placements)) <= 1:
        for index, placement in enumerate(placements):
            for message in hear(placement):
                on_progress(index, _share_done(message))
                yield index, message
        return

    waiting, workers = deque(enumerate(placements)), deque[_Worker]()
    try:
        while waiting or workers:
            busy = [worker for worker in workers if worker.busy]
            if waiting and len(busy) < jobs and len(workers) < _FILES_AHEAD_PER_JOB * jobs:
                with _interrupts_held():
                    workers.append(_Worker(*waiting.popleft(), hear))
            elif workers[0].messages:
                yield workers[0].index, pickle.loads(workers[0].messages.popleft())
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

    def __init__(self, index: int, placement: Placement, hear: Hear) -> None:
        self.index, self._placement = index, placement
        self.messages = deque[bytes]()  # pickled, since they are smaller so
        # A fork shares the imports, and starts in milliseconds.
        context = multiprocessing.get_context("fork")
        self.pipe, sender = context.Pipe(duplex=False)
        self._process = context.Process(target=self._work, args=(hear, sender), daemon=True)
        self._process.start()
        sender.close()

    @property
    def busy(self) -> bool:
        return not self.pipe.closed

    def receive(self) -> Message:
        try:
            message: Message = self.pipe.recv()
        except (EOFError, OSError):
            message = RecordingError(self._placement.path, _DIED)
        self.messages.append(pickle.dumps(message))
        if isinstance(message, DetectionEnd | RecordingError):
            self.stop()
        return message

    def stop(self) -> None:
        self.pipe.close()
        self._process.kill()
        self._process.join()

    def _work(self, hear: Hear, sender: Connection) -> None:
        self.pipe.close()
        with suppress(BrokenPipeError):  # the parent has gone
            for message in hear(self._placement):
                sender.send(message)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Block Ctrl-C, so that a process forked here never gets it. The parent does, and stops it."""
    previous = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, previous)


def _share_done(message: Message) -> float:
    if isinstance(message, DetectedBlock):
        return message.share_done
    return float(isinstance(message, DetectionEnd | RecordingError))
