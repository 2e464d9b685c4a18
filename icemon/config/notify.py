"""The [notify] section: where notifications go."""

import json
import re
from datetime import time
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, SecretStr, model_validator
from pydantic_settings import NoDecode

from icemon.config.fields import Section

MAX_URLS = 20
_SCHEME = r"[A-Za-z][A-Za-z0-9+]*://"
# A URL may hold commas of its own, so only one before a scheme separates.
_BETWEEN_URLS = re.compile(rf"[\s,]+(?={_SCHEME})")
_TIME_OF_DAY = re.compile(r"(?P<hour>\d\d?)(?:[:.](?P<minute>\d\d)(?::00)?)?\s*(?:(?P<half>[ap])\.?m\.?)?")


def _as_urls(value: object) -> list[str]:
    """Take a list, or the text of a variable: one URL, several, or a JSON list."""
    if isinstance(value, str):
        text = value.strip()
        value = json.loads(text) if text.startswith("[") else _BETWEEN_URLS.split(text) if text else []
    if not isinstance(value, list | tuple):
        raise ValueError
    urls = [url.get_secret_value() if isinstance(url, SecretStr) else url for url in value]
    if not all(isinstance(url, str) and re.match(_SCHEME, url.strip()) for url in urls):
        raise ValueError
    return list(dict.fromkeys(url.strip() for url in urls))


def _as_time_of_day(value: object) -> time:
    """Take TOML's own 07:00:00, or text such as "7:00", "07.00" and "6:30 am"."""
    if isinstance(value, time) and value.tzinfo is None:
        return value.replace(second=0, microsecond=0)
    found = _TIME_OF_DAY.fullmatch(value.strip().lower()) if isinstance(value, str) else None
    if found is None or not (found["minute"] or found["half"]):
        raise ValueError
    hour = int(found["hour"])
    if found["half"]:
        if not 1 <= hour <= 12:
            raise ValueError
        hour = hour % 12 + (12 if found["half"] == "p" else 0)
    return time(hour, int(found["minute"] or 0))


_Urls = Annotated[list[SecretStr], NoDecode, BeforeValidator(_as_urls), Field(max_length=MAX_URLS)]
_URLS_ALLOW = f'a list of up to {MAX_URLS} Apprise URLs, such as ["ntfys://my-topic"]'


class NotifySettings(Section):
    urls: _Urls = Field(default_factory=list, description=_URLS_ALLOW)
    members_urls: _Urls = Field(default_factory=list, description=_URLS_ALLOW)
    bulletin_at: Annotated[time, BeforeValidator(_as_time_of_day)] | None = Field(
        None, description='a time of day in quotes, such as "07:00"'
    )

    @model_validator(mode="after")
    def _each_url_has_one_audience(self) -> Self:
        if any(url in self.urls for url in self.members_urls):
            raise ValueError(
                "notify.urls and notify.members_urls hold the same URL. Keep it in the second, "
                "unless its readers are to hear of the station's faults too"
            )
        return self

    @property
    def is_on(self) -> bool:
        return bool(self.urls or self.members_urls)
