"""The cheap half of a replay: what was heard in each file, assessed as one station's timeline."""

import math
from collections.abc import Iterable, Iterator
from pathlib import Path

from icemon.assessment.monitor import Input, Monitor
from icemon.assessment.site import Site
from icemon.audio.metadata import Metadata
from icemon.audio.recording import RecordingError
from icemon.config import Settings
from icemon.records import Air, AirOrigin, Alert, Hearing, Tick, Tone
from icemon.replay.entries import Entry, Finding, Notice, Picture, Summary, Take
from icemon.replay.hearing import Ended, Heard, Report

FROM_SETTING = "setting"

_TEMP_HOLDS_S = 6 * 3600  # into a gap: long enough for a recorder that wakes now and then
_CLOCK_SLACK_S = 2  # start times come in whole seconds, so files that abut can seem to overlap


class Series:
    """Takes files in order of time. Where they overlap, only the first counts."""

    def __init__(self, settings: Settings, site: Site, start_s: float = 0.0) -> None:
        self._monitor = Monitor(site, settings.policy(), is_live=False)
        self._fixed_temp_c = settings.air.temp_c
        self._start_s = start_s
        self._heard_until_s = -math.inf
        self._first: Take | None = None
        self._last: Take | None = None
        self._files = self._accepted = self._rejected = 0
        self._duration_s = 0.0

    def add(self, path: Path, reports: Iterable[Report]) -> Iterator[Entry]:
        take, counts_from_s = None, self._heard_until_s
        for report in reports:
            if isinstance(report, RecordingError):
                yield report
            elif isinstance(report, Metadata):
                take = self._place(path, report)
                yield take
                if self._fixed_temp_c is None:
                    yield from (Notice(path, text) for text in report.warnings)
                yield from self._findings(take, self._air(take))
            elif take and isinstance(report, Heard):
                yield from self._findings(take, self._tones(take, report, counts_from_s))
            elif take and isinstance(report, Ended):
                yield from self._end(take, report, counts_from_s)

    def summary(self) -> Summary | None:
        """Ends the series. None if no file could be read to its end."""
        if not self._first or not self._last:
            return None
        state = self._monitor.state
        self._monitor.apply(Hearing(self._heard_until_s, "The recordings end here."))
        return Summary(
            first=self._first,
            last=self._last,
            state=state,
            afterwards=self._monitor.state,
            files=self._files,
            duration_s=self._duration_s,
            end_s=self._heard_until_s,
            events_accepted=self._accepted,
            events_rejected=self._rejected,
        )

    def _place(self, path: Path, metadata: Metadata) -> Take:
        follows_s = self._heard_until_s if math.isfinite(self._heard_until_s) else self._start_s
        fixed = self._fixed_temp_c is not None
        return Take(
            path=path,
            start_s=metadata.start_time.timestamp() if metadata.start_time else follows_s,
            start_time_source=metadata.start_time_source,
            air_temp_c=self._fixed_temp_c if fixed else metadata.air_temp_c,
            air_temp_source=FROM_SETTING if fixed else metadata.air_temp_source,
        )

    def _findings(self, take: Take, inputs: Iterable[Input]) -> Iterator[Finding]:
        for given in inputs:
            yield from (Finding(take, x) for x in self._monitor.apply(given) if not isinstance(x, Alert))

    def _air(self, take: Take) -> Iterator[Air]:
        stale_s = self._heard_until_s + _TEMP_HOLDS_S
        if self._fixed_temp_c is None and -math.inf < stale_s < take.start_s:
            yield Air(stale_s, None)
        yield Air(max(take.start_s, self._heard_until_s), take.air_temp_c, AirOrigin.FIXED)

    def _tones(self, take: Take, heard: Heard, counts_from_s: float) -> Iterator[Tone | Tick]:
        for detection in heard.detections:
            time_s = take.start_s + detection.offset_s
            if time_s >= counts_from_s:
                self._accepted += detection.accepted
                self._rejected += not detection.accepted
                yield Tone(time_s, detection)
        self._heard_until_s = max(self._heard_until_s, take.start_s + heard.settled_s)
        yield Tick(self._heard_until_s)

    def _end(self, take: Take, ended: Ended, counts_from_s: float) -> Iterator[Entry]:
        overlap_s = min(max(counts_from_s - take.start_s, 0), ended.duration_s)
        self._first, self._last = self._first or take, take
        self._files += 1
        self._duration_s += ended.duration_s - overlap_s
        yield from (Notice(take.path, text) for text in ended.warnings)
        if overlap_s > _CLOCK_SLACK_S:
            yield Notice(take.path, f"its first {overlap_s:.0f} s overlap an earlier file, and are left out")
        if ended.spectrogram:
            yield Picture(take, ended.spectrogram)
