"""Checks the broker, the thermometer and the addresses for notifications."""

import threading
import time

from icemon.broker import Connection, tls_context
from icemon.config import Settings
from icemon.config.settings import MqttSettings
from icemon.doctor.finding import Finding, fail, ok, warn
from icemon.doctor.service import Service
from icemon.errors import IcemonError
from icemon.outputs.notify.destination import destinations
from icemon.thermometer import Thermometer, open_thermometer

READING_S = 5.0


def check_broker(settings: MqttSettings) -> Finding:
    if settings.host is None:
        return ok("broker", "none is set")
    address = f"{settings.host}:{settings.port}"
    try:
        with Connection(settings, tls_context(settings)):
            return ok("broker", f"{address} lets us in")
    except IcemonError as error:
        return fail("broker", f"{address}: {error}")


def check_notifications(settings: Settings) -> Finding:
    if not settings.notify.urls:
        return ok("notify", "none is set")
    try:
        labels = ", ".join(each.label for each in destinations(settings.notify.urls))
    except IcemonError as error:
        return fail("notify", str(error))
    return ok("notify", f"{labels}; nothing was sent, so try `icemon notify-test`")


def check_thermometer(settings: Settings, service: Service | None) -> Finding:
    try:
        thermometer = open_thermometer(settings)
    except IcemonError as error:
        return fail("thermometer", str(error))
    if thermometer is None:
        lack = "there is none" if settings.air.temp_c is None else "air.temp_c is fixed"
        return warn(
            "thermometer",
            f"{lack}, so no thaw is noticed and nothing is adequate; set air.ds18b20 or air.mqtt_topic",
        )
    if service:
        reading_c, problem = service.state["air_temp_c"], service.problem_with("thermometer")
    else:
        reading_c, problem = first_reading(thermometer)
    if problem is not None:
        # A topic may well be silent for some minutes, while a wired sensor answers at once.
        return (fail if settings.air.ds18b20 and reading_c is None else warn)("thermometer", problem)
    if reading_c is None:
        return warn("thermometer", "the service does not use it yet; run `sudo systemctl restart icemon`")
    return ok("thermometer", f"{reading_c:.1f} °C")


def first_reading(thermometer: Thermometer) -> tuple[float | None, str | None]:
    stop = threading.Event()
    threading.Thread(target=thermometer.run, args=(stop,), daemon=True).start()
    deadline_s = time.monotonic() + READING_S
    while thermometer.reading_c() is None and time.monotonic() < deadline_s:
        time.sleep(0.1)
    stop.set()
    return thermometer.reading_c(), thermometer.problem()
