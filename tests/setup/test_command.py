"""`icemon setup` without an installed service, in a real terminal and from a script."""

import hashlib
import logging
import os
import ssl
import subprocess
import sys

import pytest
import segno
from typer.testing import CliRunner

from icemon.cli.main import build_app
from icemon.config import load_settings
from icemon.errors import IcemonError
from icemon.setup.draft import Draft
from icemon.setup.questions import place_answers
from tests.support.camera import Camera, ScriptedCamera
from tests.support.daemon import ICEMON
from tests.support.programs import free_port
from tests.support.terminal import CTRL_C, ENTER, Terminal, clap_at
from tests.support.waiting import wait_for
from tests.support.weather import WeatherService
from tests.support.webhook import SECRET, Webhook


@pytest.fixture
def path(tmp_path, monkeypatch):
    """A settings file whose weather service and page are on loopback."""
    path = tmp_path / "icemon.toml"
    monkeypatch.setenv("ICEMON_CONFIG", str(path))
    with WeatherService() as weather:
        path.write_text(f'# Mine.\n[http]\nport = {free_port()}\n[weather]\nurl = "{weather.url}"\n')
        yield path


@pytest.fixture
def webhook():
    with Webhook() as webhook:
        yield webhook


def setup(*flags):
    words = ["setup", *map(str, flags)]
    try:
        return CliRunner().invoke(build_app(("setup",)), words, catch_exceptions=False).stdout
    finally:
        logging.getLogger("icemon").setLevel(logging.NOTSET)  # setup silences it, and later tests read it


def modules_of_qr_code(lines):
    """True where it is dark, without the margin."""
    rows = [line[2:] for line in lines if line[2:].startswith("██")]
    halves = [[mark not in light for mark in row] for row in rows for light in ("█▀", "█▄")]
    return [row[2:-2] for row in halves[2 : len(rows[0]) - 2]]


def test_mistakes_are_mended_on_the_spot_and_a_second_run_starts_from_the_answers(
    path, microphone, broker, webhook
):
    microphone.plug_in()
    microphone.hiss()
    broker.require_login("icemon", SECRET)
    broker.start()
    environment = os.environ | microphone.environment
    with Terminal(
        ICEMON, "setup", f"--ntfy-server=http://{webhook.address}", environment=environment
    ) as terminal:
        terminal.choose("Listen with", "mic.monitor")
        clap_at(terminal, microphone)
        terminal.answer("The name", "[bold]Åsnen")
        terminal.choose("The ice", "White")
        terminal.choose("Show it in", "Inches")
        terminal.choose("The activity", "Snowmobile: needs 7 in")
        terminal.choose("Good news lasts", "A week")
        terminal.answer("Your thermometer")
        terminal.answer("The place", "https://maps.app.goo.gl/AbCdEf")
        terminal.see("holds no coordinates")
        terminal.answer("The place", "46,25 -93,65")
        terminal.see(r"It is -8.0 °C \(18 °F\) at 46.2500 N, 93.6500 W. That is for 82 m above the sea")

        terminal.choose("Send alerts", "ntfy")
        topic = terminal.see(r"(icemon-\S+) .* once you have subscribed")[1]
        link = segno.make(f"ntfy://{webhook.address}/{topic}?secure=false")
        assert modules_of_qr_code(terminal.lines) == [list(map(bool, row)) for row in link.matrix]
        terminal.press(ENTER)
        terminal.answer("arrived?", "n")
        assert webhook.taken[0]["topic"] == topic
        terminal.choose("What now?", "Change")
        terminal.choose("Send alerts", "another service")
        terminal.answer("Apprise URL", webhook.apprise_url)
        terminal.answer("arrived?")
        terminal.answer("Tell members")
        terminal.answer("bulletin")

        for question, text in {"MQTT broker": "y", "host name": "127.0.0.1", "TLS": ""}.items():
            terminal.answer(question, text)
        for question, text in {"port": str(broker.port), "user name": "icemon", "password": "wrong"}.items():
            terminal.answer(question, text)
        terminal.see("The broker refuses")
        terminal.choose("What now?", "Change")
        for question in ("MQTT broker", "host name", "TLS", "port", "user name"):
            terminal.answer(question)
        terminal.answer("password", SECRET)
        terminal.answer("Show it in Home Assistant?", "y")
        terminal.see("passes Home Assistant's topics on")
        terminal.answer("Show the page")
        terminal.choose("The page's password", "Set a password")
        terminal.answer("The new password", "short")
        terminal.see("at least 8 characters")
        for again in ("a slip", SECRET):
            terminal.answer("The new password", SECRET)
            terminal.answer("Once more", again)
        microphone.hiss()  # for the doctor, however long the questions have taken
        terminal.answer("Save?")
        assert terminal.exit_status() == 0
        terminal.see(r"icemon run --config .* Failures: 0")
        terminal.see(
            "`sudo systemctl restart icemon` or `icemon run`"
        )  # too long for a line, and no word is cut
        assert SECRET not in terminal.text

    saved, settings = path.read_text(), load_settings(path)
    assert (settings.station, settings.units, settings.ice.white) == ("[bold]Åsnen", "in", True)
    assert (settings.audio.device, settings.safety.activity) == ("mic.monitor", "snowmobile")
    assert (settings.weather.longitude, settings.mqtt.home_assistant) == (-93.65, True)
    assert [url.get_secret_value() for url in settings.notify.urls] == [webhook.apprise_url]
    assert (settings.safety.max_evidence_age_h, settings.http.password.get_secret_value()) == (168, SECRET)
    assert saved.startswith("# Mine.\n")

    with Terminal(ICEMON, "setup", "--no-trials", environment=environment) as terminal:
        for question in (
            *(
                "Listen with",
                "The name",
                "The ice",
                "Show it in",
                "The activity",
                "Good news",
                "Your thermometer",
                "The place",
            ),
            *("Send alerts", "Tell members", "bulletin"),
            *("MQTT broker", "host name", "TLS", "port", "user name", "password"),
            *("Show it in Home Assistant?", "Show the page", "The page's password"),
        ):
            terminal.answer(question)
        terminal.see("No changes to")
        terminal.wait_until_asked("Save?")
        terminal.press(CTRL_C)
        assert terminal.exit_status() == 1


