"""What was heard in each file, as the Monitor gets it. The reports are made up, so no sound is needed."""

from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import pytest

from icemon.audio.files.metadata import Metadata
from icemon.audio.files.recording import RecordingError
from icemon.config import load_settings
from icemon.records import Event, Level, Source
from icemon.replay.entries import Finding, Notice, Take
from icemon.replay.hearing import DetectedBlock, DetectionEnd
from icemon.replay.ordering import Placement
from icemon.replay.series import Series
from tests.support.event_streams import DAY, HOUR, Streams

PATH = Path("lake.wav")
START_S = datetime(2024, 1, 15, tzinfo=UTC).timestamp()
UNREADABLE = Placement(PATH), [RecordingError(PATH, "the file is empty")]


def cracks(thickness_m=0.25, per_hour=120):
    streams = Streams(1)
    tones = streams.lake(streams.times(per_hour, HOUR), thickness_m)
    return [replace(tone.detection, offset_s=tone.time_s) for tone in tones]


def a_file(at_s=0, detections=(), *, length_s=HOUR, is_sound_lost=False, is_simulated=False, **place):
    start = datetime.fromtimestamp(START_S + at_s, UTC)
    metadata = Metadata(start_time=start, start_time_source="file name", is_simulated=is_simulated)
    heard = DetectedBlock(list(detections), length_s, 1, is_sound_lost)
    return Placement(PATH, START_S + at_s, **place), [metadata, heard, DetectionEnd(length_s, [], None)]


def play(*files, kind=Finding, **options):
    settings = load_settings(overrides={"air.temp_c": -5})
    series = Series(settings, lambda unix_s: settings.site(), **options)
    entries = [entry for file in files for entry in series.add(*file) if isinstance(entry, kind)]
    return entries, series.summary()


def levels(findings):
    return {finding.record.level for finding in findings if not isinstance(finding.record, Event)}


def test_whole_recordings_of_thick_ice_are_adequate():
    assert play(a_file(0, cracks()))[1].state.level is Level.ADEQUATE


@pytest.mark.parametrize(
    ("files", "options"),
    [
        ([a_file(0, cracks(), is_sound_lost=True)], {}),
        ([a_file(0, cracks(), has_time_conflict=True)], {}),
        ([a_file(0, cracks()), a_file(3 * DAY, cracks())], {"is_incomplete": True}),
        ([a_file(0), UNREADABLE, a_file(3 * DAY, cracks())], {}),
        ([UNREADABLE, a_file(0, cracks())], {}),
    ],
    ids=["damaged", "order in doubt", "a file with no place", "after a lost file", "the first file lost"],
)
def test_no_state_is_adequate_while_sound_is_missing(files, options):
    findings, summary = play(*files, **options)
    assert summary.state.level is Level.MARGINAL
    assert Level.ADEQUATE not in levels(findings)


def test_a_lost_last_file_withdraws_adequate():
    assert play(a_file(0, cracks()), UNREADABLE)[1].state.level is Level.MARGINAL


def test_a_loss_is_forgiven_after_a_day():
    _, summary = play(a_file(0, is_sound_lost=True), a_file(2 * DAY, cracks()))
    assert summary.state.level is Level.ADEQUATE


@pytest.mark.parametrize(
    ("claims_s", "length_s", "starts_s"),
    [
        ([0, 0, 0], 2, [0, 2, 4]),
        ([0, 10, 200], 60, [0, 60, 200]),
        ([0, 60, 120, 180], 61.5, [0, 60, 120, 180]),
    ],
    ids=["parts of a take", "an overlap", "no drift from padding"],
)
def test_a_file_goes_at_its_time_or_else_after_the_last(claims_s, length_s, starts_s):
    takes, _ = play(*(a_file(at_s, length_s=length_s) for at_s in claims_s), kind=Take)
    assert [take.start_s - START_S for take in takes] == starts_s


def test_only_the_cracks_that_repeat_are_left_out():
    heard = cracks()
    _, summary = play(a_file(0), a_file(HOUR / 2, heard, repeated_s=HOUR / 2))
    assert summary.events_accepted == sum(each.offset_s >= HOUR / 2 for each in heard)
    assert summary.duration_s == 1.5 * HOUR


def test_each_steady_source_is_named_once():
    def refused(*pitches_hz):
        return [
            replace(crack, reason=f"a steady source near {hz} Hz is not ice", steady_source_hz=hz)
            for crack, hz in zip(cracks(), pitches_hz, strict=False)
        ]

    notices, _ = play(a_file(0, refused(150, 152, 600, 148)), a_file(HOUR, refused(151)), kind=Notice)
    assert [each.text for each in notices] == [
        f"a steady source near {hz} Hz is not ice" for hz in (150, 600)
    ]


def test_every_state_after_a_simulated_file_is_simulated():
    findings, summary = play(a_file(0, cracks(), is_simulated=True), a_file(HOUR, cracks()))
    later = [each for each in findings if each.take.source is Source.RECORDING]
    sources = {(isinstance(each.record, Event), each.source) for each in later}
    assert sources == {(True, Source.RECORDING), (False, Source.SIMULATION)}
    assert summary.source is Source.SIMULATION
