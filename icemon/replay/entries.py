"""What a replay gives out, for a writer or a store to take in."""

from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from icemon.assessment.chance import THICKNESS
from icemon.assessment.monitor import Progress
from icemon.assessment.site import Site
from icemon.audio.files.recording import RecordingError
from icemon.records import Air, Event, Hole, Source, State
from icemon.replay.spectrogram import Spectrogram


@dataclass(frozen=True, kw_only=True)
class Take:
    """A recording in its place on the timeline. It comes before the records heard in it."""

    path: Path
    source: Source
    start_s: float  # Unix time if the take is dated
    start_time_source: str | None
    is_zone_assumed: bool  # its local time was taken as UTC
    air_temp_c: float | None
    air_temp_source: str | None
    time_expansion: float = 1.0  # how many times slower than life the file plays
    time_expansion_source: str | None = None

    @property
    def dated(self) -> bool:
        return self.start_time_source is not None


@dataclass(frozen=True)
class Finding:
    """An event or a state, with the take that gave it. A state from a gap goes with the take after it."""

    take: Take
    record: Event | State
    source: Source  # a state is simulated if any take before it was
    modulus_pa: float  # Young's modulus, by which tones were read
    channel: int  # counted from 1


@dataclass(frozen=True)
class WeatherHour:
    """An hour from the weather service, before or during a take."""

    take: Take
    air: Air


@dataclass(frozen=True)
class FileEnd:
    """A recording has been heard to its end."""

    take: Take
    duration_s: float
    spectrogram: Spectrogram | None  # if it was asked for


@dataclass(frozen=True)
class Notice:
    """Something about a file that its owner should know, and that did not stop the work."""

    path: Path
    text: str


@dataclass(frozen=True, kw_only=True)
class Summary:
    """The end of a timeline: one file, or all of them in a continuous replay."""

    first: Take
    last: Take
    source: Source
    state: State
    progress: Progress
    site: Site
    afterwards: State  # once nobody listens any more
    files: int
    duration_s: float  # of sound, without gaps or overlaps
    end_s: float
    events_accepted: int  # cracks and choruses
    choruses: int
    events_rejected: int
    channel: int  # these two are of the last file, and count from 1
    track: int | None  # None unless it has several
    edited_by: Path | None  # the labels by which events were struck out

    @property
    def cracks_needed(self) -> int:
        """The fewest agreeing cracks for a thickness, or else to confirm it; 0 once there are enough."""
        if self.state.thickness_m is not None:
            return self.progress.cracks_needed
        return max(THICKNESS.fewest, self.progress.agreeing_cracks + 1)


Entry: TypeAlias = Take | Finding | WeatherHour | FileEnd | Hole | Notice | Summary | RecordingError
