"""The [notify] section: where notifications go."""

import json
import re
from typing import Annotated

from pydantic import BeforeValidator, Field, SecretStr
from pydantic_settings import NoDecode

from icemon.config.fields import Section

MAX_URLS = 20
_SCHEME = r"[A-Za-z][A-Za-z0-9+]*://"
# A URL may hold commas of its own, so only one before a scheme separates.
_BETWEEN_URLS = re.compile(rf"[\s,]+(?={_SCHEME})")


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


class NotifySettings(Section):
    urls: Annotated[list[SecretStr], NoDecode, BeforeValidator(_as_urls)] = Field(
        default_factory=list,
        max_length=MAX_URLS,
        description=f'a list of up to {MAX_URLS} Apprise URLs, such as ["ntfys://my-topic"]',
    )
