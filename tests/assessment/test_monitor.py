from dataclasses import replace

import pytest

from icemon.assessment.monitor import Calibration
from icemon.assessment.site import Site
from icemon.physics.materials import LAKE_ICE
from icemon.records import Alert, Hearing, Level, Restart, SoundLost, Tick, Tone
from tests.support.event_streams import (
    HOUR,
    Streams,
    detection,
    monitor_on_good_ice,
    new_monitor,
    play,
)


def after_an_hour(thickness_m, per_hour=60, **options):
    streams = Streams(0)
    return play(new_monitor(**options), streams.lake(streams.times(per_hour, HOUR), thickness_m))[-1]


@pytest.mark.parametrize(
    ("thickness_m", "policy", "level"),
    [
        (0.09, {}, Level.UNSAFE),
        (0.11, {}, Level.MARGINAL),
        (0.14, {}, Level.ADEQUATE),
        (0.14, {"activity": "snowmobile"}, Level.UNSAFE),
        (0.18, {"weak_ice": "white ice"}, Level.UNSAFE),
    ],
)
def test_the_level_compares_the_estimate_and_its_lower_bound_with_the_need(thickness_m, policy, level):
    state = after_an_hour(thickness_m, **policy)
    assert state.level is level
    assert "safe" not in state.reason.split()


def test_near_shore_lowers_only_the_lower_bound():
    offshore, near_shore = after_an_hour(0.15), after_an_hour(0.15, site=Site(near_shore=True))
    assert near_shore.thickness_m == offshore.thickness_m
    assert near_shore.thickness_low_m == pytest.approx(0.63 * offshore.thickness_low_m)
    assert (offshore.level, near_shore.level) == (Level.ADEQUATE, Level.MARGINAL)


def test_an_unknown_temperature_widens_the_interval_and_is_reported():
    known, unknown = after_an_hour(0.15), after_an_hour(0.15, air_temp_c=None)
    assert unknown.thickness_low_m < known.thickness_low_m
    assert unknown.thickness_high_m > known.thickness_high_m
    assert "temperature is unknown" in unknown.reason


def test_more_cracks_do_not_shrink_the_doubt_in_stiffness_and_air():
    state = after_an_hour(0.15, per_hour=600)
    assert state.thickness_low_m < 0.89 * state.thickness_m


def alerts(monitor, *inputs):
    records = [each for given in inputs for each in monitor.apply(given)]
    return [(x.kind, x.previous_level, x.state.level) for x in records if isinstance(x, Alert)]


def test_a_lost_microphone_withholds_the_thickness_and_raises_one_alert_each_way():
    monitor = monitor_on_good_ice(Streams(0))
    lost = alerts(monitor, Hearing(HOUR, "It is {silent}."), Hearing(HOUR, "It is {gone}."))
    assert lost == [("microphone_lost", "adequate", "unknown")]
    assert (monitor.state.thickness_m, monitor.state.reason) == (None, "It is {gone}.")
    assert set(monitor.state.activity_levels.values()) == {Level.UNKNOWN, Level.UNSAFE}
    assert alerts(monitor, Hearing(2 * HOUR, None)) == [("microphone_restored", "unknown", "adequate")]


@pytest.mark.parametrize(
    ("last", "expected"),
    [
        ((Level.ADEQUATE, True), []),
        ((Level.UNSAFE, True), [("level_changed", "unsafe", "adequate")]),
        ((Level.UNKNOWN, False), [("microphone_restored", "unknown", "adequate")]),
    ],
)
def test_after_a_restart_alerts_wait_for_the_microphone_and_go_on_from_the_last(last, expected):
    monitor = monitor_on_good_ice(Streams(0))
    assert (alerts(monitor, Restart(HOUR, *last)), monitor.state.level) == ([], Level.UNKNOWN)
    assert alerts(monitor, Hearing(HOUR + 1, None)) == expected


def test_rejected_events_are_reported_and_change_nothing():
    monitor = monitor_on_good_ice(Streams(0))
    for second in range(20):
        [event] = monitor.apply(Tone(HOUR + second, detection(900 + 5 * second, reason="a bell")))
        assert not event.accepted


def test_a_steady_source_is_named_while_it_is_heard():
    monitor = new_monitor()
    monitor.apply(Tone(0, replace(detection(150, reason="a hum"), steady_source_hz=150)))
    assert monitor.progress().steady_source == "a hum"
    monitor.apply(Tick(HOUR))
    assert monitor.progress().steady_source is None


def test_progress_counts_towards_one_target():
    monitor, streams, seen = new_monitor(), Streams(0), []
    for tone in streams.lake(streams.times(400, HOUR / 6), 0.2):
        monitor.apply(tone)
        seen.append(monitor.progress()[:2])
    assert (seen[2], seen[14], seen[-1][1]) == ((3, 25), (15, 25), 0)


def test_sound_that_could_not_be_read_forbids_good_news():
    [state] = play(monitor_on_good_ice(Streams(0)), [SoundLost(HOUR)])
    assert (state.level, "could not be read" in state.reason) == (Level.MARGINAL, True)


@pytest.mark.parametrize(
    ("modulus_pa", "factor", "level"), [(15e9, 0.81, "marginal"), (3.5e9, 1.4, "adequate")]
)
def test_a_calibration_reads_the_same_cracks_again_and_is_not_taken_for_growth(modulus_pa, factor, level):
    monitor = monitor_on_good_ice(Streams(0), 0.127)
    site = Site(ice=replace(LAKE_ICE, youngs_modulus_pa=modulus_pa), modulus_range_pa=(3e9, modulus_pa * 1.2))
    [state] = play(monitor, [Calibration(HOUR, site)])
    assert (state.thickness_m, state.level) == (pytest.approx(0.127 * factor, rel=0.03), level)
