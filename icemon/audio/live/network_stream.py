"""Listening to a camera or a network microphone for months, through every way in which it can fail."""

import queue
import threading
from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from dataclasses import replace

from pydantic import SecretStr

from icemon.audio.live.checks import STREAM, LiveSound
from icemon.audio.live.connection import (
    LoginError,
    RefusedError,
    StreamError,
    StreamUnreachableError,
    explain,
    open_stream,
)
from icemon.audio.live.quality import carries_sound
from icemon.audio.live.receiver import receive
from icemon.audio.live.source import Arrival, Block, Fault, Heard
from icemon.audio.live.timing import MAX_LATE_S, Pace
from icemon.clocks import steady_clock_s
from icemon.records import Source

UNHEARD_S = 12.0  # whatever FFmpeg may be stuck in, such as the look-up of a name
MEASURING_S = 35.0  # a stream that is out of pace gets this long to show its true rate
RETRY_S = 2.0
REFUSED_RETRY_S = 60.0  # a camera may lock an account that keeps giving a wrong password
WAITING_BLOCKS = 40
MAX_BACKLOG_S = 120.0  # a live server may begin with a burst of its last seconds, but no more
MAX_CHANNELS = 64
RATES_HZ = range(8000, 384_001)

_ENDLESS_BYTES = 2_000_000_000  # some servers state about the largest length they can for an endless stream
_SOUND_ALONE = {"allowed_media_types": "audio"}
_A_RECORDING = (
    "gives a recording, which says nothing of the ice now; "
    "set audio.url to a live stream, or use `icemon replay` on the file"
)


