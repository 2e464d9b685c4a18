"""SEG-Y, SEG-2 and miniSEED, with the offsets that their headers give."""

import math
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from icemon.audio.files.recording import RecordingError
from icemon.survey.files.trace import MOST_SAMPLES, Trace

_FOOT_M = 0.3048
_SEG2_UNITS_M = {"FEET": _FOOT_M, "INCHES": _FOOT_M / 12, "CENTIMETERS": 0.01}
_SEGY_HEADER_BYTES = 3600
_SEGY_FEET = 2
_SEGY_ANGLES = (2, 3, 4)  # coordinates in seconds of arc, or in degrees
_NAMES = {"SEG2": "SEG-2", "MSEED": "miniSEED", "SEGY": "SEG-Y"}


def seismic_format(path: Path) -> str | None:
    """ObsPy's name for the file's format. Left to guess, ObsPy would try to unpickle the file too."""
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


def read_seismic(path: Path, obspy_format: str) -> list[Trace]:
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
    """The offset field holds only whole units, so the coordinates are better. NaN if the two disagree."""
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
    """In the file's order, with gaps bridged. Of three components, only the vertical is kept."""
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
