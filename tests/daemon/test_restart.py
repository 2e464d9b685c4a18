"""What a station knows after a restart, whatever has become of its clock and settings."""

import os
import time
from dataclasses import replace
from itertools import pairwise
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from icemon.audio.live.source import Fault
from icemon.calibration.saving import save_measured_modulus
from icemon.clocks import timesyncd_has_just_set_it
from icemon.config import load_settings
from icemon.daemon import station
from icemon.records import (
    Air,
    Break,
    Closure,
    Event,
    Hearing,
    Hole,
    Level,
    Position,
    Source,
    State,
    Tick,
    Tone,
)
from icemon.store import recall
from icemon.store.database import writing
from icemon.store.filling import Filler
from tests.support.event_streams import DAY, HOUR, Streams, new_monitor
from tests.support.histories import histories
from tests.support.machine import Machine


@pytest.fixture
def air(monkeypatch):
    air = SimpleNamespace(temp_c=None)
    thermometer = SimpleNamespace(reading_c=lambda: air.temp_c, problem=lambda: None, run=print)
    monkeypatch.setattr(station, "open_thermometer", lambda _: thermometer)
    return air


@pytest.mark.parametrize("date_error_s", [0, -5 * HOUR, 5 * HOUR])
def test_in_one_boot_the_state_returns_at_its_true_age_whatever_the_date(on_good_ice, date_error_s):
    machine, before, alerts = on_good_ice, on_good_ice.state, on_good_ice.alerts()
    machine.stop()
    machine.wait(HOUR / 2)
    machine.date_error_s, machine.is_synchronised = date_error_s, False
    after = machine.start()
    assert (after.level, after.thickness_m) == (before.level, before.thickness_m)
    assert machine.evidence_age_s == pytest.approx(HOUR / 2, abs=5)
    assert machine.alerts() == alerts
    [meanwhile] = machine.history.latest(State, until=machine.true_unix_s - 600, limit=1)
    assert "not running" in meanwhile.record.reason


def test_a_rebuilt_level_waits_for_the_microphone(on_good_ice):
    machine = on_good_ice
    assert machine.start(hears=False).level is Level.UNKNOWN
    machine.station.listener.hear(None)
    assert machine.state.level is Level.UNKNOWN
    machine.station.listener.hear(Fault("unplugged"))
    assert machine.state.level is Level.UNKNOWN
    machine.apply(Hearing(0, None))
    assert machine.alerts()[-2:] == [("adequate", "unknown"), ("unknown", "adequate")]


@pytest.mark.parametrize("off_s", [2 * DAY, 240 * DAY])
def test_evidence_that_expired_while_the_power_was_off_raises_an_alert(on_good_ice, off_s):
    on_good_ice.reboot(off_s=off_s)
    assert on_good_ice.start().level is Level.UNKNOWN
    assert on_good_ice.alerts()[-1] == ("adequate", "unknown")


@pytest.mark.parametrize(("off_s", "level"), [(600, Level.ADEQUATE), (3 * DAY, Level.UNKNOWN)])
def test_after_a_boot_without_the_date_evidence_waits_for_a_time_server(on_good_ice, off_s, level):
    machine = on_good_ice
    machine.reboot(off_s=off_s, date_error_s=-off_s, is_synchronised=False)  # a Pi resumes its last date
    assert machine.start().thickness_m is None
    assert "not synchronised" in " ".join(machine.station.snapshot().problems)

    machine.date_error_s, machine.is_synchronised = 0, True
    machine.look_around()
    assert machine.state.level is level
    assert machine.station.snapshot().problems == []
    assert level is Level.UNKNOWN or machine.evidence_age_s == pytest.approx(off_s + 30, abs=5)


def test_bad_news_heard_while_the_past_is_rebuilt_is_not_lost(on_good_ice):
    machine = on_good_ice
    machine.reboot(off_s=HOUR, is_synchronised=False)
    machine.start()
    machine.hear_lake(0.06, cracks=2, every_s=10)
    machine.is_synchronised = True
    machine.station.conditions.poll()
    machine.hear_lake(0.06, cracks=3, every_s=10)
    assert (machine.state.level, machine.state.events_used) == (Level.UNSAFE, 5)


def test_thin_ice_heard_in_a_boot_of_unknown_date_outlives_it(on_good_ice):
    machine = on_good_ice
    machine.reboot(off_s=HOUR, is_synchronised=False)
    machine.start()
    machine.hear_lake(0.06, cracks=10)
    machine.reboot(off_s=HOUR)
    assert machine.start().level is Level.UNSAFE


