"""What the real Home Assistant core shows of a station. `make test-home-assistant` runs this."""

import json
from pathlib import Path

import pytest
from paho.mqtt import publish

from icemon.assessment.forecast import Forecast
from icemon.config import Settings
from icemon.outputs.home_assistant import EXPIRE_AFTER_S, discovery
from icemon.records import Basis, Closure, Level, Source
from tests.support.broker import Broker
from tests.support.daemon import Daemon
from tests.support.lakes import thin_lake
from tests.support.programs import Process, free_port
from tests.support.recordings import save
from tests.support.snapshots import NOW, a_snapshot, a_state, an_unknown_state
from tests.support.virtual_microphone import VirtualMicrophone
from tests.support.waiting import wait_for
from tests.support.webhook import HOSTILE_STATION

PYTHON = Path(__file__).parents[2] / ".venv" / "home-assistant" / "bin" / "python"
GOOD_NEWS = {"Ice level": "adequate", "Ice unsafe": "off", "Ice thickness": "15.0"}
NO_NEWS = {"Ice level": "unknown", "Ice unsafe": "on", "Ice thickness": "unknown"}
GONE = dict.fromkeys([*GOOD_NEWS, "Station problem"], "unavailable")


class HomeAssistant(Process):
    def __init__(self, folder):
        super().__init__(folder / "home-assistant.log")
        self._states = folder / "states.json"

    def start(self, broker):
        self.spawn(
            PYTHON, Path(__file__).with_name("run_core.py"), self._states.parent, broker.port, free_port()
        )
        wait_for(lambda: self._states.exists() or self.process.poll() is not None, lambda: self.log, 180)
        assert self._states.exists(), self.log

    def entities(self, station):
        states = json.loads(self._states.read_text()).items()
        return {
            name.removeprefix(f"{station} "): each for name, each in states if name.startswith(f"{station} ")
        }

    def wait_to_show(self, station, wanted, timeout_s=60):
        def shown():
            return {name: entity["state"] for name, entity in self.entities(station).items()}

        wait_for(
            lambda: wanted.items() <= shown().items(), lambda: f"{wanted} in {shown()}\n{self.log}", timeout_s
        )
        assert "homeassistant.components.mqtt" not in self.log
        assert "ERROR" not in self.log
        return shown()


class PretendStation:
    """Publishes what the test says, under the real discovery message."""

    def __init__(self, broker, home, name):
        self._port, self._home, self.name = broker.port, home, name
        topics = {"state_topic": f"{name}/state", "availability_topic": f"{name}/availability"}
        self._publish(topics["availability_topic"], "online", retain=True)
        self._publish(*discovery(Settings(station=name), **topics), retain=True)
        self.shows(GONE)

    def _publish(self, topic, payload, retain=False):
        publish.single(topic, payload, qos=1, retain=retain, hostname="127.0.0.1", port=self._port)

    def say(self, payload, wanted):
        """Repeat it, as a station does, since Home Assistant subscribes a little after discovery."""

        def is_shown():
            self._publish(f"{self.name}/state", payload)
            entities = self._home.entities(self.name)
            return all(entities[name]["state"] == state for name, state in wanted.items())

        wait_for(is_shown, lambda: f"{wanted} in {self._home.entities(self.name)}\n{self._home.log}")
        return self.shows(wanted)

    def shows(self, wanted, timeout_s=60):
        return self._home.wait_to_show(self.name, wanted, timeout_s)


def state_payload(**changes):
    return json.dumps(a_snapshot(**changes).state_fields())


@pytest.fixture(scope="module")
def broker(tmp_path_factory):
    with Broker(tmp_path_factory.mktemp("broker")) as broker:
        broker.start()
        yield broker


@pytest.fixture(scope="module")
def home(broker, tmp_path_factory):
    with HomeAssistant(tmp_path_factory.mktemp("home")) as home:
        home.start(broker)
        yield home


