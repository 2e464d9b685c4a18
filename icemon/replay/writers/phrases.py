"""The phrases that the table and the plot share."""

from datetime import UTC, datetime

CAUTION = (
    "This is an aid, and has not been checked against drilled ice. It describes the ice when and "
    "where it was recorded. Always test the ice where you go."
)


def date(unix_s: float) -> str:
    return f"{datetime.fromtimestamp(unix_s, UTC):%Y-%m-%d %H:%M:%S} UTC"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + "s" * (count != 1)


def length(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.1f} s"
    return f"{seconds / 60:.1f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"
