import json

import pytest
from typer.testing import CliRunner

from icemon.cli.main import build_app
from icemon.errors import IcemonError


def icemon(*arguments, piped=None):
    app = build_app(("assess", "calibrate", "close", "export", "reopen"))
    return CliRunner().invoke(app, arguments, input=piped, catch_exceptions=False)


def last_state():
    lines = icemon(
        "assess", "-", "--json", piped=icemon("export", "all", "--json").stdout
    ).stdout.splitlines()
    return [each for each in map(json.loads, lines) if each["type"] == "state"][-1]


def test_a_closure_is_unsafe_in_its_authors_words_until_it_is_lifted():
    icemon("calibrate", "20cm")
    icemon("close", "Råk", "by the pier")
    assert last_state()["level"] == "unsafe"
    assert "Råk by the pier" in last_state()["reason"]
    assert "Closed (Råk by the pier)" in icemon("calibrate", "--list").stdout
    icemon("reopen")
    assert last_state()["level"] == "marginal"
    with pytest.raises(IcemonError, match="not closed"):
        icemon("reopen")


def test_undoing_a_hole_does_not_lift_a_later_closure():
    icemon("calibrate", "20cm")
    icemon("close")
    assert "20.0 cm" in icemon("calibrate", "--undo").stdout
    assert last_state()["level"] == "unsafe"


def test_a_folder_that_no_station_uses_gets_a_warning():
    assert "no station has run" in icemon("close").stderr
