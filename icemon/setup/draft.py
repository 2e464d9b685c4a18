"""The settings file with the answers so far. Nothing reaches the disk before `save`."""

import os
import re
import tempfile
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from datetime import time
from functools import reduce
from pathlib import Path
from typing import Any, TypeVar

import tomlkit
from pydantic import SecretStr

from icemon.audio.live.inputs import refuse_numbered
from icemon.config import Settings, SettingsError, load_settings
from icemon.config.loading import check_settings
from icemon.config.toml_file import parse_toml, read_settings_text
from icemon.outputs.notify.destination import destinations

Tables = TypeVar("Tables", bound=dict[str, Any])
Answers = Mapping[str, object]
"""Values by dotted key. None takes a key out of the file."""

_NEW_FILE = "# icemon's settings. `icemon setup` changes them, and docs/settings.md describes every key.\n"
# The keys that must go when one is set, and those that mean nothing once one is gone.
_REPLACES = {
    "audio.device": ("audio.url",),
    "audio.url": ("audio.device", "audio.sample_rate_hz"),
    "air.ds18b20": ("air.temp_c", "air.mqtt_topic", "air.mqtt_field"),
    "air.mqtt_topic": ("air.temp_c", "air.ds18b20"),
    "weather.latitude": ("air.temp_c",),
}
_DEPENDENTS = {
    "air.mqtt_topic": ("air.mqtt_field",),
    "mqtt.host": ("mqtt.username", "mqtt.password", "mqtt.home_assistant"),
    "mqtt.username": ("mqtt.password",),
    "mqtt.tls": ("mqtt.ca_file", "mqtt.cert_file", "mqtt.key_file"),
}


class Draft:
    """A settings file with answers laid over it. It ignores ICEMON_* variables, as the service does."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._answers: dict[str, object] = {}
        self.today = self.settings = self._checked({})
        folder = path.resolve().parent
        if not os.access(folder, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
            fix = "Run this with sudo" if folder.is_dir() else "Make its folder"
            raise SettingsError(f"cannot write {path}. {fix}, or name another file with --config")

    def in_force(self) -> Settings:
        """Return the settings that any other command would load now, variables included."""
        return load_settings(self.path if self.path.exists() else Path(os.devnull))

    def accept(self, answers: Answers) -> None:
        """Take all of these, or refuse them with the reason."""
        for key, value in answers.items():
            if isinstance(value, str) and re.search("[\ud800-\udfff]", value):  # bytes that did not decode
                raise SettingsError(f"{key} is not UTF-8 text. Set your terminal and LANG to UTF-8")
        answers = _with_consequences(answers)
        if "audio.url" in answers and _as_toml_value(answers["audio.url"]) != _as_toml_value(
            self.settings.audio.url
        ):
            answers.setdefault("audio.certificate_sha256", None)  # it was the old camera's
        settings = self._checked(self._answers | answers)
        # These would otherwise be refused only as the daemon starts.
        if answers.get("audio.device"):
            refuse_numbered(settings.audio.device)
        if answers.get("notify.urls"):
            destinations(settings.notify.urls)
        if answers.get("notify.members_urls"):
            destinations(settings.notify.members_urls, for_members=True)
        self.settings = settings
        self._answers |= {
            key: None if value is None else _as_toml_value(setting(self.settings, key))
            for key, value in answers.items()
        }

    def forget(self, beginning: str) -> None:
        """Take back the answers for every key that starts with this."""
        self._answers = {key: value for key, value in self._answers.items() if not key.startswith(beginning)}
        self.settings = self._checked(self._answers)

    def has_answer(self, *beginnings: str) -> bool:
        """Return whether any answered key starts with one of these."""
        return any(key.startswith(beginnings) for key in self._answers)

    def changes(self) -> dict[str, object]:
        """Return the answers that make a difference. The rest need no line in the file."""
        changes, wanted = dict(self._answers), self._checked(self._answers)
        for key in self._answers:
            others = {other: value for other, value in changes.items() if other != key}
            with suppress(SettingsError):
                if self._checked(others) == wanted:
                    changes = others
        return changes

    def save(self) -> None:
        """Write the changes. The file is read afresh, so an edit made in the meantime stays."""
        text, changes = self._text(), self.changes()
        for key, value in changes.items():
            text = _edited(text, key, value)
        if _without_empty_tables(tomllib.loads(text)) != _without_empty_tables(self._values(changes)):
            raise SettingsError(f"cannot edit {self.path} safely. Write its keys under [section] lines")
        write_atomically(self.path, text.encode())

    def _text(self) -> str:
        return read_settings_text(self.path) if self.path.exists() else _NEW_FILE

    def _values(self, answers: Answers) -> dict[str, Any]:
        return _with(parse_toml(self._text(), self.path), answers)

    def _checked(self, answers: Answers) -> Settings:
        return check_settings({"your answer": _with({}, answers), str(self.path): self._values(answers)})


def setting(settings: Settings, key: str) -> Any:
    return reduce(getattr, key.split("."), settings)


def write_atomically(path: Path, content: bytes, *, like: Path | None = None) -> None:
    """Replace a file atomically. It keeps its owner and group, and other users cannot read it."""
    path = path.resolve()
    model = like or path
    try:
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=f".{path.name}.") as private:
            new = Path(private, path.name)
            with new.open("wb") as file:
                file.write(content)
                file.flush()
                new.chmod(model.stat().st_mode & 0o660 if model.exists() else 0o600)
                if model.exists():
                    os.chown(new, model.stat().st_uid, model.stat().st_gid)
                os.fsync(file.fileno())
            new.replace(path)
        folder = os.open(path.parent, os.O_RDONLY)
        os.fsync(folder)
        os.close(folder)
    except OSError as error:
        raise SettingsError(
            f"cannot write {path}: {error.strerror}. Check the disk and your rights"
        ) from None


def _with_consequences(answers: Answers) -> dict[str, object]:
    dropped: list[str] = []
    for key, value in answers.items():
        dropped += (_DEPENDENTS if value is None or value is False else _REPLACES).get(key, ())
    return dict.fromkeys(dropped) | dict(answers)


def _as_toml_value(value: object) -> object:
    """Return a setting as the file holds it."""
    if isinstance(value, list):
        return [_as_toml_value(each) for each in value]
    if isinstance(value, time):
        return f"{value:%H:%M}"
    if isinstance(value, SecretStr):
        return value.get_secret_value()
    return str(value.absolute()) if isinstance(value, Path) else value


def _with(values: Tables, answers: Answers) -> Tables:
    """Put the answers into nested tables, plain or tomlkit's."""
    for key, value in answers.items():
        section, _, name = key.rpartition(".")
        table = values.get(section) if section else values
        if value is None:
            (table or {}).pop(name, None)
        elif table is None:
            values[section] = {name: value}
        else:
            table[name] = value
    return values


def _edited(text: str, key: str, value: object) -> str:
    document = tomlkit.parse(text if value is None else _with_example_uncommented(text, key))
    return tomlkit.dumps(_with(document, {key: value}))


def _with_example_uncommented(text: str, key: str) -> str:
    """Uncomment a key's example, so that its value goes under the comment that explains it."""
    values = tomllib.loads(text)
    for example in re.finditer(rf"^#(?={key.rpartition('.')[2]} *=)", text, re.MULTILINE):
        uncommented = text[: example.start()] + text[example.end() :]
        with suppress(ValueError):  # such as for a key that is set already
            if _with(tomllib.loads(uncommented), {key: None}) == values:
                return uncommented
    return text


def _without_empty_tables(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value != {}}
