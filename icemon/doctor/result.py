"""The result of one check, and its line in the terminal."""

import textwrap
from enum import StrEnum
from typing import NamedTuple

from icemon.text import printable


class CheckStatus(StrEnum):
    OK = "ok"
    WARN = "warn"  # the station works, but worse than it could
    FAIL = "FAIL"


class CheckResult(NamedTuple):
    """The status of one subject, such as the disk, with what was found."""

    status: CheckStatus
    subject: str
    text: str  # unless the status is OK, this says how to mend it too

    def line(self) -> str:
        return f"{self.status:<4}  {self.subject:<11}  {printable(self.text)}"

    def wrapped(self, width: int) -> str:
        """Return the line with the text in its own column, and no word or path cut in two."""
        line = self.line()
        indent = " " * (len(line) - len(printable(self.text)))
        return textwrap.fill(
            line, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
        )


def ok(subject: str, text: str) -> CheckResult:
    return CheckResult(CheckStatus.OK, subject, text)


def warn(subject: str, text: str) -> CheckResult:
    return CheckResult(CheckStatus.WARN, subject, text)


def fail(subject: str, text: str) -> CheckResult:
    return CheckResult(CheckStatus.FAIL, subject, text)
