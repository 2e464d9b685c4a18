"""Reads traces from sound files, and through ObsPy from SEG-Y, SEG-2 and miniSEED. Also saves simulations."""

import io
import math
import re
import stat
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
import soxr
from numpy.typing import NDArray

from icemon.audio.files.recording import RecordingError, open_recording
from icemon.errors import IcemonError
from icemon.output_files import writing
from icemon.physics.flexural import Floats
from icemon.survey.hydrophone import LONGEST_RECORDING_S
from icemon.text import printable

MOST_TRACES = 5000
MOST_SAMPLES = 60_000_000
SIMULATION_MARK = "Simulated by icemon survey"

LARGEST_FILE_BYTES = 500_000_000

_HIGHEST_HYDROPHONE_RATE_HZ = 48_000

_FOOT_M = 0.3048
_SEG2_UNITS_M = {"FEET": _FOOT_M, "INCHES": _FOOT_M / 12, "CENTIMETERS": 0.01}
_SEGY_HEADER_BYTES = 3600
_SEGY_FEET = 2
_SEGY_ANGLES = (2, 3, 4)  # coordinates in seconds of arc, or in degrees
_NAMES = {"SEG2": "SEG-2", "MSEED": "miniSEED", "SEGY": "SEG-Y"}


@dataclass(frozen=True, kw_only=True)
class Trace:
    """One trace as a file holds it, with what the file's header says of it."""

    samples: NDArray[Any]
    sample_rate_hz: float
    offset_m: float | None = None
    delay_s: float = 0.0  # from the trigger to the first sample
    clock_s: float = 0.0  # the time of the first sample, in a format that knows no trigger
    shot: int = 0  # its number, in a format that holds several
    is_simulated: bool = False


def read_traces(paths: Sequence[Path]) -> list[Trace]:
    """Return every trace of every file, in the order given. Each channel of a sound file is a trace."""
    traces: list[Trace] = []
    for path in paths:
        obspy_format = _format_of(path)
        found = _read_seismic(path, obspy_format) if obspy_format else _read_sound(path)
        if not found or not all(len(trace.samples) for trace in found):
            raise RecordingError(path, "it has a header but no samples")
        traces += found
        if len(traces) > MOST_TRACES or sum(len(trace.samples) for trace in traces) > MOST_SAMPLES:
            raise _too_large(path)
    return traces


def read_hydrophone(path: Path, *, channel: int | None = None) -> Trace:
    """Return one long trace. `channel` counts from 1; without it, a sound file gives a live channel."""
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
    """Say whether `save_simulation` wrote this file."""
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
        return _seismic_format(path)
    except OSError as error:
        raise RecordingError(path, f"cannot be read: {error.strerror or error}") from error


def _read_sound(path: Path) -> list[Trace]:
    """Read every channel at any rate. `open_recording` gives only one channel, at an audio rate."""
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


def _seismic_format(path: Path) -> str | None:
    """Return ObsPy's name for the file's format. Left to guess, ObsPy would try to unpickle the file too."""
    with path.open("rb") as file:
        start = file.read(_SEGY_HEADER_BYTES)
    if start.startswith((b"RIFF", b"RIFX", b"RF64", b"fLaC", b"OggS", b"FORM", b"ID3")):
        return None
    if start.startswith((b"\x55\x3a", b"\x3a\x55")):
        return "SEG2"
    if re.match(rb"[\d \0]{6}[DRQM][ \0]", start):
        return "MSEED"
    sample_codes = {int.from_bytes(start[3224:3226], order) for order in ("big", "little")}
    if path.suffix.lower() in (".sgy", ".segy") or sample_codes & {1, 2, 3, 5, 8}:
        return "SEGY"
    return None


def _read_seismic(path: Path, obspy_format: str) -> list[Trace]:
    stream = _read_stream(path, obspy_format)
    if obspy_format == "SEGY":
        unit_m = _FOOT_M if stream.stats.binary_file_header.measurement_system == _SEGY_FEET else 1.0
        return [_segy_trace(trace, unit_m) for trace in stream]
    if obspy_format == "SEG2":
        return [_seg2_trace(trace) for trace in stream]
    return _miniseed_traces(path, stream)


