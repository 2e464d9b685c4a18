"""The warning that follows from the hours to come."""

from copy import deepcopy

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from icemon.assessment.forecast import ThawWarning, foresee
from icemon.records import Air, AirOrigin, Level, Tick
from tests.support.event_streams import DAY, HOUR, Streams, air, live_monitor, play

FRIDAY_S = 1_799_971_200.0  # at midnight, UTC


def on_good_ice(thickness_m, **policy):
    monitor, streams = live_monitor(**policy), Streams(seed=1)
    play(monitor, air(-4, 0, DAY + 1), streams.lake(streams.times(60, DAY, DAY - HOUR), thickness_m))
    assert monitor.state.level is Level.ADEQUATE
    return monitor


@pytest.fixture(scope="module")
def thick():
    return on_good_ice(0.30)


def hours(*days, **more):
    """Each day is one temperature, or 24."""
    temps_c = [each for day in days for each in (day if isinstance(day, list) else [day] * 24)]
    return [Air(FRIDAY_S + n * HOUR, each, AirOrigin.WEATHER, **more) for n, each in enumerate(temps_c)]


def hours_until(monitor, coming):
    """The thaw, the loss of `adequate`, and `unsafe`."""
    warning = foresee(monitor, coming, FRIDAY_S).warning
    times_s = warning and (warning.thaw_unix_s, warning.lost_unix_s, warning.unsafe_unix_s)
    return times_s and tuple(each and round((each - FRIDAY_S) / HOUR) for each in times_s)


MILD_AFTERNOON = [-5] * 10 + [2] * 8 + [-5] * 6
WARM_AFTERNOON = [-1] * 8 + [8] * 10 + [-1] * 6


@pytest.mark.parametrize(
    ("days", "expected"),
    [
        ((-5, -5, -5, -5, -5), None),  # the evidence ages, which is no thaw
        ((-5, MILD_AFTERNOON, MILD_AFTERNOON, -5, -5), None),
        ((-5, None, None, MILD_AFTERNOON, -5), None),  # nor are unknown hours
        ((-5, 2, 2, -5, -5), (24, 48, 48)),
        ((-5, -5, -5, 2, 2), None),  # not yet
        ((-5, -5, 12, 2, 2), (48, 57, 72)),
        ((-5, WARM_AFTERNOON, WARM_AFTERNOON, -5, -5), (32, 59, None)),
        ((MILD_AFTERNOON, -5, 12, -5, -5), (48, 57, 72)),
        ((None, -5, 12, -5, -5), (48, 57, 72)),
    ],
)
def test_only_a_thaw_that_takes_away_adequate_within_three_days_is_a_warning(thick, days, expected):
    assert hours_until(thick, hours(*days)) == expected


def test_a_mild_afternoon_is_a_warning_on_ice_that_cannot_meet_the_doubled_requirement():
    assert hours_until(on_good_ice(0.15), hours(-5, MILD_AFTERNOON, -5)) == (34, 40, 40)


def test_rain_brings_the_day_forward(thick):
    assert hours_until(thick, hours(MILD_AFTERNOON, -5, rain_mm_h=1))[1] < 24


def test_evidence_that_would_be_forgotten_meanwhile_is_no_thaw():
    monitor = on_good_ice(0.30, max_evidence_age_s=7 * DAY)
    play(monitor, air(-4, DAY, 6 * DAY + 1))
    assert monitor.state.level is Level.ADEQUATE
    assert hours_until(monitor, hours(-5, -5, MILD_AFTERNOON)) is None


def test_there_is_nothing_to_warn_of_on_ice_that_is_not_adequate():
    assert hours_until(live_monitor(), hours(5, 5)) is None


@settings(max_examples=5)
@given(days=st.lists(st.none() | st.floats(-30, 15), min_size=1, max_size=5))
def test_a_forecast_leaves_no_trace_in_the_monitor(thick, days):
    streams = Streams(seed=2)
    later = [*air(1, DAY, DAY + 7 * HOUR), *streams.lake([DAY + 60, DAY + 99], 0.3), Tick(3 * DAY)]
    expected = play(on_good_ice(0.30), later)
    foresee(thick, hours(*days), FRIDAY_S)
    assert play(deepcopy(thick), later) == expected


@pytest.mark.parametrize(
    ("days", "sentence"),
    [
        ((1.5, 3.1, 3.6), "A thaw from Saturday is expected to make the ice unsafe by Monday."),
        ((1.5, 2.5, None), "A thaw from Saturday is expected to make the ice marginal by Sunday."),
        ((1.2, 1.3, 1.3), "A thaw from Saturday is expected to make the ice unsafe that day."),
        ((0, 0.7, 0.7), "Today's thaw is expected to make the ice unsafe today."),
        ((0.4, 0.9, 1.4), "Today's thaw is expected to make the ice marginal today and unsafe by Saturday."),
    ],
)
def test_the_warning_names_the_days(utc, days, sentence):
    thaw_s, lost_s, unsafe_s = (None if day is None else FRIDAY_S + day * DAY for day in days)
    warning = ThawWarning(thaw_unix_s=thaw_s, lost_unix_s=lost_s, unsafe_unix_s=unsafe_s)
    assert warning.sentence(FRIDAY_S) == sentence
