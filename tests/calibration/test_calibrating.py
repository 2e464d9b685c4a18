"""The command, the store and the watch together."""

import csv
import json
import re
import shlex
import time
from datetime import UTC, datetime

import pytest
from typer.testing import CliRunner

from icemon.calibration.saving import READS_THICKER, save_measured_modulus
from icemon.calibration.watch import CalibrationWatch, current_site
from icemon.cli.main import build_app
from icemon.config import load_settings
from icemon.errors import IcemonError
from icemon.records import Air, AirOrigin, Event, Source
from icemon.store import calibrations
from icemon.store.database import database_path
from icemon.store.filling import Filler
from icemon.store.history import History
from tests.support.event_streams import AIR_TEMP_C, DAY, HOUR, Streams, in_order, new_monitor, tone_hz


class Station:
    def __init__(self, folder):
        self.folder = folder
        self.now_s = time.time()

    def hear(self, *thicknesses_m, ago_s=0.0, source=Source.RECORDING):
        streams, monitor, end_s = Streams(0), new_monitor(), self.now_s - ago_s
        runs = [
            streams.lake(end_s - streams.rng.uniform(0, 300, 30), each, scatter=0.012)
            for each in thicknesses_m
        ]
        with Filler(self.folder, source) as filler:
            for tone in in_order(*runs):
                filler.add(next(each for each in monitor.apply(tone) if isinstance(each, Event)))

    def calibrate(self, words):
        app = build_app(("calibrate",))
        return CliRunner().invoke(app, ["calibrate", *shlex.split(words)], catch_exceptions=False).stdout

    def site(self, later_s=0.0, **flags):
        return current_site(self.folder, load_settings(None, flags).site(), time.time() + later_s)

    def holes(self):
        return [row.record for row in History(self.folder).holes()]

    def watch(self):
        watch = CalibrationWatch(self.folder, load_settings().site())
        watch.poll(self.now_s, is_date_known=True)
        return watch

    def reads(self, thickness_m):
        return self.site().thickness(tone_hz(thickness_m), AIR_TEMP_C)

    def date(self, ago_s):
        return datetime.fromtimestamp(self.now_s - ago_s, UTC).isoformat()


@pytest.fixture
def station(tmp_path, monkeypatch):
    monkeypatch.setenv("ICEMON_DATA_DIR", str(tmp_path))
    station = Station(tmp_path)
    station.hear(0.20)
    return station


@pytest.mark.parametrize("words", ["21cm", "21 cm", "8.27in", "210 --unit mm"])
def test_after_a_hole_the_same_cracks_read_as_it_did_and_the_range_is_narrower(station, words):
    before = station.reads(0.20)
    assert "by 1 drilled hole" in station.calibrate(words)
    after = station.reads(0.20)
    assert after.best_m == pytest.approx(0.21, rel=0.01)
    assert after.high_m - after.low_m < before.high_m - before.low_m


def test_growth_between_the_cracks_and_the_hole_is_not_taken_for_soft_ice(station):
    station.hear(0.05, ago_s=5 * DAY + 10 * HOUR)
    station.calibrate(f"6.1cm --at {station.date(5 * DAY)}")  # ten hours at -4 °C
    assert station.site().ice.youngs_modulus_pa == pytest.approx(8.5e9, rel=0.05)


def test_cracks_after_the_hole_will_do(station):
    assert "by 1 drilled hole" in station.calibrate(f"21cm --at {station.date(6 * HOUR)}")


def test_the_same_hole_counts_once_however_it_is_entered(station):
    station.calibrate("21cm")
    once = station.site()
    (station.folder / "holes.csv").write_text(f"{station.date(HOUR)},8.25 in\n" * 2)
    assert "counts once" in station.calibrate("21cm")
    assert "counts once" in station.calibrate(str(station.folder / "holes.csv"))
    stored = station.holes()
    assert "Already entered: 2 of 2" in station.calibrate(str(station.folder / "holes.csv"))
    assert station.holes() == stored
    assert "by 1 drilled hole" in once.calibration
    assert "by 1 drilled hole" in station.site().calibration


def test_equal_holes_at_two_places_are_two_holes(station):
    station.calibrate("21cm --place pier")
    assert "by 2 drilled holes" in station.calibrate("21cm --place 'far bay'")


