import pytest

from icemon.config import SettingsError, load_settings

PLACE = "[weather]\nlatitude = 62.89\nlongitude = 27.68\n"


@pytest.fixture
def load(tmp_path):
    def load(text, flags=None):
        (tmp_path / "icemon.toml").write_text(text)
        return load_settings(tmp_path / "icemon.toml", flags or {})

    return load


def test_the_weather_is_off_until_it_has_a_place(load):
    assert not load("").weather.is_on
    assert load(PLACE).weather.is_on
    assert load("[weather]\nlatitude = 0\nlongitude = 0").weather.is_on


def test_the_air_temp_flag_stands_in_for_the_weather(load):
    assert not load(PLACE, {"air.temp_c": -4}).weather.is_on


def test_the_key_is_not_shown_with_the_settings(load, monkeypatch):
    monkeypatch.setenv("ICEMON_WEATHER__API_KEY", "s3cret")
    settings = load(PLACE)
    assert settings.weather.api_key.get_secret_value() == "s3cret"
    assert "s3cret" not in repr(settings) + settings.model_dump_json()


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("[weather]\nlatitude = 62.89", "Set both, or neither"),
        ("[weather]\nlatitude = 127.68\nlongitude = 62.89", "from -90 to 90 degrees"),
        (PLACE + "[air]\ntemp_c = -5", "could hide a thaw"),
        (PLACE + 'url = "https://nas/v1/forecast?apikey=s3cret"', "a key goes in api_key"),
        (PLACE + 'url = "https://me:s3cret@nas"', "no login"),
        (PLACE + 'url = "nas:8080"', "http://"),
        (PLACE + 'url = "http://nas:port"', "http://"),
        (PLACE + 'api_key = "s3cret\\u0007"', "text in quotes"),
    ],
)
def test_a_mistake_is_named_without_the_secret(load, text, advice):
    with pytest.raises(SettingsError, match=advice) as caught:
        load(text)
    assert "s3cret" not in str(caught.value)