def test_a_camera_and_either_thermometer_can_be_chosen_and_are_tried(path, broker, tmp_path):
    sensor = tmp_path / "w1/28-0316a2794bff/w1_slave"
    sensor.parent.mkdir(parents=True)
    sensor.write_text("50 05 4b 46 7f ff 0c 10 1c : crc=1c YES\n50 05 4b 46 7f ff 0c 10 1c t=-2500\n")
    with_that_bus = (
        "import pathlib; from icemon.cli.main import main; from icemon.thermometer import ds18b20 as d;"
        f"d.sensor_ids.__defaults__ = d.Ds18b20.__init__.__defaults__ = (pathlib.Path('{tmp_path}/w1'),);"
        "main()"
    )
    broker.start()
    shed = broker.subscribe()
    flags = "setup", "--station=Bay", "--ice=lake", "--units=cm", "--activity=skating", "--evidence-age=24"

    with Camera(tmp_path) as camera, Terminal(sys.executable, "-c", with_that_bus, *flags) as terminal:
        camera.switch_on()
        terminal.choose("Listen with", "camera")
        terminal.answer("Its address", camera.url)
        terminal.see("dBFS Clap")
        terminal.press(ENTER)
        terminal.choose("What now?", "Keep it")
        terminal.choose("Your thermometer", "28-0316a2794bff")
        terminal.see("It reads -2.5 °C")
        terminal.wait_until_asked("The place")
        terminal.press(CTRL_C)
        terminal.exit_status()
        assert "admin:" not in terminal.text

    with Terminal(ICEMON, *flags) as terminal:
        terminal.choose("Listen with", "Leave it")
        terminal.choose("Your thermometer", "MQTT")
        answers = {"host name": "127.0.0.1", "TLS": "", "port": str(broker.port), "user name": ""}
        for question, text in (answers | {"topic": "shed", "JSON field": "t"}).items():
            terminal.answer(question, text)
        terminal.choose("It reads in", "Fahrenheit")
        wait_for(lambda: shed.publish("shed", '{"t": 23}') or "reads -5.0 °C" in terminal.text, "a reading")
        terminal.answer("The place")
        terminal.choose("Send alerts", "Nowhere")
        terminal.answer("Tell members")
        terminal.answer("Show it in Home Assistant?")
        terminal.answer("Show the page")
        terminal.answer("The page's password")
        terminal.see('Changes to .*air.mqtt_topic = "shed"')
        terminal.answer("Save?", "n")
        assert terminal.exit_status() == 1
    assert "shed" not in path.read_text()