def test_a_hole_keeps_its_layers_its_place_and_its_note(station):
    assert "much of it is white" in station.calibrate(
        "9in --white 4 --snow 10cm --place Pier --note 'wet top'"
    )
    [hole] = station.holes()
    assert (hole.thickness_m, hole.white_ice_m, hole.snow_m) == pytest.approx((0.2286, 0.1016, 0.1))
    assert (hole.place, hole.note, station.site().calibration) == ("Pier", "wet top", None)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("8cm", "inches given as centimetres"),
        ("20in", "centimetres given as inches"),
        ("200cm", "millimetres given as centimetres"),
        ("31cm", 'set ice.preset = "sea"'),
        ("20cm --ice sea", 'set ice.preset = "lake"'),
        ("12.6cm", "near_shore.*trust it"),
    ],
)
def test_an_implausible_hole_is_stored_fits_nothing_and_gets_the_likely_cause(station, words, cause):
    assert re.search(cause, station.calibrate(words))
    assert len(station.holes()) == 1
    assert [each.modulus_pa for each in calibrations.load(station.folder)] == [None]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("20", "has no unit"),
        ("20cm --white 21", "more white ice than ice"),
        ("holes.csv --place pier", "--place goes with one thickness"),
        ("nan", "not a thickness"),
        ("20cm --at 2099-01-01", "in the future"),
        ("20cm --at soon", "not a date"),
        ("missing.csv", "cannot be read"),
        ("", "give one of"),
        ("--list --undo", "give one of"),
        ("--list --csv", "goes with --report"),
        ("--undo", "nothing to undo"),
    ],
)
def test_a_refusal_names_the_cause_and_stores_nothing(station, words, cause):
    with pytest.raises(IcemonError, match=cause):
        station.calibrate(words)
    assert station.holes() == []


@pytest.mark.parametrize("flags", ["", "--report-only"])
@pytest.mark.parametrize("ago_s", [0, 3 * DAY], ids=["beside cracks", "with no cracks"])
@pytest.mark.parametrize("cm", [0, 7, 12, 21])
def test_every_hole_is_kept_until_it_is_undone(station, cm, ago_s, flags):
    station.calibrate(f"{cm}cm --at {station.date(ago_s)} {flags}")
    assert [hole.thickness_m for hole in station.holes()] == [pytest.approx(cm / 100)]
    station.calibrate("--undo")
    assert station.holes() == []


def test_a_hole_is_fitted_once_cracks_near_its_time_are_stored(station):
    assert "no reading" in station.calibrate(f"16cm --at {station.date(9 * DAY)}")
    station.hear(0.15, ago_s=9 * DAY)
    assert "by 1 drilled hole" in station.calibrate("--list")


def test_a_file_is_stored_whole_and_undone_whole(station):
    station.hear(0.15, ago_s=9 * DAY)
    station.calibrate("20cm")
    first, sheet = station.site(), station.folder / "holes.csv"
    rows = zip(map(station.date, (30 * DAY, 9 * DAY, HOUR, 0)), (5, 16, 8, 22), strict=True)
    sheet.write_text("date,cm\n" + "".join(f"{date},{cm}\n" for date, cm in rows))
    assert "Entry 4 calibrates nothing" in station.calibrate(str(sheet))
    assert "by 3 drilled holes" in station.calibrate("--list")
    assert len(station.holes()) == 5
    station.calibrate("--undo")
    assert (station.site(), len(station.holes())) == (first, 1)
    station.calibrate("--remove 1")
    assert station.site().calibration is None


@pytest.mark.parametrize("drilled_later_s", [-5 * DAY, 5 * DAY])
def test_a_past_season_is_calibrated_by_its_own_holes(station, drilled_later_s):
    station.hear(0.20, ago_s=365 * DAY)
    station.calibrate(f"18cm --at {station.date(365 * DAY)}")
    station.calibrate("21cm")
    then = station.watch().site_on(station.now_s - 365 * DAY - drilled_later_s)
    assert then.thickness(tone_hz(0.20), AIR_TEMP_C).best_m == pytest.approx(0.18, rel=0.02)


def test_a_hole_is_not_fitted_to_the_thinner_of_two_thicknesses(station):
    station.hear(0.16, 0.22, ago_s=3 * DAY)
    assert "report only" in station.calibrate(f"21cm --at {station.date(3 * DAY)}")
    assert station.site().calibration is None


@pytest.mark.parametrize(
    "flags", [{"ice.preset": "sea"}, {"ice.youngs_modulus_gpa": 7}, {"ice.water_depth_m": 1}]
)
def test_a_calibration_is_not_applied_to_other_ice(station, flags):
    station.calibrate("21cm")
    assert station.site(**flags).calibration is None
    assert station.site(**{"safety.near_shore": True}).calibration


def test_a_trial_ends_with_the_first_real_crack(tmp_path, monkeypatch):
    monkeypatch.setenv("ICEMON_DATA_DIR", str(tmp_path))
    station = Station(tmp_path)
    station.hear(0.20, source=Source.SIMULATION)
    assert "This is a trial" in station.calibrate("21cm")
    assert station.site().calibration
    station.hear(0.19)
    assert station.site().calibration is None
    assert "by 1 drilled hole" in station.calibrate("21cm")


