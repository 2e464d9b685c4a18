"""Traces from files of any supported format."""

import stat
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import soundfile
import soxr

from icemon.audio.files.recording import RecordingError, open_recording
from icemon.survey.files.seismic import read_seismic, seismic_format
from icemon.survey.files.trace import MOST_SAMPLES, MOST_TRACES, SIMULATION_MARK, Trace
from icemon.survey.hydrophone import LONGEST_RECORDING_S

LARGEST_FILE_BYTES = 500_000_000

_HIGHEST_HYDROPHONE_RATE_HZ = 48_000


def read_traces(paths: Sequence[Path]) -> list[Trace]:
    """Every trace of every file, in the order given. Each channel of a sound file is a trace."""
    traces: list[Trace] = []
    for path in paths:
        obspy_format = _format_of(path)
        found = read_seismic(path, obspy_format) if obspy_format else _read_sound(path)
        if not found or not all(len(trace.samples) for trace in found):
            raise RecordingError(path, "it has a header but no samples")
        traces += found
        if len(traces) > MOST_TRACES or sum(len(trace.samples) for trace in traces) > MOST_SAMPLES:
            raise _too_large(path)
    return traces


def read_hydrophone(path: Path, *, channel: int | None = None) -> Trace:
    """One long trace. `channel` counts from 1; without it, a sound file gives a live one."""
    if _format_of(path):
        traces = read_traces([path])
        if channel is None and len(traces) > 1:
            raise RecordingError(path, f"it has {len(traces)} traces; choose the hydrophone's with --channel")
        if not 1 <= (channel or 1) <= len(traces):
            raise RecordingError(path, f"it has no channel {channel}; choose from 1 to {len(traces)}")
        return traces[(channel or 1) - 1]
    with open_recording(path, channel=channel) as recording:
        if recording.duration_s > LONGEST_RECORDING_S:
            raise RecordingError(
                path, f"it is over {LONGEST_RECORDING_S / 60:g} minutes long; cut it shorter"
            )
        rate_hz = min(recording.sample_rate_hz, _HIGHEST_HYDROPHONE_RATE_HZ)
        resampler = soxr.ResampleStream(recording.sample_rate_hz, rate_hz, 1)
        samples = np.concatenate([resampler.resample_chunk(block) for block in recording.blocks()])
    return Trace(samples=samples, sample_rate_hz=rate_hz, is_simulated=is_simulated(path))


def is_simulated(path: Path) -> bool:
    try:
        with path.open("rb") as file, soundfile.SoundFile(file) as sound:
            return str(sound.comment).startswith(SIMULATION_MARK)
    except (OSError, TypeError, soundfile.LibsndfileError):
        return False


def _format_of(path: Path) -> str | None:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise RecordingError(path, "is a folder, pipe or device; name the files themselves")
        if not status.st_size:
            raise RecordingError(path, "the file is empty")
        if status.st_size > LARGEST_FILE_BYTES:
            raise RecordingError(path, f"it is over {LARGEST_FILE_BYTES / 1e6:g} MB; cut out the part to use")
        return seismic_format(path)
    except OSError as error:
        raise RecordingError(path, f"cannot be read: {error.strerror or error}") from error


def _read_sound(path: Path) -> list[Trace]:
    """Not through `open_recording`, which gives one channel, and only at an audio rate."""
    try:
        with path.open("rb") as file, soundfile.SoundFile(file) as sound:
            if sound.frames * sound.channels > MOST_SAMPLES:
                raise _too_large(path)
            channels, rate_hz = sound.read(dtype="float32", always_2d=True).T, sound.samplerate
    except (TypeError, soundfile.LibsndfileError) as error:  # TypeError: a .raw file states no rate
        raise RecordingError(path, "it is damaged, or is not WAV, SEG-Y, SEG-2 or miniSEED") from error
    simulated = is_simulated(path)
    return [Trace(samples=samples, sample_rate_hz=rate_hz, is_simulated=simulated) for samples in channels]


def _too_large(path: Path) -> RecordingError:
    return RecordingError(
        path, f"a survey takes at most {MOST_TRACES:,} traces and {MOST_SAMPLES:,} samples; cut out one shot"
    )
