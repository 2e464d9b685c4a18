import re

import pytest
from typer.main import get_command
from typer.testing import CliRunner

from icemon.cli.main import COMMANDS, build_app

APP = build_app()
SURVEYS = [f"survey {name}" for name in get_command(APP).commands["survey"].commands]


def shown(words, **environment):
    result = CliRunner().invoke(APP, words.split(), prog_name="icemon", env=environment)
    assert result.exit_code == 0
    return result.stdout


@pytest.mark.parametrize("command", ["", *COMMANDS, *SURVEYS])
def test_help_shows_nothing_of_pythons(command):
    text = shown(f"{command} --help")
    assert text.startswith(f"Usage: icemon {command}")
    assert re.findall(r"<\w|[{}]|list\[|x[<>]=|\b(?:bool|str|int|float|None)\b", text) == []


def test_commands_are_grouped_by_task():
    assert re.search(r"Run a station:\n(  .*\n)*  doctor +Check", shown("--help"))


def test_help_keeps_choices_defaults_and_limits():
    text = " ".join((shown("simulate --help") + shown("export --help")).split())
    for words in ("--cause crack|swarm|", "--wind NUMBER", "[default: 14; 1 to 150]", "[events|states|"):
        assert words in text


@pytest.mark.parametrize(
    ("typed", "offered"), [("cal", "calibrate"), ("replay --js", "--json"), ("export al", "alerts all")]
)
def test_a_shell_can_complete_commands_flags_and_choices(typed, offered):
    asking = {"COMP_WORDS": f"icemon {typed}", "COMP_CWORD": str(len(typed.split()))}
    assert shown("", _ICEMON_COMPLETE="complete_bash", **asking).split() == offered.split()
