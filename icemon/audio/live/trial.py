"""Waits for a missing microphone to come back, at no lasting cost in memory.

PortAudio sees a new device only when it is started afresh, and each start leaks: up to a gigabyte a day, at
one start every 2 s. So the daemon watches cheap signs of a change, and leaves the trying to a short-lived
process. That process runs this module, which therefore imports nothing heavy.
"""

import json
import os
import subprocess
import sys
import threading
import time
from collections.abc import Generator
from contextlib import closing, suppress
from dataclasses import asdict
from pathlib import Path

from icemon.audio.live.inputs import InputChoice, MicrophoneError, capture_cards, sends_no_sound
from icemon.audio.live.sound_server import SourceWatch
from icemon.clocks import Backoff
from icemon.errors import IcemonError

LOOK_S = 2.0
LONGEST_PAUSE_S = 120.0  # between trials while no sign changes, since the signs cannot show everything
FIRST_SOUND_S = 4.0
HUNG_S = 20.0

_ALSA_FILES = ("/etc/asound.conf", "/etc/alsa/conf.d", "~/.asoundrc", "~/.config/alsa/asoundrc")


class Trials:
    """Tries a missing microphone, at ever longer pauses while the cards and sources stay as they are."""

    def __init__(self) -> None:
        self._signs: object = None
        self._backoff = Backoff(2 * LOOK_S, LONGEST_PAUSE_S)
        self._due_s = 0.0

    def until_it_opens(self, choice: InputChoice, stop: threading.Event) -> Generator[str | None, None, None]:
        """Yield at least once a second: what a trial has just found wrong, or None."""
        with closing(SourceWatch()) as server:
            while True:
                for _ in range(2):
                    if stop.wait(LOOK_S / 2):
                        return
                    yield None
                if self._claim_turn(_signs(server)):
                    try:
                        return (yield from _try_in_a_child(choice, stop))
                    except MicrophoneError as error:
                        yield str(error)

    def _claim_turn(self, signs: object) -> bool:
        now_s = time.monotonic()
        if signs != self._signs:
            self._signs = signs
            self._backoff.reset()
        elif now_s < self._due_s:
            return False
        self._due_s = now_s + self._backoff.pause_s(worked_for_s=now_s - self._due_s)
        return True


def _signs(server: SourceWatch) -> object:
    """Return a value that changes when a card or a source comes or goes, is freed or gets its rights."""
    changed_ns = {}
    for path in (*map(Path, _ALSA_FILES), *Path("/dev/snd").glob("pcm*c")):
        with suppress(OSError, RuntimeError):  # absent, or a user with no home
            changed_ns[path] = path.expanduser().stat().st_ctime_ns
    return capture_cards(), server.sources(), changed_ns


def _try_in_a_child(choice: InputChoice, stop: threading.Event) -> Generator[None, None, None]:
    try:
        child = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, json.dumps(asdict(choice))],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
    except OSError as error:
        raise MicrophoneError(f"no process can be started to look for it ({error.strerror})") from error
    with child:
        try:
            deadline_s = time.monotonic() + HUNG_S
            while not stop.is_set():
                with suppress(subprocess.TimeoutExpired):
                    problem = child.communicate(timeout=0.5)[0].decode(errors="replace")
                    if child.returncode:
                        raise MicrophoneError(problem or f"trying it ended in status {child.returncode}")
                    return
                if time.monotonic() > deadline_s:
                    raise MicrophoneError(
                        "its driver does not answer; plug it in again, or restart the machine"
                    )
                yield None
        finally:
            child.kill()


def _try(choice: InputChoice) -> None:
    device, sound = choice.find(), threading.Event()
    stream = choice.open(device, lambda *_: sound.set())
    if not sound.wait(FIRST_SOUND_S):
        raise sends_no_sound(device)
    stream.close()


if __name__ == "__main__":
    try:
        _try(InputChoice(**json.loads(sys.argv[1])))
    except IcemonError as error:
        os.write(sys.stdout.fileno(), str(error).encode(errors="replace"))
        os._exit(1)  # a normal exit would wait for a hung driver