def test_members_get_a_topic_that_is_shown_to_refuse_them_and_a_bulletin(path, webhook):
    flags = "--station=Bay", "--ice=lake", "--units=cm", "--activity=skating", "--evidence-age=168"
    flags += "--ds18b20=none", "--place=none", "--notify=none", f"--ntfy-server=http://{webhook.address}"
    with Terminal(ICEMON, "setup", *flags) as terminal:
        terminal.choose("Listen with", "Leave it")
        terminal.choose("Tell members", "ntfy")
        topic = terminal.see(r"ntfy access everyone (icemon-\S+) read")[1]
        terminal.answer("access token")
        terminal.see("upstream-base-url.* Any member can write to this topic")
        webhook.token = "tk_" + SECRET
        terminal.choose("What now?", "Change")
        terminal.choose("Tell members", "ntfy")
        terminal.answer("access token", webhook.token)
        terminal.see("the server refuses to write")
        for question in ("bulletin", "MQTT broker", "Show the page", "The page's password"):
            terminal.answer(question)
        terminal.see(r'notify.members_urls = \(secret\) notify.bulletin_at = "07:00"')
        assert SECRET not in terminal.text
    assert {post["topic"] for post in webhook.taken} == {topic}


def test_a_cameras_own_certificate_is_offered_and_then_trusted(path, broker):
    certificate, key = broker.require_tls()  # any that is signed by itself will do
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    fingerprint = hashlib.sha256(ssl.PEM_cert_to_DER_cert(certificate.read_text())).hexdigest()
    with ScriptedCamera(tls=tls) as camera, Terminal(ICEMON, "setup", f"--camera={camera.url}") as terminal:
        terminal.see("certificate.* Press Enter")
        terminal.press(ENTER)
        terminal.see(f"fingerprint: {fingerprint}")
        terminal.answer("Trust that one certificate?", "y")
        wait_for(lambda: terminal.lines and camera.requests, "a request that got past the handshake")


def test_a_new_place_drops_the_old_lakes_height(path):
    path.write_text(path.read_text() + "latitude = 46.25\nlongitude = -93.65\nelevation_m = 381\n")
    heights_m = []
    for place in ("46.25, -93.65", "59.33, 18.07"):
        draft = Draft(path)
        draft.accept(place_answers(draft, place))
        heights_m.append(draft.settings.weather.elevation_m)
    assert heights_m == [381, None]


def test_a_microphone_that_only_the_station_can_open_is_heard_through_it(path, microphone, daemon):
    microphone.plug_in()
    microphone.hiss()
    path.write_text(path.read_text() + '[audio]\ndevice = "mic.monitor"\n')
    before = path.read_text()
    daemon.start("run", environment=microphone.environment | {"ICEMON_HTTP__PORT": ""})
    wait_for(lambda: daemon.site.metric("icemon_input_rms_ratio"), "the station to hear")
    shut_out = os.environ | microphone.environment | {"PULSE_SERVER": f"unix:{path.parent}/absent"}
    with Terminal(ICEMON, "setup", environment=shut_out) as terminal:
        terminal.choose("Listen with", "mic.monitor")
        terminal.see("-4[01] dBFS")
        terminal.press(ENTER)
        terminal.see("No clap was heard")
        terminal.choose("What now?", "Try again")
        clap_at(terminal, microphone)
        terminal.see("The running station hears the clap")
        terminal.answer("The name", "Other")
        terminal.wait_until_asked("The ice")
        terminal.press(CTRL_C)
        assert terminal.exit_status() == 1
        terminal.see("nothing was changed")
    assert path.read_text() == before


