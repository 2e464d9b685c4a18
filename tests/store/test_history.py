from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from icemon.records import Air, AirOrigin, Basis, Break, Dated, Event, Level, Position, Source, State
from icemon.store.clips import clip_file
from icemon.store.database import writing
from icemon.store.filling import Filler
from icemon.store.history import History
from icemon.store.notes import Notes
from icemon.store.rows import MODEL_FIELDS, insert
from tests.support.snapshots import a_state, an_alert
from tests.support.stores import a_stored_event, a_stored_state, fill


def test_without_a_store_every_answer_is_empty_and_nothing_is_made(data_dir):
    history = History(data_dir)
    assert history.latest(Event) == history.holes() == history.series(State, 0, 1e10, 10) == []
    assert Notes(data_dir).get("anything") is None
    assert not data_dir.exists()


def test_a_span_holds_its_start_and_a_limit_keeps_the_newest(data_dir):
    fill(data_dir, map(a_stored_event, (30, 10, 20)))
    history = History(data_dir)
    assert [row.unix_s for row in history.latest(Event, 10, 30)] == [10, 20]
    assert [row.unix_s for row in history.latest(Event, limit=2)] == [20, 30]


@pytest.mark.parametrize(
    "record",
    [
        a_stored_event(90, chance_per_hour=4.5, is_chorus=True, is_unverified=True).record,
        a_state(
            thaw_debt_degree_days=2.5,
            basis=Basis.DRILLED,
            verdicts={},
            **dict(zip(MODEL_FIELDS, range(6), strict=True)),
        ),
        an_alert(a_state(activity_levels={}, verdicts={})),
        Air(90, -3.0, AirOrigin.WEATHER, wind_m_s=7.0, rain_mm_h=0.5, snow_cm_h=1.0),
        Break(90, "a power cut"),
        Position(90, 62.9, 27.7),
    ],
    ids=lambda record: type(record).__name__,
)
def test_a_record_comes_back_as_it_went_in(data_dir, record):
    fill(data_dir, [Dated(record, 90, Source.RECORDING)])
    [stored] = History(data_dir).latest(type(record))
    unstored = {"thickness_low_m": 0, "thickness_high_m": 0} if isinstance(record, Event) else {}
    assert replace(stored.record, **unstored) == replace(record, **unstored)


def test_a_slice_of_air_keeps_its_warmest_reading_and_prefers_the_thermometer(data_dir):
    air = [
        Air(0, -4.0),
        Air(5, 3.0, AirOrigin.WEATHER),
        Air(9, -2.0),
        Air(15, None),
        Air(25, 1.0, AirOrigin.WEATHER),
    ]
    fill(data_dir, [Dated(each, each.time_s, Source.RECORDING) for each in air])
    assert History(data_dir).air(0, 30, 3) == [(0, 10, -3, 3), (25, 30, 1, 1)]


@settings(max_examples=20)
@given(st.lists(st.floats(0, 2e9), max_size=40), st.integers(1, 30))
def test_a_series_is_ordered_bounded_and_keeps_the_newest(tmp_path_factory, dates, max_points):
    data_dir = tmp_path_factory.mktemp("data")
    fill(data_dir, map(a_stored_event, dates))
    series = [event.unix_s for event in History(data_dir).series(Event, 0, 3e9, max_points)]
    assert series == sorted(series)
    assert len(series) <= max_points
    assert series[-1:] == sorted(dates)[-1:]
    assert len(dates) > max_points or series == sorted(dates)


def test_thinning_does_not_hide_a_brief_turn_for_the_worse(data_dir):
    states = [a_stored_state(unix_s) for unix_s in range(0, 500, 2)]
    fill(data_dir, [*states, a_stored_state(101, level=Level.UNSAFE)])
    series = History(data_dir).series(State, 0, 1000, 10)
    assert [state.unix_s for state in series if state.record.level is Level.UNSAFE] == [101]
    assert len(series) <= 10


def test_real_ice_leaves_out_simulations_and_what_was_played(data_dir):
    with writing(data_dir) as database:
        insert(database, a_stored_event(1, Source.MICROPHONE), 1, 1.0)
        insert(database, a_stored_event(2, Source.RECORDING))
        insert(database, a_stored_event(3, Source.RECORDING), 1, 3.0)
        insert(database, a_stored_event(4, Source.SIMULATION))
    assert [event.unix_s for event in History(data_dir, real_only=True).latest(Event)] == [1, 2]


def test_a_second_fill_adds_only_what_is_new(data_dir):
    for dates in ([10, 10.05], [10.02, 11]):
        with Filler(data_dir, Source.RECORDING) as again:
            for unix_s in dates:
                again.add(a_stored_event(unix_s).record)
    assert [event.unix_s for event in History(data_dir).latest(Event)] == [10, 10.05, 11]
    assert (again.added["events"], again.repeated["events"]) == (1, 1)


@pytest.mark.parametrize("name", ["../secret", "stray", "a" * 32, "b" * 32, "\0", "c" * 5000])
def test_only_a_clip_has_a_clip_path(data_dir, name):
    clip_file(data_dir, "b" * 32).mkdir(parents=True)
    (data_dir / "secret.wav").touch()
    clip_file(data_dir, "stray").touch()
    clip_file(data_dir, "a" * 32).symlink_to(data_dir / "secret.wav")
    assert History(data_dir).clip_path(name) is None


def test_notes_outlast_their_object_and_a_bad_disk(data_dir):
    data_dir.write_text("a file in the folder's place")
    notes = Notes(data_dir)
    notes.set("first", {"level": "unsafe"})
    assert notes.get("first") == {"level": "unsafe"}
    data_dir.unlink()
    notes.set("second", 2)
    assert [Notes(data_dir).get(key) for key in ("first", "second")] == [{"level": "unsafe"}, 2]