_BOOT = st.tuples(
    st.sampled_from([0, 600, 20 * HOUR, 3 * DAY]), st.sampled_from([None, 0, -3 * DAY, -HOUR, 9 * HOUR])
)


@settings(max_examples=15, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(_BOOT, min_size=2, max_size=4))
def test_no_run_of_boots_and_wrong_dates_makes_evidence_younger(tmp_path_factory, monkeypatch, boots):
    monkeypatch.setenv("ICEMON_DATA_DIR", str(tmp_path_factory.mktemp("data")))
    machine, heard_unix_s = Machine(), None
    for off_s, date_error_s in boots:
        machine.reboot(off_s=off_s, date_error_s=date_error_s or 0, is_synchronised=date_error_s is None)
        machine.start()
        if heard_unix_s is None:
            machine.hear_lake(0.2, cracks=10)
            heard_unix_s = machine.true_unix_s
        elif machine.evidence_age_s is not None:
            assert machine.evidence_age_s == pytest.approx(machine.true_unix_s - heard_unix_s, abs=1)
    machine.stop()


def test_dates_written_under_a_wrong_clock_are_mended(machine):
    machine.date_error_s, machine.is_synchronised = -9 * HOUR, False
    machine.start()
    machine.hear_lake(0.2, cracks=10)
    heard_unix_s, age_s = machine.true_unix_s, machine.evidence_age_s
    machine.date_error_s, machine.is_synchronised = 0, True
    machine.look_around()
    assert machine.evidence_age_s == pytest.approx(age_s + 1, abs=0.1)
    machine.stop()
    assert machine.history.latest(Event, limit=1)[0].unix_s == pytest.approx(heard_unix_s, abs=0.1)


@pytest.mark.parametrize(("touched_ago_s", "trusted"), [(60, True), (3 * HOUR, False), (-3 * HOUR, False)])
def test_a_date_set_by_hand_since_timesyncd_spoke_is_not_trusted(tmp_path, touched_ago_s, trusted):
    flag = tmp_path / "synchronized"
    assert not timesyncd_has_just_set_it(flag)
    flag.touch()
    os.utime(flag, (time.time() - touched_ago_s,) * 2)
    assert timesyncd_has_just_set_it(flag) is trusted


@pytest.mark.parametrize("source", [Source.RECORDING, Source.SIMULATION])
def test_played_sound_is_no_evidence_for_the_microphone(machine, source):
    machine.start(source)
    machine.measure_air()
    assert machine.hear_lake(0.2, cracks=60)[-1] is Level.ADEQUATE
    assert machine.start().thickness_m is None


@pytest.mark.parametrize("source", list(Source))
def test_rows_filled_in_bulk_are_no_evidence_for_the_microphone(machine, source):
    streams, monitor = Streams(1), new_monitor()
    with Filler(load_settings().data_dir, source) as filler:
        for tone in streams.lake(streams.times(60, machine.true_unix_s, machine.true_unix_s - HOUR), 0.2):
            for record in monitor.apply(tone):
                filler.add(record)
    assert machine.start().thickness_m is None
    assert (machine.start(Source.SIMULATION).thickness_m is not None) == (source is Source.SIMULATION)


def test_a_recording_is_judged_alone_and_leaves_the_stations_evidence(on_good_ice):
    on_good_ice.start(Source.RECORDING)
    assert on_good_ice.state.thickness_m is None
    on_good_ice.hear_lake(0.06, cracks=10)
    assert on_good_ice.start(Source.RECORDING).thickness_m is None
    assert on_good_ice.start().level is Level.ADEQUATE


def test_stored_tones_are_read_with_todays_ice_settings(on_good_ice):
    before_m = on_good_ice.state.thickness_m
    assert on_good_ice.start(ice__youngs_modulus_gpa=10).thickness_m < 0.97 * before_m
    assert on_good_ice.start(ice__white=True).level is not Level.ADEQUATE


def test_a_level_held_down_near_its_threshold_does_not_jump_up(machine):
    machine.start()
    machine.hear_lake(0.095, cracks=20, every_s=600)
    machine.hear_lake(0.102, cracks=100, every_s=600, scatter=0.008)  # thick enough, by too little to rise
    before = machine.state
    assert (before.level, before.thickness_m > before.required_m) == (Level.UNSAFE, True)
    assert machine.start().activity_levels == before.activity_levels


@pytest.mark.parametrize("settings", [{}, {"safety__max_evidence_age_h": 1}], ids=["usual", "strict"])
def test_thin_ice_outlasts_a_reboot_without_the_date(machine, settings):
    machine.start(**settings)
    machine.hear_lake(0.06, cracks=10)
    machine.reboot(off_s=3 * HOUR, date_error_s=400 * DAY, is_synchronised=False)
    assert machine.start(**settings).level is Level.UNSAFE
    assert set(machine.hear_lake(0.2, cracks=60)) == {Level.UNSAFE}


