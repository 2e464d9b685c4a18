"""Asks Open-Meteo for a place's weather, and reads its replies as `Air` dated in Unix time.

The parameters are those of openapi/forecast.yml and openapi/historical-weather.yml in
github.com/open-meteo/open-meteo. Nothing that leaves this module holds the key.
"""

import http.client
import math
import socket
import ssl
import threading
import time
from contextlib import closing, suppress
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise
from typing import Annotated, Any, Literal
from urllib.parse import SplitResult, quote, urlencode, urlsplit

from pydantic import BaseModel, Field, ValidationError, field_validator

from icemon.config.weather import WeatherSettings
from icemon.physics.air import AIR_TEMP_RANGE_C
from icemon.physics.growth import DAY_S, HOUR_S
from icemon.records import Air, AirOrigin
from icemon.snapshot import Credit
from icemon.text import printable
from icemon.weather.report import FORECAST_DAYS, UnreachableError, WeatherError, WeatherReport

CREDIT = Credit("Weather data by Open-Meteo.com (CC BY 4.0)", "https://open-meteo.com/")

TIMEOUT_S = 10.0
MAX_REPLY_BYTES = 1_000_000  # a year of hours takes 300 kB
SNOW_CM_PER_MM = 0.7  # the service turns a millimetre of water into this much snowfall
_MAX_REASON_LENGTH = 150

_FREE_URL = "https://api.open-meteo.com"
_PAID_URL = "https://customer-api.open-meteo.com"
_ARCHIVE_HOSTS = {
    "api.open-meteo.com": "archive-api.open-meteo.com",
    "customer-api.open-meteo.com": "customer-archive-api.open-meteo.com",
}
# Rain is worked out from the last two, because the service's `showers` include snow in some models.
_UNITS_AND_RANGES = {
    "temperature_2m": ("°C", *AIR_TEMP_RANGE_C),
    "wind_speed_10m": ("m/s", 0.0, 100.0),
    "precipitation": ("mm", 0.0, 300.0),
    "snowfall": ("cm", 0.0, 100.0),
}
_ROUNDING_MM = 0.05  # precipitation comes in tenths of a millimetre

Api = Literal["forecast", "archive"]


