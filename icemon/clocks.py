"""The system's clocks, whether a time server keeps them, and how long to wait before a retry."""

import ctypes
import sys
import time
import uuid
from dataclasses import dataclass
from functools import cache
from pathlib import Path

_BOOT_ID = Path("/proc/sys/kernel/random/boot_id")
_UNKNOWN_BOOT = "unknown-"
_TIMESYNCD_FLAG = Path("/run/systemd/timesync/synchronized")
_LONGEST_POLL_S = 2400  # it asks at least every 2048 s
_MAX_ERROR_US = 16_000_000  # the kernel's value for a clock that was never synchronised, or was set by hand


class _Timex(ctypes.Structure):
    """The start of `struct timex` in adjtimex(2), and room for the rest."""

    _fields_ = (
        ("modes", ctypes.c_uint),
        ("offset", ctypes.c_long),
        ("freq", ctypes.c_long),
        ("maxerror", ctypes.c_long),
        ("rest", ctypes.c_long * 64),
    )


@dataclass(frozen=True, kw_only=True, slots=True)
class Clocks:
    """One instant on each of the machine's clocks."""

    boot_id: str
    boot_s: float
    unix_s: float
    is_synchronised: bool  # a time server vouches for `unix_s`

    @property
    def is_boot_known(self) -> bool:
        """Whether another process in this boot has the same `boot_id`, as it does on Linux."""
        return not self.boot_id.startswith(_UNKNOWN_BOOT)


def steady_clock_s() -> float:
    """Return seconds that no one can set, and that go on through a suspend where the system allows."""
    return time.clock_gettime(getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC))


def read_clocks() -> Clocks:
    """Return the present on each of the machine's clocks."""
    # Asked first, so that a date from before the clock was mended is never vouched for.
    is_synchronised = clock_is_synchronised()
    return Clocks(
        boot_id=_boot_id(), boot_s=steady_clock_s(), unix_s=time.time(), is_synchronised=is_synchronised
    )


def clock_is_synchronised() -> bool:
    """Say whether a time server keeps the date."""
    if sys.platform != "linux":
        return False
    timex = _Timex()  # with no modes, the call only reads
    if _libc().adjtimex(ctypes.byref(timex)) >= 0:
        return bool(timex.maxerror < _MAX_ERROR_US)
    return timesyncd_has_just_set_it()  # a sandbox, such as systemd's ProtectClock, refuses the call


def timesyncd_has_just_set_it(flag: Path = _TIMESYNCD_FLAG) -> bool:
    """Say whether timesyncd's flag is recent. A date set by hand since its last answer lies far from it."""
    try:
        return -1 <= time.time() - flag.stat().st_mtime <= _LONGEST_POLL_S
    except OSError:
        return False


@cache
def _libc() -> ctypes.CDLL:
    return ctypes.CDLL(None)


@cache
def _boot_id() -> str:
    try:
        return _BOOT_ID.read_text().strip()
    except OSError:
        return _UNKNOWN_BOOT + uuid.uuid4().hex  # then every run counts as a boot, which errs towards unknown


class Backoff:
    """A pause between tries that doubles with each failure, from `first_s` up to `last_s`."""

    def __init__(self, first_s: float, last_s: float) -> None:
        self._first_s = self._next_s = first_s
        self._last_s = last_s

    def pause_s(self, *, worked_for_s: float = 0.0) -> float:
        """Return the next pause. It starts afresh only after a try that lasted longer than `last_s`."""
        if worked_for_s > self._last_s:
            self.reset()
        pause_s, self._next_s = self._next_s, min(2 * self._next_s, self._last_s)
        return pause_s

    def reset(self) -> None:
        self._next_s = self._first_s
