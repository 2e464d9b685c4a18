import shutil

import pytest

from icemon.config.air import AirSettings
from icemon.thermometer.ds18b20 import Ds18b20

SENSOR, OTHER = "28-0316a2794bff", "28-00000a1b2c3d"


def answer(milli_c, verdict="YES", scratchpad="5e ff 4b 46 7f ff 02 10 b6"):
    return f"{scratchpad} : crc={scratchpad[-2:]} {verdict}\n{scratchpad} t={milli_c}\n"


@pytest.fixture
def plug(tmp_path):
    def write(text, name=SENSOR):
        (tmp_path / name).mkdir(exist_ok=True)
        (tmp_path / name / "w1_slave").write_text(text)

    (tmp_path / "w1_bus_master1").mkdir()
    return write


@pytest.fixture
def sensor(tmp_path):
    return Ds18b20(AirSettings(ds18b20=True), tmp_path)


@pytest.mark.parametrize("milli_c", [-10125, 0, 62])
def test_the_only_sensor_is_read(sensor, plug, milli_c):
    plug(answer(milli_c))
    sensor.measure()
    assert (sensor.reading_c(), sensor.problem()) == (milli_c / 1000, None)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (answer(85000), "power-on"),
        (answer(-127000), "outside -60 to 45"),
        (answer(-3000, "NO"), "garbled"),
        (answer(0, scratchpad="00 00 00 00 00 00 00 00 00"), "garbled"),
        ("", "garbled"),
    ],
)
def test_a_bad_reading_is_reported_and_does_not_renew_the_last_good_one(sensor, plug, let_pass, text, cause):
    plug(answer(2500))
    sensor.measure()
    plug(text)
    let_pass(59)
    sensor.measure()
    assert sensor.reading_c() == 2.5
    assert cause in sensor.problem()
    let_pass(2)
    assert sensor.reading_c() is None


def test_a_sensor_that_hangs_goes_stale(sensor, plug, let_pass):
    plug(answer(-4000))
    sensor.measure()
    let_pass(61)
    assert sensor.reading_c() is None
    assert "over 60 min" in sensor.problem()


def test_a_sensor_may_come_late(sensor, plug):
    sensor.measure()
    assert "1-Wire" in sensor.problem()
    plug(answer(-4000))
    sensor.measure()
    assert (sensor.reading_c(), sensor.problem()) == (-4, None)


def test_one_of_two_sensors_is_never_guessed(sensor, plug, tmp_path):
    plug(answer(-4000))
    plug(answer(20000), OTHER)
    sensor.measure()
    assert sensor.reading_c() is None
    assert f"{OTHER}, {SENSOR}" in sensor.problem()

    named = Ds18b20(AirSettings(ds18b20=SENSOR), tmp_path)
    named.measure()
    shutil.rmtree(tmp_path / SENSOR)
    named.measure()
    assert named.reading_c() == -4
    assert "cannot be read" in named.problem()


def test_a_lasting_fault_is_logged_once(sensor, plug, caplog):
    for milli_c in (90000, 91500, 120000):
        plug(answer(milli_c))
        sensor.measure()
    assert len(caplog.records) == 1
