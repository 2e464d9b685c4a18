import csv
import io
import json

import pytest
from typer.testing import CliRunner

from icemon.cli.main import build_app
from icemon.config import load_settings
from icemon.errors import IcemonError
from icemon.records import Event
from icemon.store.database import database_path
from icemon.store.history import History
from tests.support.lakes import RATE_HZ, thin_lake
from tests.support.recordings import audiomoth_bytes, save
from tests.support.stores import a_stored_event, a_stored_state, fill

MIDNIGHT_UNIX_S = 1_799_971_200  # 2027-01-15


def icemon(*arguments):
    app = build_app(("export", "replay"))
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def exported(*arguments):
    return [json.loads(line) for line in icemon("export", "--json", *arguments).stdout.splitlines()]


@pytest.fixture
def data_dir():
    data_dir = load_settings().data_dir
    state = a_stored_state(
        MIDNIGHT_UNIX_S - 0.5, activity="=cmd|'/c calc'!A1", reason="Å;@SUM(A1)", air_temp_c=-4.0
    )
    fill(data_dir, [a_stored_event(MIDNIGHT_UNIX_S), a_stored_event(MIDNIGHT_UNIX_S - 1), state])
    return data_dir


def test_json_lines_are_in_order_of_time_within_the_span(data_dir):
    assert [each["type"] for each in exported("all")] == ["event", "state", "event"]
    [event] = exported("--since", "2027-01-15")
    assert (event["time"], event["source"], event["frequency_hz"]) == (
        "2027-01-15T00:00:00.000Z",
        "recording",
        200,
    )
    assert [each["time"] for each in exported("--until", "2027-01-15T01:00+01:00")] == [
        "2027-01-14T23:59:59.000Z"
    ]


def test_in_csv_text_cannot_run_and_numbers_stay_numbers(data_dir, tmp_path):
    icemon("export", "states", "-o", tmp_path / "states.csv")
    content = (tmp_path / "states.csv").read_bytes()
    assert content.startswith(b"\xef\xbb\xbf")
    [row] = csv.DictReader(io.StringIO(content.decode("utf-8-sig")))
    assert (row["activity"][:2], row["reason"], row["air_temp_c"]) == ("'=", "Å;'@SUM(A1)", "-4.0")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--since", "15/01/2027"], "2027-01-15"),
        (["--since", "2027-01-15", "--until", "2027-01-15"], "next day"),
    ],
)
def test_a_mistaken_date_is_refused(data_dir, arguments, words):
    with pytest.raises(IcemonError, match=words):
        icemon("export", *arguments)


def test_the_store_itself_is_no_destination(data_dir):
    with pytest.raises(IcemonError, match="one of the inputs"):
        icemon("export", "-o", database_path(data_dir))


def test_a_missing_store_is_named():
    with pytest.raises(IcemonError, match="no store in"):
        icemon("export")


def test_a_replay_fills_the_store_only_on_request_and_never_twice(tmp_path):
    data_dir, samples = load_settings().data_dir, thin_lake().samples[: 20 * RATE_HZ]
    first = tmp_path / "first.wav"
    first.write_bytes(audiomoth_bytes(samples, when="06:30:00 15/01/2024 (UTC)"))
    icemon("replay", "--continuous", first)
    assert not data_dir.exists()

    icemon("replay", "--continuous", "--store", first)
    once = exported("all")
    assert {each["type"] for each in once} == {"event", "state", "air"}
    assert [each["thickness_m"] is None for each in once if each["type"] == "state"][-2:] == [False, True]
    assert {each["time"][:16] for each in once} == {"2024-01-15T06:30"}
    assert icemon("replay", "--continuous", "--store", first).exit_code == 0
    assert exported("all") == once

    count = len(History(data_dir).latest(Event))
    second = tmp_path / "second.wav"
    second.write_bytes(audiomoth_bytes(samples, when="07:30:00 15/01/2024 (UTC)"))
    undated = save(tmp_path / "undated.wav", samples)
    result = icemon("replay", "--continuous", "--store", "--jobs", 1, first, second, undated)
    assert (result.exit_code, len(History(data_dir).latest(Event))) == (1, 2 * count)
    assert "undated.wav: not stored" in result.stderr


def test_storing_needs_one_timeline():
    with pytest.raises(IcemonError, match="needs --continuous"):
        icemon("replay", "--store", "any.wav")
