"""A server on loopback that answers as Open-Meteo's OpenAPI files describe, and refuses what they do not."""

import csv
import json
import math
import threading
import time
from contextlib import suppress
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

from tests.support.loopback import LoopbackServer

HOUR_S, DAY_S = 3600, 86_400
KALLAVESI = {"latitude": 62.8924, "longitude": 27.6782}

_UNITS = {"temperature_2m": "°C", "wind_speed_10m": "km/h", "precipitation": "mm", "snowfall": "cm"}
_COMMON = {
    "latitude",
    "longitude",
    "elevation",
    "hourly",
    "wind_speed_unit",
    "timeformat",
    "start_date",
    "end_date",
    "apikey",
}
_PARAMETERS = {"/v1/forecast": _COMMON | {"current", "past_days", "forecast_days"}, "/v1/archive": _COMMON}


class Hour(NamedTuple):
    """The weather at a moment, with rain and snow as rates for an hour."""

    temp_c: float | None = -8.0
    wind_m_s: float | None = 2.0
    rain_mm: float | None = 0.0
    snow_cm: float | None = 0.0


def spells(before, *changes):
    """Weather that is `before` until the first of the (Unix time, Hour) `changes`, and so on."""
    return lambda unix_s: next((hour for from_s, hour in reversed(changes) if unix_s >= from_s), before)


def real_winter(corpus, today=None, now_s=None):
    """Kallavesi's days, moved so that the date `today` is that of the Unix time `now_s`.

    Each day's mean temperature, rain and snow are real. The swing of 3 °C about the mean, the even
    spread of what falls and the light wind are invented.
    """
    with (corpus / "winters/kallavesi.csv").open() as file:
        days = {row["date"]: row for row in csv.DictReader(file)}
    shift_s = _midnight_s(today) - (now_s or time.time()) // DAY_S * DAY_S if today else 0

    def weather(unix_s):
        day = days[datetime.fromtimestamp(unix_s + shift_s, UTC).date().isoformat()]
        water_mm, frozen_mm = float(day["precipitation_mm"]), float(day["snowfall_mm"])
        return Hour(
            temp_c=round(float(day["air_c"]) - 3 * math.cos(math.tau * unix_s / DAY_S), 1),
            rain_mm=max(0.0, water_mm - frozen_mm) / 24,
            snow_cm=0.7 * frozen_mm / 24,
        )

    return weather


class WeatherService(LoopbackServer):
    """`weather` gives the Hour at a Unix time, and `clock` the service's own time.

    For a fault, `edit` changes each reply before it is sent, or `answer` writes one in its place.
    """

    def __init__(self, weather=lambda _unix_s: Hour(), *, api_key=None, tls=None, port=0):
        self.weather = weather
        self.clock = time.time
        self.api_key = api_key
        self.is_standard_plan = False
        self.edit = None
        self.answer = None
        self.requests = []
        self.closing = threading.Event()
        super().__init__(ThreadingHTTPServer(("127.0.0.1", port), _Handler), tls)
        self._server.service = self
        self.url = f"http{'s' if tls else ''}://127.0.0.1:{self._server.server_port}"

    def __exit__(self, *_):
        self.closing.set()
        super().__exit__()

    @property
    def variables(self):
        """The environment of a station that asks this service."""
        return {f"ICEMON_WEATHER__{key.upper()}": str(value) for key, value in self.settings.items()}

    @property
    def settings(self):
        return {**KALLAVESI, "url": self.url}

    def reply(self, path, query):
        if unknown := query.keys() - _PARAMETERS[path]:
            raise ValueError(f"Unknown parameters {unknown}")
        if query.get("apikey") != self.api_key:
            raise ValueError("The supplied API key is invalid.")
        if path == "/v1/archive" and self.is_standard_plan:
            raise PermissionError("This API endpoint requires the API Professional or Enterprise plan")
        reply = {
            "latitude": float(query["latitude"]),
            "longitude": float(query["longitude"]),
            "generationtime_ms": 0.1,
            "utc_offset_seconds": 0,
            "timezone": "GMT",
            "timezone_abbreviation": "GMT",
            "elevation": float(query.get("elevation", 82)),
        }
        reply["hourly_units"], reply["hourly"] = self._block(query, "hourly", self._hours_s(path, query))
        if "current" in query:
            units, block = self._block(query, "current", [int(self.clock()) // 900 * 900])
            reply["current_units"] = units | {"interval": "seconds"}
            reply["current"] = {name: values[0] for name, values in block.items()} | {"interval": 900}
        return reply

    def _hours_s(self, path, query):
        today_s = int(self.clock()) // DAY_S * DAY_S
        if "start_date" in query or path == "/v1/archive":
            first_s, last_s = (_midnight_s(query[key]) for key in ("start_date", "end_date"))
        else:
            first_s = today_s - int(query.get("past_days", 0)) * DAY_S
            last_s = today_s + (int(query.get("forecast_days", 7)) - 1) * DAY_S
        earliest_s, latest_s = today_s - 92 * DAY_S, today_s + 15 * DAY_S
        if path == "/v1/archive":
            earliest_s, latest_s = _midnight_s("1940-01-01"), today_s
        if not earliest_s <= first_s <= last_s <= latest_s:
            raise ValueError("Parameter 'start_date' is out of allowed range")
        return range(first_s, last_s + DAY_S, HOUR_S)

    def _block(self, query, name, times_s):
        time_format = query.get("timeformat", "iso8601")
        in_m_s = query.get("wind_speed_unit") == "ms"
        instants = [self.weather(time_s) for time_s in times_s]
        hours_before = [self.weather(time_s - HOUR_S) for time_s in times_s]
        columns = {
            "time": [each if time_format == "unixtime" else iso_minute(each) for each in times_s],
            "temperature_2m": [hour.temp_c for hour in instants],
            "wind_speed_10m": [hour.wind_m_s and hour.wind_m_s * (1 if in_m_s else 3.6) for hour in instants],
            "precipitation": [
                None if hour.rain_mm is None else hour.rain_mm + (hour.snow_cm or 0) / 0.7
                for hour in hours_before
            ],
            "snowfall": [hour.snow_cm for hour in hours_before],
        }
        units = _UNITS | {"time": time_format} | ({"wind_speed_10m": "m/s"} if in_m_s else {})
        asked = ["time", *query[name].split(",")]
        return {key: units[key] for key in asked}, {key: columns[key] for key in asked}


def iso_minute(unix_s):
    return f"{datetime.fromtimestamp(unix_s, UTC):%Y-%m-%dT%H:%M}"


def _midnight_s(day):
    return int(datetime.fromisoformat(day).replace(tzinfo=UTC).timestamp())


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        service, url = self.server.service, urlsplit(self.path)
        query = dict(parse_qsl(url.query))
        service.requests.append({"path": url.path, **query})
        with suppress(ConnectionError):
            if service.answer:
                service.answer(self)
            elif url.path not in _PARAMETERS:
                self.send(404, b"Not Found")
            else:
                self._send_reply(service, url.path, query)

    def _send_reply(self, service, path, query):
        try:
            reply = service.reply(path, query)
        except ValueError as error:
            return self.refuse(400, str(error))
        except PermissionError as error:
            return self.refuse(403, str(error))
        if service.edit:
            service.edit(reply)
        return self.send(200, json.dumps(reply, ensure_ascii=False).encode())

    def refuse(self, status, reason):
        self.send(status, json.dumps({"error": True, "reason": reason}).encode())

    def send(self, status, body, **headers):
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass
