"""The checks that all live sound passes before it is analysed. A microphone and a camera are judged alike."""

import logging
from collections import deque
from typing import NamedTuple

import numpy as np

from icemon.audio.channels import ChannelChooser, Frames
from icemon.audio.live.loops import LoopCheck
from icemon.audio.live.quality import QualityWatch, carries_sound
from icemon.audio.live.source import Arrival, Block, Fault, Heard
from icemon.audio.live.timing import RateCheck

log = logging.getLogger(__name__)

SILENCE_S = 10.0
RECOVERY_S = 1.0  # so that a pop does not revive a dead microphone
CHANNEL_CHOICE_S = 4.0
LONGEST_UNVERIFIED_S = 120.0

_GAP_SPAN_S, _SHORTEST_GAP_SPAN_S = 30.0, 10.0
_FEWEST_GAPS = 4
_CHORUS_GAP_SPAN_S = 120.0  # with that many gaps in it, the sound is seldom unbroken for as long as a chorus
_DEAF_AFTER_GAP_S = 1.0  # a crack is found only with unbroken sound around it


class InputKind(NamedTuple):
    """What differs between a microphone and a stream."""

    gain_in: str
    silence_advice: str
    rate_advice: str
    gap_advice: str
    can_play_recordings: bool


MICROPHONE = InputKind(
    gain_in="`alsamixer`",
    silence_advice="check its cable, mute switch and capture level",
    rate_advice="set audio.sample_rate_hz to another rate, such as 48000, or use another sound card",
    gap_advice="check its cable, and what else keeps the computer busy",
    can_play_recordings=False,
)
STREAM = InputKind(
    gain_in="the camera's settings",
    silence_advice="turn its microphone on, its volume up and its noise suppression off",
    rate_advice="choose another audio rate or codec in its settings",
    gap_advice="check the network, or use the camera's smaller stream",
    can_play_recordings=True,
)


class LiveSound:
    """Turns what arrives from one input into blocks, or into a fault while it is unfit to analyse."""

    def __init__(self, name: str, kind: InputKind, *, channel: int | None) -> None:
        self.rate = RateCheck()
        self._name, self._kind, self._channel = name, kind, channel
        self._loops = LoopCheck()  # it outlasts a loss, since a server may play its file once a connection
        self._times_repeating = 0
        self.forget()

    def forget(self) -> None:
        """Start afresh, after a fault of the input itself."""
        self.rate.restart()
        self.is_dead = False
        self._format = (0, 0)
        self._live_channel = _LiveChannel(0)
        self._quality, self._gaps = QualityWatch(gain_in=self._kind.gain_in), _Gaps()
        self._index = 0
        self._silence_s = self._unverified_s = 0.0
        self._is_hearing = False  # an open stream proves nothing until it carries sound
        self._has_lost = self._has_skipped = False  # since the last block

    def hear(self, arrival: Arrival, *, is_now: bool = True) -> Heard:
        """Check what has arrived. Frames that are not of the present are only counted."""
        self.rate.count(arrival)
        rate_hz, frames = self.rate.in_use_hz, arrival.frames
        if self.rate.unusable_hz is not None:
            return self._fault(
                f"states {self.rate.stated_hz} Hz but sends about {round(self.rate.unusable_hz, -1):.0f} "
                f"samples a second, so its pitch cannot be trusted; {self._kind.rate_advice}"
            )
        duration_s = len(frames) / rate_hz
        self._unverified_s = 0.0 if self.rate.is_verified else self._unverified_s + duration_s * is_now
        self._has_lost |= not is_now or arrival.lost_frames != 0
        if not is_now or (self.rate.seems_wrong and self._unverified_s < LONGEST_UNVERIFIED_S):
            self._has_skipped = True
            return None
        self._gaps.follow(duration_s, arrival.arrived_s, follows_gap=self._has_lost)
        follows_gap, self._has_lost, self._has_skipped = self._has_lost or self._has_skipped, False, False

        if self._format != (rate_hz, frames.shape[1]):
            self._format, follows_gap = (rate_hz, frames.shape[1]), True
            self._live_channel = _LiveChannel(rate_hz)
        previous = self._index
        self._index = self._channel - 1 if self._channel else self._live_channel.follow(frames)
        samples = np.ascontiguousarray(frames[:, self._index])
        has_sound, was_repeating = carries_sound(samples, rate_hz), self._loops.is_repeating
        self._follow_silence(duration_s, has_sound=has_sound)
        if has_sound:
            self._loops.follow(samples, rate_hz)
            self._quality.follow(samples, rate_hz)
        self._times_repeating += self._loops.is_repeating and not was_repeating

        if reason := self._why_unfit():
            return self._fault(reason)
        if not self._is_hearing:
            if not has_sound:
                return None
            log.info("hearing %s at %d Hz", self._name, rate_hz)
            self._is_hearing = follows_gap = True
        return Block(
            samples,
            rate_hz,
            follows_gap=follows_gap or self._index != previous,
            is_unverified=not self.rate.is_verified or self._loops.is_repeating,
            problems=self._problems(),
            note=self._note(),
            refutations=self.refutations,
        )

    @property
    def refutations(self) -> int:
        return self.rate.refutations + self._times_repeating

    def _fault(self, reason: str) -> Fault:
        self._is_hearing = False
        return Fault(f"{self._name} {reason}", self.refutations)

    def _why_unfit(self) -> str | None:
        if self.is_dead:
            return f"gives only zeros or a trace of noise; {self._kind.silence_advice}"
        if self._gaps.are_too_many:
            return f"loses so much sound that few cracks can be heard whole; {self._kind.gap_advice}"
        if self._loops.is_repeating and self._kind.can_play_recordings:
            return (
                "plays the same sound again and again, which says nothing of the ice now; use a live stream"
            )
        return None

    def _problems(self) -> tuple[str, ...]:
        problems = self._quality.problems
        if self._loops.is_repeating:  # a loudspeaker or a driver may be the cause, and bad news still counts
            problems += (
                "it repeats what it has already heard, so it cannot show that the ice is thick enough",
            )
        if self._gaps.are_frequent:
            problems += (f"it has frequent gaps, which hide a singing lake; {self._kind.gap_advice}",)
        if self._unverified_s > LONGEST_UNVERIFIED_S:
            problems += (
                f"it arrives too unevenly to confirm its rate of {self.rate.in_use_hz} Hz, "
                f"so it cannot show that the ice is thick enough; {self._kind.gap_advice}",
            )
        return problems

    def _note(self) -> str | None:
        stated_hz, in_use_hz = self.rate.stated_hz, self.rate.in_use_hz
        if stated_hz == in_use_hz:
            return None
        return f"{self._name} states {stated_hz} Hz but runs at {in_use_hz} Hz, which is used instead"

    def _follow_silence(self, duration_s: float, *, has_sound: bool) -> None:
        change_s = -duration_s * SILENCE_S / RECOVERY_S if has_sound else duration_s
        self._silence_s = min(max(self._silence_s + change_s, 0.0), SILENCE_S)
        self.is_dead = self._silence_s > 0 if self.is_dead else self._silence_s == SILENCE_S


