"""Listening to a camera or a network microphone for months, through every way in which it can fail."""

import queue
import threading
from collections.abc import Generator, Iterator
from contextlib import closing, suppress

from pydantic import SecretStr

from icemon.audio.live.liveness import LiveSound
from icemon.audio.live.pace import MAX_LATE_S
from icemon.audio.live.receiver import Piece, Receiver, RefusedError, StreamError
from icemon.audio.live.source import Fault, Heard
from icemon.clocks import steady_clock_s
from icemon.records import Source

UNHEARD_S = 12.0  # whatever FFmpeg may be stuck in, such as the look-up of a name
RETRY_S = 2.0
REFUSED_RETRY_S = 60.0  # a camera may lock an account that keeps giving a wrong password
WAITING_PIECES = 40

_ADVICE = "turn its microphone on, its volume up and its noise suppression off"


class NetworkStream:
    """Retries for ever. A thread of its own receives the stream, since FFmpeg may wait for seconds."""

    kind = Source.MICROPHONE

    def __init__(self, url: SecretStr, *, address: str, channel: int | None) -> None:
        self._receiver = Receiver(url, fewest_channels=channel or 1)
        self._address = address
        self._channel = channel
        self._times_too_slow = 0

    @property
    def overruns(self) -> int:
        return self._times_too_slow + self._receiver.times_behind

    def listen(self, stop: threading.Event) -> Generator[Heard, None, None]:
        news: queue.Queue[Piece | Fault] = queue.Queue(WAITING_PIECES)
        done = threading.Event()
        threading.Thread(target=self._receive, args=(news, done), name="stream", daemon=True).start()
        try:
            yield from self._hear(news, stop)
        finally:
            done.set()

    def _hear(self, news: queue.Queue[Piece | Fault], stop: threading.Event) -> Iterator[Heard]:
        sound = LiveSound(self._address, channel=self._channel, advice=_ADVICE)
        overdue = Fault(f"{self._address} sends no sound in time; check the camera and the network")
        overdue_s, is_behind = steady_clock_s() + UNHEARD_S, False
        while not stop.is_set():
            try:
                item = news.get(timeout=0.5)
            except queue.Empty:
                yield overdue if steady_clock_s() > overdue_s else None
                continue
            if isinstance(item, Fault):
                overdue_s = steady_clock_s() + REFUSED_RETRY_S + UNHEARD_S
                sound.forget()
                yield item
            elif steady_clock_s() - item.arrived_s > MAX_LATE_S:  # it has waited for us
                self._times_too_slow += not is_behind
                is_behind = True
            else:
                overdue_s = item.arrived_s + UNHEARD_S
                yield sound.hear(item.frames, item.sample_rate_hz, follows_gap=item.follows_gap or is_behind)
                is_behind = False

    def _receive(self, news: queue.Queue[Piece | Fault], done: threading.Event) -> None:
        pause_s = 0.0
        while not done.wait(pause_s):
            pause_s = 0.0
            try:
                with closing(self._receiver.connect()) as pieces:
                    for piece in pieces:
                        if done.is_set():
                            return
                        news.put_nowait(piece)
            except queue.Full:
                pause_s = RETRY_S
            except StreamError as error:
                pause_s = REFUSED_RETRY_S if isinstance(error, RefusedError) else RETRY_S
                with suppress(queue.Full):
                    news.put_nowait(Fault(f"{self._address} {error}"))
