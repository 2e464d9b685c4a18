"""Gathers the settings from the flags, the environment and the file."""

import os
from collections.abc import Mapping
from functools import reduce
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_settings import BaseSettings, EnvSettingsSource, SettingsConfigDict
from pydantic_settings import SettingsError as UnreadableVariable

from icemon.config.problems import ENVIRONMENT, FIELDS, Layers, SettingsError, explain, nearest, variable_name
from icemon.config.settings import ENV_DELIMITER, ENV_PREFIX, Settings
from icemon.config.toml_file import read_toml

CONFIG_VARIABLE = "ICEMON_CONFIG"
_MAX_PROBLEMS_SHOWN = 10


class _Variables(BaseSettings, Settings):
    """Reads the environment only, since BaseSettings would take a file's keys for its own options."""

    model_config = SettingsConfigDict(
        env_prefix=ENV_PREFIX, env_nested_delimiter=ENV_DELIMITER, env_ignore_empty=True
    )


def load_settings(config_file: Path | None = None, overrides: Mapping[str, object] | None = None) -> Settings:
    """Read and check the settings.

    `overrides` are the flags by dotted key, such as {"ice.preset": "sea"}; None values are ignored.
    Without `config_file`, the file is the one that ICEMON_CONFIG names, if any.
    """
    layers = {"the command line": _from_flags(overrides or {}), ENVIRONMENT: _from_environment()}
    if path := settings_file(config_file):
        layers[str(path)] = read_toml(path)
    return check_settings(layers)


def check_settings(layers: Layers) -> Settings:
    """Return the settings that these layers give together. An error names the layer at fault."""
    try:
        return Settings.model_validate(reduce(_merged, layers.values()))
    except ValidationError as error:
        problems = [each for each in error.errors() if each["type"] != "default_factory_not_called"]
        lines = [explain(problem, layers) for problem in problems[:_MAX_PROBLEMS_SHOWN]]
        raise SettingsError("\n".join(lines)) from None


def settings_file(config_file: Path | None) -> Path | None:
    """Return the file that `load_settings` reads, if any."""
    named = config_file or os.environ.get(CONFIG_VARIABLE)
    return Path(named) if named else None


def _from_flags(overrides: Mapping[str, object]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for key, value in overrides.items():
        section, _, name = key.rpartition(".")
        if value is not None:
            (values.setdefault(section, {}) if section else values)[name] = value
    if "temp_c" in values.get("air", {}):  # --air-temp stands in for a thermometer or the weather
        values["air"] |= {"ds18b20": False, "mqtt_topic": None, "mqtt_field": None}
        values["weather"] = {"latitude": None, "longitude": None}
    return values


def _from_environment() -> dict[str, Any]:
    # pydantic-settings passes over a misspelt variable in silence.
    known = {CONFIG_VARIABLE, *map(variable_name, FIELDS)}
    own_thresholds = variable_name("safety.required_cm")
    for name in os.environ:
        spelling = name.upper()
        if not spelling.startswith(ENV_PREFIX) or spelling.startswith(own_thresholds + ENV_DELIMITER):
            continue
        if spelling not in known:
            key = spelling.removeprefix(ENV_PREFIX).replace(ENV_DELIMITER, ".")
            suggestion = variable_name(nearest(key, [*FIELDS, "config"]))
            raise SettingsError(f"unknown variable {name!r}. The nearest known one is {suggestion}")
    try:
        return EnvSettingsSource(_Variables)()
    except UnreadableVariable:
        raise SettingsError(f"set each activity by itself, as in {own_thresholds}__ON_FOOT=12") from None


def _merged(stronger: Mapping[str, Any], weaker: Mapping[str, Any]) -> dict[str, Any]:
    merged = {**weaker, **stronger}
    for key in stronger.keys() & weaker.keys():
        if isinstance(stronger[key], dict) and isinstance(weaker[key], dict):
            merged[key] = _merged(stronger[key], weaker[key])
    return merged
