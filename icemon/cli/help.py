"""`--help` in the user's words. Typer's own shows Python's types, such as <bool> and <list[str]>."""

import re
from collections import defaultdict
from typing import Any

from typer.core import TyperArgument, TyperCommand, TyperGroup

_PLACEHOLDERS = {"float": "NUMBER", "int": "N", "str": "TEXT", "path": "PATH"}


class Command(TyperCommand):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        arguments = (each for each in self.params if isinstance(each, TyperArgument))
        return ["[OPTIONS]", *(_name(each) if each.required else f"[{_name(each)}]" for each in arguments)]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        _write(_parameters(self, ctx), formatter)


class Group(TyperGroup):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections = defaultdict(list)
        for name, command in self.commands.items():
            heading = _heading(command) or "Commands"
            sections[heading].append((name, (command.help or "").partition("\n\n")[0]))
        _write(sections | _parameters(self, ctx), formatter)


def _write(sections: dict[str, list[tuple[str, str]]], formatter: Any) -> None:
    for heading, rows in sections.items():
        with formatter.section(heading):
            formatter.write_dl(rows)


def _parameters(command: Command | Group, ctx: Any) -> dict[str, list[tuple[str, str]]]:
    sections = defaultdict(list)
    for parameter in command.get_params(ctx):
        if (record := parameter.get_help_record(ctx)) is None:
            continue
        label, text = record
        text = re.sub(r"x>=([-\d.]+)", r"\1 or more", text.replace("<=x<=", " to "))
        if isinstance(parameter, TyperArgument):
            sections["Arguments"].append((_name(parameter), text))
        else:
            label = re.sub(r"<(.*)>", lambda kind: _PLACEHOLDERS.get(kind[1], kind[1]), label)
            sections[_heading(parameter) or "Options"].append((label, text))
    return sections


def _heading(part: object) -> str | None:
    heading = getattr(part, "rich_help_panel", None)
    return heading if isinstance(heading, str) else None


def _name(argument: TyperArgument) -> str:
    choices = "|".join(argument.type_descriptor.choices or ())
    name = argument.metavar or choices or (argument.name or "").upper()
    return re.sub(r"[][.]", "", name) + "..." * (argument.nargs != 1)
