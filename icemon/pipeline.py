"""Samples in, records out. Live audio and replay share it; it does no I/O and reads no clock."""

from icemon.assessment.assessor import Assessor
from icemon.detection.detector import Detector
from icemon.records import Detection, Record, Samples


class Pipeline:
    """Puts a detector's findings on the station's timeline and hands them to the assessor."""

    def __init__(self, assessor: Assessor) -> None:
        self.assessor = assessor
        self._detector: Detector | None = None
        self._start_s = 0.0

    def start(self, time_s: float, sample_rate_hz: int) -> None:
        """Begin a stretch of unbroken audio. An event that the last stretch left unfinished is dropped."""
        self._detector = Detector(sample_rate_hz)
        self._start_s = time_s

    def feed(self, samples: Samples) -> list[Record]:
        if self._detector is None:
            raise RuntimeError("call start() before feed()")
        return self._assess(self._detector.feed(samples), self._detector.settled_s)

    def finish(self) -> list[Record]:
        """End the stretch, and judge the sound that was still waiting for what came after it."""
        detector, self._detector = self._detector, None
        return self._assess(detector.flush(), detector.settled_s) if detector else []

    def _assess(self, detections: list[Detection], settled_s: float) -> list[Record]:
        records = self.assessor.advance(self._start_s)
        for detection in detections:
            records += self.assessor.observe(detection, self._start_s + detection.offset_s)
        # Time moves only as far as the detector has settled, so no event arrives from the past.
        return records + self.assessor.advance(self._start_s + settled_s)