def test_ctrl_c_ends_it_even_if_the_driver_has_hung(path, microphone):
    microphone.plug_in()
    microphone.hiss()
    impatient = (
        "from icemon.cli.main import main; from icemon.setup import meter; meter.CLOSE_S = 0.5; main()"
    )
    command = sys.executable, "-c", impatient, "setup", "--device=mic.monitor"
    with Terminal(*command, environment=os.environ | microphone.environment) as terminal:
        terminal.see("dBFS")
        microphone.freeze()
        terminal.press(CTRL_C)
        assert terminal.exit_status() == 1
        terminal.see("driver has hung")


def test_without_a_terminal_it_says_so_and_does_not_wait_for_input(path):
    with subprocess.Popen([ICEMON, "setup"], stdin=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as run:
        assert run.wait(60) == 1
        assert "no terminal" in run.stderr.read()


def test_a_script_can_give_every_answer(path, broker, webhook, tmp_path):
    broker.require_login("icemon", SECRET)
    broker.start()
    (tmp_path / "password").write_bytes(f"{SECRET}\r\n".encode("utf-8-sig"))
    path.write_text(path.read_text() + '[audio]\ndevice = "not plugged in"\n')
    output = setup(
        *(
            "--yes",
            "--station=Bay",
            "--ice=sea",
            "--units=in",
            "--activity=small car",
            "--place=59.33N 18.07E",
        ),
        *("--notify", webhook.apprise_url, "--ntfy", f"--ntfy-server=http://{webhook.address}"),
        *("--mqtt-host=127.0.0.1", f"--mqtt-port={broker.port}", "--mqtt-user=icemon", "--mqtt-tls=no"),
        *(f"--mqtt-password=file:{tmp_path}/password", "--home-assistant=yes", "--share-page=no"),
        *(f"--password=file:{tmp_path}/password", "--evidence-age=168", "--elevation=2"),
        *(f"--members=json://{webhook.address}/members", "--bulletin=6:30 am"),
    )
    settings = load_settings(path)
    assert (settings.ice.preset, settings.safety.activity, settings.weather.latitude) == (
        "sea",
        "small_car",
        59.33,
    )
    assert (settings.mqtt.password.get_secret_value(), len(settings.notify.urls)) == (SECRET, 2)
    assert (settings.http.password.get_secret_value(), settings.weather.elevation_m) == (SECRET, 2)
    assert 'bulletin_at = "06:30"' in path.read_text()
    assert webhook.titles == ["TEST of icemon"] * 3
    assert SECRET not in output


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--notify=json://127.0.0.1:{port}/", "cannot be reached.*Nothing was saved"),
        ("--mqtt-host=127.0.0.1 --mqtt-port={port}", "cannot connect.*Nothing was saved"),
        ("--place=46.25,-93.65 --weather-url=http://127.0.0.1:{port}", "Nothing was saved"),
        ("--no-trials --notify=nosuch://s3cret", "Apprise cannot use URL number 1"),
        ("--no-trials --members=nosuch://s3cret", "members_urls: Apprise cannot use URL number 1"),
        ("--bulletin=dawn", "must be a time of day"),
        ("--ntfy-server=https://ntfy..example", "an address alone"),
        ("--no-trials --device=hw:1,0", "device numbers change"),
        ("--mqtt-user=u --mqtt-password=s3cret\udce5", "mqtt.password is not UTF-8"),
        ("--camera=file:/nowhere/address", "cannot read a secret from /nowhere"),
        ("--camera=ftp://me:s3cret@127.0.0.1/", "audio.url .* must be an rtsp://"),
        ("--activity=tank", "must be one of on_foot"),
        ("--ice=thin", "lake, white, sea"),
        ("--share-page=maybe", "takes yes or no"),
        ("--ntfy-server=ntfy.example/topic", "an address alone"),
        ("--config=/nowhere/icemon.toml", "cannot write /nowhere"),
    ],
)
def test_a_bad_answer_is_explained_and_saves_nothing(path, flags, words):
    before = path.read_text()
    with pytest.raises(IcemonError, match=words) as refusal:
        setup("--yes", *flags.format(port=free_port()).split())
    assert (path.read_text(), "s3cret" in str(refusal.value)) == (before, False)
