"""What a destination is told and when, on a clock of the test's own."""

from datetime import UTC, datetime, time
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from icemon.assessment.forecast import Forecast
from icemon.outputs.notify.schedule import (
    FAULT_CLEARED_S,
    LAST_RETRY_S,
    LASTING_FAULT_S,
    QUIET_S,
    SETTLE_S,
    News,
    NotifiedStatus,
    PartFault,
    ReaderKnowledge,
    Schedule,
    bulletin_day,
)
from icemon.records import Level
from tests.support.snapshots import a_state
from tests.support.zones import local_zone

ADEQUATE, MARGINAL = NotifiedStatus(Level.ADEQUATE, True), NotifiedStatus(Level.MARGINAL, True)
UNKNOWN, UNSAFE = NotifiedStatus(Level.UNKNOWN, True), NotifiedStatus(Level.UNSAFE, True)
DEAF, DEAF_IN_A_THAW = NotifiedStatus(Level.UNKNOWN, False), NotifiedStatus(Level.UNSAFE, False)
CLOSED, CLOSED_ANEW = NotifiedStatus(Level.UNSAFE, True, "A crack"), NotifiedStatus(Level.UNSAFE, True, "")
ALL_ADEQUATE = NotifiedStatus(Level.ADEQUATE, True, others_adequate=frozenset({"snowmobile"}))
STANDINGS = [ALL_ADEQUATE, ADEQUATE, MARGINAL, UNKNOWN, DEAF, UNSAFE, DEAF_IN_A_THAW, CLOSED]
STATE = a_state()


