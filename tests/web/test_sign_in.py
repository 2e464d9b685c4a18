import json
import logging

import pytest

from icemon.web.guard import MAX_BODY_BYTES
from icemon.web.sign_in import (
    GUESS_WINDOW_S,
    KEY_FILE,
    MAX_GUESSES_FROM_ALL,
    MAX_GUESSES_FROM_ONE,
    GuessLimit,
)
from tests.support.dashboard import BEARER, PASSWORD, Dashboard

RIGHT = {"password": PASSWORD}


def status_of(dashboard, headers=None):
    return json.loads(dashboard.get("/page/status", headers).body)


def test_without_a_password_nobody_can_sign_in_and_everything_is_open_under_any_name(dashboard):
    refusal = dashboard.post("/page/sign-in", {"password": ""})
    assert (refusal.status, b"http.password" in refusal.body) == (403, True)
    status = status_of(dashboard, {"Host": "any.name.example"})
    assert (status["is_warden"], bool(status["health"])) == (False, True)
    assert not (dashboard.data_dir / KEY_FILE).exists()


def test_clips_live_sound_and_health_need_the_password_and_the_rest_does_not(club):
    crack, warden = club.add_crack_with_clip(), club.sign_in()
    for path in (f"/clips/{crack.id}.wav", f"/page/clips/{crack.id}", "/page/sound"):
        assert [club.get(path, headers).status for headers in ({}, warden, BEARER)] == [401, 200, 200]
    for path in ("/", "/api/state", "/healthz", "/metrics", "/page/history/day", "/page/cracks"):
        assert club.get(path).status == 200
    assert (status_of(club)["health"], status_of(club)["input_rms"]) == ([], None)
    assert status_of(club, warden)["health"]


def test_the_cookie_is_kept_from_scripts_other_sites_and_plain_http_behind_tls(club):
    cookie = club.post("/page/sign-in", RIGHT).headers["Set-Cookie"]
    assert cookie.endswith("httponly; samesite=strict")
    behind_tls = club.post("/page/sign-in", RIGHT, {"Origin": "https://ice.club.example"})
    assert behind_tls.headers["Set-Cookie"].endswith("; secure")


def test_a_session_outlasts_a_restart_but_not_a_new_password_and_opens_no_other_station(club, tmp_path):
    warden, elsewhere = club.sign_in(), tmp_path / "elsewhere"
    elsewhere.mkdir()
    assert (tmp_path / KEY_FILE).stat().st_mode & 0o777 == 0o600
    stations = [(tmp_path, PASSWORD, True), (tmp_path, "a new password", False), (elsewhere, PASSWORD, False)]
    for folder, password, is_warden in stations:
        with Dashboard(folder, http={"password": password}) as station:
            assert status_of(station, warden)["is_warden"] is is_warden


def test_signing_in_works_where_the_key_cannot_be_kept(tmp_path, caplog):
    (tmp_path / KEY_FILE).mkdir()
    with Dashboard(tmp_path, http=RIGHT) as station:
        assert status_of(station, station.sign_in())["is_warden"]
    assert "a restart will sign everyone out" in caplog.text


def test_guessing_is_stopped_at_both_doors_leaves_the_warden_in_and_logs_no_password(club, caplog):
    caplog.set_level(logging.DEBUG)
    warden = club.sign_in()
    for _ in range(MAX_GUESSES_FROM_ONE // 2):
        assert club.post("/page/sign-in", {"password": "a slip"}).status == 401
        assert club.get("/page/sound", {"Authorization": "Bearer a slip"}).status == 401
    for refusal in (club.post("/page/sign-in", RIGHT), club.get("/page/sound", BEARER)):
        assert (refusal.status, 0 < int(refusal.headers["Retry-After"]) <= GUESS_WINDOW_S) == (429, True)
    assert club.get("/page/sound", warden).status == 200
    assert "too many wrong passwords" in caplog.text
    assert "a slip" not in caplog.text
    assert PASSWORD not in caplog.text


def test_one_guesser_does_not_lock_out_others_many_do_and_the_wait_ends():
    now_s = 0.0
    limit = GuessLimit(lambda: now_s)
    for _ in range(MAX_GUESSES_FROM_ONE):
        limit.count("guesser")
    assert (limit.wait_s("guesser"), limit.wait_s("warden")) == (GUESS_WINDOW_S, 0)
    for number in range(MAX_GUESSES_FROM_ALL):
        limit.count(f"guesser {number}")
    assert limit.wait_s("warden") == GUESS_WINDOW_S
    now_s = GUESS_WINDOW_S
    assert limit.wait_s("warden") == limit.wait_s("guesser") == 0


def test_the_station_answers_only_to_its_own_names(club):
    own = ["192.168.1.9:8734", "[::1]:80", "localhost", "pi", "pi.local:8734", "ICE.club.example.", "pi.lan"]
    foreign = ["other.example", "localhost.other.example", "127.0.0.1.other.example", "[", ""]
    answers = {name: club.get("/page/status", {"Host": name}).status for name in own + foreign}
    assert answers == dict.fromkeys(own, 200) | dict.fromkeys(foreign, 403)
    assert b"http.allow_hosts" in club.get("/", {"Host": "other.example"}).body


def test_another_site_cannot_send_a_request(club):
    own = f"http://127.0.0.1:{club.site.port}"
    cases = [
        ({"Origin": own}, 204),
        ({"Origin": "https://ice.club.example"}, 204),
        ({"Origin": "https://proxy.example", "Sec-Fetch-Site": "same-origin"}, 204),
        ({"Origin": "https://other.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
        ({"Content-Type": "text/plain"}, 415),
    ]
    assert [(headers, club.post("/page/sign-in", RIGHT, headers).status) for headers, _ in cases] == cases


def test_a_malformed_or_huge_body_is_refused(club):
    malformed = [b"", b"\xff", b"[]", b"{}", b'{"password": 5}', b"[" * 50_000]
    assert {club.post("/page/sign-in", body).status for body in malformed} == {400}
    assert club.post("/page/sign-in", b'{"password": "\\ud800"}').status == 401
    assert club.post("/page/sign-in", b" " * (MAX_BODY_BYTES + 1)).status == 413


@pytest.mark.parametrize(
    ("allowed", "shared_with"),
    [([], None), (["https://club.example"], "https://club.example"), (["*"], "*")],
)
def test_only_an_allowed_site_may_read_and_only_the_state(tmp_path, allowed, shared_with):
    with Dashboard(tmp_path, http={"allow_origins": allowed}) as station:

        def sharing(path, origin):
            return station.get(path, {"Origin": origin}).headers["Access-Control-Allow-Origin"]

        assert sharing("/api/state", "https://club.example") == shared_with
        assert sharing("/api/state", "https://other.example") == ("*" if shared_with == "*" else None)
        assert sharing("/page/status", "https://club.example") is None
