import struct
import sys
from pathlib import Path

import numpy as np
import obspy
import pytest
import soundfile
from obspy.core import AttribDict
from obspy.io.segy.segy import SEGYBinaryFileHeader, SEGYTraceHeader

from benchmarks.survey_accuracy import LAKE
from icemon.errors import IcemonError
from icemon.survey.assembly import assemble_line, assemble_shots, choose_traces, header_offsets
from icemon.survey.files import Trace, read_hydrophone, read_traces
from icemon.survey.gather import survey_gather
from tests.support.surveys import POND, traces_of

OFFSETS_M = np.array(POND.offsets_m)
OFFSET_FIELD = "distance_from_center_of_the_source_point_to_the_center_of_the_receiver_group"


def stream():
    return obspy.Stream(
        obspy.Trace(
            trace.astype(np.float32), {"sampling_rate": 1000, "station": f"G{number}", "channel": "GPZ"}
        )
        for number, trace in enumerate(traces_of(POND))
    )


def write_segy(path, header_of, *, feet=False, byteorder=">"):
    traces = stream()
    traces.stats = AttribDict(textual_file_header=b"", binary_file_header=SEGYBinaryFileHeader())
    traces.stats.binary_file_header.measurement_system = 2 if feet else 1
    for trace, offset_m in zip(traces, OFFSETS_M, strict=True):
        trace.stats.segy = AttribDict(trace_header=SEGYTraceHeader())
        for name, value in header_of(offset_m).items():
            setattr(trace.stats.segy.trace_header, name, value)
    traces.write(str(path), format="SEGY", data_encoding=1, byteorder=byteorder)
    return path


def write_seg2(path, units, unit_m):
    """ObsPy cannot write SEG-2."""

    def strings(*texts):
        packed = b"".join(struct.pack("<H", len(text) + 3) + text.encode() + b"\0" for text in texts)
        return packed + b"\0" * (4 - len(packed) % 4 + 4)

    head, blocks = strings(f"UNITS {units}"), []
    for trace, offset_m in zip(traces_of(POND), OFFSETS_M, strict=True):
        text = strings(
            "SAMPLE_INTERVAL 0.001", "SOURCE_LOCATION 500", f"RECEIVER_LOCATION {500 - offset_m / unit_m}"
        )
        descriptor = struct.pack("<HHLLB19x", 0x4422, 32 + len(text), 4 * len(trace), len(trace), 4)
        blocks.append(descriptor + text + trace.astype("<f4").tobytes())
    pointers = 32 + 4 * len(blocks) + len(head) + np.cumsum([0, *map(len, blocks[:-1])])
    descriptor = struct.pack(
        "<HHHHBccBcc18x", 0x3A55, 1, 4 * len(blocks), len(blocks), 1, b"\0", b"\0", 1, b"\n", b"\0"
    )
    path.write_bytes(descriptor + pointers.astype("<u4").tobytes() + head + b"".join(blocks))
    return path


def coordinates(offset_m):
    return {
        OFFSET_FIELD: round(offset_m),
        "scalar_to_be_applied_to_all_coordinates": -100,
        "source_coordinate_x": 50_000_000,
        "group_coordinate_x": 50_000_000 + round(60 * offset_m),
        "group_coordinate_y": round(80 * offset_m),
    }


def offsets_in(path):
    return header_offsets(read_traces([path]), fix="--offsets")


def thickness_m(traces, offsets_m=OFFSETS_M):
    return survey_gather(assemble_line(traces, offsets_m), site=LAKE, min_offset_m=0).thickness_m.best


@pytest.mark.parametrize(
    ("write", "tolerance_m"),
    [
        (lambda path: write_segy(path, coordinates), 0.01),
        (lambda path: write_segy(path, lambda m: {OFFSET_FIELD: -round(m)}, byteorder="<"), 0.5),
        (lambda path: write_segy(path, lambda m: {OFFSET_FIELD: round(m / 0.3048)}, feet=True), 0.16),
        (lambda path: write_seg2(path, "METERS", 1), 1e-6),
        (lambda path: write_seg2(path, "FEET", 0.3048), 1e-6),
    ],
    ids=["SEG-Y coordinates", "SEG-Y offsets", "SEG-Y feet", "SEG-2", "SEG-2 feet"],
)
def test_offsets_come_from_the_headers(tmp_path, write, tolerance_m):
    path = write(tmp_path / "skudd [1] på is.dat")
    assert offsets_in(path) == pytest.approx(OFFSETS_M, abs=tolerance_m)
    assert thickness_m(read_traces([path])) == pytest.approx(0.2, rel=0.02)


