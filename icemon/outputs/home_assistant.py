"""The MQTT discovery message that makes a station a device in Home Assistant.

Every entity reads the ordinary `state` topic. Each template gives a value for any payload at all,
since one that fails would leave the last good news standing.
"""

import hashlib
import json
import re
from importlib.metadata import version

from icemon.config import Settings
from icemon.records import Basis, Level, Source

Entity = dict[str, object]

EXPIRE_AFTER_S = 90  # three missed states


def birth_topic(settings: Settings) -> str:
    """Return the topic on which Home Assistant says `online`, to ask for the discovery and the state."""
    return f"{settings.mqtt.discovery_prefix}/status"


def discovery(settings: Settings, *, state_topic: str, availability_topic: str) -> tuple[str, str]:
    """Return the topic and the payload of the discovery message."""
    id_ = device_id(settings.station)
    software = version("icemon")
    payload = {
        "device": {"identifiers": [id_], "name": settings.station, "model": "icemon", "sw_version": software},
        "origin": {"name": "icemon", "sw_version": software},
        "state_topic": state_topic,
        "availability_topic": availability_topic,
        "components": {
            key: {**entity, "unique_id": f"{id_}_{key}", "expire_after": EXPIRE_AFTER_S}
            for key, entity in _entities(state_topic).items()
        },
    }
    return f"{settings.mqtt.discovery_prefix}/device/{id_}/config", json.dumps(payload)


def device_id(station: str) -> str:
    """Return an id in the characters that discovery allows. A digest keeps "Å" and "Ø" apart."""
    words = re.findall(r"[a-z0-9]+", station.lower())
    return "_".join(["icemon", *words, hashlib.sha256(station.encode()).hexdigest()[:8]])


def _entities(state_topic: str) -> dict[str, Entity]:
    known_levels = [level.value for level in Level if level is not Level.UNKNOWN]
    return {
        "level": {
            **_choice("Ice level", "ice('level')", known_levels),
            **_attribute("ice", "reason", state_topic),
        },
        "unsafe": _alarm("Ice unsafe", "safety", off_if="ice('level') == 'adequate'"),
        "thickness": _length("Ice thickness", "thickness_m"),
        "thickness_low": _length("Ice thickness lower bound", "thickness_low_m"),
        "effective_low": _length("Effective lower bound", "effective_low_m"),
        "basis": _choice("Thickness basis", "ice('basis')", [basis.value for basis in Basis]),
        "modelled": _length("Modelled thickness", "modelled_m"),
        "modelled_low": _length("Modelled lower bound", "modelled_low_m"),
        "modelled_high": _length("Modelled upper bound", "modelled_high_m"),
        "modelled_white": _length("Modelled white ice", "modelled_white_m"),
        "modelled_snow": _length("Modelled snow", "modelled_snow_m"),
        "closed": _alarm("Ice closed", "problem", off_if="field('closed') == false"),
        "thaw": {
            **_alarm("Thaw coming", "problem", off_if="field('thaw_warning', '') is none"),
            **_attribute("field", "thaw_warning", state_topic),
        },
        "required": _length("Required thickness", "required_m"),
        "evidence_age": _measurement("Evidence age", "evidence_age_s", "duration", "min", 1 / 60, digits=0),
        "problem": {
            **_alarm("Station problem", "problem", off_if="field('problems') == []"),
            **_attribute("field", "problems", state_topic),
        },
        "source": _choice("Source", "field('source')", [source.value for source in Source]),
    }


def _template(expression: str) -> str:
    """In `expression`, `field(name)` is the state's field or None, which Home Assistant shows as unknown.

    `ice(name)` is the same for the microphone alone: a recording is not the ice as it is now.
    """
    message = "value_json if value_json is defined and value_json is mapping else {}"
    ice = "field if field('source') == 'microphone' else {}.get"
    return "{% set field = (" + message + ").get %}{% set ice = " + ice + " %}{{ " + expression + " }}"


def _attribute(getter: str, field: str, state_topic: str) -> Entity:
    template = _template(f"dict({field}={getter}('{field}')) | to_json")
    return {"json_attributes_topic": state_topic, "json_attributes_template": template}


def _choice(name: str, value: str, options: list[str]) -> Entity:
    return {
        "platform": "sensor",
        "name": name,
        "device_class": "enum",
        "options": options,
        "value_template": _template(f"{value} if {value} in {options} else None"),
    }


def _alarm(name: str, device_class: str, *, off_if: str) -> Entity:
    return {
        "platform": "binary_sensor",
        "name": name,
        "device_class": device_class,
        "value_template": _template(f"'OFF' if {off_if} else 'ON'"),
    }


def _length(name: str, field: str) -> Entity:
    """Return a sensor in centimetres, which Home Assistant converts to its own system of units."""
    return _measurement(name, field, "distance", "cm", 100, digits=1)


def _measurement(name: str, field: str, device_class: str, unit: str, scale: float, *, digits: int) -> Entity:
    value = f"(ice('{field}') * {scale}) | round({digits})"
    return {
        "platform": "sensor",
        "name": name,
        "device_class": device_class,
        "state_class": "measurement",
        "unit_of_measurement": unit,
        "suggested_display_precision": digits,
        "value_template": _template(f"{value} if ice('{field}') is number else None"),
    }