class _LiveChannel(ChannelChooser):
    """Chooses as for a recording, but by the last few seconds, since live sound cannot wait for the next."""

    def __init__(self, sample_rate_hz: int) -> None:
        super().__init__(sample_rate_hz)
        self._waiting: list[Frames] = []

    def follow(self, frames: Frames) -> int:
        """Return the index of the channel to take these frames from."""
        if frames.shape[1] == 1:
            return 0
        self._waiting.append(frames)
        if self.index is not None and sum(map(len, self._waiting)) < CHANNEL_CHOICE_S * self._sample_rate_hz:
            return self.index
        recent, self._waiting = np.concatenate(self._waiting), []
        recent[:, [not carries_sound(each, self._sample_rate_hz) for each in frames.T]] = 0
        return self.choose(recent)


class _Gaps:
    """Follows whether gaps are frequent enough to hide a chorus, or so many that they hide most cracks."""

    def __init__(self) -> None:
        self.are_frequent = self.are_too_many = False
        self._last_gaps_s: deque[float] = deque(maxlen=_FEWEST_GAPS)
        self._recent: deque[tuple[float, float, bool]] = deque()  # arrival, useful length, and any gap before
        self._unbroken_s = 0.0

    def follow(self, duration_s: float, arrived_s: float, *, follows_gap: bool) -> None:
        if follows_gap:
            self._last_gaps_s.append(arrived_s)
        count = sum(gap_s > arrived_s - _CHORUS_GAP_SPAN_S for gap_s in self._last_gaps_s)
        self.are_frequent = count >= (2 if self.are_frequent else _FEWEST_GAPS)
        self._unbroken_s = duration_s + (0 if follows_gap else self._unbroken_s)
        useful_s = min(max(self._unbroken_s - _DEAF_AFTER_GAP_S, 0.0), duration_s)
        self._recent.append((arrived_s, useful_s, follows_gap))
        while self._recent[0][0] < arrived_s - _GAP_SPAN_S:
            self._recent.popleft()
        span_s = arrived_s - self._recent[0][0]
        if (follows_gap or self.are_too_many) and span_s >= _SHORTEST_GAP_SPAN_S:
            _, useful_lengths_s, gaps = zip(*self._recent, strict=True)
            share = sum(useful_lengths_s) / span_s
            self.are_too_many = (
                share < 0.75 if self.are_too_many else share < 0.5 and sum(gaps) >= _FEWEST_GAPS
            )
