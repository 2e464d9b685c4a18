"""Asks Open-Meteo for a place's weather, and reads its replies as `Air` dated in Unix time.

The parameters are those of openapi/forecast.yml and openapi/historical-weather.yml in
github.com/open-meteo/open-meteo. Nothing that leaves this module holds the key.
"""

import http.client
import socket
import ssl
import threading
import time
from contextlib import closing, suppress
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise
from typing import Annotated, Any
from urllib.parse import SplitResult, quote, urlencode, urlsplit

from pydantic import BaseModel, Field, ValidationError

from icemon.assessment.thaw import HOUR_S
from icemon.config.weather import WeatherSettings
from icemon.physics.air import AIR_TEMP_RANGE_C
from icemon.printable import printable
from icemon.records import Air, AirOrigin
from icemon.snapshot import Credit
from icemon.weather.report import FORECAST_DAYS, Report, UnreachableError, WeatherError

CREDIT = Credit("Weather data by Open-Meteo.com (CC BY 4.0)", "https://open-meteo.com/")

TIMEOUT_S = 10.0
MAX_REPLY_BYTES = 1_000_000  # a year of hours takes 300 kB
FORECAST_REACH_DAYS = 45  # the forecast API takes dates 92 days back, but keeps only about two months
_MAX_REASON_LENGTH = 150

_FREE_URL = "https://api.open-meteo.com"
_PAID_URL = "https://customer-api.open-meteo.com"
_ARCHIVE_HOSTS = {
    "api.open-meteo.com": "archive-api.open-meteo.com",
    "customer-api.open-meteo.com": "customer-archive-api.open-meteo.com",
}
# The archive has no `showers`: it counts them in `rain`.
_HOURLY = {
    "forecast": "temperature_2m,wind_speed_10m,rain,showers,snowfall",
    "archive": "temperature_2m,wind_speed_10m,rain,snowfall",
}
_UNITS_AND_RANGES = {
    "temperature_2m": ("°C", *AIR_TEMP_RANGE_C),
    "wind_speed_10m": ("m/s", 0.0, 100.0),
    "rain": ("mm", 0.0, 300.0),
    "showers": ("mm", 0.0, 300.0),
    "snowfall": ("cm", 0.0, 100.0),
}


class OpenMeteo:
    credit = CREDIT

    def __init__(self, settings: WeatherSettings, *, timeout_s: float = TIMEOUT_S) -> None:
        if settings.latitude is None or settings.longitude is None:
            raise WeatherError(
                "the weather needs a place. Set weather.latitude and weather.longitude in the settings, "
                "or ICEMON_WEATHER__LATITUDE and ICEMON_WEATHER__LONGITUDE"
            )
        # A hundredth of a degree is about a kilometre: it tells the lake, and not the house.
        self.place = {"latitude": f"{settings.latitude:z.2f}", "longitude": f"{settings.longitude:z.2f}"}
        self._key = settings.api_key.get_secret_value() if settings.api_key else None
        self._url = urlsplit(settings.url or (_PAID_URL if self._key else _FREE_URL))
        self._timeout_s = timeout_s

    def report(self, past_days: int) -> Report:
        reply = self._ask(
            "forecast",
            current="temperature_2m,wind_speed_10m",
            past_days=past_days,
            forecast_days=FORECAST_DAYS,
        )
        hours = reply.hours()
        return Report(reply.now(hours), hours)

    def hours_of(self, first: date, last: date) -> list[Air]:
        """The hours of the days from `first` to `last` in UTC, for up to a year at a time."""
        day = timedelta(days=1)
        today = datetime.now(UTC).date()
        reach = today - FORECAST_REACH_DAYS * day
        hours: list[Air] = []
        for api, start, end in (
            ("archive", first, min(last, reach)),
            ("forecast", max(first, reach + day), last),
        ):
            if start <= end:  # the rain of a day's last hour is dated the next day
                reply = self._ask(api, start_date=start, end_date=end + day)
                hours += [hour for hour in reply.hours() if start <= _day_of(hour) <= end]
        return hours

    def endpoint(self, api: str) -> SplitResult:
        """Where the "forecast" or the "archive" is asked for."""
        root = self._url.path.rstrip("/").removesuffix("/forecast").removesuffix("/v1")
        host = self._url.netloc
        return self._url._replace(
            netloc=_ARCHIVE_HOSTS.get(host, host) if api == "archive" else host, path=f"{root}/v1/{api}"
        )

    def _ask(self, api: str, **span: object) -> "_Reply":
        query = (
            self.place | {"hourly": _HOURLY[api], "wind_speed_unit": "ms", "timeformat": "unixtime"} | span
        )
        if self._key:
            query["apikey"] = self._key
        url = self.endpoint(api)._replace(query=urlencode(query, safe=",", quote_via=quote))
        status, body = _get(url, self._timeout_s)
        if status != 200:
            raise WeatherError(f"{url.netloc} {self._refusal(status, body)}")
        try:
            return _Reply.model_validate_json(body)
        except ValidationError:
            raise WeatherError(
                f"{url.netloc} sends something other than weather; check weather.url"
            ) from None

    def _refusal(self, status: int, body: bytes) -> str:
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


def _day_of(hour: Air) -> date:
    return datetime.fromtimestamp(hour.time_s, UTC).date()


def _get(url: SplitResult, timeout_s: float) -> tuple[int, bytes]:
    """The status and the body. It follows no redirect, so the place and the key go to one host only."""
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
    rain: list[_Value] | None = None
    showers: list[_Value] | None = None
    snowfall: list[_Value] | None = None


class _Reply(BaseModel):
    utc_offset_seconds: Annotated[int, Field(ge=-86_400, le=86_400)] = 0
    current: _Current | None = None
    current_units: dict[str, Any] = {}
    hourly: _Hourly
    hourly_units: dict[str, Any] = {}

    def hours(self) -> tuple[Air, ...]:
        times_s = [self._unix_s(stamp) for stamp in self.hourly.time]
        if len(times_s) < 2 or any(later - earlier != HOUR_S for earlier, later in pairwise(times_s)):
            raise WeatherError("the service's hours are missing or out of order; check weather.url")
        temps_c, winds_m_s, rains_mm, showers_mm, snows_cm = map(self._column, _UNITS_AND_RANGES)
        # Rain and snow are sums over the hour that ends at their time.
        return tuple(
            Air(
                time_s=times_s[hour],
                air_temp_c=temps_c[hour],
                origin=AirOrigin.WEATHER,
                wind_m_s=winds_m_s[hour],
                rain_mm_h=(rains_mm[hour + 1] or 0.0) + (showers_mm[hour + 1] or 0.0),
                snow_cm_h=snows_cm[hour + 1] or 0.0,
            )
            for hour in range(len(times_s) - 1)
        )

    def now(self, hours: tuple[Air, ...]) -> Air:
        """Its rain and snow are those of the last whole hour, since this hour's are still a forecast."""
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


def _checked(name: str, value: float | None, units: dict[str, Any]) -> float | None:
    """An impossible value is as good as none."""
    unit, low, high = _UNITS_AND_RANGES[name]
    if value is None:
        return None
    if units.get(name, unit) != unit:
        raise WeatherError(f"the service's {name} is not in {unit}; check weather.url")
    return value if low <= value <= high else None
