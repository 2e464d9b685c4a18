"""Settings: flags, then `ICEMON_*` variables, then a TOML file, then defaults."""

from icemon.config.loading import load_settings
from icemon.config.problems import SettingsError
from icemon.config.settings import Settings

__all__ = ["Settings", "SettingsError", "load_settings"]
