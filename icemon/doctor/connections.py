"""Checks the broker, the thermometer, the weather service and the addresses for notifications."""

import threading
import time

from icemon.broker import Connection, tls_context
from icemon.config import Settings
from icemon.config.settings import MqttSettings
from icemon.doctor.result import CheckResult, fail, ok, warn
from icemon.doctor.service import Service
from icemon.errors import IcemonError
from icemon.outputs.notify.destination import destinations
from icemon.records import AirOrigin
from icemon.thermometer import Thermometer, open_thermometer
from icemon.weather.open_meteo import OpenMeteo
from icemon.weather.polling import flaw_in, is_fresh
from icemon.weather.report import WeatherError

READING_S = 5.0
NOT_IN_USE = "the service does not use it yet; run `sudo systemctl restart icemon`"


def check_broker(settings: MqttSettings) -> CheckResult:
    if settings.host is None:
        return ok("broker", "none is set")
    address = f"{settings.host}:{settings.port}"
    try:
        with Connection(settings, tls_context(settings)):
            return ok("broker", f"{address} lets us in")
    except IcemonError as error:
        return fail("broker", f"{address}: {error}")


def check_notifications(settings: Settings) -> CheckResult:
    notify = settings.notify
    if not notify.is_on:
        if notify.bulletin_at is not None:
            return warn("notify", "the bulletin goes nowhere; set notify.members_urls or notify.urls")
        return ok("notify", "none is set")
    try:
        found = destinations(notify.urls) + destinations(notify.members_urls, for_members=True)
    except IcemonError as error:
        return fail("notify", str(error))
    labels = ", ".join(each.label for each in found)
    if notify.bulletin_at is not None:
        labels += f", with a bulletin at {notify.bulletin_at:%H:%M} {time.strftime('%Z')}"
    return ok("notify", f"{labels}; nothing was sent, so try `icemon notify-test`")


def check_thermometer(settings: Settings, service: Service | None) -> CheckResult:
    try:
        thermometer = open_thermometer(settings)
    except IcemonError as error:
        return fail("thermometer", str(error))
    if thermometer is None and settings.weather.is_on:
        return ok("thermometer", "there is none, so the weather service's temperature is used")
    if thermometer is None:
        lack = "there is none" if settings.air.temp_c is None else "air.temp_c is fixed"
        return warn(
            "thermometer",
            f"{lack}, so no thaw is noticed and nothing is adequate; "
            "set weather.latitude and weather.longitude, air.ds18b20 or air.mqtt_topic",
        )
    if service:
        is_its_own = service.state.get("air_temp_origin") != AirOrigin.WEATHER
        reading_c = service.state["air_temp_c"] if is_its_own else None
        problem = service.problem_with("thermometer")
    else:
        reading_c, problem = first_reading(thermometer)
    if problem is not None:
        # A topic may well be silent for some minutes, while a wired sensor answers at once.
        return (fail if settings.air.ds18b20 and reading_c is None else warn)("thermometer", problem)
    if reading_c is None:
        return warn("thermometer", NOT_IN_USE)
    return ok("thermometer", f"{reading_c:.1f} °C")


def check_weather(settings: Settings, service: Service | None) -> CheckResult:
    """Ask for the weather. A fault is a failure only where nothing else gives the temperature."""
    if not settings.weather.is_on:
        return ok("weather", "no place is set, so there is no forecast and a missed thaw stays unknown")
    has_thermometer = bool(settings.air.ds18b20 or settings.air.mqtt_topic)
    complain, source = warn if has_thermometer else fail, OpenMeteo(settings.weather)
    try:
        report = source.report(past_days=1)
    except WeatherError as error:
        return complain("weather", str(error))
    if flaw := flaw_in(report, time.time()):
        is_usable = is_fresh(report, time.time()) and report.now.air_temp_c is not None
        return (warn if is_usable else complain)("weather", flaw)
    if service and (problem := service.problem_with("weather")):
        return complain("weather", f"it answers here, but the running service says: {problem}")
    if service and not has_thermometer and service.state.get("air_temp_origin") != AirOrigin.WEATHER:
        return warn("weather", NOT_IN_USE)
    place = ", ".join(source.place.values())
    if report.elevation_m is not None:
        place += f", {report.elevation_m:z.0f} m above the sea"
        if settings.weather.elevation_m is None:
            place += " (if the lake is not, set weather.elevation_m)"
    return ok("weather", f"{report.now.air_temp_c:.1f} °C at {place}. {source.credit.text}")


def first_reading(thermometer: Thermometer) -> tuple[float | None, str | None]:
    """Run the thermometer for up to `READING_S`, and return its reading in °C and its problem."""
    stop = threading.Event()
    threading.Thread(target=thermometer.run, args=(stop,), daemon=True).start()
    deadline_s = time.monotonic() + READING_S
    while thermometer.reading_c() is None and time.monotonic() < deadline_s:
        time.sleep(0.1)
    stop.set()
    return thermometer.reading_c(), thermometer.problem()
