import pytest

from icemon.config import load_settings


def test_flags_beat_variables_which_beat_the_file_which_beats_the_defaults(load, monkeypatch):
    monkeypatch.setenv("ICEMON_ICE__POISSON_RATIO", "0.31")
    monkeypatch.setenv("ICEMON_ICE__DENSITY_KG_M3", "910")
    file = "[ice]\npoisson_ratio = 0.3\ndensity_kg_m3 = 900\nwater_depth_m = 2"
    ice = load(file, {"ice.poisson_ratio": 0.32, "ice.water_depth_m": None}).ice
    assert (ice.poisson_ratio, ice.density_kg_m3, ice.water_depth_m, ice.preset) == (0.32, 910, 2, "lake")


def test_a_flag_of_zero_still_counts(load):
    assert load("air.temp_c = -9", {"air.temp_c": 0.0}).air.temp_c == 0


def test_the_defaults_reach_no_network_and_assume_no_temperature():
    settings = load_settings()
    assert (settings.http.host, settings.mqtt.host, settings.air.temp_c) == ("127.0.0.1", None, None)
    assert settings.data_dir.is_absolute()


def test_a_variable_names_the_file_unless_a_flag_does(load, tmp_path, monkeypatch):
    (tmp_path / "other.toml").write_text('station = "north"')
    monkeypatch.setenv("ICEMON_CONFIG", str(tmp_path / "other.toml"))
    assert load_settings().station == "north"
    assert load('station = "south"').station == "south"


def test_an_empty_variable_is_unset(load, monkeypatch):
    monkeypatch.setenv("ICEMON_STATION", "")
    assert load('station = "north"').station == "north"


@pytest.mark.parametrize("password", ["007", "true", '{"a": 1}', " spaced "])
def test_a_password_in_a_variable_stays_as_typed(load, monkeypatch, password):
    monkeypatch.setenv("ICEMON_MQTT__PASSWORD", password)
    assert load('mqtt.username = "u"').mqtt.password.get_secret_value() == password


@pytest.mark.parametrize(
    ("file", "port"), [("", 1883), ("mqtt.tls = true", 8883), ("mqtt.tls = true\nmqtt.port = 99", 99)]
)
def test_the_brokers_port_follows_tls_unless_set(load, file, port):
    assert load(file).mqtt.port == port
