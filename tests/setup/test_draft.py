import re
import resource
import tempfile
from pathlib import Path

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from icemon.config import SettingsError, load_settings
from icemon.setup.draft import Draft

EXAMPLE = (Path(__file__).parents[2] / "deploy/icemon.example.toml").read_text()
LAYOUTS = [
    "",
    EXAMPLE,
    'station = "a" # mine\nmqtt.host = "b"\nhttp.port = 1\nmqtt.port = 2',
    'mqtt = { host = "b" }\n[safety.required_cm]\nskates = 8\n',
    '[safety.required_cm]\nskates = 8\n[mqtt]\nhost = "b"\n[safety]\nnear_shore = true\n',
    'data_dir = """\n#units = "in"\n"""\n',
]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "icemon.toml"


def save(path, answers):
    draft = Draft(path)
    draft.accept(answers)
    draft.save()
    return path.read_text()


def test_an_answer_takes_its_examples_place_and_all_else_stays(path):
    path.write_text(EXAMPLE)
    expected = EXAMPLE.replace('#units = "in"', 'units = "in"').replace('"lake"', '"Bay"', 1)
    expected = expected.replace('#host = "homeassistant.local"', 'host = "broker"')
    assert (
        save(path, {"units": "IN", "station": "Bay", "mqtt.host": "broker", "ice.preset": "lake"}) == expected
    )


@given(st.sampled_from(LAYOUTS), st.text(min_size=1), st.sampled_from(["cm", "in"]))
@example(EXAMPLE, 'it\'s \\ "x"\n', "in")
def test_any_password_goes_into_any_layout(layout, password, units):
    login = {"mqtt.host": "h", "mqtt.username": "u", "mqtt.password": password}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "icemon.toml")
        path.write_text(layout)
        before = load_settings(path)
        text = save(path, login | {"units": units, "safety.activity": "snowmobile", "http.host": "::"})
        after = load_settings(path)
    assert (after.mqtt.password.get_secret_value(), after.units, after.http.host) == (password, units, "::")
    assert (after.http.port, after.safety.required_cm) == (before.http.port, before.safety.required_cm)
    assert all(comment in text for comment in re.findall("# .*", layout))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_from_notepad_keeps_its_words(path, encoding):
    path.write_bytes('# Vår sjö\r\nstation = "Åsnen"\r\n'.encode(encoding))
    assert save(path, {"units": "in"}) == '# Vår sjö\nstation = "Åsnen"\nunits = "in"\n'


def test_an_answer_clears_away_what_it_would_clash_with(path):
    path.write_text('air.temp_c = -5\n[mqtt]\nhost = "b"\nusername = "u"\npassword = "secret"\n')
    save(path, {"air.mqtt_topic": "shed", "air.mqtt_field": "t"})
    assert "secret" not in save(path, {"air.ds18b20": "true", "mqtt.host": None})
    air = load_settings(path).air
    assert (air.ds18b20, air.temp_c, air.mqtt_topic, air.mqtt_field) == (True, None, None, None)


def test_a_refused_answer_leaves_no_trace(path):
    draft = Draft(path)
    with pytest.raises(SettingsError, match=r"mqtt\.port \(in your answer\) must be a whole number"):
        draft.accept({"units": "in", "mqtt.port": "many"})
    assert (draft.changes(), draft.settings.units) == ({}, "cm")


def test_an_edit_made_meanwhile_stays_and_a_variable_is_not_written(path, monkeypatch):
    monkeypatch.setenv("ICEMON_STATION", "passing")
    draft = Draft(path)
    draft.accept({"units": "in"})
    path.write_text("http.port = 1\n")
    draft.save()
    assert sorted(path.read_text().splitlines()) == ["http.port = 1", 'units = "in"']


def test_others_cannot_read_it_and_a_link_stays_a_link(path, tmp_path):
    save(path, {"units": "in"})
    assert path.stat().st_mode & 0o777 == 0o600
    path.chmod(0o644)
    (link := tmp_path / "link.toml").symlink_to(path)
    save(link, {"station": "Bay"})
    assert (link.is_symlink(), path.stat().st_mode & 0o777, load_settings(path).station) == (
        True,
        0o640,
        "Bay",
    )


def test_a_write_that_is_cut_short_leaves_the_old_file_and_no_litter(path):
    path.write_text(EXAMPLE)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        with pytest.raises(SettingsError, match="cannot write"):
            save(path, {"units": "in"})
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (path.read_text(), list(path.parent.iterdir())) == (EXAMPLE, [path])


@pytest.mark.parametrize(
    ("answer", "is_kept"),
    [
        ({"audio.url": "rtsps://old/"}, True),
        ({"audio.url": "rtsps://new/"}, False),
        ({"audio.device": "USB"}, False),
    ],
)
def test_a_cameras_certificate_goes_with_its_address(path, answer, is_kept):
    path.write_text(f'[audio]\nurl = "rtsps://old/"\ncertificate_sha256 = "{"ab" * 32}"\n')
    save(path, answer)
    assert ("certificate_sha256" in path.read_text()) == is_kept
