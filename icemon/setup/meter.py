"""The level of an input, live, and whether a clap has been heard in it."""

import math
import os
import statistics
import sys
import textwrap
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import NamedTuple

import numpy as np
from prompt_toolkit.formatted_text import StyleAndTextTuples

from icemon.audio.live.quality import has_fine_steps
from icemon.audio.live.source import AudioSource, Fault
from icemon.errors import IcemonError
from icemon.setup.terminal import sentence
from icemon.text import printable

LEVEL_S = 0.2  # short enough for a clap to stand out
CLAP_DB = 10.0  # above the usual level of the last few seconds
FLOOR_DBFS = -100.0
BAR_WIDTH = 50
CLOSE_S = 5.0
_MIN_LEVELS, _MAX_LEVELS = 3, 25


class DriverHungError(Exception):
    """PortAudio cannot be used again, nor closed, so a normal exit would wait for ever."""


class InputLevel(NamedTuple):
    rms: float
    has_fine_steps: bool  # finer than 16 bits give, so a low level is no fault


class Meter:
    """Follows an input's level. If the running station holds the sound card, it asks the station instead."""

    def __init__(
        self, source: AudioSource, ask_station: Callable[[], InputLevel | None], *, has_driver: bool
    ) -> None:
        self._has_driver = has_driver
        self._source = source
        self._ask_station = ask_station
        self._levels: deque[float] = deque(maxlen=_MAX_LEVELS)
        self.usual_rms: float | None = None
        self.has_fine_steps = False
        self.heard_clap = False
        self.is_through_station = False
        self.problem: str | None = None

    @contextmanager
    def running(self) -> Iterator[None]:
        stop = threading.Event()
        listening = threading.Thread(target=self._listen, args=(stop,), name="meter", daemon=True)
        with _drivers_hushed():
            listening.start()
            try:
                yield
            finally:
                stop.set()
                listening.join(CLOSE_S)
                if listening.is_alive() and self._has_driver:
                    raise DriverHungError

    def draw(self) -> StyleAndTextTuples:
        levels = list(self._levels)
        if not levels:
            problem = textwrap.fill(printable(sentence(self.problem or "waiting for sound")), 76)
            return [("", textwrap.indent(f"{problem}\nPress Enter to go on.", "  "))]
        now, peak = (
            round(BAR_WIDTH * (1 - min(_dbfs(rms), 0) / FLOOR_DBFS)) for rms in (levels[-1], max(levels))
        )
        verdict = (
            "Heard a clap. Press Enter." if self.heard_clap else "Clap near the microphone, or press Enter."
        )
        return [
            ("", "  "),
            ("fg:ansigreen", "█" * now),
            ("", "▒" * (peak - now) + "·" * (BAR_WIDTH - peak)),
            ("", f" {_dbfs(levels[-1]):3.0f} dBFS\n  "),
            ("bold" if self.heard_clap else "", verdict),
        ]

    def _listen(self, stop: threading.Event) -> None:
        try:
            with closing(self._source.listen(stop)) as sound:
                for heard in sound:
                    if isinstance(heard, Fault):
                        if self._ask_station() is not None:
                            break
                        self._lose(heard.reason)
                    elif heard is not None:
                        for part in np.array_split(heard.samples, max(round(heard.duration_s / LEVEL_S), 1)):
                            self._take(InputLevel(float(part.std()), has_fine_steps(part)))
        except IcemonError as error:
            return self._lose(str(error))
        while not stop.wait(LEVEL_S):
            self.is_through_station = True
            if (reading := self._ask_station()) is None:
                self._lose("the running station has stopped hearing it")
            else:
                self._take(reading)
        return None

    def _take(self, reading: InputLevel) -> None:
        rms, self.has_fine_steps = reading
        if self.usual_rms is not None and _dbfs(rms) >= _dbfs(self.usual_rms) + CLAP_DB:
            self.heard_clap = True
        self._levels.append(rms)
        self.problem = None
        if len(self._levels) >= _MIN_LEVELS:
            self.usual_rms = statistics.median(self._levels)

    def _lose(self, problem: str) -> None:
        self._levels.clear()
        self.usual_rms, self.heard_clap, self.problem = None, False, problem


def _dbfs(rms: float) -> float:
    return max(20 * math.log10(rms), FLOOR_DBFS) if rms > 0 else FLOOR_DBFS


@contextmanager
def _drivers_hushed() -> Iterator[None]:
    """Silence standard error, to which ALSA and PortAudio would write all over the meter."""
    sys.stderr.flush()
    kept = os.dup(2)
    try:
        with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(kept, 2)
        os.close(kept)
