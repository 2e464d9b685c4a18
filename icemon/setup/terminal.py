"""Everything that setup shows and asks. Ctrl-C at any question raises KeyboardInterrupt."""

import sys
import termios
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TypeVar

import questionary
import segno
from prompt_toolkit import Application
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.key_binding import KeyBindings
from prompt_toolkit.layout import FormattedTextControl, Layout, Window
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from icemon.errors import IcemonError
from icemon.text import printable

T = TypeVar("T")

REDRAW_S = 0.1
# The terminal's own colours, which suit its background.
_STYLE = questionary.Style(
    [
        ("qmark", "fg:ansicyan"),
        ("answer", "fg:ansicyan nobold"),
        ("selected", "noreverse"),
        ("highlighted", "bold"),
    ]
)


class Terminal:
    """Shows text and asks questions. Without `asks` it only shows, and needs no terminal."""

    def __init__(self, *, asks: bool) -> None:
        if asks and not (sys.stdin and sys.stdin.isatty() and sys.stdout.isatty()):
            raise IcemonError(
                "there is no terminal to ask in. Give the answers as flags (see `icemon setup --help`), "
                "and add --yes to keep the rest as they are"
            )
        self.asks = asks
        self._console = Console(markup=False, emoji=False, highlight=False)
        self._has_unicode = self._console.encoding.startswith("utf")

    def heading(self, text: str) -> None:
        self._console.print()
        self._console.print(self._fit(text), style="bold underline")

    def say(self, text: str) -> None:
        self._line(" ", text)

    def explain(self, text: str) -> None:
        """Introduce the next question, after a blank line."""
        self._console.print()
        self.say(text)

    def to_copy(self, text: str) -> None:
        """Show text on a line that is never broken, so that it can be copied."""
        self._console.print("   ", self._fit(text), style="bold", soft_wrap=True)

    def good(self, text: str) -> None:
        self._line(Text("✓" if self._has_unicode else "+", "green"), text)

    def bad(self, text: str) -> None:
        self._line(Text("!", "bold red"), text)

    @contextmanager
    def waiting(self, text: str) -> Iterator[None]:
        with self._console.status(Text(self._fit(text)), spinner="line"):
            yield
        if self.asks:  # an impatient Enter must not answer the next question
            termios.tcflush(sys.stdin, termios.TCIFLUSH)

    def qr_code(self, link: str) -> None:
        if not (self._has_unicode and self._console.is_terminal):
            return
        rows = list(segno.make(link, micro=False).matrix_iter(border=2))
        # Two rows to a line. Cameras want dark on light, whatever the terminal's colours.
        for upper, lower in zip(rows[::2], [*rows[1::2], [0] * len(rows)], strict=False):
            line = "".join(
                "█▄▀ "[bool(top) + 2 * bool(bottom)] for top, bottom in zip(upper, lower, strict=True)
            )
            self._console.print(" ", Text(line, "color(231) on color(16)"), soft_wrap=True)

    def choose(self, question: str, choices: Mapping[T, str], today: T | None = None) -> T:
        """Return the value that the user picks. `choices` gives the words for each."""
        values = list(choices)
        shown = [
            questionary.Choice(printable(words), number) for number, words in enumerate(choices.values())
        ]
        first = next((each for each, value in zip(shown, values, strict=True) if value == today), shown[0])
        number: int = questionary.select(question, shown, first, instruction=" ", style=_STYLE).unsafe_ask()
        return values[number]

    def confirm(self, question: str, today: bool) -> bool:
        return bool(questionary.confirm(question, today, auto_enter=False, style=_STYLE).unsafe_ask())

    def enter(
        self, question: str, take: Callable[[str], None], *, today: str = "", is_secret: bool = False
    ) -> None:
        """Ask until `take` accepts the text, which may be empty. A secret is wiped from the screen."""
        hint = f"[{printable(today)}]" if today else None
        while True:
            prompt = questionary.text(question, instruction=hint, style=_STYLE, erase_when_done=is_secret)
            try:
                return take(prompt.unsafe_ask().strip())
            except IcemonError as error:
                self.bad(sentence(str(error)))

    def password(self, question: str, *, has_one: bool) -> str:
        hint = "[as it is]" if has_one else None
        return str(questionary.password(question, instruction=hint, style=_STYLE).unsafe_ask())

    def until_enter(self, draw: Callable[[], StyleAndTextTuples]) -> None:
        """Redraw until the user presses Enter, and then wipe the drawing."""
        keys = KeyBindings()
        keys.add("enter")(lambda event: event.app.exit())
        keys.add("c-c")(lambda event: event.app.exit(exception=KeyboardInterrupt))
        layout = Layout(Window(FormattedTextControl(draw, show_cursor=False), wrap_lines=True))
        Application[None](layout, key_bindings=keys, refresh_interval=REDRAW_S, erase_when_done=True).run()

    def _line(self, mark: Text | str, text: str) -> None:
        if self._console.is_terminal:
            line = Table.grid(Column(width=1), Column(overflow="fold"), padding=(0, 1))
            line.add_row(mark, self._fit(text))
            self._console.print(line)
        else:  # a script's log is searched by the line
            self._console.print(mark, self._fit(text), soft_wrap=True)

    def _fit(self, text: str) -> str:
        return printable(text).encode(self._console.encoding, "replace").decode(self._console.encoding)


def sentence(message: str) -> str:
    """Give an error's message a full stop, and a capital unless it starts with a setting's key."""
    first_word = message.partition(" ")[0]
    return (message[0].upper() + message[1:] if first_word.isalpha() else message).rstrip(".") + "."