class Reader:
    """Someone who was last told `status`."""

    def __init__(self, status):
        self.schedule = Schedule(ReaderKnowledge(status, is_certain=True))
        self.now_s = 0
        self.tried_s = []
        self.got = []

    def live(self, status, duration_s=1, *, arrives=True, is_confirmed=True, step_s=1, **extras):
        """Let a status hold, and return what arrives meanwhile."""
        before = len(self.got)
        news = News(STATE, 0, status, **extras)
        for _ in range(int(duration_s // step_s)):
            self.schedule.observe(news, self.now_s)
            if (tried := self.schedule.begin(self.now_s)) is not None:
                self.tried_s.append(self.now_s)
                if arrives:
                    self.got.append(tried.status)
                if arrives and is_confirmed:
                    self.schedule.succeed(tried, self.now_s)
            self.now_s += step_s
        return self.got[before:]


def test_every_turn_for_the_worse_is_told_at_once():
    reader = Reader(UNKNOWN)
    assert reader.live(ALL_ADEQUATE, 60) == [ALL_ADEQUATE]
    for status in [*STANDINGS[1:], CLOSED_ANEW, CLOSED]:
        assert reader.live(status) == [status]


def test_no_change_is_no_news():
    assert Reader(UNSAFE).live(UNSAFE, 2 * QUIET_S) == []


def test_good_news_must_hold_for_a_while():
    reader = Reader(DEAF)
    assert reader.live(ADEQUATE, SETTLE_S - 1) + reader.live(DEAF, QUIET_S) == []


def test_a_flapping_microphone_is_limited_in_rate_and_ends_on_the_truth():
    reader = Reader(ADEQUATE)
    for _ in range(30):
        reader.live(DEAF, 60)
        assert reader.got[-1] == DEAF
        reader.live(ADEQUATE, 60)
    assert len(reader.got) <= 2 * (3600 / QUIET_S + 1)
    reader.live(ADEQUATE, QUIET_S)
    assert reader.got[-1] == ADEQUATE


def test_good_news_that_was_overtaken_in_an_outage_never_arrives():
    reader = Reader(UNSAFE)
    reader.live(ADEQUATE, 600, arrives=False)
    reader.live(MARGINAL, 5, arrives=False)
    assert reader.live(MARGINAL, 2 * QUIET_S) == [MARGINAL]


def test_a_warning_that_was_missed_in_an_outage_still_arrives():
    reader = Reader(ADEQUATE)
    reader.live(UNSAFE, 60, arrives=False)
    assert reader.live(MARGINAL, QUIET_S) == [UNSAFE, MARGINAL]


def test_good_news_that_may_have_arrived_is_taken_back():
    reader = Reader(UNSAFE)
    assert reader.live(ADEQUATE, SETTLE_S + 1, is_confirmed=False) == [ADEQUATE]
    assert reader.live(UNSAFE) == [UNSAFE]


def test_tries_slow_down_but_a_turn_for_the_worse_does_not_wait_for_the_next():
    reader = Reader(ADEQUATE)
    reader.live(MARGINAL, 1000, arrives=False)
    assert [b - a for a, b in pairwise(reader.tried_s)] == [5, 10, 20, 40, 80, 160, 300, 300]
    assert reader.live(UNSAFE) == [UNSAFE]


@given(st.lists(st.tuples(st.sampled_from(STANDINGS), st.integers(1, 60), st.booleans(), st.booleans())))
def test_whatever_happens_no_message_is_better_than_the_present_unless_it_warns(history):
    reader = Reader(UNKNOWN)
    for status, steps, arrives, is_confirmed in history:
        believed = reader.schedule.told.status
        for got in reader.live(status, 20 * steps, arrives=arrives, is_confirmed=is_confirmed, step_s=20):
            assert got == status or (got.is_worse_than(believed) and not status.is_worse_than(got))
    last = history[-1][0] if history else UNKNOWN
    reader.live(last, 2 * (QUIET_S + LAST_RETRY_S), step_s=20)
    assert [UNKNOWN, *reader.got][-1] == last


@given(st.lists(st.tuples(st.sampled_from(STANDINGS), st.integers(1, 45)), max_size=20))
def test_a_quarter_of_an_hour_holds_few_messages(history):
    reader = Reader(UNKNOWN)
    reader.live(ALL_ADEQUATE, SETTLE_S + 1)
    for status, duration_s in history:
        reader.live(status, duration_s)
    assert sum(at_s < SETTLE_S + QUIET_S for at_s in reader.tried_s) <= len(STANDINGS)


def test_a_fault_is_told_once_it_has_lasted_and_again_only_after_it_was_mended():
    reader, broken = Reader(ADEQUATE), {"faults": (PartFault("thermometer", "no reading"),), "step_s": 60}
    assert reader.live(ADEQUATE, LASTING_FAULT_S - 60, **broken) + reader.live(ADEQUATE) == []
    assert reader.live(ADEQUATE, 2 * FAULT_CLEARED_S, **broken) == [ADEQUATE]
    assert reader.live(ADEQUATE, 3600, step_s=60) + reader.live(ADEQUATE, 3600, **broken) == []
    reader.live(ADEQUATE, FAULT_CLEARED_S + 120, step_s=60)
    assert reader.live(ADEQUATE, 3600, **broken) == [ADEQUATE]


def test_a_bulletin_does_not_wait_out_a_quiet_spell_and_its_good_news_is_taken_back():
    reader = Reader(UNSAFE)
    assert reader.live(MARGINAL, SETTLE_S + 1) + reader.live(ADEQUATE, SETTLE_S + 1) == [MARGINAL]
    assert reader.live(ADEQUATE, 5, bulletin_day="2027-01-15") == [ADEQUATE]
    assert reader.live(MARGINAL, bulletin_day="2027-01-15") == [MARGINAL]


def bulletins_at(set_time, *spans, is_down=lambda _: False):
    """The local times of the bulletins, while the station's clock runs through each (start, hours)."""
    reader, sent = Reader(ADEQUATE), []
    with local_zone("Europe/Stockholm"):
        for start, hours in spans:
            reader.schedule = Schedule(reader.schedule.told)  # a restart
            start_s = int(datetime.fromisoformat(start).timestamp())
            for unix_s in range(start_s, start_s + 3600 * hours, 60):
                day, wall = bulletin_day(set_time, unix_s), datetime.fromtimestamp(unix_s, UTC).astimezone()
                if reader.live(ADEQUATE, 60, step_s=60, arrives=not is_down(wall), bulletin_day=day):
                    sent.append(f"{wall:%d %H:%M}")
    return sent


@pytest.mark.parametrize(
    ("set_time", "spans", "sent"),
    [
        (time(7), [("2027-03-27", 48)], ["27 07:00", "28 07:00"]),
        (time(2, 30), [("2027-03-27", 48)], ["27 02:30", "28 03:00"]),  # summer time skips it
        (time(2, 30), [("2026-10-25", 24)], ["25 02:30"]),  # and its end repeats it
        (time(0), [("2027-01-15 22:00", 4)], ["16 00:00"]),
        (time(23), [("2027-01-15 22:00", 2), ("2027-01-16 00:30", 2)], ["15 23:00"]),
        (time(7), [("2027-01-15", 8), ("2027-01-15 08:00", 8)], ["15 07:00"]),
        (time(7), [("2027-01-15 09:00", 1), ("2027-01-16 18:00", 1)], ["15 09:01"]),  # after power cuts
        (time(7), [("2027-01-15", 32), ("2027-01-15", 56)], ["15 07:00", "16 07:00", "17 07:00"]),
        (time(7), [("2031-01-01", 8), ("2027-01-15", 8)], ["01 07:00", "15 07:00"]),
    ],
)
def test_the_bulletin_comes_once_a_day_across_restarts_and_changes_of_the_clock(set_time, spans, sent):
    assert bulletins_at(set_time, *spans) == sent


def test_a_bulletin_is_tried_again_until_the_morning_is_over():
    sent = bulletins_at(time(7), ("2027-01-15", 48), is_down=lambda at: at.hour < (8 if at.day == 15 else 14))
    assert "15 08:00" <= sent[0] <= "15 08:05"
    assert len(sent) == 1


def test_a_turn_for_the_worse_carries_no_forecast_from_before_it():
    schedule, hopeful = Schedule(ReaderKnowledge(MARGINAL, is_certain=True)), Forecast(hours=(), warning=None)
    schedule.observe(News(STATE, 0, UNSAFE, forecast=hopeful, bulletin_day="2027-01-15"), 0)
    assert schedule.begin(0) == News(STATE, 0, UNSAFE)
