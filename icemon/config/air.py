"""The [air] section: where the air temperature comes from."""

import re
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from icemon.config.fields import NAME_ALLOWS, Name, Number, Section, Topic, number
from icemon.physics.air import AIR_TEMP_RANGE_C

_SWITCH_WORDS = {"true": True, "yes": True, "on": True, "1": True}
_SWITCH_WORDS |= {"false": False, "no": False, "off": False, "0": False}


def _switch_or_sensor_id(value: object) -> bool | str:
    text = str(value).strip().lower()
    if text in _SWITCH_WORDS:
        return _SWITCH_WORDS[text]
    if not re.fullmatch(r"28-[0-9a-f]{12}", text):
        raise ValueError
    return text


def _unit_letter(value: object) -> object:
    return value.strip().removeprefix("°").upper() if isinstance(value, str) else value


class AirSettings(Section):
    temp_c: Number | None = number(*AIR_TEMP_RANGE_C, "°C")
    ds18b20: Annotated[bool | str, BeforeValidator(_switch_or_sensor_id)] = Field(
        False, description="true, false, or a sensor's id such as 28-0316a2794bff"
    )
    mqtt_topic: Topic | None = Field(None, description="one MQTT topic, with no + or #")
    mqtt_field: Name | None = Field(None, description=f"the name of a JSON field, of {NAME_ALLOWS}")
    mqtt_unit: Annotated[Literal["C", "F"], BeforeValidator(_unit_letter)] = Field("C", description="C or F")
    max_age_min: Number = number(1, 360, "minutes", default=60.0)

    @model_validator(mode="after")
    def _nothing_is_silently_unused(self) -> Self:
        if self.ds18b20 and self.mqtt_topic:
            raise ValueError("air.ds18b20 and air.mqtt_topic are both set. Keep one thermometer")
        if self.temp_c is not None and (self.ds18b20 or self.mqtt_topic):
            raise ValueError("air.temp_c would override the thermometer and could hide a thaw. Remove one")
        if self.mqtt_field and not self.mqtt_topic:
            raise ValueError("air.mqtt_field needs air.mqtt_topic too")
        return self
