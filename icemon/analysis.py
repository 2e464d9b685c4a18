"""The library's way in: one call from sound to a result that prints and plots."""

import html
import os
import tempfile
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import tzinfo
from importlib.util import find_spec
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
import soundfile
from numpy.typing import ArrayLike, NDArray

from icemon.audio.files.recording import MOST_CHANNELS, SAMPLE_RATE_RANGE_HZ, RecordingError
from icemon.config import load_settings
from icemon.errors import IcemonError, require_between
from icemon.physics.air import AIR_TEMP_RANGE_C
from icemon.records import Event, State
from icemon.replay.entries import Entry, Finding, Notice, Summary
from icemon.replay.folders import find_recordings
from icemon.replay.formats import public_fields
from icemon.replay.ordering import parse_time_zone
from icemon.replay.plot_data import PlotData
from icemon.replay.stream import replay
from icemon.replay.table import CAUTION, provisional_sentence, summary_sentences
from icemon.text import printable
from icemon.verdict import verdict

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure

PathLike: TypeAlias = str | os.PathLike[str]

_ARRAY_NAME = "array.wav"
_EVENT_COLUMNS = (
    *("file", "time", "offset_s", "chorus", "accepted", "frequency_hz", "frequency_sd_hz", "thickness_m"),
    *("tone_duration_s", "snr_db", "score", "air_temp_c", "channel", "youngs_modulus_pa", "reason"),
)


class Analysis:
    """What `analyse` heard. Print it for the verdict in words.

    Attributes
    ----------
    state : State
        The verdict at the end of the sound: its `level`, `reason`, and `thickness_m` with its bounds.
    states : list of State
        Each change of the verdict. `time_s` is Unix time if the sound is dated, else from its start.
    cracks, choruses : list of Event
        The accepted events, each with its `offset_s`, `frequency_hz` and `thickness_m`.
    rejected : list of Event
        The near misses, each with its `reason`. Their thicknesses are no measurements.
    provisional_thickness_m : float or None
        What the sound reads if it is ice, where that is likely but unproven.
    duration_s : float
        The length of the sound, without gaps.
    warnings : list of str
        What was wrong with any file.
    """

    def __init__(
        self, findings: list[Finding], summary: Summary, plot_data: PlotData, problems: list[str]
    ) -> None:
        self._findings, self._summary, self._plot_data = findings, summary, plot_data
        events = [each.record for each in findings if isinstance(each.record, Event)]
        self.state = summary.state
        self.states = [each.record for each in findings if isinstance(each.record, State)]
        self.cracks = [each for each in events if each.accepted and not each.is_chorus]
        self.choruses = [each for each in events if each.accepted and each.is_chorus]
        self.rejected = [each for each in events if not each.accepted]
        self.provisional_thickness_m = summary.progress.provisional_thickness_m
        self.duration_s = summary.duration_s
        self.warnings = problems

    def plot(self) -> "Figure":
        """Draw the sound and the thickness, or a season against dates if it spans over a day.

        Returns
        -------
        matplotlib.figure.Figure
            A notebook shows it. Elsewhere, call its `savefig`.
        """
        _require_package("matplotlib", "plot()")
        from icemon.replay.plot import draw

        return draw(self._plot_data, self._summary)

    def to_dataframe(self, *, rejected: bool = False) -> "pandas.DataFrame":
        """Return a row for each crack and chorus, with the columns of `icemon replay --json`.

        Parameters
        ----------
        rejected : bool
            Whether to add the rejected sounds.
        """
        _require_package("pandas", "to_dataframe()")
        import pandas

        rows = [
            public_fields(each)
            for each in self._findings
            if isinstance(each.record, Event) and (rejected or each.record.accepted)
        ]
        table = pandas.DataFrame(rows, columns=list(_EVENT_COLUMNS))
        table["time"] = pandas.to_datetime(table["time"], utc=True)
        return table

    def __repr__(self) -> str:
        return "\n".join([verdict(self.state), *self._sentences()])

    def _repr_html_(self) -> str:
        lines = "<br>".join(map(html.escape, self._sentences()))
        return f"<p><strong>{html.escape(verdict(self.state))}</strong><br>{lines}</p>"

    def _sentences(self) -> list[str]:
        return [
            *filter(None, [provisional_sentence(self._summary)]),
            *summary_sentences(self._summary),
            *self.warnings,
            CAUTION,
        ]


