import pytest

from icemon.config import SettingsError, load_settings
from icemon.config.audio import AudioSettings


@pytest.mark.parametrize(
    ("url", "address"),
    [
        ("rtsp://admin:hunter2@cam.local:554/live", "rtsp://cam.local:554"),
        (" RTSP://admin:hunter2@x@[::1]/live\n", "rtsp://[::1]"),
        ("rtsp://cam/user=admin_password=hunter2_channel=1", "rtsp://cam"),
        ("https://cam?user=admin&password=hunter2", "https://cam"),
    ],
)
def test_only_the_scheme_host_and_port_of_a_url_are_shown(url, address):
    settings = load_settings(overrides={"audio.url": url})
    assert settings.audio.address == address
    assert settings.audio.url.get_secret_value().lower() == url.strip().lower()
    assert "hunter2" not in repr(settings) + settings.model_dump_json()


@pytest.mark.parametrize(
    ("audio", "words"),
    [
        ({"url": "admin:hunter2@cam/live"}, "rtsp://"),
        ({"url": "file:///hunter2.wav"}, "rtsp://"),
        ({"url": "rtsp://admin:hunter2"}, "rtsp://"),
        ({"url": "rtsp://admin:p@hunter2/x@cam/live"}, "%2F"),
        ({"url": "rtsp://hunter2:12#3@cam/live"}, "%23"),
        ({"url": "rtsp://admin:hunter2@cam/a\r\nb"}, "rtsp://"),
        ({"url": "rtsp://admin:hunter2@cam/" + "a" * 1000}, "1000 characters"),
        ({"url": "rtsp://admin:hunter2@cam", "device": "USB"}, "remove the other"),
        ({"url": "rtsp://admin:hunter2@cam", "sample_rate_hz": 8000}, "its own rate"),
        ({"device": "rtsp://admin:hunter2@cam/" + "a" * 100}, "Set audio.url"),
        ({"uri": "rtsp://admin:hunter2@cam"}, "audio.url"),
    ],
)
def test_a_mistake_is_explained_without_the_password(audio, words):
    with pytest.raises(SettingsError) as refusal:
        load_settings(overrides={f"audio.{key}": value for key, value in audio.items()})
    assert words in str(refusal.value)
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize(
    ("url", "fingerprint"), [("rtsps://camera/1", "AB:CD"), ("rtsp://camera/1", 64 * "a"), (None, 64 * "a")]
)
def test_a_fingerprint_must_be_whole_and_of_use(url, fingerprint):
    with pytest.raises(ValueError, match="certificate_sha256"):
        AudioSettings(url=url, certificate_sha256=fingerprint)
