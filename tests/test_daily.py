import csv
import io
import json
from dataclasses import replace
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest
from typer.testing import CliRunner

from icemon.assessment.monitor import Monitor
from icemon.assessment.requirements import Policy
from icemon.assessment.site import Site
from icemon.cli.main import build_app
from icemon.daily import DailyTable
from icemon.errors import IcemonError
from icemon.records import Air, AirOrigin, Alert, Source, Tick
from tests.support.event_streams import DAY, HOUR, Streams
from tests.support.lakes import RATE_HZ, THIN_M, thin_lake
from tests.support.recordings import save

MIDNIGHT_S = datetime(2026, 1, 10, tzinfo=UTC).timestamp()


def days_of(inputs, zone=None):
    out, monitor = io.StringIO(), Monitor(Site(), Policy(), is_live=False)
    table = DailyTable(out, zone)
    for given in inputs:
        for record in monitor.apply(replace(given, time_s=MIDNIGHT_S + given.time_s)):
            if not isinstance(record, Alert):
                table.add(record, Source.RECORDING, 8.5e9)
    table.finish(monitor.now_s)
    return list(csv.DictReader(io.StringIO(out.getvalue())))


def test_a_silent_day_has_modelled_ice_but_none_heard():
    streams = Streams(1)
    tones = streams.lake(streams.times(120, HOUR), 0.2)
    airs = [Air(0, -4, AirOrigin.FIXED), Air(DAY + 18 * HOUR, -12, AirOrigin.FIXED)]
    first, second, third = days_of([airs[0], *tones, airs[1], Tick(2.5 * DAY)])
    assert [day["date"] for day in (first, second, third)] == ["2026-01-10", "2026-01-11", "2026-01-12"]
    assert (int(first["cracks"]), first["level"], first["worst_level"]) == (len(tones), "adequate", "unknown")
    assert float(first["heard_low_m"]) < float(first["heard_m"]) == pytest.approx(0.2, rel=0.04)
    assert 0 < float(first["scatter_m"]) < (float(first["heard_high_m"]) - float(first["heard_low_m"])) / 4
    assert (second["heard_m"], second["cracks"], second["level"]) == ("", "0", "unknown")
    assert [float(second[f"air_{name}_c"]) for name in ("mean", "min", "max")] == [-6, -12, -4]
    assert float(third["modelled_m"]) > float(first["modelled_m"])


def test_days_end_at_midnight_in_the_zone():
    inputs = [Air(0, -4, AirOrigin.FIXED), Tick(23.5 * HOUR)]
    assert [len(days_of(inputs, zone)) for zone in (None, ZoneInfo("Europe/Oslo"))] == [1, 2]


def test_replay_writes_a_season_by_the_day_and_plots_it_against_dates(tmp_path):
    for number, name in enumerate(("20260110_080000.wav", "20260113_080000.wav")):
        save(tmp_path / "card" / name, thin_lake().samples[number * 20 * RATE_HZ :][: 20 * RATE_HZ])
    table, plot = tmp_path / "days.csv", tmp_path / "season.svg"
    words = ["replay", tmp_path / "card", "--continuous", "--air-temp", -4, "--daily", table, "--plot", plot]
    CliRunner().invoke(build_app(("replay", "assess")), list(map(str, words)), catch_exceptions=False)
    heard_m = [day["heard_m"] for day in csv.DictReader(io.StringIO(table.read_text("utf-8-sig")))]
    assert [float(each or 0) for each in heard_m] == pytest.approx([THIN_M, 0, 0, THIN_M], rel=0.06)
    assert all(words in plot.read_text() for words in ("Date (UTC)", "Modelled", "Air (°C)"))


def test_an_undated_recording_has_no_days(tmp_path):
    path = save(tmp_path / "lake.wav", thin_lake().samples[:RATE_HZ])
    words = ["replay", str(path), "--continuous", "--daily", str(tmp_path / "days.csv")]
    with pytest.raises(IcemonError, match="put the date in its name"):
        CliRunner().invoke(build_app(("replay", "assess")), words, catch_exceptions=False)
    assert not (tmp_path / "days.csv").exists()


def test_assess_writes_the_days_of_a_history(tmp_path):
    lines = [
        {"type": "hole", "time": "2026-01-10T09:00:00Z", "source": "microphone", "thickness_m": 0.05},
        {"type": "air", "time": "2026-01-12T09:00:00Z", "source": "microphone", "air_temp_c": -3},
    ]
    history, table = "\n".join(map(json.dumps, lines)), tmp_path / "days.csv"
    words = ["assess", "-", "--daily", str(table)]
    CliRunner().invoke(build_app(["assess"]), words, input=history, catch_exceptions=False)
    days = list(csv.DictReader(io.StringIO(table.read_text("utf-8-sig"))))
    assert [(day["level"], day["heard_m"]) for day in days] == [("unsafe", "")] * 3
    assert float(days[0]["modelled_m"]) == pytest.approx(0.05, abs=0.01)