def analyse(
    sound: PathLike | Iterable[PathLike] | ArrayLike,
    *,
    sample_rate_hz: float | None = None,
    air_temp_c: float | None = None,
    ice: str | None = None,
    activity: str | None = None,
    channel: int | None = None,
    timezone: str | tzinfo | None = None,
    config: PathLike | None = None,
    jobs: int = 1,
) -> Analysis:
    """Find the cracks in some sound, and say how thick the ice was, as `icemon replay --continuous` does.

    Parameters
    ----------
    sound : path, list of paths, or array
        A recording or a video, a folder of them, or samples. Several files make one timeline. An array is
        shaped (samples,), (samples, channels) or (channels, samples), with floats at a full scale of 1.
    sample_rate_hz : float, optional
        The rate of an array, from 8,000 to 384,000 Hz. A file states its own.
    air_temp_c : float, optional
        The air temperature in °C. Without it the recorder's is used, or else the range is wider.
    ice : {"lake", "sea"}, optional
        The kind of ice. The default is "lake".
    activity : str, optional
        What the level is judged for, such as "on_foot", which is the default, or "snowmobile".
    channel : int, optional
        The channel to hear, counted from 1. By default it is the one on which tones stand out most.
    timezone : str or tzinfo, optional
        The zone of start times that carry none, such as "Europe/Oslo". The default is UTC.
    config : path, optional
        A settings file. `ICEMON_*` variables apply too, and the arguments above override both.
    jobs : int
        How many files to hear at once.

    Returns
    -------
    Analysis

    Raises
    ------
    IcemonError
        If an argument is wrong, or no file can be read. A bad file among good ones gives only a warning.

    Examples
    --------
    >>> import icemon
    >>> result = icemon.analyse("lake.wav", air_temp_c=-4)
    >>> print(result.state.level, f"{result.state.thickness_m:.2f} m")
    unsafe 0.06 m
    """
    if air_temp_c is not None:
        require_between("air_temp_c", _number("air_temp_c", air_temp_c), *AIR_TEMP_RANGE_C, "°C")
    require_between("jobs", _number("jobs", jobs), 1, 64)
    overrides = {"ice.preset": ice, "air.temp_c": air_temp_c, "safety.activity": activity}
    settings = load_settings(Path(config) if config else None, overrides | {"audio.channel": channel})
    zone = timezone if timezone is None or isinstance(timezone, tzinfo) else parse_time_zone(str(timezone))
    with _as_paths(sound, sample_rate_hz) as paths:
        files, problems = find_recordings(paths)
        is_incomplete = any(isinstance(each, RecordingError) for each in problems)
        entries = replay(
            files,
            settings,
            continuous=True,
            timezone=zone,
            is_incomplete=is_incomplete,
            jobs=int(jobs),
            with_pictures=True,
        )
        return _gathered(entry for source in (problems, entries) for entry in source)


def _gathered(entries: Iterable[Entry]) -> Analysis:
    findings, problems, plot_data, summary = [], [], PlotData(), None
    for entry in entries:
        plot_data.add(entry)
        match entry:
            case Finding():
                findings.append(entry)
            case Notice(path, text):
                problems.append(f"{printable(path)}: {text}")
            case RecordingError():
                problems.append(str(entry))
            case Summary():
                summary = entry
    if summary is None:
        raise IcemonError("\n".join(problems))
    for problem in problems:
        warnings.warn(problem, stacklevel=3)
    return Analysis(findings, summary, plot_data, problems)


@contextmanager
def _as_paths(sound: object, sample_rate_hz: float | None) -> Iterator[list[Path]]:
    """Give the paths of the sound. An array is saved for the while, so that it takes a recording's route."""
    items = [sound] if isinstance(sound, str | os.PathLike) else sound
    if isinstance(items, Iterable) and not hasattr(items, "__array__"):
        items = list(items)
    if isinstance(items, list) and items and all(isinstance(each, str | os.PathLike) for each in items):
        if sample_rate_hz is not None:
            raise IcemonError("a file states its own sample rate, so give sample_rate_hz only with an array")
        yield [Path(each).expanduser() for each in items]
        return
    frames = _as_frames(items)
    if sample_rate_hz is None:
        raise IcemonError("an array does not say how fast it plays; give sample_rate_hz, such as 48000")
    require_between("sample_rate_hz", _number("sample_rate_hz", sample_rate_hz), *SAMPLE_RATE_RANGE_HZ, "Hz")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, _ARRAY_NAME)
        soundfile.write(path, frames, round(sample_rate_hz), subtype="FLOAT", format="RF64")
        yield [path]


def _as_frames(sound: object) -> NDArray[np.float32]:
    """Return samples shaped (samples, channels), with full scale at 1."""
    try:
        samples = np.asarray(sound)
    except ValueError:
        samples = np.zeros(0)
    if samples.dtype.kind not in "fiu" or samples.ndim not in (1, 2) or not samples.size:
        raise IcemonError(
            "the sound must be a path, a list of paths, or an array of samples in one or two dimensions; "
            "of a pair such as soundfile.read gives, pass the second as sample_rate_hz"
        )
    frames = samples.reshape(len(samples), -1)
    frames = frames.T if len(frames) < frames.shape[1] else frames
    if frames.shape[1] > MOST_CHANNELS:
        raise IcemonError(f"the array has {frames.shape[1]} channels; keep at most {MOST_CHANNELS}")
    if samples.dtype.kind == "f":
        return frames.astype(np.float32)
    # Only ratios matter to the detector, so integers of any width are scaled by their own peak.
    centred = frames.astype(np.float32) - frames.mean(axis=0, dtype=float).astype(np.float32)
    return np.asarray(centred / max(float(np.abs(centred).max()), 1), np.float32)


def _number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise IcemonError(f"{name} must be a number, not {value!r}")
    return float(value)


def _require_package(name: str, use: str) -> None:
    if find_spec(name) is None:
        raise IcemonError(f"{use} needs {name}: run `pip install {name}` where icemon is installed")
