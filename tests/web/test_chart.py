from dataclasses import replace

import pytest

from icemon.assessment.forecast import Forecast, ThawWarning
from icemon.config import Settings
from icemon.records import Air, Dated, Hole, Level, ModelledIce, Source
from icemon.store.changes import boot_number
from icemon.store.database import writing
from icemon.store.history import History
from icemon.store.observations import ObservationLog
from icemon.store.rows import insert
from icemon.web.chart import MAX_STATES, chart_of
from tests.support.event_streams import DAY, HOUR
from tests.support.snapshots import NOW, a_snapshot, a_state, an_unknown_state
from tests.support.stores import fill

NOT_KNOWN = replace(an_unknown_state(), time_s=NOW.time_s)


def chart(folder, span="week", *, states=(), air=(), present=NOT_KNOWN, source=Source.MICROPHONE, **settings):
    """`states` and `air` are (age in seconds, value)."""
    aged = [*states, *((age_s, Air(NOW.time_s, temp_c)) for age_s, temp_c in air)]
    rows = [Dated(record, NOW.unix_s - age_s, source) for age_s, record in aged]
    fill(folder, sorted(rows, key=lambda row: row.unix_s))
    return chart_of(span, a_snapshot(state=present), Settings(**settings), History(folder))


def chart_ahead(folder, span, temp_c_at, warning):
    """Under five days of forecast. `temp_c_at` takes the hours from now."""
    hours = tuple(Air(NOW.unix_s + hour * HOUR, temp_c_at(hour)) for hour in range(120))
    ice = tuple(
        ModelledIce(NOW.unix_s + x * HOUR, 0.15, 0.13, 0.17 + x / 1000, 0, 0) for x in range(-1, 120, 3)
    )
    snapshot = a_snapshot(forecast=Forecast(hours=hours, warning=warning, ice=ice))
    return chart_of(span, snapshot, Settings(), History(folder))


def at(intervals, age_s):
    return next((each for each in intervals if each["since_s"] <= NOW.unix_s - age_s < each["until_s"]), None)


def test_a_state_holds_until_its_evidence_lapses_and_leaves_a_gap(tmp_path):
    states = chart(tmp_path, states=[(5 * DAY, a_state()), (DAY, a_state())])["states"]
    assert at(states, 4.1 * DAY)["level"] == "adequate"
    assert at(states, 3.9 * DAY) is None
    assert at(states, 0.5 * DAY)["level"] == "adequate"


def test_bad_news_with_no_thickness_holds_until_the_next_state(tmp_path):
    states = chart(tmp_path, states=[(5 * DAY, an_unknown_state(level=Level.UNSAFE)), (DAY, a_state())])
    assert (at(states["states"], 1.1 * DAY)["level"], at(states["states"], 1.1 * DAY)["low_m"]) == (
        "unsafe",
        None,
    )


def test_a_hole_is_drawn_in_its_spans_and_can_open_the_season(tmp_path):
    ObservationLog(tmp_path).submit([Hole(NOW.unix_s - 20 * DAY, 0.05)], is_dated=True)
    (hole,) = chart(tmp_path, "season")["holes"]
    assert (hole["unix_s"], hole["thickness_m"]) == (NOW.unix_s - 20 * DAY, 0.05)
    assert chart(tmp_path, "week")["holes"] == []


def test_a_state_from_before_the_span_still_opens_it(tmp_path):
    drawn = chart(tmp_path, "day", states=[(30 * HOUR, a_state())])
    assert (drawn["states"][0]["since_s"], drawn["states"][0]["level"]) == (drawn["since_s"], "adequate")


def test_bad_news_that_the_store_missed_ends_the_good_news(tmp_path):
    present = a_state(level=Level.UNSAFE, time_s=NOW.time_s - HOUR)
    states = chart(tmp_path, "day", states=[(2 * HOUR, a_state())], present=present)["states"]
    assert [at(states, age_h * HOUR)["level"] for age_h in (1.5, 0.5)] == ["adequate", "unsafe"]


