"""The [audio] section: what the station listens to."""

import re
from typing import Annotated, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, SecretStr, model_validator

from icemon.config.fields import NAME_ALLOWS, Name, Section, WholeNumber, whole_number

MAX_URL_LENGTH = 1000
_SCHEMES = ("rtsp", "rtsps", "http", "https")
_URL_ALLOWS = (
    f"an rtsp://, rtsps://, http:// or https:// address of up to {MAX_URL_LENGTH} characters. "
    "In a user's name or a password, write @ / ? # % and a space as %40 %2F %3F %23 %25 and %20"
)


def _stream_url(secret: SecretStr) -> SecretStr:
    text = secret.get_secret_value().strip()
    try:
        url = urlsplit(text)
        is_whole = url.scheme in _SCHEMES and url.hostname and url.port != 0
    except ValueError:
        raise ValueError from None  # its text quotes what may be the password
    # A bare / ? or # in a password would make the password's start pass for the host, which is shown.
    cuts_the_password = "@" in url.path + url.query + url.fragment
    if (
        not is_whole
        or cuts_the_password
        or len(text) > MAX_URL_LENGTH
        or not text.isprintable()
        or " " in text
    ):
        raise ValueError
    return SecretStr(url.scheme + text[len(url.scheme) :])  # FFmpeg knows schemes in lower case only


def _fingerprint(text: str) -> str:
    digits = re.sub(
        r"[\s:-]", "", text
    ).lower()  # browsers, cameras and openssl each group them their own way
    if not re.fullmatch("[0-9a-f]{64}", digits):
        raise ValueError
    return digits


class AudioSettings(Section):
    device: Name | None = Field(None, description=f"a name from `icemon devices`, of {NAME_ALLOWS}")
    url: Annotated[SecretStr, AfterValidator(_stream_url)] | None = Field(None, description=_URL_ALLOWS)
    certificate_sha256: Annotated[str, AfterValidator(_fingerprint)] | None = Field(
        None, description="the 64 hexadecimal digits of a certificate's SHA-256 fingerprint"
    )
    channel: WholeNumber | None = whole_number(1, 64)
    sample_rate_hz: WholeNumber | None = whole_number(8000, 384_000, "Hz")

    @property
    def address(self) -> str | None:
        """The part of `url` that may be shown. Some cameras take the password in the path or the query."""
        if self.url is None:
            return None
        url = urlsplit(self.url.get_secret_value())
        return f"{url.scheme}://{url.netloc.rpartition('@')[2]}"

    @model_validator(mode="before")
    @classmethod
    def _device_is_no_url(cls, values: object) -> object:
        """Messages quote a device's name, so this comes before every other check."""
        if isinstance(values, dict) and "://" in str(values.get("device")):
            raise ValueError("audio.device holds an address. Set audio.url to it instead")
        return values

    @model_validator(mode="after")
    def _nothing_is_silently_unused(self) -> Self:
        if self.url and self.device:
            raise ValueError(
                "audio.url and audio.device are both set. A station hears one, so remove the other"
            )
        if self.url and self.sample_rate_hz:
            raise ValueError("a stream comes at its own rate, so remove audio.sample_rate_hz or audio.url")
        if self.certificate_sha256 and not (self.address or "").startswith(("rtsps:", "https:")):
            raise ValueError("audio.certificate_sha256 needs an audio.url that begins rtsps:// or https://")
        return self
