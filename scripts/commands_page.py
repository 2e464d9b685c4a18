"""Writes the list of commands in docs/commands.md, from their help.

Run `python -m scripts.commands_page` after adding a command or changing its summary.
"""

import re
from pathlib import Path

import typer.main

from icemon.cli.main import COMMANDS, build_app

PAGE = Path(__file__).parents[1] / "docs" / "commands.md"
_LIST = re.compile(r"(^- `.*\n)+", re.MULTILINE)


def refreshed(page: str) -> str:
    """Return the page with the first sentence of each command's help in its list."""
    commands = vars(typer.main.get_command(build_app()))["commands"]
    lines = [f"- `{name}`: {_first_sentence(commands[name].help)}\n" for name in COMMANDS]
    return _LIST.sub(lambda _: "".join(lines), page)


def _first_sentence(text: str) -> str:
    return re.split(r"(?<=\.) ", " ".join(text.split()))[0]


if __name__ == "__main__":
    PAGE.write_text(refreshed(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