def test_a_busy_week_is_thinned_with_no_false_gap_and_keeps_its_one_bad_moment(tmp_path):
    good = a_state()
    states = [(age_s, good) for age_s in range(300, round(7 * DAY), 300)]
    states.append((3 * DAY + 100, a_state(level=Level.UNSAFE)))
    drawn = chart(tmp_path, states=states, safety={"max_evidence_age_h": 0.1})["states"]
    assert len(drawn) <= MAX_STATES + 3
    assert "unsafe" in {state["level"] for state in drawn}
    assert all(at(drawn, age_h * HOUR) for age_h in range(1, 167))


@pytest.mark.parametrize(("ages_days", "shown_days"), [([], 7), ([2], 7), ([250, 240, 60, 30, 1], 61)])
def test_the_season_starts_with_this_winters_ice(tmp_path, ages_days, shown_days):
    drawn = chart(tmp_path, "season", states=[(age * DAY, a_state()) for age in ages_days])
    assert drawn["until_s"] - drawn["since_s"] == shown_days * DAY


def test_the_air_has_a_gap_where_it_was_not_known(tmp_path):
    air = chart(tmp_path, "day", air=[(20 * HOUR, -3.0), (10 * HOUR, 2.0), (9 * HOUR, None)])["air"]
    found = [at(air, age_h * HOUR) for age_h in (19, 12, 9.5, 8.5)]
    assert [each and each["temp_c"] for each in found] == [-3.0, None, 2.0, None]


@pytest.mark.parametrize("fraction_s", [0.2, 0.7])
def test_the_intervals_meet_both_ends_of_the_chart_exactly(tmp_path, fraction_s):
    rows = [Dated(a_state(), NOW.unix_s - age_h * HOUR, Source.MICROPHONE) for age_h in (30, 9)]
    fill(tmp_path, rows)
    snapshot = a_snapshot(now=replace(NOW, unix_s=NOW.unix_s + fraction_s))
    drawn = chart_of("day", snapshot, Settings(), History(tmp_path))
    assert (drawn["states"][0]["since_s"], drawn["states"][-1]["until_s"]) == (
        drawn["since_s"],
        drawn["until_s"],
    )


@pytest.mark.parametrize(("level", "drawn_level"), [(Level.ADEQUATE, None), (Level.UNSAFE, "unsafe")])
def test_only_bad_news_is_drawn_into_a_power_cut(tmp_path, level, drawn_level):
    ages_s = [*range(round(40 * DAY), round(39 * DAY), -300), *range(round(36 * DAY), round(35 * DAY), -300)]
    with writing(tmp_path) as database:
        boot = boot_number(database, "a live station's")
        for age_s in ages_s:
            insert(database, Dated(a_state(level), NOW.unix_s - age_s, Source.MICROPHONE), boot, -age_s)
    states = chart(tmp_path, "season")["states"]
    assert at(states, 39.1 * DAY)["level"] == at(states, 35.5 * DAY)["level"] == level
    in_the_cut = at(states, 39 * DAY - HOUR / 4) or {}
    assert (in_the_cut.get("level"), in_the_cut.get("thickness_m")) == (drawn_level, None)


def test_the_days_ahead_have_the_forecast_the_models_range_and_the_warning(tmp_path):
    lost_s = NOW.unix_s + 36 * HOUR
    warning = ThawWarning(thaw_unix_s=lost_s - 6 * HOUR, lost_unix_s=lost_s, unsafe_unix_s=None)
    week, day = (
        chart_ahead(tmp_path, span, lambda hour: None if hour == 50 else 5.0 if hour >= 30 else -5.0, warning)
        for span in ("week", "day")
    )
    assert (week["outlook"][0]["since_s"], at(week["outlook"], -50 * HOUR)["modelled_high_m"]) == (
        NOW.unix_s,
        0.22,
    )
    assert day["outlook"][-1]["until_s"] == day["forecast"][-1]["until_s"]
    found = [at(week["forecast"], -hour * HOUR) for hour in (1, 49, 50, 60)]
    assert [each and each["temp_c"] for each in found] == [-5, 5, None, 5]
    assert (week["warning"], day["warning"]) == ({"unix_s": lost_s}, None)


def test_history_that_was_not_heard_live_says_so(tmp_path):
    drawn = chart(tmp_path, states=[(DAY, a_state())], source=Source.RECORDING)
    assert drawn["sources"] == ["microphone", "recording"]
