"""What one check has to say."""

from enum import StrEnum
from typing import NamedTuple

from icemon.printable import printable


class Grade(StrEnum):
    OK = "ok"
    WARN = "warn"  # the station works, but worse than it could
    FAIL = "FAIL"


class Finding(NamedTuple):
    grade: Grade
    subject: str
    text: str  # unless the grade is OK, this says how to mend it too

    def line(self) -> str:
        return f"{self.grade:<4}  {self.subject:<11}  {printable(self.text)}"


def ok(subject: str, text: str) -> Finding:
    return Finding(Grade.OK, subject, text)


def warn(subject: str, text: str) -> Finding:
    return Finding(Grade.WARN, subject, text)


def fail(subject: str, text: str) -> Finding:
    return Finding(Grade.FAIL, subject, text)
