"""A DS18B20 on the 1-Wire bus, read through the files of Linux's w1_therm driver."""

import re
import threading
from pathlib import Path

from icemon.config.air import AirSettings
from icemon.thermometer.readings import BadReadingError, Thermometer

DEVICES = Path("/sys/bus/w1/devices")
EVERY_S = 30.0
POWER_ON_C = 85.0

# The sensor's nine bytes with the driver's verdict on their checksum, then the same with thousandths of °C.
_ANSWER = re.compile(r"(?P<bytes>[0-9a-f ]+): crc=[0-9a-f]{2} (?P<intact>YES|NO)\n.*t=(?P<milli_c>-?\d{1,7})")


class Ds18b20(Thermometer):
    def __init__(self, settings: AirSettings, devices: Path = DEVICES) -> None:
        super().__init__(settings)
        self._devices = devices
        self._sensor_id = settings.ds18b20 if isinstance(settings.ds18b20, str) else None

    def run(self, stop: threading.Event) -> None:
        while not stop.is_set():
            self.measure()
            stop.wait(EVERY_S)

    def measure(self) -> None:
        """Take one reading, which lasts most of a second."""
        try:
            self._accept(_temperature_c(self._ask_sensor()))
        except BadReadingError as error:
            self._report(str(error))

    def _ask_sensor(self) -> str:
        sensor_id = self._sensor_id or self._only_sensor_id()
        try:
            return (self._devices / sensor_id / "w1_slave").read_text(encoding="ascii", errors="replace")
        except OSError as error:
            raise BadReadingError(
                f"the DS18B20 {sensor_id} cannot be read ({error.strerror}); check its wires and air.ds18b20"
            ) from error

    def _only_sensor_id(self) -> str:
        found = sensor_ids(self._devices)
        if not found:
            raise BadReadingError(
                "no DS18B20 is found; check its wires, and turn on 1-Wire with `sudo raspi-config`"
            )
        if len(found) > 1:
            raise BadReadingError(f"set air.ds18b20 to the sensor in the air, one of {', '.join(found)}")
        return found[0]


def sensor_ids(devices: Path = DEVICES) -> list[str]:
    """Return the id of each DS18B20 on the bus."""
    return sorted(folder.name for folder in devices.glob("28-*"))


def _temperature_c(answer: str) -> float:
    fields = _ANSWER.match(answer)
    # A data wire held low gives nine zeros, whose checksum is right and which read as 0 °C.
    if fields is None or fields["intact"] == "NO" or not fields["bytes"].strip("0 "):
        raise BadReadingError("a garbled reading was dropped; check the DS18B20's wires and pull-up resistor")
    temp_c = int(fields["milli_c"]) / 1000
    if temp_c == POWER_ON_C:
        raise BadReadingError("the DS18B20's power-on value of 85 °C was dropped; check its power wire")
    return temp_c
