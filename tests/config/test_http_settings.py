import traceback

import pytest

from icemon.config import SettingsError

SECRET = "hunter2"


@pytest.mark.parametrize(
    ("typed", "origin"),
    [
        ("https://Club.Example/", "https://club.example"),
        ("https://club.example:443/ice?today", "https://club.example"),
        ("http://club.example:8080", "http://club.example:8080"),
        ("https://sjö.example", "https://xn--sj-gka.example"),
        ("http://[::1]:80", "http://[::1]"),
        ("*", "*"),
    ],
)
def test_a_site_becomes_the_origin_that_a_browser_sends(load, typed, origin):
    assert load(f'http.allow_origins = ["{typed}"]').http.allow_origins == (origin,)


@pytest.mark.parametrize("text", ["Ice.Example., sjö.example", '["ice.example", "sjö.example"]'])
def test_a_variable_holds_a_list(load, monkeypatch, text):
    monkeypatch.setenv("ICEMON_HTTP__ALLOW_HOSTS", text)
    assert load("").http.allow_hosts == ("ice.example", "xn--sj-gka.example")


def test_the_stations_own_activity_is_always_shown(load):
    everything = load("")
    assert everything.shown_activities() == tuple(everything.safety.table_m())
    assert load('http.activities = ["Small car"]').shown_activities() == ("on_foot", "small_car")


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ('allow_origins = ["club.example"]', "https://club.example"),
        (f'allow_origins = ["https://me:{SECRET}@club.example"]', "https://club.example"),
        ('allow_hosts = ["ice.example:8734"]', "no scheme or port"),
        ('activities = ["truck"]', "on_foot, "),
        ('password = ""', "1 to 200 characters"),
        (f'password = "{SECRET}\\u0007"', "1 to 200 characters"),
        (f'password = ["{SECRET}"]', "in quotes"),
    ],
)
def test_a_mistake_is_explained_without_the_password(load, line, advice):
    with pytest.raises(SettingsError, match=f"^http.{line.split()[0]} .*{advice}") as refusal:
        load(f"[http]\n{line}")
    assert SECRET not in "".join(traceback.format_exception(refusal.value))


def test_printed_settings_hide_the_password(load):
    settings = load(f'http.password = "{SECRET}"')
    assert settings.http.password.get_secret_value() == SECRET
    assert SECRET not in repr(settings) + settings.model_dump_json()
