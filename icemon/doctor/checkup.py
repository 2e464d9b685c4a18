"""Runs every check, in order."""

import stat
from collections.abc import Iterator
from pathlib import Path

from icemon.config import Settings, SettingsError, load_settings
from icemon.config.http import SHORTEST_PASSWORD
from icemon.config.loading import settings_file
from icemon.doctor.connections import check_broker, check_notifications, check_thermometer, check_weather
from icemon.doctor.machine import check_clock, check_disk
from icemon.doctor.microphone import check_microphone
from icemon.doctor.result import CheckResult, fail, ok, warn
from icemon.doctor.service import check_service, check_siting, find_service


def check_station(config_file: Path | None) -> Iterator[CheckResult]:
    """Yield the result of each check as soon as it is known. Bad settings end the checks at once."""
    try:
        settings = load_settings(config_file)
    except SettingsError as error:
        yield from (fail("settings", line) for line in str(error).splitlines())
        yield warn("settings", "every other check needs them; mend them and check again")
        return
    yield from _check_settings(settings, settings_file(config_file))
    service = find_service(settings.http) if settings.http.port else None
    yield from check_service(settings, service)
    yield from check_microphone(settings.audio, service)
    if service:
        yield from check_siting(service)
    yield check_thermometer(settings, service)
    yield check_weather(settings, service)
    yield check_broker(settings.mqtt)
    yield check_notifications(settings)
    yield from check_disk(settings)
    yield check_clock()


def _check_settings(settings: Settings, file: Path | None) -> Iterator[CheckResult]:
    purpose = f"{settings.safety.activity} on {settings.ice.preset} ice"
    yield ok("settings", f"{file or 'no file'}: station '{settings.station}', for {purpose}")
    passwords = settings.http.password, settings.mqtt.password, settings.weather.api_key
    has_secrets = any((*passwords, settings.audio.url, settings.notify.is_on))
    if file and has_secrets and file.stat().st_mode & stat.S_IROTH:
        yield warn("settings", f"every user can read any password in {file}; run `chmod o-r` on it")
    if settings.http.password and len(settings.http.password.get_secret_value()) < SHORTEST_PASSWORD:
        yield warn("settings", f"http.password is easy to guess; use {SHORTEST_PASSWORD} characters or more")
