"""Reads a settings file, whichever way an editor saved it."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

from icemon.config.problems import SettingsError

MAX_FILE_BYTES = 100_000
# Text that is copied from a web page has no-break spaces here, which TOML refuses.
_BEFORE_A_VALUE = re.compile(r"^[^\S\n]*(?:[\w.]+[^\S\n]*=[^\S\n]*)?", re.MULTILINE)
_ENCODING_BY_MARK = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it begins with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_toml(path: Path) -> dict[str, Any]:
    """Return a settings file's tables. Raises SettingsError, which never quotes the file."""
    return parse_toml(read_settings_text(path), path)


def read_settings_text(path: Path) -> str:
    """Return a settings file's text, with the no-break spaces that TOML refuses made plain."""
    return _BEFORE_A_VALUE.sub(lambda found: found[0].replace("\N{NO-BREAK SPACE}", " "), read_text(path))


def read_text(path: Path) -> str:
    """Return a file's text, with line feeds for its line endings."""
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise SettingsError(f"cannot read the settings file {path}: {error.strerror}") from None
    if len(content) > MAX_FILE_BYTES:
        raise SettingsError(f"{path} is not a settings file: it is over {MAX_FILE_BYTES // 1000} kB")
    return _decode(content, path)


def parse_toml(text: str, path: Path) -> dict[str, Any]:
    """Return the tables in a settings file's text. `path` is only for the error's message."""
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        # Only the position is repeated: the parser's own words can quote part of a password.
        position = re.search(r"\(at ([^()]*)\)$", str(error))
        raise SettingsError(
            f"{path} is not valid TOML{f' at {position[1]}' if position else ''}. Write each key and "
            "[section] once, text in straight quotes ('single' ones if it has a backslash), "
            "and numbers like -4.5"
        ) from None


def _decode(content: bytes, path: Path) -> str:
    encoding = next(
        (name for mark, name in _ENCODING_BY_MARK.items() if content.startswith(mark)), "utf-8-sig"
    )
    lines = re.split(r"\r\n?|\n", content.decode(encoding, errors="replace"))
    for number, line in enumerate(lines, start=1):
        # Old Notepad's "ANSI" does not say which code page it is. That only matters outside a comment.
        if ("\N{REPLACEMENT CHARACTER}" in line and not _damage_is_in_a_comment(line)) or "\0" in line:
            raise SettingsError(f"{path}, line {number}, is not UTF-8 text. Save the file again as UTF-8")
    if encoding == "utf-8-sig":  # so that a comment saved again keeps its letters
        lines = [_as_best_guessed(line) for line in content.removeprefix(codecs.BOM_UTF8).splitlines()] + [""]
    return "\n".join(lines)


def _as_best_guessed(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252", errors="replace")


def _damage_is_in_a_comment(line: str) -> bool:
    try:
        return "\N{REPLACEMENT CHARACTER}" not in str(tomllib.loads(line))
    except ValueError:
        return False
