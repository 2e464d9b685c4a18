"""Turns sound, and the lack of it, into inputs for the Monitor."""

import logging
import threading
from contextlib import closing
from dataclasses import replace

from icemon.audio.live.recent import RecentAudio
from icemon.audio.live.source import AudioSource, Block, Fault, Heard
from icemon.clocks import steady_clock_s
from icemon.daemon.dispatch import Dispatcher
from icemon.daemon.timeline import Timeline
from icemon.detection.detector import Detector
from icemon.records import Break, Detection, Hearing, SoundLost, Tick, Tone
from icemon.snapshot import STALLED, Counts
from icemon.verdict import verdict

log = logging.getLogger(__name__)

IDLE_S = 1.0
STALLED_S = 5.0


class Listener:
    """Runs the detector on a source. One thread calls `run`; others may read its public attributes."""

    def __init__(self, source: AudioSource, dispatcher: Dispatcher, timeline: Timeline) -> None:
        self.recent_audio = RecentAudio()
        self.counts = Counts()
        self.fault: str | None = None
        self.problems: tuple[str, ...] = ()  # of sound that is heard all the same, such as clipping
        self.note: str | None = None  # such as a corrected sample rate
        self.alive_clock_s = steady_clock_s()  # renewed at least once a second
        self._source = source
        self._dispatcher = dispatcher
        self._timeline = timeline
        self._detector: Detector | None = None  # for the present segment of unbroken sound
        self._start_s = 0.0
        self._is_unverified = False
        self._refutations = 0

    def run(self, stop: threading.Event) -> None:
        with closing(self._source.listen(stop)) as sound:
            for heard in sound:
                self.hear(heard)
        if stop.is_set():
            return
        if self._detector:
            self._pass_on(self._detector.flush(), self._detector.settled_s)
        last = verdict(self._dispatcher.status.state)
        log.info("the %s has ended at %s. That state stays up, and ages", self._source.kind, last)
        while not stop.wait(IDLE_S):
            self._pass_silence()

    def hear(self, heard: Heard) -> None:
        self.alive_clock_s = steady_clock_s()
        if heard and heard.refutations > self._refutations:
            self._refutations = heard.refutations
            self._dispatcher.apply(Break(self._dispatcher.now_s, cause="the sound turned out to be false"))
        if isinstance(heard, Block):
            self._hear_sound(heard)
            return
        if isinstance(heard, Fault):
            if self.fault not in (None, heard.reason):  # the first raises an alert, which is logged
                log.warning("microphone: %s", heard.reason)
            self.fault, self._detector = heard.reason, None
            self.problems, self.note = (), None
        if self.fault is not None:
            self._pass_silence()

    def check_for_stall(self) -> None:
        """From another thread, tell the Monitor if the listener is stuck, since it cannot say so itself."""
        if steady_clock_s() - self.alive_clock_s > STALLED_S:
            self._dispatcher.apply(Hearing(self._timeline.now().time_s, STALLED))

    def _hear_sound(self, block: Block) -> None:
        follows_gap = block.follows_gap or self._detector is None
        start_s = self._timeline.pass_in_sound(block.duration_s, follows_gap=follows_gap)
        if start_s is not None:  # an event that the last segment left unfinished is dropped
            self._detector, self._start_s = Detector(block.sample_rate_hz), start_s
            self.recent_audio.start(start_s, block.sample_rate_hz)
        assert self._detector is not None
        self._show(block)
        self._report_hearing(self._start_s)
        if block.is_sound_lost:
            self._dispatcher.apply(SoundLost(self._dispatcher.now_s))
        self.recent_audio.append(block.samples)
        audio_s = self.counts.audio_s + block.duration_s
        self.counts = replace(self.counts, audio_s=audio_s, overruns=self._source.overruns)
        self._pass_on(self._detector.feed(block.samples), self._detector.settled_s)

    def _show(self, block: Block) -> None:
        for news in (*block.problems, block.note):
            if news and news not in (*self.problems, self.note):
                log.warning("sound: %s", news)
        self.fault, self.problems, self.note = None, block.problems, block.note
        self._is_unverified = block.is_unverified

    def _pass_on(self, detections: list[Detection], settled_s: float) -> None:
        accepted = sum(each.accepted for each in detections)
        self.counts = replace(
            self.counts,
            events_accepted=self.counts.events_accepted + accepted,
            events_rejected=self.counts.events_rejected + len(detections) - accepted,
        )
        if self._is_unverified:
            detections = [replace(each, is_unverified=True) for each in detections]
        tones = [Tone(self._start_s + each.offset_s, each) for each in detections]
        # Time moves only as far as the detector has settled, so no event arrives from the past.
        self._dispatcher.apply(*tones, Tick(self._start_s + settled_s))

    def _pass_silence(self) -> None:
        self.alive_clock_s, time_s = steady_clock_s(), self._timeline.pass_in_silence()
        self._report_hearing(time_s)
        self._dispatcher.apply(Tick(time_s))

    def _report_hearing(self, time_s: float) -> None:
        sentence = self.fault and _sentence(self.fault)
        if (told := self._dispatcher.hearing) is None or told.fault != sentence:
            self._dispatcher.apply(Hearing(time_s, sentence))


def _sentence(fault: str) -> str:
    text = f"The microphone is not heard: {fault.strip()}"
    return text if text.endswith((".", "?")) else f"{text}."
