import json
import re
import time
from itertools import groupby
from urllib.request import ProxyHandler, Request, build_opener

import pytest

from icemon.config import Settings
from icemon.demo import demo_lake, demo_settings, fill_with_a_season
from icemon.records import Level, Source, State
from icemon.simulation.season import Season
from icemon.store.history import History
from tests.support.daemon import Daemon
from tests.support.snapshots import NOW


def season_states(folder, thickness_m, **options):
    season = Season(demo_lake(thickness_m), seed=0, **options)
    fill_with_a_season(demo_settings(Settings(), folder), season, NOW.unix_s)
    rows = History(folder).latest(State)
    assert {row.source for row in rows} == {Source.SIMULATION}
    return [row.record for row in rows]


def test_the_season_has_a_freeze_a_snowy_week_a_thaw_and_a_recovery(tmp_path):
    states = season_states(tmp_path, 0.14)
    levels = [level for level, _ in groupby(state.level for state in states if state.level != "marginal")]
    freeze, snowy_week = ["unknown", "unsafe"], ["unknown", "adequate"] * 2
    assert levels == [*freeze, "unknown", "adequate", *snowy_week, "unknown", "unsafe", "adequate"]
    silent = [state for state in states if state.thickness_m is None and (state.modelled_snow_m or 0) > 0.03]
    assert silent[-1].time_s - silent[0].time_s > 5 * 86_400
    assert any(state.basis == "drilled" and state.level == "adequate" for state in states)
    assert any(state.required_m == 0.2 and state.air_temp_c > 0 for state in states)


@pytest.mark.parametrize(("thickness_m", "level"), [(0.02, Level.UNSAFE), (0.6, Level.ADEQUATE)])
def test_the_season_ends_at_the_thickness_asked_for(tmp_path, thickness_m, level):
    last = season_states(tmp_path, thickness_m)[-1]
    assert (last.level, last.thickness_m) == (level, pytest.approx(thickness_m, rel=0.06))


def test_a_season_that_ends_in_snow_is_known_by_its_last_round(tmp_path):
    last = season_states(tmp_path, 0.14, ends_in_snow=True)[-1]
    assert (last.level, last.basis, last.modelled_snow_m > 0.03) == (Level.ADEQUATE, "drilled", True)


def test_the_demo_keeps_the_users_own_password_and_drops_an_activity_that_its_table_lacks(tmp_path):
    own = Settings(
        http={"password": "my own", "activities": ["sleigh"]}, safety={"required_cm": {"sleigh": 22}}
    )
    http = demo_settings(own, tmp_path).http
    assert (http.password, http.activities) == (own.http.password, ())


def test_the_demo_opens_on_its_season_and_then_hears_cracks(tmp_path):
    started_s = time.time()
    with Daemon(tmp_path) as daemon:
        site = daemon.start("demo", environment={"TMPDIR": str(tmp_path)})
        assert (site.state()["level"], site.state()["source"]) == ("adequate", "simulation")
        password = re.search(r"password: (\w+)", daemon.log)[1]

        def as_warden(path):
            request = Request(site.url + path, headers={"Authorization": f"Bearer {password}"})
            with build_opener(ProxyHandler({})).open(request) as answer:
                return json.load(answer)

        def ahead():
            return json.loads(site.text("/page/status"))["ahead"]

        daemon.wait_for(lambda: ahead()["warning"], "the forecast's warning")
        assert ahead()["waits"] == []
        season = json.loads(site.text("/page/history/season"))
        assert season["until_s"] - season["since_s"] > 20 * 86_400
        assert all(season[part] for part in ("outlook", "holes", "forecast", "warning"))

        def clip_of_a_new_crack():
            cracks = json.loads(site.text("/page/cracks"))["cracks"]
            return next(
                (each["id"] for each in cracks if each["has_clip"] and each["unix_s"] > started_s), None
            )

        event_id = daemon.wait_for(clip_of_a_new_crack, "a live crack")
        assert as_warden(f"page/clips/{event_id}")["spectrum"]
        assert as_warden("page/sound")["strengths"]


def test_the_demo_of_a_new_station_waits_for_hours_of_air_and_for_cracks(tmp_path):
    with Daemon(tmp_path) as daemon:
        site = daemon.start("demo", "--new", environment={"TMPDIR": str(tmp_path)})
        daemon.wait_for_state(lambda state: state["air_temp_c"] is not None)
        status = json.loads(site.text("/page/status"))
        air, cracks = status["ahead"]["waits"]
        assert (status["state"]["level"], air["so_far"]) == ("unknown", "0 of 18 hours")
        assert cracks["so_far"].endswith("of 25")
