"""What a destination is told and when, on a clock of the test's own."""

from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st

from icemon.outputs.notify.schedule import LAST_RETRY_S, QUIET_S, SETTLE_S, News, Schedule, Standing, Told
from icemon.records import Level
from tests.support.snapshots import a_state

ADEQUATE, MARGINAL = Standing(Level.ADEQUATE, True), Standing(Level.MARGINAL, True)
UNKNOWN, UNSAFE = Standing(Level.UNKNOWN, True), Standing(Level.UNSAFE, True)
DEAF, DEAF_IN_A_THAW = Standing(Level.UNKNOWN, False), Standing(Level.UNSAFE, False)
STANDINGS = [ADEQUATE, MARGINAL, UNKNOWN, DEAF, UNSAFE, DEAF_IN_A_THAW]
STATES = {each: a_state(each.level, is_listening=each.is_listening) for each in STANDINGS}


class Reader:
    """Someone who was last told `standing`."""

    def __init__(self, standing):
        self.schedule = Schedule(Told(standing, is_certain=True))
        self.now_s = 0
        self.tried_s = []
        self.got = []

    def live(self, standing, duration_s=1, *, arrives=True, is_confirmed=True, step_s=1):
        """Let a standing hold, and return what arrives meanwhile."""
        before = len(self.got)
        news = News(STATES[standing], unix_s=0)
        for _ in range(int(duration_s // step_s)):
            self.schedule.observe(news, self.now_s)
            if (tried := self.schedule.begin(self.now_s)) is not None:
                self.tried_s.append(self.now_s)
                if arrives:
                    self.got.append(tried.standing)
                if arrives and is_confirmed:
                    self.schedule.succeed(tried, self.now_s)
            self.now_s += step_s
        return self.got[before:]


def test_every_turn_for_the_worse_is_told_at_once():
    reader = Reader(UNKNOWN)
    assert reader.live(ADEQUATE, 60) == [ADEQUATE]
    for standing in STANDINGS[1:]:
        assert reader.live(standing) == [standing]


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
    for standing, steps, arrives, is_confirmed in history:
        believed = reader.schedule.told.standing
        for got in reader.live(standing, 20 * steps, arrives=arrives, is_confirmed=is_confirmed, step_s=20):
            assert got == standing or (got.is_worse_than(believed) and not standing.is_worse_than(got))
    last = history[-1][0] if history else UNKNOWN
    reader.live(last, 2 * (QUIET_S + LAST_RETRY_S), step_s=20)
    assert [UNKNOWN, *reader.got][-1] == last


@given(st.lists(st.tuples(st.sampled_from(STANDINGS), st.integers(1, 45)), max_size=20))
def test_a_quarter_of_an_hour_holds_few_messages(history):
    reader = Reader(UNKNOWN)
    reader.live(ADEQUATE, SETTLE_S + 1)
    for standing, duration_s in history:
        reader.live(standing, duration_s)
    assert sum(at_s < SETTLE_S + QUIET_S for at_s in reader.tried_s) <= len(STANDINGS)