@settings(
    max_examples=6, phases=[Phase.generate], suppress_health_check=[HealthCheck.function_scoped_fixture]
)
@given(histories(), st.floats(0.3, 1))
def test_a_restart_with_no_time_lost_changes_no_later_state(tmp_path_factory, monkeypatch, history, share):
    # The other inputs come from the station itself.
    history = [each for each in history if isinstance(each, Tone | Air | Hole | Closure | Break | Position)]

    def states(restart_at):
        monkeypatch.setenv("ICEMON_DATA_DIR", str(tmp_path_factory.mktemp("data")))
        machine, found = Machine(), []
        machine.start()
        for number, (before, each) in enumerate(pairwise([Tick(0), *history])):
            if number == restart_at:
                machine.start()
            is_reported = isinstance(each, Hole | Closure)
            machine.apply(Tick(0) if is_reported else each, after_s=each.time_s - before.time_s)
            if is_reported:
                machine.station.observations.submit([replace(each, time_s=machine.true_unix_s)])
            state = machine.state
            found.append((state.activity_levels, state.reason, round(state.thickness_m or 0, 6)))
        machine.stop()
        return found

    assert states(restart_at=int(share * (len(history) - 1))) == states(restart_at=None)


def test_a_few_thin_cracks_are_remembered_behind_a_swarm_of_thick_ones(machine, monkeypatch):
    monkeypatch.setattr(recall, "ALL_OF_THE_LATEST", 100)
    machine.start()
    machine.hear_lake(0.06, cracks=12, every_s=20)
    assert machine.hear_lake(0.25, cracks=200, every_s=3)[-1] is Level.UNSAFE
    assert machine.start().thickness_m == pytest.approx(0.06, rel=0.1)


@pytest.mark.parametrize("is_synchronised", [True, False])
@pytest.mark.parametrize(("warm_s", "level"), [(7 * HOUR, Level.UNKNOWN), (25 * HOUR, Level.UNSAFE)])
def test_a_thaw_outlasts_a_reboot(machine, is_synchronised, warm_s, level):
    machine.start()
    machine.measure_air(4.0, warm_s)
    machine.reboot(off_s=HOUR, is_synchronised=is_synchronised)
    state = machine.start()
    assert (state.level, state.required_m) == (level, pytest.approx(0.2))


def test_a_thermometers_flicker_is_ignored_but_freezing_point_and_silence_are_not(machine, air):
    machine.start(air__temp_c=None)
    for air.temp_c in (-0.2, -0.1, -0.2, 0.05, 3.0, None):
        machine.look_around()
    machine.stop()
    stored = machine.history.latest(Air)
    assert [each.record.air_temp_c for each in stored] == [-0.2, 0.05, 3.0, None]


def test_a_calibration_is_picked_up_at_once_and_again_after_a_restart(machine):
    machine.true_unix_s = time.time() - HOUR
    machine.start()
    machine.hear_lake(0.2, cracks=60)
    before_m = machine.state.thickness_m
    machine.station.journal.wait_until_written()
    save_measured_modulus(load_settings(), 9.6e9, 9.3e9, 9.9e9, "two-shot")
    machine.wait(60)
    machine.look_around()
    calibrated_m = machine.state.thickness_m
    assert calibrated_m < 0.99 * before_m
    assert machine.start().thickness_m == pytest.approx(calibrated_m)
    assert machine.station.snapshot().site.calibration


def test_the_time_that_the_station_was_off_is_a_gap_in_its_history(on_good_ice):
    machine, stopped_s = on_good_ice, on_good_ice.true_unix_s
    machine.reboot(off_s=33 * HOUR)
    machine.start()
    machine.station.journal.wait_until_written()
    [gap] = machine.history.gaps(stopped_s - HOUR / 2, machine.true_unix_s + 1)
    assert gap == pytest.approx((stopped_s, machine.true_unix_s), abs=300)


def test_a_stuck_thermometer_is_a_problem(machine, air):
    machine.start(air__temp_c=None)
    air.temp_c = -1.0
    for _ in range(50):
        machine.wait(HOUR / 2)
        machine.look_around()
    assert "taken to be broken" in " ".join(machine.station.snapshot().problems)


def test_a_garbled_row_costs_the_past_but_not_the_start(on_good_ice):
    on_good_ice.stop()
    with writing(load_settings().data_dir) as database:
        database.execute("UPDATE events SET frequency_hz = 'garbage' WHERE number = 30")
    assert on_good_ice.start().level is Level.UNKNOWN
