"""Real streams on loopback, heard through the source that the settings give."""

import errno
import hashlib
import itertools
import os
import ssl
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import av
import numpy as np
import pytest

from icemon.audio.live import connection, live_source, network_stream, receiver
from icemon.audio.live.source import Block, Fault
from icemon.config.audio import AudioSettings
from tests.support.camera import RATE_HZ, Camera, HttpMicrophone, ScriptedCamera, encode, hiss, in_real_time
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


def make_certificate(folder, subject, options=""):
    """Return a server's context, and the path of its certificate."""
    folder.mkdir(exist_ok=True)
    certificate, key = folder / "certificate.pem", folder / "key.pem"
    request = f"req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes {options} -subj"
    subprocess.run(
        [program("openssl"), *request.split(), subject, "-keyout", key, "-out", certificate],
        check=True,
        capture_output=True,
    )
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    return tls, certificate


def test_a_certificate_must_be_trusted(tmp_path, monkeypatch):
    tls, certificate = make_certificate(tmp_path, "/CN=localhost")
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


@pytest.mark.parametrize(
    ("subject", "options"),
    [
        ("/CN=IP Camera", ""),
        ("/CN=IPC", "-addext subjectAltName=IP:192.0.2.64"),
        ("/O=Maker", "-addext subjectAltName=DNS:*.maker.invalid"),
        ("/CN=IPC", "-CA {maker}/certificate.pem -CAkey {maker}/key.pem -addext basicConstraints=CA:false"),
    ],
    ids=["a name", "another address", "a wildcard", "signed by its maker"],
)
def test_a_factory_certificate_is_trusted_by_its_fingerprint_alone(tmp_path, subject, options):
    make_certificate(tmp_path / "maker", "/CN=Maker")
    tls, certificate = make_certificate(tmp_path, subject, options.format(maker=tmp_path / "maker"))
    fingerprint = hashlib.sha256(ssl.PEM_cert_to_DER_cert(certificate.read_text())).hexdigest()
    with ScriptedCamera(tls=tls) as camera:
        assert f'audio.certificate_sha256 = "{fingerprint}"' in refusal(camera.url)
        assert "another certificate" in refusal(camera.url, certificate_sha256=64 * "a")
        assert not camera.requests
        with listening(camera.url, certificate_sha256=bytes.fromhex(fingerprint).hex(":").upper()) as sound:
            assert isinstance(next(sound), Block)


def digest(algorithm):
    return f'\r\nWWW-Authenticate: Digest realm="camera", nonce="1", algorithm={algorithm}'


@pytest.mark.parametrize(
    ("answers", "advice"),
    [
        ({"DESCRIBE": "401 Unauthorized" + digest("SHA-256")}, "SHA-256 login"),
        ({"DESCRIBE": "401 Unauthorized" + digest("MD5") + digest('"SHA-256"')}, "SHA-256 login"),
        ({"DESCRIBE": "401 Unauthorized" + digest("SHA-256") + digest("MD5")}, "the password"),
        ({"SETUP": "461 Unsupported Transport"}, "only over UDP"),
        ({"SETUP": "200 OK\r\nTransport: RTP/AVP;unicast;server_port=9-10"}, "only over UDP"),
    ],
)
def test_a_camera_that_ffmpeg_cannot_talk_to_gets_the_right_advice(answers, advice, caplog):
    caplog.set_level(1)
    with ScriptedCamera(answers=answers) as camera:
        assert advice in refusal(camera.url)
    assert "hunter2" not in caplog.text


def test_a_redirect_that_loses_the_login_is_named():
    with ScriptedCamera(answers={"DESCRIBE": "401 Unauthorized" + digest("MD5")}) as target:
        address = target.url.replace("admin:hunter2@", "").removesuffix("/lake")
        with ScriptedCamera(
            answers={"DESCRIBE": f"302 Moved\r\nLocation: {address}/a?key=hunter2"}
        ) as camera:
            assert f"redirects to {address}," in refusal(camera.url)


@pytest.mark.parametrize("number", [errno.EHOSTUNREACH, errno.ENETUNREACH, errno.ETIMEDOUT])
def test_no_route_is_a_fault_of_the_network(number):
    with pytest.raises(av.FFmpegError) as raised:
        av.error.err_check(-number)
    assert f"cannot be reached ({os.strerror(number)}); check its power" in str(
        connection.explain(raised.value)
    )


def test_a_lost_packet_is_a_gap_and_no_block_spans_it():
    with (
        ScriptedCamera(clock_sound(20), is_lost=lambda number: number == 150) as camera,
        listening(camera.url) as sound,
    ):
        blocks = list(itertools.takewhile(lambda block: block.samples.mean() < 0.036, sound))
    after = next(block for block in blocks if block.samples.mean() > 0.03)
    assert after.follows_gap
    assert 100 * after.samples.mean() - after.duration_s / 2 == pytest.approx(3.02, abs=0.05)


@pytest.mark.parametrize(
    ("stamps_s", "lost"),
    [
        (np.delete(np.arange(100) * 0.02, [40, 70, 71]), {40: 0.02, 69: 0.04}),
        (np.arange(100) * 0.02 + np.random.default_rng(0).uniform(0, 0.06, 100), {}),
        (np.arange(100) * 0.02 * 48 / 44.1, {}),
        (np.arange(100) * 0.04, {}),
    ],
    ids=["lost", "jittery", "a lower rate", "the wrong unit"],
)
def test_only_timestamps_that_are_otherwise_right_show_a_loss(stamps_s, lost):
    finder = receiver.LossFinder()
    found_s = [finder.lost_before_s(stamp_s, 0.02) for stamp_s in stamps_s]
    assert {number: each for number, each in enumerate(found_s) if each} == pytest.approx(lost)


def test_a_camera_is_heard_at_its_true_rate_whatever_it_states_and_however_it_bunches_its_packets():
    def first_verified(script):
        with ScriptedCamera(true_hz=RATE_HZ, **script) as camera, listening(camera.url) as sound:
            block = next(each for each in sound if isinstance(each, Fault) or not each.is_unverified)
        assert (block.sample_rate_hz, camera.requests.count("PLAY")) == (RATE_HZ, 1)
        return block.note and block.note.partition(" ")[2]

    # Bursts that are nearly a block long beat against the blocks, which could pass for another rate.
    scripts = [{"stated_hz": 8000}, {"stated_hz": 32_000}, {"burst_s": 0.415}, {"burst_s": 0.385}]
    with ThreadPoolExecutor() as pool:  # since each waits for up to 12 s
        notes = list(pool.map(first_verified, scripts))
    corrected = "Hz but runs at 16000 Hz, which is used instead"
    assert notes == [f"states 8000 {corrected}", f"states 32000 {corrected}", None, None]