def test_the_report_holds_uncalibrated_estimates_and_the_holes_that_disagree(station):
    for words in ("22cm", "21cm", "12cm --report-only"):
        station.calibrate(words)
    assert "by 2 drilled holes" in station.site().calibration
    rows = list(csv.DictReader(station.calibrate("--report --csv").splitlines()))
    assert [float(row["drilled_m"]) for row in rows] == [0.22, 0.21, 0.12]
    assert [float(row["estimate_m"]) for row in rows] == pytest.approx([0.20] * 3, rel=0.01)
    summary = json.loads(station.calibrate("--report --json"))["summary"]
    assert (summary["within_range"], summary["lower_bound_too_high"]) == (2, 1)
    assert summary["mean_error_m"] == pytest.approx(0.05 / 3, abs=0.002)
    assert "The lower bound was above 1 of 3" in station.calibrate("--report")


def test_the_report_says_how_far_off_the_model_was_before_each_round(station):
    with Filler(station.folder, Source.RECORDING) as filler:
        for hour in range(20 * 24, 10 * 24, -1):
            filler.add(Air(station.now_s - hour * HOUR, -10.0, AirOrigin.WEATHER, 3.0, 0.0, 0.0))
    station.calibrate(f"10cm --snow 0 --at {station.date(20 * DAY)}")
    for place, cm in (("pier", 12), ("bay", 25)):
        station.calibrate(f"{cm}cm --place {place} --at {station.date(10 * DAY + cm)}")
    rows = json.loads(station.calibrate("--report --json"))["model"]["holes"]
    bay, pier = rows
    assert 0.18 < bay["estimate_m"] == pier["estimate_m"] < 0.32  # Stefan's law gives 20 to 29 cm
    assert pier["error_m"] == pytest.approx(pier["estimate_m"] - 0.12, abs=1e-4)
    assert "The model was" in station.calibrate("--report")


def test_a_calibration_that_made_the_station_more_cautious_outlasts_a_new_depth_and_a_wrong_date(station):
    station.calibrate("18.5cm")
    tone, deep = tone_hz(0.20), {"ice.water_depth_m": 1}
    for site in (station.site(**deep), station.site(later_s=-300 * DAY)):
        assert site.thickness(tone, AIR_TEMP_C).best_m == pytest.approx(0.185, rel=0.03)


def test_the_watch_follows_a_hole_its_ageing_and_its_expiry(station):
    watch = station.watch()
    plain = watch.site

    def changes(later_s):
        return watch.poll(station.now_s + later_s, is_date_known=True)

    station.calibrate("21cm")
    assert (changes(60), changes(HOUR)) == (True, False)
    fresh = watch.site
    assert changes(89 * DAY)
    assert watch.site.modulus_range_pa[1] > fresh.modulus_range_pa[1]
    assert changes(91 * DAY)
    assert watch.site == plain


def test_the_watch_outlasts_a_damaged_store(station):
    station.calibrate("21cm")
    watch = station.watch()
    database_path(station.folder).write_bytes(b"not a database" * 100)
    watch.poll(station.now_s + 5, is_date_known=True)
    assert watch.site.calibration
    watch.poll(station.now_s + 91 * DAY, is_date_known=True)
    assert watch.site.calibration is None


def test_a_soft_measured_modulus_gets_a_caution_and_leaves_the_lower_bound(station):
    before, settings = station.reads(0.2), load_settings(None, {})
    assert READS_THICKER in save_measured_modulus(settings, 5.5e9, 5.4e9, 5.6e9, "two-shot")
    assert "counts once" in save_measured_modulus(settings, 5.5e9, 5.4e9, 5.6e9, "two-shot")
    assert station.reads(0.2).best_m > 1.15 * before.best_m
    assert station.reads(0.2).low_m == before.low_m


def test_a_stiff_measured_modulus_lowers_the_lower_bound(station):
    before = station.reads(0.2)
    assert READS_THICKER not in save_measured_modulus(load_settings(None, {}), 11e9, 10e9, 12e9, "dispersion")
    assert station.reads(0.2).low_m < 0.95 * before.low_m


@pytest.mark.parametrize(
    ("moduli_gpa", "cause"),
    [
        ((2.5, 2, 3), "sea ice"),
        ((50, 40, 60), "offsets"),
        ((8, 2, 14), "vague"),
        ((8, 7, float("inf")), "finite"),
    ],
)
def test_an_implausible_measured_modulus_is_refused(station, moduli_gpa, cause):
    with pytest.raises(IcemonError, match=cause):
        save_measured_modulus(load_settings(None, {}), *(each * 1e9 for each in moduli_gpa), "two-shot")
    assert station.site().calibration is None
