"""The [weather] section: the place whose weather is asked for, and the service that is asked."""

from typing import Annotated, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, SecretStr, model_validator

from icemon.config.fields import Number, Section, number


def _plain_url(text: str) -> str:
    url = text.strip()
    parts = urlsplit(url)
    is_plain = url.isascii() and url.isprintable() and not any(mark in url for mark in " @?#")
    if not (is_plain and parts.scheme in ("http", "https") and parts.hostname and parts.port != 0):
        raise ValueError
    parts.hostname.encode("idna")  # refuses an empty or overlong label, as a look-up would
    return url


def _trimmed(key: SecretStr) -> SecretStr:
    text = key.get_secret_value().strip()
    if not (text and text.isprintable()):
        raise ValueError
    return SecretStr(text)


class WeatherSettings(Section):
    latitude: Number | None = number(-90, 90, "degrees, with south negative")
    longitude: Number | None = number(-180, 180, "degrees, with west negative")
    elevation_m: Number | None = number(-500, 6000, "m")
    url: Annotated[str, AfterValidator(_plain_url)] | None = Field(
        None, description="an http:// or https:// address with no login or query; a key goes in api_key"
    )
    api_key: Annotated[SecretStr, AfterValidator(_trimmed)] | None = Field(None, description="text in quotes")

    @property
    def is_on(self) -> bool:
        return self.latitude is not None

    @model_validator(mode="after")
    def _place_is_whole(self) -> Self:
        if (self.latitude is None) != (self.longitude is None):
            raise ValueError("weather.latitude and weather.longitude go together. Set both, or neither")
        return self
