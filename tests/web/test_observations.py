import json
import time
from xml.etree import ElementTree

import pytest

from icemon.records import Closure, Figure, Hole, Level, Source
from icemon.store.database import database_path
from tests.support.dashboard import AWKWARD_NAME, BEARER, Dashboard, a_judged_state

API = "/api/observations"
HOLE = {"type": "hole", "thickness_m": 0.14, "white_ice_m": 0.02, "snow_m": 0.05, "place": "Jetty"}
CLOSURE = {"type": "closure", "closed": True, "note": AWKWARD_NAME}


def stored(station):
    return [entry.record for entry in station.log.entries()]


def test_a_program_stores_a_record_now_or_several_at_their_own_times(club):
    answer = club.post(API, CLOSURE, BEARER | {"Content-Type": "application/x-www-form-urlencoded"})
    assert (answer.status, json.loads(answer.body)["stored"][0]["note"]) == (201, AWKWARD_NAME)
    dated = [HOLE | {"time": "2001-01-01T01:00:00+01:00"}, {"type": "hole", "thickness_m": 0}]
    assert club.post(API, dated, BEARER).status == 201
    hole, closure, open_water = stored(club)
    assert hole == Hole(978_307_200, 0.14, 0.02, 0.05, "Jetty")
    assert closure == Closure(pytest.approx(time.time(), abs=60), True, AWKWARD_NAME)
    assert open_water.thickness_m == 0


def test_a_request_that_is_repeated_with_its_key_is_stored_once(club):
    answers = [club.post(API, HOLE, BEARER | {"Idempotency-Key": "one"}).body for _ in range(2)]
    assert (len(set(answers)), len(stored(club))) == (1, 1)


def test_nothing_is_written_without_the_password_at_its_own_door(club, tmp_path):
    batch, cookie = {"records": [HOLE | {"age_s": 0}]}, club.sign_in()
    refusals = [
        club.post(API, HOLE),
        club.post(API, HOLE, {"Authorization": "Bearer a slip"}),
        club.post(API, HOLE, cookie),
        club.post("/page/log", batch),
        club.post("/page/log/remove", {"batch": 1}),
    ]
    assert {each.status for each in refusals} == {401}
    assert club.post("/page/log", batch, cookie | {"Origin": "https://other.example"}).status == 403
    with Dashboard(tmp_path) as station:
        assert station.post(API, HOLE, {"Authorization": "Bearer "}).status == 403
        assert station.post("/page/log", batch, cookie).status == 403
    assert stored(club) == []


def test_a_bad_record_is_named_and_stores_none_of_its_batch(club):
    cases = [
        ([HOLE, HOLE | {"thickness_m": 14}], "thickness_m must be"),
        (HOLE | {"thickness_m": float("nan")}, "thickness_m must be"),
        (HOLE | {"white_ice_m": 0.2}, "more white ice"),
        (HOLE | {"time": "yesterday"}, "time must be"),
        (HOLE | {"note": "\ud800"}, "note must be"),
        ({"type": "closure"}, "closed must be"),
        ({"type": "event"}, "hole or closure"),
        ([], "at least one"),
        ("hole", "JSON object"),
    ]
    for body, words in cases:
        answer = club.post(API, body, BEARER)
        assert (answer.status, words in answer.body.decode()) == (400, True), answer.body
    warden = club.sign_in()
    for age_s in (None, -1, float("nan"), 1e99, "3"):
        assert club.post("/page/log", {"records": [HOLE | {"age_s": age_s}]}, warden).status == 400
    for which in ({}, {"number": "1"}, {"batch": None}, {"number": 2**70}):
        assert club.post("/page/log/remove", which, warden).status == 400
    assert stored(club) == []


def test_a_store_that_fails_is_no_success(club):
    database_path(club.data_dir).write_bytes(b"not a database" * 100)
    answer = club.post(API, HOLE, BEARER)
    assert (answer.status, b"could not store" in answer.body) == (503, True)


def badge_lines(dashboard):
    answer = dashboard.get("/badge.svg")
    assert (answer.headers["Content-Type"], answer.headers["Cache-Control"]) == ("image/svg+xml", "no-store")
    svg = ElementTree.fromstring(answer.body)
    assert {element.tag.partition("}")[2] for element in svg.iter()} == {"svg", "title", "rect", "text"}
    return [text.text or "" for text in svg.findall("{*}text")]


def test_the_badge_gives_the_deciding_figure_what_to_do_and_its_time(club):
    club.show(state=a_judged_state(Level.UNSAFE, 0.03, Figure.DRILLED), source=Source.SIMULATION)
    *verdict, when = badge_lines(club)
    figure = "3.0 cm drilled, 10.0 cm needed"
    assert verdict == ["Simulation: lake", "Unsafe for a person on foot", figure, "Stay off."]
    assert when.startswith("As of ")
    assert time.strftime("%Y, ") in when


def test_users_words_stay_text_in_the_badge_and_within_it(club):
    closure = Closure(0, True, f"{AWKWARD_NAME}\x00\uffff]]> {'word ' * 90}")
    club.show(station=AWKWARD_NAME, state=a_judged_state(Level.UNSAFE, None, None, closure=closure))
    station, verdict, note, *_ = badge_lines(club)
    assert (station, verdict) == (AWKWARD_NAME, "Closed")
    assert note.startswith(f"{AWKWARD_NAME}]]> word")
    assert len(note) < 50
