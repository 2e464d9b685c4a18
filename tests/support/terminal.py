"""A program in a real pseudo-terminal, with its screen as a person would see it."""

import contextlib
import os
import re
import select
import time

import numpy as np
import pexpect
import pyte

from tests.support.virtual_microphone import RATE_HZ

ENTER, DOWN, CTRL_C = "\r", "\x1b[B", "\x03"


class Terminal:
    """The screen is so tall that nothing scrolls away."""

    def __init__(self, *command, environment=None, rows=300):
        environment = (environment or os.environ) | {"TERM": "xterm-256color", "LANG": "C.UTF-8"}
        words = [str(word) for word in command]
        self._child = pexpect.spawn(words[0], words[1:], env=environment, dimensions=(rows, 80))
        self._child.delaybeforesend = None
        self.screen = pyte.Screen(80, rows)
        self.screen.write_process_input = self._child.send  # a prompt asks where the cursor is
        self._rows = [""] * rows
        self._stream = pyte.ByteStream(self.screen)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._child.close(force=True)

    @property
    def lines(self):
        with contextlib.suppress(pexpect.TIMEOUT, pexpect.EOF):
            for _ in range(100):
                self._stream.feed(self._child.read_nonblocking(65536, timeout=0))
        for number in self.screen.dirty:
            row = self.screen.buffer.get(number)
            self._rows[number] = "".join(row[x].data for x in range(80)).rstrip() if row else ""
        self.screen.dirty.clear()
        return "\n".join(self._rows).rstrip().split("\n")

    @property
    def text(self):
        """On one line, however it was wrapped."""
        return " ".join(" ".join(self.lines).split())

    def see(self, pattern, timeout_s=60):
        return self._wait_for(lambda: re.search(pattern, self.text), repr(pattern), timeout_s)

    def press(self, keys):
        self._child.send(keys)

    def answer(self, question, text=""):
        self.wait_until_asked(question)
        self.press(text + ENTER)

    def choose(self, question, words):
        self.wait_until_asked(question)
        seen = set()
        while words not in (pointed := self._wait_for(self._pointed_line, "a list")):
            assert pointed not in seen, f"{words!r} is not among {seen}"
            seen.add(pointed)
            self.press(DOWN)
            self._wait_for(lambda: self._pointed_line() != pointed, "the pointer to move")
        self.press(ENTER)

    def wait_until_asked(self, question, timeout_s=60):
        def is_asked():
            asked = [line for line in self.lines if line.startswith("? ")]
            return asked and question in asked[-1] and not self._child.getecho()

        self._wait_for(is_asked, f"the question {question!r}", timeout_s)

    def exit_status(self):
        self._wait_for(lambda: self.lines and not self._child.isalive(), "its end")
        assert "Traceback" not in self.text
        return self._child.exitstatus

    def _pointed_line(self):
        return next((line for line in self.lines if line.startswith(" » ")), None)

    def _wait_for(self, condition, what, timeout_s=60):
        """Wake as soon as the program writes, since a test waits here hundreds of times."""
        deadline_s = time.monotonic() + timeout_s
        while not (result := condition()):
            assert time.monotonic() < deadline_s, "\n".join(
                [f"gave up on {what}, on the screen:", *self.lines]
            )
            if self._child.flag_eof:
                time.sleep(0.05)
            else:
                select.select([self._child.child_fd], [], [], 0.05)
        return result


def clap_at(terminal, microphone):
    """Pass setup's clap test, and leave the microphone hissing."""
    terminal.see("dBFS Clap near the microphone")
    sound = np.random.default_rng(0).normal(0, 0.01, 90 * RATE_HZ)
    for clap_s in (1, 4, 7):
        sound[clap_s * RATE_HZ :][: RATE_HZ // 10] *= 30
    microphone.play(sound)
    terminal.see("Heard a clap")
    microphone.hiss()
    terminal.press(ENTER)
