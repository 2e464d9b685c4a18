"""Gives each file's detections to one Monitor in order of time, which is the cheap half of a replay."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from icemon.assessment.monitor import Calibration, Input, Monitor
from icemon.assessment.site import Site
from icemon.assessment.thaw import SEASON_S
from icemon.audio.files.metadata import Metadata
from icemon.audio.files.recording import RecordingError
from icemon.config import Settings
from icemon.physics.growth import DAY_S, HOUR_S
from icemon.records import (
    Air,
    AirOrigin,
    Alert,
    Break,
    Detection,
    Event,
    Hearing,
    SoundLost,
    Source,
    State,
    Tick,
    Tone,
)
from icemon.replay.entries import Entry, FileEnd, Finding, Notice, Summary, Take, WeatherHour
from icemon.replay.hearing import DetectedBlock, DetectionEnd, Message
from icemon.replay.labels import KeptLabels
from icemon.replay.ordering import CLOCK_SLACK_S, Placement
from icemon.weather.archive import Archive
from icemon.weather.report import PAST_DAYS

FROM_SETTING = "setting"
FROM_WEATHER = "weather"

_TEMP_HOLDS_S = 6 * 3600  # into a gap: long enough for a recorder that wakes now and then
_SAME_SOURCE = 0.1  # of its pitch; an engine drifts
_UNDATED = "it has no date, so its weather is unknown; put the date in its name, as 20270115_080000.wav"


class Series:
    """One timeline of recordings.

    `site_on` gives the calibrated ice for a Unix time. `is_incomplete` says that sound is missing somewhere,
    and nobody knows where.
    """

    def __init__(
        self,
        settings: Settings,
        site_on: Callable[[float], Site],
        *,
        archive: Archive | None = None,
        labels: KeptLabels | None = None,
        start_s: float = 0.0,
        is_incomplete: bool = False,
    ) -> None:
        self._monitor = Monitor(settings.site(), settings.policy(), is_live=False)
        self._fixed_temp_c = settings.air.temp_c
        self._archive = archive
        self._weather_until_s: float | None = None  # None until the timeline has a date and its weather
        self._start_s, self._is_incomplete = start_s, is_incomplete
        self._heard_until_s = self._last_claim_s = self._calibrated_s = -math.inf
        self._follows_a_loss = False
        self._source = Source.RECORDING  # of the states, which rest on every take so far
        self._steady_sources_hz: list[float] = []
        self._first: Take | None = None
        self._last: Take | None = None
        self._files = self._accepted = self._choruses = self._rejected = 0
        self._labels, self._channel = labels, settings.audio.channel or 1
        self._track: int | None = None
        self._is_speed_unverified = False
        self._settings, self._site_on = settings, site_on
        self._duration_s = 0.0

    def add(self, placement: Placement, messages: Iterable[Message]) -> Iterator[Entry]:
        take = None
        for message in messages:
            if isinstance(message, RecordingError):
                yield message
                yield from self._lose_a_file(take or self._last)
            elif isinstance(message, Metadata):
                take = self._take(placement, message)
                yield from self._begin(take, message)
            elif take and isinstance(message, DetectedBlock):
                yield from self._hear(take, placement, message)
            elif take and isinstance(message, DetectionEnd):
                yield from self._end(take, placement, message)

    def summary(self) -> Summary | None:
        """End the series and return its summary, or None if no file could be read to its end."""
        if not self._first or not self._last:
            return None
        state, progress = self._monitor.state, self._monitor.progress()
        self._monitor.apply(Hearing(self._heard_until_s, "The recordings end here."))
        return Summary(
            first=self._first,
            last=self._last,
            source=self._source,
            state=state,
            progress=progress,
            site=self._monitor.site,
            afterwards=self._monitor.state,
            files=self._files,
            duration_s=self._duration_s,
            end_s=self._heard_until_s,
            events_accepted=self._accepted,
            choruses=self._choruses,
            events_rejected=self._rejected,
            channel=self._channel,
            track=self._track,
            edited_by=self._labels.path if self._labels else None,
        )

    def _take(self, placement: Placement, metadata: Metadata) -> Take:
        start_s, start_time_source = self._start_of(placement, metadata)
        air_temp_c, air_temp_source = self._air_of(metadata, start_s)
        return Take(
            path=placement.path,
            source=Source.SIMULATION if metadata.is_simulated else Source.RECORDING,
            start_s=start_s,
            start_time_source=start_time_source,
            is_zone_assumed=metadata.is_zone_assumed,
            air_temp_c=air_temp_c,
            air_temp_source=air_temp_source,
            time_expansion=metadata.time_expansion,
            time_expansion_source=metadata.time_expansion_source,
        )

    def _air_of(self, metadata: Metadata, start_s: float) -> tuple[float | None, str | None]:
        """Return the air temperature and its source.

        A recorder's figure does not stand in for weather that fails, since it would hide the thaws.
        """
        if self._archive:
            hours = self._archive.hours(start_s - HOUR_S, start_s) if self._has_date(metadata) else []
            temp_c = hours[-1].air_temp_c if hours else None
            return temp_c, None if temp_c is None else FROM_WEATHER
        if self._fixed_temp_c is not None:
            return self._fixed_temp_c, FROM_SETTING
        return metadata.air_temp_c, metadata.air_temp_source

    def _has_date(self, metadata: Metadata) -> bool:
        """Say whether the file has a date, of its own or from the dated files beside it."""
        return metadata.start_time is not None or self._start_s > 0

    def _start_of(self, placement: Placement, metadata: Metadata) -> tuple[float, str | None]:
        """Return the start and its source. A slightly early file keeps its time, or a season would drift."""
        follows_s = self._heard_until_s - placement.repeated_s
        if not metadata.start_time:
            return follows_s if math.isfinite(follows_s) else self._start_s, None
        claim_s = placement.start_s or metadata.start_time.timestamp()
        is_next_part, self._last_claim_s = claim_s == self._last_claim_s, claim_s
        if follows_s - claim_s > (0 if is_next_part else CLOCK_SLACK_S):
            return follows_s, "after the previous file"
        return claim_s, metadata.start_time_source

    def _begin(self, take: Take, metadata: Metadata) -> Iterator[Entry]:
        yield take
        if take.source is Source.SIMULATION:
            self._source = take.source
        stale_s = self._heard_until_s + _TEMP_HOLDS_S
        self._heard_until_s = max(take.start_s, self._heard_until_s)
        if self._monitor.now_s == -math.inf and self._has_date(metadata):
            self._monitor.recall(self._settings.date_and_position(take.start_s - PAST_DAYS * DAY_S))
        yield from self._calibrate(take)
        if self._archive and self._has_date(metadata):
            yield from self._begin_weather(take, self._archive)
        elif self._archive:
            yield Notice(take.path, _UNDATED)
        else:
            if self._fixed_temp_c is None:
                yield from (Notice(take.path, text) for text in metadata.warnings)
                if -math.inf < stale_s < take.start_s:
                    yield from self._apply(take, Air(stale_s, None))
            yield from self._apply(take, Air(self._heard_until_s, take.air_temp_c, AirOrigin.FIXED))
        if self._follows_a_loss:
            self._follows_a_loss = False
            yield from self._apply(take, SoundLost(self._heard_until_s))

    def _calibrate(self, take: Take) -> Iterator[Entry]:
        """Apply the calibration from the holes of the recording's own season, at most once a day."""
        if take.start_s - self._calibrated_s < DAY_S:
            return
        site = self._site_on(take.start_s if take.dated else time.time())
        if self._calibrated_s == -math.inf:
            self._monitor.recall([Calibration(self._monitor.now_s, site)])
        elif site != self._monitor.site:
            yield from self._findings(take, Calibration(self._monitor.now_s, site))
        self._calibrated_s = take.start_s

    def _begin_weather(self, take: Take, archive: Archive) -> Iterator[Entry]:
        """Bring the weather up to the take. The weeks before the first count, but yield no states."""
        if self._weather_until_s is None:
            hours = archive.hours(take.start_s - PAST_DAYS * DAY_S, take.start_s)
            self._weather_until_s = take.start_s
            self._monitor.recall([*hours, Tick(take.start_s)])
            yield from (WeatherHour(take, hour) for hour in hours)
            yield self._finding(take, replace(self._monitor.state, time_s=take.start_s))
        yield from self._apply(take, Tick(self._heard_until_s))

    def _hear(self, take: Take, placement: Placement, heard: DetectedBlock) -> Iterator[Entry]:
        is_lossy = heard.is_sound_lost or placement.has_time_conflict or self._is_incomplete
        if is_lossy:
            yield from self._apply(take, SoundLost(self._heard_until_s))
        if heard.is_speed_unverified and not self._is_speed_unverified:  # some files show it only half-way
            yield from self._apply(take, Break(self._heard_until_s, "a recording may be slowed"))
        self._is_speed_unverified, self._channel = heard.is_speed_unverified, heard.channel
        for detection in heard.detections:
            if detection.offset_s < placement.repeated_s:
                continue
            if self._labels:
                detection = self._labels.edited(take, detection)
            self._accepted += detection.accepted
            self._choruses += detection.accepted and detection.is_chorus
            self._rejected += not detection.accepted
            time_s = max(take.start_s + detection.offset_s, self._monitor.now_s)
            yield from self._apply(take, Tone(time_s, detection))
            if self._is_a_new_steady_source(detection):
                yield Notice(take.path, detection.reason or "")
        self._heard_until_s = max(self._heard_until_s, take.start_s + heard.settled_s)
        yield from self._apply(take, (SoundLost if is_lossy else Tick)(self._heard_until_s))

    def _is_a_new_steady_source(self, detection: Detection) -> bool:
        hz = detection.steady_source_hz
        if hz is None or any(math.isclose(hz, old, rel_tol=_SAME_SOURCE) for old in self._steady_sources_hz):
            return False
        self._steady_sources_hz.append(hz)
        return True

    def _end(self, take: Take, placement: Placement, ended: DetectionEnd) -> Iterator[Entry]:
        self._first, self._last = self._first or take, take
        self._files, self._track = self._files + 1, ended.track
        self._duration_s += max(ended.duration_s - placement.repeated_s, 0)
        yield from (Notice(take.path, text) for text in ended.warnings)
        yield FileEnd(take, ended.duration_s, ended.spectrogram)

    def _lose_a_file(self, latest: Take | None) -> Iterator[Entry]:
        """Note an unreadable file, whose sound may have lasted until the next one begins."""
        self._follows_a_loss = True
        if latest:
            yield from self._apply(latest, SoundLost(self._heard_until_s))

    def _apply(self, take: Take, given: Input) -> Iterator[Entry]:
        """Give the Monitor an input, after any hours of weather that begin by its time."""
        if self._archive and self._weather_until_s is not None:
            hours = self._archive.hours(max(self._weather_until_s, given.time_s - SEASON_S), given.time_s)
            self._weather_until_s = max(self._weather_until_s, given.time_s)
            yield from (Notice(take.path, text) for text in self._archive.new_problems())
            for hour in hours:
                yield WeatherHour(take, hour)
                yield from self._findings(take, hour)
        yield from self._findings(take, given)

    def _findings(self, take: Take, given: Input) -> Iterator[Finding]:
        for record in self._monitor.apply(given):
            if not isinstance(record, Alert):
                yield self._finding(take, record)

    def _finding(self, take: Take, record: Event | State) -> Finding:
        source = take.source if isinstance(record, Event) else self._source
        return Finding(take, record, source, self._monitor.site.ice.youngs_modulus_pa, self._channel)