def test_the_seg2_file_of_a_real_seismograph_is_read():
    (trace,) = read_traces([Path(obspy.__file__).parent / "io/seg2/tests/data/20180307_031245000.0.seg2"])
    assert (trace.sample_rate_hz, trace.offset_m, trace.delay_s, len(trace.samples)) == (8000, 4, -0.01, 2048)


@pytest.mark.parametrize(
    ("header_of", "message"),
    [(lambda m: {}, "do not give"), (lambda m: coordinates(m) | {OFFSET_FIELD: round(100 * m)}, "disagree")],
)
def test_headers_without_sound_offsets_are_refused(tmp_path, header_of, message):
    with pytest.raises(IcemonError, match=f"{message}.*--offsets"):
        offsets_in(write_segy(tmp_path / "shot.sgy", header_of))


def test_a_file_of_several_shots_needs_a_choice(tmp_path):
    traces = read_traces(
        [write_segy(tmp_path / "a.sgy", lambda m: {"original_field_record_number": 1 + (m > 100)})]
    )
    with pytest.raises(IcemonError, match=r"several shots.*--traces"):
        thickness_m(traces)
    assert thickness_m(choose_traces(traces, "1-21, 22"), OFFSETS_M[:22]) == pytest.approx(0.2, rel=0.02)


def test_miniseed_nodes_with_their_own_start_times_gaps_and_three_components(tmp_path):
    paths = []
    for number, vertical in enumerate(stream()):
        start = vertical.stats.starttime
        east = vertical.copy()
        east.stats.channel = "GPE"
        pieces = [
            east,
            vertical.slice(start + 0.003 * (number % 5), start + 1.5),
            vertical.slice(start + 1.6),
        ]
        paths.append(tmp_path / f"{number}.mseed")
        obspy.Stream(pieces).write(str(paths[-1]), format="MSEED")
    assert thickness_m(read_traces(paths)) == pytest.approx(0.2, rel=0.02)


def test_one_miniseed_file_keeps_its_traces_in_order(tmp_path):
    stream().write(str(tmp_path / "line"), format="MSEED")
    assert thickness_m(read_traces([tmp_path / "line"])) == pytest.approx(0.2, rel=0.02)
    assert read_hydrophone(tmp_path / "line", channel=11).samples == pytest.approx(
        traces_of(POND)[10], rel=1e-6
    )
    with pytest.raises(IcemonError, match="--channel"):
        read_hydrophone(tmp_path / "line")


def test_each_shot_is_timed_from_its_own_trigger():
    def pulse(delay_s, clock_s):
        times_s = delay_s + np.arange(500) / 500
        return Trace(
            samples=np.exp(-(((times_s - 0.3) / 0.01) ** 2)),
            sample_rate_hz=500,
            delay_s=delay_s,
            clock_s=clock_s,
        )

    traces = [pulse(-0.011, 0), pulse(0, 3600)]
    near, far = assemble_shots(traces, np.array([10, 20])).samples
    assert near == pytest.approx(far, abs=0.03)
    with pytest.raises(IcemonError, match="same time"):
        assemble_line(traces, np.array([10, 20]))


def test_mismatched_rates_are_refused(tmp_path):
    for rate_hz in (1000, 2000):
        soundfile.write(tmp_path / f"{rate_hz}.wav", np.linspace(-1, 1, 1000), rate_hz)
    with pytest.raises(IcemonError, match="trace 1 has 1000 Hz and trace 2 has 2000 Hz"):
        assemble_shots(read_traces(sorted(tmp_path.iterdir())), np.array([10, 20]))


def test_without_obspy_the_extra_is_named(tmp_path, monkeypatch):
    path = write_segy(tmp_path / "shot.sgy", coordinates)
    monkeypatch.setitem(sys.modules, "obspy", None)
    with pytest.raises(IcemonError, match=r"shot\.sgy: reading SEG-Y needs ObsPy, the `survey` extra"):
        read_traces([path])


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda data: b"", "empty"),
        (lambda data: data[:5000], "damaged"),
        (lambda data: b"offset,cm\n", "is not WAV"),
    ],
)
def test_unreadable_files_are_named(tmp_path, spoil, message):
    path = write_segy(tmp_path / "shot.dat", coordinates)
    path.write_bytes(spoil(path.read_bytes()))
    with pytest.raises(IcemonError, match=rf"shot\.dat: .*{message}"):
        read_traces([path])