def _read_stream(path: Path, obspy_format: str) -> Any:
    name = _NAMES[obspy_format]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of header fields that are read here
        try:
            import obspy
        except ImportError as error:
            cause = f"reading {name} needs ObsPy, the `survey` extra: run `pip install obspy` where icemon is"
            raise RecordingError(path, f"{cause} installed, or export the traces as WAV") from error
        with path.open("rb") as file:  # given a name, ObsPy would expand wildcards in it
            try:
                return obspy.read(file, format=obspy_format)
            except Exception as error:  # ObsPy's readers raise anything from struct.error to Exception
                raise RecordingError(
                    path, f"this {name} file is damaged or cut short; export it again"
                ) from error


def _segy_trace(trace: Any, unit_m: float) -> Trace:
    header = trace.stats.segy.trace_header
    return Trace(
        samples=trace.data,
        sample_rate_hz=trace.stats.sampling_rate,
        offset_m=unit_m * _segy_offset(header),
        delay_s=header.delay_recording_time / 1000,
        shot=header.original_field_record_number,
    )


def _segy_offset(header: Any) -> float:
    """Return the offset from the coordinates, or NaN if the coarser offset field disagrees with them."""
    whole = abs(header.distance_from_center_of_the_source_point_to_the_center_of_the_receiver_group)
    scalar = header.scalar_to_be_applied_to_all_coordinates or 1
    distance = (scalar if scalar > 0 else -1 / scalar) * math.hypot(
        header.group_coordinate_x - header.source_coordinate_x,
        header.group_coordinate_y - header.source_coordinate_y,
    )
    if header.coordinate_units in _SEGY_ANGLES or not distance:
        return float(whole)
    return float(distance) if not whole or abs(distance - whole) <= 1 else math.nan


def _seg2_trace(trace: Any) -> Trace:
    header = trace.stats.seg2
    try:
        source, receiver = (
            [*map(float, header[key].split()), 0.0][:2] for key in ("SOURCE_LOCATION", "RECEIVER_LOCATION")
        )
        offset_m = math.dist(source, receiver) * _SEG2_UNITS_M.get(header.get("UNITS", "").upper(), 1.0)
    except (KeyError, ValueError):
        offset_m = None
    return Trace(
        samples=trace.data,
        sample_rate_hz=trace.stats.sampling_rate,
        offset_m=offset_m,
        delay_s=float(header.get("DELAY", 0)),
    )


def _miniseed_traces(path: Path, stream: Any) -> list[Trace]:
    """Return the traces in the file's order, with gaps bridged. Of three components, keep the vertical."""
    vertical = stream.select(component="Z") or stream
    traces = []
    for name in dict.fromkeys(trace.id for trace in vertical):
        pieces = type(stream)([piece for piece in vertical if piece.id == name])
        rates_hz = {piece.stats.sampling_rate for piece in pieces}
        span_s = max(p.stats.endtime for p in pieces) - min(p.stats.starttime for p in pieces)
        if len(rates_hz) > 1 or span_s * max(rates_hz) > MOST_SAMPLES:
            raise RecordingError(
                path, "a channel changes its rate or spans too long; cut out the part to use"
            )
        if not max(rates_hz):
            continue  # a log, not samples
        for piece in pieces:
            piece.data = piece.data.astype(np.float32)
        whole = pieces.merge(method=1, fill_value="interpolate")[0]
        traces.append(
            Trace(samples=whole.data, sample_rate_hz=max(rates_hz), clock_s=whole.stats.starttime.timestamp)
        )
    return traces


def save_simulation(path: Path, traces: Floats, sample_rate_hz: int, truth: str) -> None:
    """Write a WAV, marked as simulated, with a channel for each trace. It replaces only a simulation."""
    if path.suffix.lower() != ".wav":
        raise IcemonError(f"cannot write {printable(path)}: the name must end in .wav")
    if path.exists() and not (path.is_file() and is_simulated(path)):
        raise IcemonError(
            f"cannot write {printable(path)}: it exists and is no simulation; choose another name"
        )
    frames, wav = np.atleast_2d(traces).T, io.BytesIO()
    with soundfile.SoundFile(wav, "w", sample_rate_hz, frames.shape[1], "PCM_24", format="WAV") as sound:
        sound.comment = f"{SIMULATION_MARK}: {truth}"
        sound.write(0.9 * frames / np.abs(frames).max())
    with writing(path) as file:
        file.write(wav.getbuffer())
