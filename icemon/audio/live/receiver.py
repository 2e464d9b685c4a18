"""Decodes the sound of an open stream, and finds from its timestamps where packets were lost."""

from collections import deque
from collections.abc import Iterator
from contextlib import suppress

import av

from icemon.audio.ffmpeg import read_only, sound_tracks, to_frames
from icemon.audio.live.connection import STOPPED, RefusedError, StreamError
from icemon.audio.live.source import BLOCK_S, NO_AUDIO_S, Arrival
from icemon.audio.live.timing import MAX_LATE_S
from icemon.clocks import steady_clock_s

_PACKETS_REMEMBERED = 100
_ROUNDING_S = 0.002  # some containers count in milliseconds
_JITTER_S = 0.25


class LossFinder:
    """Compares each packet's timestamp with the end of the packet before.

    Many cameras stamp packets by a jittery clock, or in the wrong unit. So a small jump counts as a loss only
    while the other packets follow each other closely.
    """

    def __init__(self) -> None:
        self._due_s: float | None = None
        self._recent: deque[tuple[float, float]] = deque(maxlen=_PACKETS_REMEMBERED)  # each jump and length

    def lost_before_s(self, time_s: float | None, duration_s: float) -> float:
        """Count a packet, and return the length of the sound that is missing just before it."""
        due_s, self._due_s = self._due_s, None if time_s is None else time_s + duration_s
        if time_s is None or due_s is None:
            return 0.0
        jump_s = time_s - due_s
        self._recent.append((jump_s, duration_s))
        if jump_s <= _ROUNDING_S:
            return 0.0
        least_s, packet_s = map(min, zip(*self._recent, strict=True))
        if least_s < -_ROUNDING_S:
            return jump_s if jump_s > _JITTER_S else 0.0
        return jump_s if jump_s - least_s >= 0.75 * packet_s and not self.always_jumps else 0.0

    @property
    def always_jumps(self) -> bool:
        """Whether every packet claims to follow a loss. That may be true, or the timestamps' unit wrong."""
        return bool(self._recent) and all(jump_s >= 0.75 * length_s for jump_s, length_s in self._recent)


def receive(container: av.container.InputContainer) -> Iterator[Arrival]:
    """Yield about `BLOCK_S` of unbroken sound at a time, until the server hangs up."""
    if not container.streams.audio:
        raise RefusedError(
            "has no sound track; turn on audio in the camera's settings, or use its other stream"
        )
    if not (tracks := sound_tracks(container)):
        raise StreamError("sends no sound that can be decoded; set the camera's audio to AAC or G.711")
    waiting, losses, kind = av.AudioFifo(), LossFinder(), None
    lost_frames: int | None = 0
    arrived_s = steady_clock_s()
    pauses: list[tuple[float, float, int]] = []  # before each waiting frame: length, start and position

    def flush() -> Iterator[Arrival]:
        nonlocal lost_frames
        if block := waiting.read():
            _, paused_s, position = max(pauses, default=(0.0, arrived_s, block.samples))
            burst_end = paused_s, block.samples - position
            yield Arrival(
                to_frames(block),
                block.sample_rate,
                arrived_s,
                lost_frames,
                may_hide_loss=losses.always_jumps,
                burst_end=burst_end,
            )
            lost_frames = 0
            pauses.clear()

    for frame, follows_damage in _frames(container, read_only(tracks[0])):
        rate_hz, now_s = frame.sample_rate, steady_clock_s()
        last_kind, kind = kind, (rate_hz, frame.layout.name, frame.format.name)
        lost_s = losses.lost_before_s(frame.time, frame.samples / rate_hz)
        if kind != last_kind or lost_s or follows_damage:
            yield from flush()
            waiting = av.AudioFifo()
            # A camera whose clock is set jumps by more time than has passed.
            is_counted = kind == last_kind and 0 < lost_s <= now_s - arrived_s + MAX_LATE_S
            lost_frames = round(lost_s * rate_hz) if is_counted else None
        else:
            pauses.append((now_s - arrived_s, arrived_s, waiting.samples))
        frame.pts, arrived_s = None, now_s
        waiting.write(frame)
        if waiting.samples >= BLOCK_S * rate_hz:
            yield from flush()


def _frames(
    container: av.container.InputContainer, track: av.AudioStream
) -> Iterator[tuple[av.AudioFrame, bool]]:
    """Yield each frame, and whether a damaged packet came just before it."""
    heard_s, follows_damage = steady_clock_s(), False
    with suppress(OSError):  # to FFmpeg, the end of an HTTP answer of no stated length is an error
        # FFmpeg's own time-out is content with any packet, even a picture's or a damaged one.
        for packet in container.demux():
            try:
                frames = track.decode(packet) if packet.stream_index == track.index else []
            except av.FFmpegError:
                frames, follows_damage = [], True
            if not frames and steady_clock_s() - heard_s > NO_AUDIO_S:
                raise StreamError(STOPPED)
            for frame in frames:
                yield frame, follows_damage
                heard_s, follows_damage = steady_clock_s(), False
