"""The manual agrees with itself and with the code."""

import re
import shlex
from pathlib import Path

import pytest
import typer.main
from typer.testing import CliRunner

from icemon.cli.main import build_app
from icemon.config.problems import FIELDS
from icemon.serialise import message_fields
from icemon.web.metrics import metrics_registry
from scripts import commands_page
from tests.support.snapshots import a_message, a_snapshot, a_state, an_alert, an_event

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def command_lines(page):
    """The arguments of each `icemon` command on the page, in a block or in a sentence."""
    text = page.read_text()
    blocks = "\n".join([*re.findall(r"```sh(.*?)```", text, re.S), *re.findall(r"^    (.*)", text, re.M)])
    lines = re.findall(r"^icemon (.*)", blocks, re.M) + re.findall(r"`icemon ([a-z][^`]*)`", text)
    return [shlex.split(line, comments=True) for line in lines]


@every_page
def test_every_link_leads_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


def test_the_readme_lists_every_page():
    table = (ROOT / "README.md").read_text().partition("## The manual")[2]
    assert sorted(re.findall(r"\]\(docs/(.*?)\)", table)) == [page.name for page in PAGES[1:]]


def test_every_picture_is_used():
    used = {name for page in PAGES for name in re.findall(r"images/(.*?)\)", page.read_text())}
    assert used == {picture.name for picture in ROOT.glob("docs/images/*")}


@every_page
def test_every_source_path_and_module_that_is_named_exists(page):
    text = page.read_text()
    for path in re.findall(r"(?<![\w/])(?:icemon|tests|training|scripts|deploy|systemd)/\w[\w./-]*", text):
        assert (ROOT / path).exists(), path
    for module in re.findall(r"\b(?:benchmarks|training|scripts)\.[a-z_]+", text):
        assert (ROOT / f"{module.replace('.', '/')}.py").exists(), module


def test_every_page_that_the_code_names_exists():
    sources = [*ROOT.glob("icemon/**/*.py"), *ROOT.glob("deploy/*.*"), *ROOT.glob("systemd/*")]
    for source in sources:
        for name in re.findall(r"docs/[\w-]+\.md", source.read_text()):
            assert (ROOT / name).exists(), source


def test_every_command_and_flag_that_is_shown_exists():
    root = typer.main.get_command(build_app())
    lines = [words for page in PAGES for words in command_lines(page)]
    assert len(lines) > 20
    for words in lines:
        command, rest = root, list(words)
        while rest and hasattr(command, "commands"):
            command = command.commands[rest.pop(0)]
        flags = {flag for parameter in command.params for flag in parameter.opts}
        assert {word for word in rest if word.startswith("--")} <= flags, words


@every_page
def test_every_setting_that_is_named_exists(page):
    sections = "|".join({key.partition(".")[0] for key in FIELDS if "." in key})
    assert set(re.findall(rf"`((?:{sections})\.\w+)", page.read_text())) <= set(FIELDS)


def test_the_list_of_commands_is_current():
    page = commands_page.PAGE.read_text(encoding="utf-8")
    assert "- `replay`" in page
    assert page == commands_page.refreshed(page), "run `python -m scripts.commands_page`"


def test_the_reference_names_every_field_and_metric():
    named = set(re.findall(r"`(\w+)", (ROOT / "docs/interfaces.md").read_text()))
    for record in (an_event(), a_state(), an_alert(a_state())):
        assert set(message_fields(a_message(record))) <= named
    samples = [sample for family in metrics_registry(a_snapshot).collect() for sample in family.samples]
    metrics = {each.name.removeprefix("icemon_") for each in samples if "process_" not in each.name}
    assert "level" in metrics
    assert metrics <= named


def test_the_first_tutorial_prints_what_it_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = ROOT / "docs/first-recording.md"
    for words in command_lines(page)[:2]:
        result = CliRunner().invoke(build_app(words[:1]), words)
        assert result.exit_code == 0, result.output
    verdict = r"([A-Z]+): ([\d.]+) cm"
    shown, printed = re.search(verdict, page.read_text()), re.search(verdict, result.output)
    assert printed[1] == shown[1]
    assert float(printed[2]) == pytest.approx(float(shown[2]), abs=0.2)
    assert Path("lake.png").exists()
