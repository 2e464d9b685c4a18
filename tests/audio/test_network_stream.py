"""Real streams on loopback, heard through the source that the settings give."""

import itertools
import ssl
import subprocess
import threading
import time
from contextlib import closing, contextmanager

import numpy as np
import pytest

from icemon.audio.live import live_source, network_stream, receiver
from icemon.audio.live.source import Block, Fault
from icemon.config.audio import AudioSettings
from tests.support.camera import RATE_HZ, Camera, HttpMicrophone, encode, hiss, in_real_time
from tests.support.programs import program


@contextmanager
def listening(url, **settings):
    """Gives the blocks and the faults, and fails rather than wait for ever."""
    stop = threading.Event()
    timer = threading.Timer(60, stop.set)
    timer.start()
    try:
        with closing(live_source(AudioSettings(url=url, **settings)).listen(stop)) as sound:
            yield filter(None, sound)
    finally:
        timer.cancel()


def refusal(url, **settings):
    with listening(url, **settings) as sound:
        heard = next(sound)
    assert isinstance(heard, Fault)
    assert "hunter" not in heard.reason
    return heard.reason


def wav(samples):
    return encode(samples, "wav", "pcm_s16le")


def clock_sound(duration_s):
    """Its offset tells how far into the stream each sample lies: 0.01 for each second."""
    return hiss(duration_s) + np.arange(duration_s * RATE_HZ) / RATE_HZ / 100


@pytest.fixture
def camera(tmp_path):
    with Camera(tmp_path) as camera:
        yield camera


@pytest.mark.parametrize("codec", ["g711", "aac"])
def test_a_cameras_sound_keeps_its_pitch_and_its_level(camera, codec):
    camera.switch_on(0.1 * np.sin(2 * np.pi * 310 * np.arange(20 * RATE_HZ) / RATE_HZ), codec=codec)
    with listening(camera.url) as sound:
        blocks = list(itertools.islice(sound, 4))
    samples = np.concatenate([block.samples for block in blocks])
    peak = np.abs(np.fft.rfft(samples)).argmax()
    assert peak * blocks[0].sample_rate_hz / len(samples) == pytest.approx(310, abs=1.5)
    assert samples.std() == pytest.approx(0.1 / np.sqrt(2), rel=0.05)
    assert blocks[0].follows_gap


def test_a_camera_is_refused_with_the_cause(camera):
    assert "Connection refused" in refusal(camera.url)
    camera.switch_on(codec=None)
    assert "has no sound track" in refusal(camera.url)
    assert "password" in refusal(camera.url.replace("hunter2", "hunter3"))
    assert "no stream at that path" in refusal(camera.url + "s")


def test_neither_an_opening_burst_nor_a_stalls_backlog_is_heard():
    started_s = []

    def answer():
        started_s.append(time.monotonic() - 10)
        for number, piece in enumerate(in_real_time(wav(clock_sound(40)), 40, backlog_s=10)):
            if number == 125:
                time.sleep(3)
            yield piece

    with HttpMicrophone(answer) as server, listening(server.url) as sound:
        gaps = 0
        while gaps < 2:
            block = next(sound)
            ended_s = started_s[0] + 100 * block.samples.mean() + block.duration_s / 2
            assert time.monotonic() - ended_s < 2
            gaps += block.follows_gap
    assert ended_s - started_s[0] > 15.5


def test_a_stream_that_goes_on_with_nothing_to_decode_is_given_up(monkeypatch):
    monkeypatch.setattr(receiver, "NO_AUDIO_S", 1)
    damaged_frame = bytes.fromhex("fff16040207ffc").ljust(259, b"\xff")

    def answer():
        yield encode(hiss(5), "adts", "aac")
        yield from in_real_time(damaged_frame * 2000, 100)

    with HttpMicrophone(answer) as server:
        assert "has stopped sending sound" in refusal(server.url)


@pytest.mark.parametrize("duration_s", [10, 300])
def test_a_file_of_no_stated_length_is_a_recording(duration_s):
    with HttpMicrophone(lambda: [wav(hiss(duration_s))]) as server:
        assert "gives a recording" in refusal(server.url)


def test_a_file_with_a_length_is_a_recording_however_slowly_it_comes():
    data = encode(hiss(10), "flv", "aac")
    with HttpMicrophone(lambda: in_real_time(data, 10), {"Content-Length": str(len(data))}) as server:
        assert "gives a recording" in refusal(server.url)


def test_a_file_that_passes_for_live_is_not_heard_twice(monkeypatch):
    monkeypatch.setattr(network_stream, "RETRY_S", 0)
    data = wav(hiss(5))
    with HttpMicrophone(lambda: in_real_time(data, 5, backlog_s=3)) as server, listening(server.url) as sound:
        assert "has ended its stream" in next(each for each in sound if isinstance(each, Fault)).reason
        assert "gives a recording" in next(sound).reason


def test_a_playlist_is_refused_and_leads_nowhere():
    requests = []
    with HttpMicrophone(lambda: requests.append(1) or []) as other:
        playlist = f"#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\n{other.url}.ts\n".encode()
        with HttpMicrophone(lambda: [playlist], {"Content-Type": "application/vnd.apple.mpegurl"}) as server:
            assert "playlist" in refusal(server.url)
    assert not requests


def test_a_missing_channel_and_too_low_a_rate_are_named():
    with HttpMicrophone(lambda: [wav(hiss(5))]) as server:
        assert "has no channel 2" in refusal(server.url, channel=2)
    with HttpMicrophone(lambda: [encode(hiss(5), "wav", "pcm_s16le", 4000)]) as server:
        assert "at 4000 Hz" in refusal(server.url)


def test_a_certificate_must_be_trusted(tmp_path, monkeypatch):
    certificate, key = tmp_path / "certificate.pem", tmp_path / "key.pem"
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost"
    subprocess.run(
        [program("openssl"), *request.split(), "-keyout", key, "-out", certificate],
        check=True,
        capture_output=True,
    )
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    requests = []

    def answer():
        requests.append(1)
        return in_real_time(wav(hiss(20)), 20, backlog_s=3)

    with HttpMicrophone(answer, tls=tls) as server:
        url = server.url.replace("127.0.0.1", "localhost")
        assert "certificate" in refusal(url)
        assert not requests
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        with listening(url) as sound:
            assert isinstance(next(sound), Block)
