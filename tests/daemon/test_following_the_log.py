"""What a running station makes of holes and closures."""

import pytest

from icemon.records import Basis, Closure, Hole, Level
from tests.support.event_streams import DAY, HOUR

ROUND_M = (0.2, 0.22, 0.21)


@pytest.fixture
def on_silent_ice(machine):
    machine.start()
    machine.measure_air()
    return machine


def close(machine, *, closed=True):
    return machine.station.observations.submit([Closure(machine.clocks().unix_s, closed, "A crack.")])


def test_a_round_counts_before_submit_returns_and_after_a_restart_and_until_it_is_undone(on_silent_ice):
    machine = on_silent_ice
    machine.drill(*ROUND_M)
    assert (machine.state.level, machine.state.basis) == (Level.ADEQUATE, Basis.DRILLED)
    machine.reboot(off_s=600)
    assert machine.start().level is Level.ADEQUATE
    machine.log.undo()
    machine.look_around()
    assert (machine.state.level, machine.state.modelled_m) == (Level.UNKNOWN, None)
    assert machine.alerts() == [("unknown", "adequate"), ("adequate", "unknown")]


def test_another_programs_thin_hole_is_followed_and_its_removal_gives_the_level_back(on_good_ice):
    machine = on_good_ice
    [entry] = machine.log.submit([Hole(machine.true_unix_s, 0.07)])
    machine.look_around()
    assert machine.state.level is Level.UNSAFE
    machine.log.remove(entry.number)
    machine.look_around()
    assert machine.state.level is Level.ADEQUATE


def test_a_hole_with_no_crack_near_it_counts_against_a_requirement_that_a_thaw_has_doubled(machine):
    machine.start()
    machine.measure_air()
    machine.hear_lake(0.3, cracks=60)
    machine.measure_air(duration_s=6 * HOUR)
    machine.measure_air(1.0, 7 * HOUR)
    assert (machine.state.level, machine.state.required_m) == (Level.ADEQUATE, pytest.approx(0.2))
    machine.drill(0.12)
    assert machine.state.level is Level.UNSAFE


def test_a_round_that_arrives_late_is_as_old_as_it_is(on_silent_ice):
    machine = on_silent_ice
    machine.drill(*ROUND_M, ago_s=20 * HOUR)
    machine.look_around()
    assert machine.evidence_age_s == pytest.approx(20 * HOUR, abs=5)
    machine.measure_air(duration_s=5 * HOUR)
    assert machine.state.level is Level.UNKNOWN


@pytest.mark.parametrize("is_synchronised", [True, False], ids=["by a time server", "by hand"])
def test_a_thin_hole_under_a_slow_clock_stays_fresh_when_the_date_is_put_right(machine, is_synchronised):
    machine.date_error_s, machine.is_synchronised = -3 * DAY, False
    machine.start()
    machine.measure_air(-15, 3 * DAY)
    assert machine.hear_lake(0.2, cracks=60)[-1] is Level.ADEQUATE
    machine.drill(0.07)
    machine.date_error_s, machine.is_synchronised = 0, is_synchronised
    machine.look_around()
    assert set(machine.hear_lake(0.2, cracks=30)) == {Level.UNSAFE}
    assert machine.start().level is Level.UNSAFE


def test_a_round_from_a_boot_of_unknown_date_earns_nothing_in_the_next(machine):
    machine.is_synchronised = False
    machine.log.submit([Hole(machine.true_unix_s, 0.2, place=place) for place in "abc"])
    machine.reboot(off_s=5 * DAY, date_error_s=-5 * DAY, is_synchronised=False)
    machine.start()
    machine.measure_air(duration_s=20 * HOUR)
    assert machine.state.level is not Level.ADEQUATE


@pytest.mark.parametrize("is_undone", [False, True], ids=["reopened", "undone"])
def test_a_closure_outlasts_a_crash_and_a_summer_and_gives_back_only_what_is_earned(on_good_ice, is_undone):
    machine = on_good_ice
    close(machine)
    assert set(machine.state.activity_levels.values()) == {Level.UNSAFE}
    machine.crash()
    machine.reboot(off_s=300 * DAY)
    assert "A crack." in machine.start().reason
    machine.station.observations.undo() if is_undone else close(machine, closed=False)
    assert machine.state.level is Level.UNKNOWN


def test_the_station_fits_a_hole_to_cracks_that_come_after_it(on_silent_ice):
    machine = on_silent_ice
    machine.drill(0.19)
    machine.look_around()
    machine.hear_lake(0.2, cracks=70)
    machine.station.journal.wait_until_written()
    machine.look_around()
    assert "1 drilled hole" in machine.station.snapshot().site.calibration
