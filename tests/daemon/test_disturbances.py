"""No crash, failing disk, damaged store, move or wrong clock may leave a better level than there would be."""

import os
import random
import sqlite3
from types import SimpleNamespace

import pytest

from icemon.config import load_settings
from icemon.records import Closure, Level
from icemon.store import journal, writer
from icemon.store.database import StoreError
from icemon.store.journal import Journal
from icemon.store.observations import LostEntries
from icemon.store.salvage import set_aside
from tests.support.event_streams import DAY, HOUR
from tests.support.machine import Machine
from tests.support.stores import damage
from tests.support.waiting import wait_for


@pytest.fixture
def disk(monkeypatch):
    """While `is_failing`, the station cannot write."""
    disk, commit = SimpleNamespace(is_failing=False), writer.Writer._commit

    def commit_unless_failing(*arguments):
        if disk.is_failing:
            raise sqlite3.OperationalError("disk I/O error")
        return commit(*arguments)

    monkeypatch.setattr(writer.Writer, "_commit", commit_unless_failing)
    monkeypatch.setattr(journal, "RETRY_S", 0.01)
    return disk


def wait_for_salvage(machine):
    wait_for(lambda: machine.station.journal.losses, "the salvage")
    machine.look_around()


def test_after_a_crash_good_news_is_earned_anew_even_through_a_later_clean_stop(on_good_ice):
    machine = on_good_ice
    machine.crash()
    assert machine.start().level is not Level.ADEQUATE
    assert machine.start().level is not Level.ADEQUATE
    assert machine.hear_lake(0.2, cracks=60)[-1] is Level.ADEQUATE
    assert machine.start().level is Level.ADEQUATE


@pytest.mark.parametrize("from_the_start", [False, True])
def test_thin_ice_that_a_failing_disk_lost_leaves_no_good_news(on_good_ice, disk, from_the_start):
    machine = on_good_ice
    machine.start() if not from_the_start else machine.stop()
    disk.is_failing = True
    if from_the_start:
        machine.start()
    assert machine.hear_lake(0.06, cracks=10)[-1] is Level.UNSAFE
    machine.stop()
    disk.is_failing = False
    assert [machine.start().level is Level.ADEQUATE for _ in range(2)] == [False, False]


@pytest.mark.parametrize("table", ["events", "states", "outbox", "breaks"])
def test_no_start_after_a_salvage_has_good_news_until_it_is_earned(on_good_ice, table):
    machine = on_good_ice
    machine.stop()
    damage(load_settings().data_dir, table)
    machine.start()
    machine.station.journal.suspect_damage()
    wait_for_salvage(machine)
    assert [machine.start().level is Level.ADEQUATE for _ in range(2)] == [False, False]
    assert machine.hear_lake(0.2, cracks=60)[-1] is Level.ADEQUATE


def test_lost_holes_forbid_good_news_and_are_a_problem_until_a_person_has_seen_to_it(on_good_ice):
    machine = on_good_ice
    machine.drill(0.07)
    machine.stop()
    damage(load_settings().data_dir, "observations")
    assert machine.start().level is not Level.ADEQUATE
    assert machine.station.snapshot().problems
    wait_for_salvage(machine)
    machine.start()
    assert Level.ADEQUATE not in machine.hear_lake(0.2, cracks=60)
    [loss] = machine.log.entries()
    assert isinstance(loss.record, LostEntries)
    assert f"--remove {loss.number}" in " ".join(machine.station.snapshot().problems)
    machine.log.remove(loss.number)
    machine.look_around()
    assert machine.hear_lake(0.2, cracks=60)[-1] is Level.ADEQUATE


def test_a_salvage_that_was_cut_short_is_finished_and_no_empty_log_is_shown_meanwhile(machine):
    machine.log.submit([Closure(machine.true_unix_s, closed=True)])
    set_aside(load_settings().data_dir)
    with pytest.raises(StoreError, match="not repaired yet"):
        machine.log.entries()
    Journal(load_settings().data_dir, "boot").release()
    assert machine.log.closure()


@pytest.mark.parametrize(("latitude_deg", "is_adequate"), [(60.001, True), (63.06, False)])
def test_a_station_that_has_moved_earns_good_news_anew(machine, latitude_deg, is_adequate):
    place = {"weather__longitude": 25, "weather__url": "http://127.0.0.1:9"}  # which is never asked
    machine.start(weather__latitude=60, **place)
    machine.measure_air()
    assert machine.hear_lake(0.2, cracks=60)[-1] is Level.ADEQUATE
    for _ in range(2):
        assert (machine.start(weather__latitude=latitude_deg, **place).level is Level.ADEQUATE) == is_adequate