class NetworkStream:
    """Hears a stream, and reconnects for ever. A thread of its own receives, since FFmpeg may block."""

    kind = Source.MICROPHONE

    def __init__(
        self, url: SecretStr, *, address: str, channel: int | None, certificate_sha256: str | None = None
    ) -> None:
        self._url, self._address, self._certificate_sha256 = url, address, certificate_sha256
        self._is_http = address.startswith("http")
        self._channel = channel
        self._sound = LiveSound(address, STREAM, channel=channel)
        self._last_opening: bytes | None = None
        self._has_sent_sound = False
        self._times_lost = self._times_too_slow = 0  # one for each thread

    @property
    def overruns(self) -> int:
        return self._times_lost + self._times_too_slow

    def listen(self, stop: threading.Event) -> Generator[Heard, None, None]:
        news: queue.Queue[tuple[Heard, float]] = queue.Queue(WAITING_BLOCKS)
        done = threading.Event()
        threading.Thread(target=self._keep_receiving, args=(news, done), name="stream", daemon=True).start()
        try:
            yield from self._pass_on(news, stop)
        finally:
            done.set()

    def _pass_on(self, news: queue.Queue[tuple[Heard, float]], stop: threading.Event) -> Iterator[Heard]:
        overdue = Fault(f"{self._address} sends no sound in time; check the camera and the network")
        overdue_s, is_behind = steady_clock_s() + UNHEARD_S, False
        while not stop.is_set():
            try:
                heard, arrived_s = news.get(timeout=0.5)
            except queue.Empty:
                yield overdue if steady_clock_s() > overdue_s else None
                continue
            overdue_s = arrived_s + UNHEARD_S + REFUSED_RETRY_S * isinstance(heard, Fault)
            if not isinstance(heard, Block):
                yield heard
            elif steady_clock_s() - arrived_s > MAX_LATE_S:  # it has waited for us
                self._times_too_slow += not is_behind
                is_behind = True
            else:
                yield replace(heard, follows_gap=True) if is_behind else heard
                is_behind = False

    def _keep_receiving(self, news: queue.Queue[tuple[Heard, float]], done: threading.Event) -> None:
        pause_s = 0.0
        while not done.wait(pause_s):
            pause_s = 0.0
            try:
                with closing(self._connect()) as connection:
                    for heard in connection:
                        if done.is_set():
                            return
                        news.put_nowait((heard, steady_clock_s()))
            except queue.Full:
                pause_s = RETRY_S
            except StreamError as error:
                pause_s = REFUSED_RETRY_S if isinstance(error, RefusedError) else RETRY_S
                self._sound.forget()
                with suppress(queue.Full):
                    news.put_nowait((Fault(f"{self._address} {error}"), steady_clock_s()))

    def _connect(self) -> Generator[Heard, None, None]:
        """Raise StreamError when the stream fails. Just end if it has fallen behind, which needs no alarm."""
        self._has_sent_sound = False
        if not self._is_http:
            try:
                return (yield from self._hear(_SOUND_ALONE))
            except StreamError as error:
                if self._has_sent_sound or isinstance(error, StreamUnreachableError | LoginError):
                    raise
        # Some RTSP servers send no sound without the picture. One with no sound shows that only now.
        return (yield from self._hear({}))

    def _hear(self, options: dict[str, str]) -> Iterator[Heard]:
        try:
            with closing(open_stream(self._url, self._certificate_sha256, options)) as container:
                if self._is_http and 0 < (container.size or 0) < _ENDLESS_BYTES:
                    raise RefusedError(_A_RECORDING)
                yield from self._hear_in_pace(self._checked(receive(container)))
        except StreamError:
            raise
        except Exception as error:  # even a traceback could show the URL
            raise explain(error) from None

    def _hear_in_pace(self, arrivals: Iterator[Arrival]) -> Iterator[Heard]:
        """Pass on only the sound of the present, by the clock and the rate that is in use."""
        sound, rate, pace, was_live = self._sound, self._sound.rate, Pace(), False
        rate.restart()
        opened_s = last_news_s = steady_clock_s()
        for arrival in arrivals:
            rate_hz = rate.in_use_hz if rate.stated_hz == arrival.stated_rate_hz else arrival.stated_rate_hz
            is_now = pace.is_now(
                ((arrival.lost_frames or 0) + len(arrival.frames)) / rate_hz, arrival.arrived_s
            )
            heard = sound.hear(arrival, is_now=is_now)
            is_measuring = not rate.is_verified and arrival.arrived_s < opened_s + MEASURING_S
            if pace.ahead_s > MAX_BACKLOG_S:
                raise RefusedError(_A_RECORDING)
            if rate.in_use_hz != rate_hz or rate.unusable_hz:  # which explains the delay so far
                pace = Pace()
            elif pace.has_fallen_behind and not is_measuring:
                self._times_lost += 1
                return
            was_live |= is_now
            self._times_lost += is_now and arrival.lost_frames != 0
            # A sign of life keeps the listener patient. A burst must not fill the queue with them.
            is_sign_due = (
                is_now or is_measuring or heard is not None
            ) and arrival.arrived_s > last_news_s + 1
            if isinstance(heard, Block) or is_sign_due:
                last_news_s = arrival.arrived_s
                yield heard
        if not was_live and pace.ahead_s > MAX_LATE_S:
            raise RefusedError(_A_RECORDING)
        raise StreamError("has ended its stream; check the camera and the network")

    def _checked(self, arrivals: Iterator[Arrival]) -> Iterator[Arrival]:
        opening = None
        for arrival in arrivals:
            self._has_sent_sound = True
            rate_hz, channels = arrival.stated_rate_hz, arrival.frames.shape[1]
            if rate_hz not in RATES_HZ or channels > MAX_CHANNELS:
                raise RefusedError(
                    f"sends {channels} channels at {rate_hz} Hz; "
                    f"set it to {RATES_HZ[0]} to {RATES_HZ[-1]} Hz, and {MAX_CHANNELS} channels at most"
                )
            if channels < (self._channel or 1):
                raise RefusedError(f"has no channel {self._channel}; change or remove audio.channel")
            # A short file that is served slowly shows itself by beginning the same way again.
            if self._is_http and not opening and carries_sound(arrival.frames[:, 0], rate_hz):
                opening, last = arrival.frames.tobytes(), self._last_opening
                self._last_opening = opening
                if opening == last:
                    raise RefusedError(_A_RECORDING)
            yield arrival