class OpenMeteo:
    """A client for the weather of one place. Its methods raise WeatherError."""

    credit = CREDIT

    def __init__(self, settings: WeatherSettings, *, timeout_s: float = TIMEOUT_S) -> None:
        if settings.latitude is None or settings.longitude is None:
            raise WeatherError(
                "the weather needs a place. Set weather.latitude and weather.longitude in the settings, "
                "or ICEMON_WEATHER__LATITUDE and ICEMON_WEATHER__LONGITUDE"
            )
        # A hundredth of a degree is about a kilometre: it tells the lake, and not the house.
        self.place = {"latitude": f"{settings.latitude:z.2f}", "longitude": f"{settings.longitude:z.2f}"}
        self._elevation_m = settings.elevation_m
        self._key = settings.api_key.get_secret_value() if settings.api_key else None
        self._url = urlsplit(settings.url or (_PAID_URL if self._key else _FREE_URL))
        self._timeout_s = timeout_s

    def report(self, past_days: int) -> WeatherReport:
        """Return the weather now, and by the hour from `past_days` ago to the end of the forecast."""
        reply = self._ask(
            "forecast",
            current="temperature_2m,wind_speed_10m",
            past_days=past_days,
            forecast_days=FORECAST_DAYS,
        )
        hours = reply.hours()
        now = reply.now(hours)
        # Past hours that the reply leaves out are as unknown as those that it gives as null.
        left_out_s = range(int(hours[0].time_s - HOUR_S), int(now.time_s - past_days * DAY_S), -int(HOUR_S))
        hours[:0] = [Air(time_s, None, AirOrigin.WEATHER) for time_s in reversed(left_out_s)]
        # A model that does not reach so far ahead gives nulls to the end.
        while hours[-1].air_temp_c is None and hours[-1].time_s > now.time_s:
            hours.pop()
        return WeatherReport(now, tuple(hours), reply.elevation)

    def hours_of(self, api: Api, first: date, last: date) -> list[Air]:
        """Return the hours of the days from `first` to `last` in UTC, for up to a year at a time."""
        # The rain of a day's last hour is dated the next day, and the archive refuses a day in the future.
        end = last + timedelta(days=1)
        if api == "archive":
            end = min(end, datetime.now(UTC).date())
        reply = self._ask(api, start_date=first, end_date=end)
        return [hour for hour in reply.hours() if first <= utc_day(hour.time_s) <= last]

    def endpoint(self, api: Api) -> SplitResult:
        """Return the address of the forecast API or of the archive."""
        root = self._url.path.rstrip("/").removesuffix("/forecast").removesuffix("/v1")
        host = self._url.netloc
        return self._url._replace(
            netloc=_ARCHIVE_HOSTS.get(host, host) if api == "archive" else host, path=f"{root}/v1/{api}"
        )

    def _ask(self, api: Api, **span: object) -> "_Reply":
        columns = ",".join(_UNITS_AND_RANGES)
        query = self.place | {"hourly": columns, "wind_speed_unit": "ms", "timeformat": "unixtime"} | span
        if self._elevation_m is not None:
            query["elevation"] = f"{self._elevation_m:z.0f}"
        if self._key:
            query["apikey"] = self._key
        url = self.endpoint(api)._replace(query=urlencode(query, safe=",", quote_via=quote))
        status, body = _get(url, self._timeout_s)
        if status != 200:
            raise WeatherError(f"{url.netloc} {self._refusal(api, status, body)}")
        try:
            return _Reply.model_validate_json(body)
        except ValidationError:
            raise WeatherError(
                f"{url.netloc} sends something other than weather; check weather.url"
            ) from None

    def _refusal(self, api: Api, status: int, body: bytes) -> str:
        if status == 403 and api == "archive" and self._key:
            return (
                "refuses weather.api_key, since the archive needs Open-Meteo's Professional plan; "
                "for non-commercial use, remove the key"
            )
        if status == 429:
            return "has had too many requests from this address; wait, or set weather.api_key"
        if status >= 500:
            return f"is out of order (status {status}); that usually passes"
        try:
            reason = _Refusal.model_validate_json(body).reason
        except ValidationError:
            suspect = "weather.api_key" if status in (401, 403) else "weather.url"
            return f"answers with status {status}; check {suspect}"
        if self._key:
            reason = reason.replace(quote(self._key, safe=","), "***").replace(self._key, "***")
        return f'refuses with "{printable(reason[:_MAX_REASON_LENGTH])}"; check the [weather] settings'


def utc_day(unix_s: float) -> date:
    return datetime.fromtimestamp(unix_s, UTC).date()


def _get(url: SplitResult, timeout_s: float) -> tuple[int, bytes]:
    """Return the status and the body. No redirect is followed, so the key goes to one host only."""
    deadline_s = time.monotonic() + timeout_s
    kind = http.client.HTTPSConnection if url.scheme == "https" else http.client.HTTPConnection
    with closing(kind(url.netloc, timeout=timeout_s)) as connection:
        try:
            connection.connect()
        except ssl.SSLError:
            raise UnreachableError(
                f"no trusted connection to {url.netloc}; check this machine's date, and weather.url"
            ) from None
        except OSError:
            raise UnreachableError(f"{url.netloc} cannot be reached; check the network") from None
        # A socket's time-out starts anew with each byte, so a reply that trickles must be cut off.
        cut_off = threading.Timer(deadline_s - time.monotonic(), _hang_up, [connection.sock])
        cut_off.daemon = True
        cut_off.start()
        try:
            connection.request("GET", f"{url.path}?{url.query}", headers={"User-Agent": "icemon"})
            with connection.getresponse() as response:
                answer = response.status, response.read(MAX_REPLY_BYTES + 1)
        except (OSError, http.client.HTTPException, ValueError):  # their text may quote the request
            answer = None
        finally:
            cut_off.cancel()
    if time.monotonic() >= deadline_s:
        raise WeatherError(f"{url.netloc} gives no answer within {timeout_s:g} s; check the network")
    if answer is None:
        raise WeatherError(f"{url.netloc} breaks off its answer; check the network, and weather.url")
    if len(answer[1]) > MAX_REPLY_BYTES:
        raise WeatherError(f"{url.netloc} sends over {MAX_REPLY_BYTES / 1e6:g} MB; check weather.url")
    return answer


def _hang_up(connected: socket.socket) -> None:
    with suppress(OSError):
        connected.shutdown(socket.SHUT_RDWR)


