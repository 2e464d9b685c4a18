"""The types from which settings are built.

Each field's description says what it allows, and errors quote it.
"""

import json
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, SecretStr
from pydantic_settings import NoDecode

from icemon.text import is_one_line

MAX_NAME_LENGTH = 100
MAX_TOPIC_LENGTH = 500
MAX_SECRET_LENGTH = 200
MAX_LIST_LENGTH = 20
HOST_ALLOWS = "a host name or address alone, with no scheme, user or port"
NAME_ALLOWS = f"1 to {MAX_NAME_LENGTH} printable characters"


class Section(BaseModel):
    """One table of the settings file."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        hide_input_in_errors=True,
    )


def number(low: float, high: float, unit: str = "", *, default: float | None = None) -> Any:
    allowed = f"a number from {low:.10g} to {high:.10g} {unit}".rstrip()
    return Field(default, ge=low, le=high, description=allowed)


def whole_number(low: int, high: int, unit: str = "", *, default: int | None = None) -> Any:
    allowed = f"a whole number from {low} to {high} {unit}".rstrip()
    return Field(default, ge=low, le=high, description=allowed)


def switch(*, default: bool = False) -> Any:
    return Field(default, description="true or false")


def _not_a_switch(value: object) -> object:
    if isinstance(value, bool):  # pydantic would take true for 1
        raise ValueError
    return value


def _printable(text: str) -> str:
    text = text.strip()
    if not (len(text) <= MAX_NAME_LENGTH and is_one_line(text)):
        raise ValueError
    return text


def _bare_host(text: str) -> str:
    host = _printable(text).removeprefix("[").removesuffix("]")
    has_port = host.count(":") == 1  # an IPv6 address has at least two colons
    if has_port or not host.isprintable() or any(mark in host for mark in "/@ "):
        raise ValueError
    return host


def _one_topic(text: str) -> str:
    topic = text.strip()
    if not (len(topic) <= MAX_TOPIC_LENGTH and is_one_line(topic)) or "+" in topic or "#" in topic:
        raise ValueError
    return topic


def _as_keyword(value: object) -> object:
    """Let "On foot" and "on-foot" both mean on_foot."""
    return "_".join(value.lower().replace("-", " ").split()) if isinstance(value, str) else value


def _trimmed_secret(secret: SecretStr) -> SecretStr:
    text = secret.get_secret_value().strip()
    if not (len(text) <= MAX_SECRET_LENGTH and is_one_line(text)):
        raise ValueError
    return SecretStr(text)


def _as_list(value: object) -> object:
    """Let text, which is all that a variable can hold, be a JSON list or items between commas."""
    if not isinstance(value, str):
        return value
    if value.lstrip().startswith('["') or value.strip() == "[]":
        return json.loads(value)
    return [item for item in value.split(",") if item.strip()]


def _expand_home(path: Path) -> Path:
    try:
        return path.expanduser()
    except RuntimeError:  # ~name of a user who does not exist
        raise ValueError from None


AsKeyword = BeforeValidator(_as_keyword)
Number = Annotated[float, BeforeValidator(_not_a_switch)]
WholeNumber = Annotated[int, BeforeValidator(_not_a_switch)]
Name = Annotated[str, AfterValidator(_printable)]
Keyword = Annotated[Name, AsKeyword]
Host = Annotated[str, AfterValidator(_bare_host)]
Topic = Annotated[str, AfterValidator(_one_topic)]
UserPath = Annotated[Path, AfterValidator(_expand_home)]
Secret = Annotated[SecretStr, AfterValidator(_trimmed_secret)]
_Item = TypeVar("_Item")
ListOf = Annotated[tuple[_Item, ...], NoDecode, Field(max_length=MAX_LIST_LENGTH), BeforeValidator(_as_list)]
