import pytest
from hypothesis import given
from hypothesis import strategies as st

from icemon.daemon.timeline import Timeline


class Clock:
    seconds = 12_345.0
    unix_s = 1000.0

    def timeline(self, real_time=True):
        return Timeline(real_time=real_time, clock_s=lambda: self.seconds, unix_s=lambda: self.unix_s)

    def hear(self, timeline, duration_s, *, taking_s, follows_gap=False):
        self.seconds += taking_s
        return timeline.pass_in_sound(duration_s, follows_gap=follows_gap)


@pytest.mark.parametrize("drift", [-300e-6, 300e-6])
def test_a_drifting_card_is_followed_for_a_day_without_a_break(drift):
    clock = Clock()
    timeline = clock.timeline()
    breaks = [clock.hear(timeline, 2, taking_s=2 * (1 + drift)) for _ in range(43_200)]
    assert set(breaks) == {None}
    assert timeline.now().time_s == pytest.approx(86_400, abs=0.01)


def test_sound_that_went_missing_unreported_still_counts_as_time():
    clock = Clock()
    timeline = clock.timeline()
    clock.hear(timeline, 0.25, taking_s=0.25, follows_gap=True)
    assert clock.hear(timeline, 0.25, taking_s=3600.25) == pytest.approx(3600.25)


def test_a_card_that_loses_a_little_all_the_time_cannot_slow_the_ageing():
    clock = Clock()
    timeline = clock.timeline()
    for _ in range(1000):
        clock.hear(timeline, 0.9, taking_s=1)
    assert timeline.now().time_s == pytest.approx(1000, abs=1)


@pytest.mark.parametrize("taking_s", [0.01, 5])
def test_playback_at_any_pace_is_unbroken_and_ends_now(taking_s):
    clock = Clock()
    timeline = clock.timeline(real_time=False)
    assert {clock.hear(timeline, 1, taking_s=taking_s) for _ in range(60)} == {None}
    assert timeline.now().time_s == pytest.approx(60)


def test_setting_the_date_moves_dates_but_not_ages():
    clock = Clock()
    timeline = clock.timeline()
    before = timeline.now()
    clock.unix_s = 9000.0
    assert timeline.now().time_s == before.time_s
    assert timeline.now().unix_s_at(before.time_s - 60) == 8940


@given(st.lists(st.tuples(st.floats(0, 5), st.none() | st.floats(0.01, 5), st.booleans())))
def test_the_pipeline_is_never_given_an_earlier_time(steps):
    clock = Clock()
    timeline, reached_s = clock.timeline(), 0.0
    for taking_s, duration_s, follows_gap in steps:
        clock.seconds += taking_s
        if duration_s is None:
            time_s = timeline.pass_in_silence()
        else:
            time_s = timeline.pass_in_sound(duration_s, follows_gap=follows_gap)
        assert time_s is None or time_s >= reached_s
        reached_s = (reached_s if time_s is None else time_s) + (duration_s or 0)
