from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from icemon.records import Air, AirOrigin, Closure, Hole, Tone
from icemon.store import codec
from icemon.store.codec import BadRecordError, parse_observation
from icemon.store.observations import MAX_RECORDS, ObservationLog
from tests.support.event_streams import DAY, HOUR
from tests.support.machine import Machine
from tests.support.snapshots import a_detection


@pytest.fixture
def machine():
    return Machine()


def test_a_round_is_one_batch_and_comes_back_whole(machine):
    now_s = machine.true_unix_s
    holes = [Hole(now_s - 60, 0.2, 0.05, 0.1, "Pier", "wet; =1+1"), Hole(now_s, 0.0, place="inlet")]
    entries = machine.log.submit(holes)
    assert [entry.record for entry in machine.log.entries()] == holes
    assert {(entry.batch, entry.entered_unix_s) for entry in entries} == {(1, now_s)}
    machine.log.submit([Hole(now_s + 1, 0.2, place=" pier ")])
    assert machine.log.places() == ["pier", "inlet"]


def test_a_resent_round_is_stored_once_and_stays_undone(data_dir):
    def send(_=None):
        return ObservationLog(data_dir).submit([Hole(1e9, 0.2)], id="from a phone")

    with ThreadPoolExecutor(4) as pool:
        assert {entry.number for [entry] in pool.map(send, range(4))} == {1}
    log = ObservationLog(data_dir)
    [removed] = log.undo()
    assert send() == log.entries(with_removed=True) == [removed]
    assert log.entries() == log.undo() == log.remove(1) == []


@pytest.mark.parametrize("holes", [[Hole(0, 0.2), Hole(0, float("nan"))], [Hole(0, 0.2)] * (MAX_RECORDS + 1)])
def test_a_bad_round_stores_nothing(machine, holes):
    with pytest.raises(BadRecordError):
        machine.log.submit(holes)
    assert machine.log.entries() == []


def test_a_corrected_clock_moves_what_it_dated_but_not_a_stated_date(machine):
    machine.date_error_s, machine.is_synchronised = -3 * DAY, False
    drilled_s = machine.true_unix_s
    machine.log.submit([Hole(machine.log.now_unix_s(), 0.07)])
    machine.log.submit([Hole(drilled_s - HOUR, 0.08)], is_dated=True)
    machine.date_error_s, machine.is_synchronised = 0, True
    machine.log.submit([Closure(machine.log.now_unix_s(), closed=True)])
    assert [row.unix_s for row in machine.history.holes()] == [drilled_s - HOUR, drilled_s]


def test_a_reopening_that_arrives_late_does_not_lift_a_later_closure(machine):
    machine.log.submit([Closure(machine.true_unix_s, closed=True)])
    machine.log.submit([Closure(machine.true_unix_s - HOUR, closed=False)])
    assert machine.log.closure()


def test_a_closure_under_a_slow_clock_still_follows_the_reopening_before_it(machine):
    machine.log.submit([Closure(machine.true_unix_s, closed=False)])
    machine.reboot(off_s=HOUR, date_error_s=-3 * DAY, is_synchronised=False)
    machine.log.submit([Closure(machine.log.now_unix_s(), closed=True)])
    assert machine.log.closure()


@pytest.mark.parametrize(
    "given_input",
    [
        Tone(5, a_detection(is_chorus=True, is_unverified=True)),
        Air(5, -3.0, AirOrigin.WEATHER, 4.0, 0.0, 1.0),
        Hole(5, 0.2, 0.1, 0.0, "pier", "wet"),
        Closure(5, closed=False),
    ],
)
def test_an_input_is_read_as_it_was_written(given_input):
    assert codec.parse_input(type(given_input), codec.fields_of(given_input), 5) == given_input


_VALUES = st.sampled_from(
    [None, True, 0, 0.2, -1, 1e99, float("nan"), "", "pier", "\ud800", "2027-01-15", [], {}]
)
_NAMES = st.sampled_from(["time", "thickness_m", "white_ice_m", "snow_m", "place", "note", "closed"])


@given(st.sampled_from(["hole", "closure", "air", []]), st.dictionaries(_NAMES, _VALUES, max_size=3))
def test_any_json_object_gives_an_observation_or_a_message(kind, fields):
    with suppress(BadRecordError):
        record = parse_observation({"type": kind, "thickness_m": 0.2, "closed": True} | fields, 0.0)
        assert (record.note or "").isprintable()
        assert isinstance(record, Closure) or 0 <= (record.white_ice_m or 0) <= record.thickness_m <= 10