def test_a_running_daemon_appears_when_home_assistant_starts_and_goes_when_it_dies(broker, tmp_path):
    recording = save(tmp_path / "thin.wav", thin_lake().samples)
    environment = broker.environment | {
        "ICEMON_STATION": HOSTILE_STATION,
        "ICEMON_MQTT__HOME_ASSISTANT": "true",
    }
    with Daemon(tmp_path) as daemon, HomeAssistant(tmp_path) as home:
        daemon.start("run", "--file", recording, "--speed", 100, environment=environment)
        daemon.wait_for(lambda: "has ended" in daemon.log, "the end")
        home.start(broker)

        home.wait_to_show(HOSTILE_STATION, NO_NEWS | {"Source": "recording", "Station problem": "off"})
        assert home.entities(HOSTILE_STATION)["Ice thickness"]["unit_of_measurement"] == "cm"
        daemon.kill()
        home.wait_to_show(HOSTILE_STATION, GONE)


def test_an_unplugged_microphone_is_a_problem(broker, home, tmp_path):
    station = {
        "ICEMON_STATION": "deaf",
        "ICEMON_MQTT__HOME_ASSISTANT": "true",
        "ICEMON_AUDIO__DEVICE": "pulse",
    }
    with VirtualMicrophone() as microphone, Daemon(tmp_path) as daemon:
        daemon.start("run", environment=broker.environment | microphone.environment | station)
        home.wait_to_show("deaf", NO_NEWS | {"Station problem": "on"})
        wait_for(lambda: "microphone" in str(home.entities("deaf")["Station problem"].get("problems")), "why")
        wait_for(lambda: "microphone" in home.entities("deaf")["Ice level"].get("reason", ""), "the reason")


@pytest.fixture(scope="module")
def station(broker, home):
    return PretendStation(broker, home, "pretend")


@pytest.mark.parametrize(
    ("payload", "wanted"),
    [
        (state_payload(state=a_state(level=Level.MARGINAL)), {"Ice level": "marginal", "Ice unsafe": "on"}),
        (state_payload(state=an_unknown_state()), NO_NEWS | {"Evidence age": "unknown"}),
        (state_payload(source=Source.SIMULATION), NO_NEWS | {"Source": "simulation"}),
        ('{"level": "a later level", "thickness_m": "thick"}', NO_NEWS),
        *[(junk, NO_NEWS | {"Station problem": "on"}) for junk in ("{}", "[1]", "null", "not JSON", "")],
    ],
    ids=["marginal", "unknown", "simulated", "new level", "no fields", "list", "null", "text", "empty"],
)
def test_good_news_ends_with_any_other_state(station, payload, wanted):
    station.say(state_payload(), GOOD_NEWS)
    station.say(payload, wanted)


def test_each_figure_is_shown(station):
    shown = station.say(state_payload(), GOOD_NEWS)
    names = "Ice thickness lower bound", "Required thickness", "Evidence age"
    assert [float(shown[name]) for name in names] == [13, 10, 0]


def test_the_model_a_closure_and_a_coming_thaw_are_shown(station):
    quiet = {
        "Thickness basis": "heard",
        "Modelled snow": "unknown",
        "Ice closed": "off",
        "Thaw coming": "off",
    }
    station.say(state_payload(), quiet)
    state = a_state(Level.UNSAFE, basis=Basis.DRILLED, modelled_snow_m=0.04, closure=Closure(0, closed=True))
    forecast = Forecast(hours=(), warning=None, thaw_unix_s=NOW.unix_s)
    wanted = {"Thickness basis": "drilled", "Modelled snow": "4.0", "Ice closed": "on", "Thaw coming": "on"}
    station.say(state_payload(state=state, forecast=forecast), wanted)


def test_good_news_expires_when_the_station_falls_silent(station):
    station.say(state_payload(), GOOD_NEWS)
    station.shows(GONE, timeout_s=EXPIRE_AFTER_S + 30)