def test_the_ice_model_and_thin_ice_outlast_a_restart_weeks_after_the_last_crack(machine):
    machine.start()
    machine.hear_lake(0.06, cracks=30)
    for air_temp_c, days in ((-0.5, 10), (-12, 8), (-3, 12)):
        machine.measure_air(air_temp_c, days * DAY)
        before, after = machine.state, machine.start()
        assert after.activity_levels == before.activity_levels
        for name in ("modelled_m", "modelled_low_m", "modelled_high_m"):
            assert getattr(after, name) == pytest.approx(getattr(before, name), abs=0.006)
    assert after.modelled_m > 0.15


class Story:
    """The same lake, weather and people for any one seed, with or without disturbances in between.

    Set STORIES in the environment to run more seeds.
    """

    def __init__(self, seed, disk, *, is_disturbed):
        self.machine, self._disk, self._is_disturbed = Machine(), disk, is_disturbed
        self._events, self._accidents = random.Random(seed), random.Random(f"accidents {seed}")
        self._ice_m = 0.2
        self._has_lost_rows = False

    def levels(self):
        machine = self.machine
        machine.start()
        machine.measure_air()
        machine.hear_lake(self._ice_m, cracks=40)
        yield self._levels()
        for _ in range(12):
            self._happen()
            yield self._levels()
            self._disturb()
            yield self._levels()
        self._disk.is_failing = False
        machine.stop()

    def _levels(self):
        self.machine.look_around()
        return self.machine.state.activity_levels, self._has_lost_rows

    def _happen(self):
        machine = self.machine
        match self._events.choice(["cracks"] * 3 + ["thinning", "frost", "thaw", "round", "close", "reopen"]):
            case "cracks":
                machine.hear_lake(self._ice_m, cracks=40)
            case "thinning":  # it stays thin, since no station can remember what its disk has lost
                self._ice_m *= 0.7
                machine.hear_lake(self._ice_m, cracks=12)
            case "frost":
                machine.measure_air(-6, 5 * HOUR)
            case "thaw":
                self._mend_disk()  # nor can it know of a thaw that was never written
                machine.measure_air(2, 7 * HOUR)
                machine.station.journal.wait_until_written()
            case "round":
                machine.drill(*[self._ice_m] * 3)
            case word:
                machine.station.observations.submit([Closure(machine.clocks().unix_s, word == "close")])

    def _disturb(self):
        machine, accidents = self.machine, self._accidents
        kind = accidents.choice(["restart", "crash", "reboot", "set date", "time server", "fail", "mend"])
        off_s, date_error_s = (
            accidents.choice([5, 600]),
            accidents.choice([-3 * DAY, -HOUR, 9 * HOUR, 3 * DAY]),
        )
        match kind if self._is_disturbed else None:
            case "restart":
                machine.stop()
            case "crash":
                machine.crash()
            case "reboot":
                machine.reboot(off_s=0, date_error_s=date_error_s, is_synchronised=False)
                off_s -= 30
            case "set date":
                machine.date_error_s, machine.is_synchronised = date_error_s, False
            case "time server":
                machine.date_error_s, machine.is_synchronised = 0, True
            case "fail":
                self._disk.is_failing = True
            case "mend":
                self._mend_disk()
        machine.wait(off_s + 30)
        if machine.station is None:
            self._has_lost_rows |= self._disk.is_failing
            self._disk.is_failing &= accidents.random() < 0.5
            machine.start()

    def _mend_disk(self):
        self._disk.is_failing = False
        wait_for(lambda: self.machine.station.journal.is_keeping_up, "the store")


@pytest.mark.parametrize("seed", range(int(os.environ.get("STORIES", 3))))
def test_no_run_of_disturbances_gives_good_news_that_an_undisturbed_station_lacks(
    seed, disk, tmp_path, monkeypatch
):
    runs = []
    for is_disturbed in (False, True):
        monkeypatch.setenv("ICEMON_DATA_DIR", str(tmp_path / str(is_disturbed)))
        runs.append(list(Story(seed, disk, is_disturbed=is_disturbed).levels()))
    assert any(Level.ADEQUATE in levels.values() for levels, _ in runs[0])
    for step, ((calm, _), (disturbed, has_lost_rows)) in enumerate(zip(*runs, strict=True)):
        better = {level for name, level in disturbed.items() if level.rank > calm[name].rank}
        # Thin ice that never reached the disk cannot keep a level unsafe, but it must not turn adequate.
        assert not (better & {Level.ADEQUATE} if has_lost_rows else better), step
