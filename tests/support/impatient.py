"""Runs `icemon` with short time-outs for the faults of its sound. Each list is a prefix for a daemon."""

import runpy
import sys

PREFIX = [sys.executable, "-P", __file__]
WITH_HANGS = [*PREFIX, "--hangs"]


def shorten_faults():
    from icemon.audio.live import source

    source.NO_AUDIO_S = 3.0  # before the modules that import it

    from icemon.audio.live import checks, trial

    checks.SILENCE_S = 2.0
    trial.LOOK_S = 0.2


def shorten_hangs():
    """Only once sound has come, since PortAudio may take many seconds to start on a busy machine."""
    from icemon.daemon import listener, service

    hear = listener.Listener.hear

    def hear_impatiently(self, heard):
        if heard:
            service.HUNG_S = 5.0
        hear(self, heard)

    listener.Listener.hear = hear_impatiently


if __name__ == "__main__":
    shorten_faults()
    del sys.argv[0]
    if sys.argv[0] == "--hangs":
        del sys.argv[0]
        shorten_hangs()
    runpy.run_path(sys.argv[0], run_name="__main__")