class _Refusal(BaseModel):
    reason: str


_Value = Annotated[float, Field(strict=True)] | None
_Time = datetime  # Unix time as asked for, or ISO 8601 as the schema has it


class _Current(BaseModel):
    time: _Time
    temperature_2m: _Value
    wind_speed_10m: _Value = None


class _Hourly(BaseModel):
    time: list[_Time]
    temperature_2m: list[_Value]
    wind_speed_10m: list[_Value] | None = None
    precipitation: list[_Value] | None = None
    snowfall: list[_Value] | None = None


class _Reply(BaseModel):
    utc_offset_seconds: Annotated[int, Field(ge=-86_400, le=86_400)] = 0
    elevation: float | None = None
    current: _Current | None = None
    current_units: dict[str, Any] = {}
    hourly: _Hourly
    hourly_units: dict[str, Any] = {}

    @field_validator("elevation")
    @classmethod
    def _nan_is_unknown(cls, elevation_m: float | None) -> float | None:
        return elevation_m if elevation_m is not None and math.isfinite(elevation_m) else None

    def hours(self) -> list[Air]:
        times_s = [self._unix_s(stamp) for stamp in self.hourly.time]
        if len(times_s) < 2 or any(later - earlier != HOUR_S for earlier, later in pairwise(times_s)):
            raise WeatherError("the service's hours are missing or out of order; check weather.url")
        temps_c, winds_m_s, waters_mm, snows_cm = map(self._column, _UNITS_AND_RANGES)
        hours = []
        for hour, time_s in enumerate(times_s[:-1]):
            # Precipitation and snowfall are sums over the hour that ends at their time.
            rain_mm, snow_cm = _rain_and_snow(waters_mm[hour + 1], snows_cm[hour + 1], temps_c[hour])
            hours.append(Air(time_s, temps_c[hour], AirOrigin.WEATHER, winds_m_s[hour], rain_mm, snow_cm))
        return hours

    def now(self, hours: list[Air]) -> Air:
        """Return the weather now, with the last whole hour's rain and snow, which are no forecast."""
        if self.current is None:
            raise WeatherError("the service leaves out the weather now; check weather.url")
        time_s = self._unix_s(self.current.time)
        last_hour = next((hour for hour in hours if HOUR_S <= time_s - hour.time_s < 2 * HOUR_S), None)
        if last_hour is None:
            raise WeatherError("the service's hours do not reach the present; check weather.url")
        return replace(
            last_hour,
            time_s=time_s,
            air_temp_c=_checked("temperature_2m", self.current.temperature_2m, self.current_units),
            wind_m_s=_checked("wind_speed_10m", self.current.wind_speed_10m, self.current_units),
        )

    def _column(self, name: str) -> list[float | None]:
        values = getattr(self.hourly, name)
        if values is None:
            return [None] * len(self.hourly.time)
        if len(values) != len(self.hourly.time):
            raise WeatherError(f"the service's {name} does not match its hours; check weather.url")
        return [_checked(name, value, self.hourly_units) for value in values]

    def _unix_s(self, stamp: datetime) -> float:
        if stamp.tzinfo:
            return stamp.timestamp()
        return stamp.replace(tzinfo=UTC).timestamp() - self.utc_offset_seconds


def _rain_and_snow(
    water_mm: float | None, snow_cm: float | None, temp_c: float | None
) -> tuple[float | None, float | None]:
    """Split an hour's precipitation into millimetres of rain and centimetres of snow."""
    if water_mm is None:
        return None, snow_cm
    if snow_cm is None:
        snow_cm = water_mm * SNOW_CM_PER_MM if temp_c is not None and temp_c < 0 else 0.0
    rain_mm = water_mm - snow_cm / SNOW_CM_PER_MM
    return 0.0 if snow_cm and rain_mm < _ROUNDING_MM else round(rain_mm, 3), snow_cm


def _checked(name: str, value: float | None, units: dict[str, Any]) -> float | None:
    """Return a value in the expected unit, or None if it is missing or impossible."""
    unit, low, high = _UNITS_AND_RANGES[name]
    if value is None:
        return None
    if units.get(name, unit) != unit:
        raise WeatherError(f"the service's {name} is not in {unit}; check weather.url")
    return value if low <= value <= high else None
