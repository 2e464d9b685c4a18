"""The air temperature, from a DS18B20 or an MQTT topic."""

from icemon.config import Settings
from icemon.thermometer.ds18b20 import Ds18b20
from icemon.thermometer.mqtt import MqttThermometer
from icemon.thermometer.readings import Thermometer

__all__ = ["Thermometer", "open_thermometer"]


def open_thermometer(settings: Settings) -> Thermometer | None:
    """Return the thermometer that the settings name, if any. Nothing is read before its `run`."""
    if settings.air.ds18b20:
        return Ds18b20(settings.air)
    if settings.air.mqtt_topic:
        return MqttThermometer(settings.air, settings.mqtt)
    return None
